/* The program never calls setlocale, so numbers are read and written alike in every locale. */
#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "parser/arguments.h"
#include "parser/help.h"
#include "platform/process.h"
#include "platform/terminal.h"

#include <jansson.h>
#include <stdio.h>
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

/* No command has a dot or a drive in its name. */
static bool starts_with_path(int count, char **arguments)
{
    return count > 0 && strpbrk(arguments[0], ".:") != NULL;
}

static bool are_dropped_files(int count, char **arguments)
{
    bool dropped = cli_process_takes_drops() && starts_with_path(count, arguments);
    for (int i = 0; dropped && i < count; i++) {
        tk_io_status file;
        dropped = tk_io_stat(arguments[i], &file) && file.kind == TK_IO_FILE;
    }
    return dropped;
}

/* side-a.wav is decoded into the folder side-a-decoded beside it. */
static cli_status decode_dropped(int count, char **paths)
{
    cli_status status = CLI_WHOLE;
    for (int i = 0; i < count; i++) {
        char *folder = cli_format("%.*s-decoded", (int)(cli_extension(paths[i]) - paths[i]), paths[i]);
        char *arguments[] = {"decode", "--output", folder, "--", paths[i], NULL};
        cli_note("Decoding %s into %s", paths[i], folder);
        status = cli_worst(status, dispatch(sizeof arguments / sizeof *arguments - 1, arguments));
        free(folder);
    }
    return status;
}

static void keep_window_open(bool has_worked)
{
    if (!has_worked) {
        cli_note(
            "To decode a recording, drop it on the program's icon. The commands are for a command prompt.");
    }
    cli_note("Press Enter to close this window.");
    getchar();
}

int main(int argc, char **argv)
{
    cli_process_start(&argc, &argv);
    json_set_alloc_funcs(cli_allocate, free);
    const bool dropped = are_dropped_files(argc - 1, argv + 1);
    const cli_status status = dropped ? decode_dropped(argc - 1, argv + 1) : dispatch(argc - 1, argv + 1);
    cli_clear_status_line();
    if ((argc == 1 || starts_with_path(argc - 1, argv + 1)) && cli_terminal_closes_at_exit()) {
        keep_window_open(dropped);
    }
    return (int)(cli_flush() ? status : CLI_FAILED);
}
