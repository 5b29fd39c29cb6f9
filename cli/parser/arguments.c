#include "parser/arguments.h"

#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"
#include "parser/help.h"
#include "platform/files.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_OPTIONS = 64,
    FIRST_LONG_CODE = 256, /* getopt's code for an option is this plus its index, or its letter */
    OPERAND_CODE = 1
};

typedef struct option_parser {
    const cli_command *command;
    const cli_option *options[MAX_OPTIONS];
    size_t count;
    struct option long_options[MAX_OPTIONS + 1];
    char letters[2 * MAX_OPTIONS + 3];
} option_parser;

static void prepare(option_parser *parser, const cli_command *command)
{
    /* Operands come in order even under POSIXLY_CORRECT, and the messages are ours. */
    *parser = (option_parser){.command = command, .letters = "-:"};
    char *letter = parser->letters + strlen(parser->letters);
    const cli_option *option;
    for (size_t i = 0; i < MAX_OPTIONS && (option = cli_command_option(command, i)) != NULL; i++) {
        int argument = option->placeholder != NULL ? required_argument : no_argument;
        parser->options[parser->count++] = option;
        parser->long_options[i] = (struct option){option->name, argument, NULL, FIRST_LONG_CODE + (int)i};
        if (option->letter != 0) {
            *letter++ = option->letter;
            if (argument == required_argument) {
                *letter++ = ':';
            }
        }
    }
}

static const cli_option *option_for(const option_parser *parser, int code)
{
    for (size_t i = 0; i < parser->count && code != 0; i++) {
        if (code == FIRST_LONG_CODE + (int)i || code == parser->options[i]->letter) {
            return parser->options[i];
        }
    }
    return NULL;
}

static void reject_long_option(const option_parser *parser, const char *argument)
{
    char *name = cli_format("%.*s", (int)strcspn(argument + 2, "="), argument + 2);
    cli_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < parser->count; i++) {
        cli_suggestion_offer(&suggestion, parser->options[i]->name);
    }
    if (suggestion.best != NULL) {
        cli_fail("%s has no option --%s; did you mean --%s?", parser->command->name, name, suggestion.best);
    } else {
        cli_fail("%s has no option --%s", parser->command->name, name);
    }
    free(name);
}

static void reject(const option_parser *parser, const char *argument)
{
    const cli_option *option = option_for(parser, optopt);
    if (option != NULL && option->placeholder != NULL) {
        cli_fail("--%s needs a value: --%s %s", option->name, option->name, option->placeholder);
    } else if (option != NULL) {
        cli_fail("--%s takes no value", option->name);
    } else if (optopt != 0) {
        cli_fail("%s has no option -%c", parser->command->name, optopt);
    } else {
        reject_long_option(parser, argument);
    }
}

static bool apply(const cli_command *command, const char *name, const char *text, char *settings)
{
    for (size_t i = 0; i < CLI_MAX_GROUPS; i++) {
        const cli_option_group *group = &command->groups[i];
        const cli_option *option = cli_group_option(group, name);
        if (option != NULL && !option->kind->parse(option, text, settings + group->offset + option->offset)) {
            return false;
        }
    }
    return true;
}

static bool check_operands(const cli_command *command, cli_paths operands)
{
    int usage_length = (int)strcspn(command->usage, "\n");
    if (operands.count < command->min_operands) {
        cli_fail("%s needs a file; usage: tapekit %s %.*s", command->name, command->name, usage_length,
                 command->usage);
        return false;
    }
    if (operands.count > command->max_operands) {
        cli_fail("'%s' is one argument too many; usage: tapekit %s %.*s",
                 operands.items[command->max_operands], command->name, usage_length, command->usage);
        return false;
    }
    size_t dashes = 0;
    for (size_t i = 0; i < operands.count; i++) {
        dashes += strcmp(operands.items[i], "-") == 0;
    }
    if (dashes > 1) {
        cli_fail("standard input can be read only once");
    }
    return dashes <= 1;
}

typedef enum request {
    REQUEST_INVALID,
    REQUEST_HELP,
    REQUEST_RUN
} request;

typedef struct operand_list {
    char **items;
    size_t count;
} operand_list;

static void add_operand(void *context, const char *operand)
{
    operand_list *list = context;
    list->items = cli_resize(list->items, list->count + 1, sizeof *list->items);
    list->items[list->count++] = cli_format("%s", operand);
}

static cli_paths paths_of(const operand_list *list)
{
    return (cli_paths){(const char *const *)list->items, list->count};
}

static request parse(const cli_command *command, int count, char **arguments, char *settings,
                     operand_list *operands)
{
    option_parser parser;
    prepare(&parser, command);
    optind = 0; /* starts afresh */
    for (int code; (code = getopt_long(count, arguments, parser.letters, parser.long_options, NULL)) != -1;) {
        const cli_option *option = option_for(&parser, code);
        if (code == OPERAND_CODE) {
            cli_expand_wildcards(optarg, add_operand, operands);
        } else if (option == &cli_help_option) {
            return REQUEST_HELP;
        } else if (option == NULL) {
            reject(&parser, arguments[optind - 1]);
            return REQUEST_INVALID;
        } else if (!apply(command, option->name, optarg, settings)) {
            return REQUEST_INVALID;
        }
    }
    while (optind < count) {
        cli_expand_wildcards(arguments[optind++], add_operand, operands);
    }
    return check_operands(command, paths_of(operands)) ? REQUEST_RUN : REQUEST_INVALID;
}

cli_status cli_command_run(const cli_command *command, int count, char **arguments)
{
    char *settings = cli_allocate(command->settings_size);
    if (command->defaults != NULL) {
        memcpy(settings, command->defaults, command->settings_size);
    }
    operand_list operands = {0};
    cli_status status = CLI_WHOLE;
    switch (parse(command, count, arguments, settings, &operands)) {
    case REQUEST_INVALID:
        cli_note("See 'tapekit %s --help'.", command->name);
        status = CLI_FAILED;
        break;
    case REQUEST_HELP:
        cli_print_help(command);
        break;
    case REQUEST_RUN:
        for (size_t i = 0; i < operands.count; i++) {
            cli_protect_input(operands.items[i]);
        }
        status = command->run(settings, paths_of(&operands));
        break;
    }
    while (operands.count > 0) {
        free(operands.items[--operands.count]);
    }
    free(operands.items);
    free(settings);
    return status;
}
