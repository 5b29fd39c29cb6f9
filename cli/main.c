/* The program never calls setlocale, so numbers are read and written alike in every locale. */
#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "parser/arguments.h"
#include "parser/help.h"
#include "platform/process.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* NULL after a message. */
static const cli_command *find_command(const char *name)
{
    cli_suggestion suggestion = {.typed = name};
    for (const cli_command *const *command = cli_commands; *command != NULL; command++) {
        if (strcmp((*command)->name, name) == 0) {
            return *command;
        }
        cli_suggestion_offer(&suggestion, (*command)->name);
    }
    cli_suggestion_offer(&suggestion, "help");
    cli_suggestion_offer(&suggestion, "--help");
    cli_suggestion_offer(&suggestion, "--version");
    if (tk_io_stat(name, &(tk_io_status){0}) && *cli_extension(name) != '\0') {
        cli_fail("a command must come first; did you mean 'tapekit decode %s'?", name);
    } else if (suggestion.best != NULL) {
        cli_fail("'%s' is not a command; did you mean '%s'?", name, suggestion.best);
    } else {
        cli_fail("'%s' is not a command", name);
    }
    cli_note("See 'tapekit --help'.");
    return NULL;
}

static bool asks_for_help(const char *argument)
{
    return strcmp(argument, "help") == 0 || strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static cli_status dispatch(int count, char **arguments)
{
    if (count <= 0) {
        cli_print_overview();
        return cli_fail("no command was given");
    }
    if (strcmp(arguments[0], "--version") == 0 || strcmp(arguments[0], "-V") == 0) {
        cli_print("tapekit %s\n", tape_version());
        return CLI_WHOLE;
    }
    bool help = asks_for_help(arguments[0]);
    if (help && (count == 1 || asks_for_help(arguments[1]))) {
        cli_print_overview();
        return CLI_WHOLE;
    }
    const cli_command *command = find_command(arguments[help ? 1 : 0]);
    if (command == NULL) {
        return CLI_FAILED;
    }
    if (help) {
        cli_print_help(command);
        return CLI_WHOLE;
    }
    return cli_command_run(command, count, arguments);
}

int main(int argc, char **argv)
{
    cli_process_start();
    json_set_alloc_funcs(cli_allocate, free);
    cli_status status = dispatch(argc - 1, argv + 1);
    cli_clear_status_line();
    return (int)(cli_flush() ? status : CLI_FAILED);
}
