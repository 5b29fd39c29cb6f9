/* How a command ends. */
#ifndef CLI_CONSOLE_STATUS_H
#define CLI_CONSOLE_STATUS_H

/* The exit statuses, from best to worst. */
typedef enum cli_status {
    CLI_WHOLE = 0,  /* all is whole */
    CLI_FLAWED = 1, /* something is damaged, doubtful or different, or nothing was found */
    CLI_FAILED = 2  /* the command could not be carried out */
} cli_status;

static inline cli_status cli_worst(cli_status a, cli_status b)
{
    return a > b ? a : b;
}

#endif
