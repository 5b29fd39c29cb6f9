#include "parser/command.h"

#include <string.h>

const cli_option cli_help_option = {.name = "help", .letter = 'h', .help = "show this help"};

const cli_option *cli_group_option(const cli_option_group *group, const char *name)
{
    for (const cli_option *option = group->options; option != NULL && option->name != NULL; option++) {
        if (strcmp(option->name, name) == 0) {
            return option;
        }
    }
    return NULL;
}

static bool is_in_earlier_group(const cli_command *command, size_t group, const char *name)
{
    for (size_t i = 0; i < group; i++) {
        if (cli_group_option(&command->groups[i], name) != NULL) {
            return true;
        }
    }
    return false;
}

const cli_option *cli_command_option(const cli_command *command, size_t index)
{
    for (size_t group = 0; group < CLI_MAX_GROUPS && command->groups[group].options != NULL; group++) {
        for (const cli_option *option = command->groups[group].options; option->name != NULL; option++) {
            if (!is_in_earlier_group(command, group, option->name) && index-- == 0) {
                return option;
            }
        }
    }
    return index == 0 ? &cli_help_option : NULL;
}
