#include "parser/help.h"

#include "console/message.h"

#include <stdio.h>
#include <string.h>

enum {
    PAGE_COLUMNS = 79,
    OPTION_COLUMNS = 26, /* where an option's help begins */
    EXAMPLE_INDENT = 6
};

/* Prints `length` bytes of text from column `indent` on, where each further line starts too. */
static void print_wrapped(const char *text, size_t length, int indent)
{
    int column = indent;
    const char *end = text + length;
    for (bool first = true; text < end; first = false) {
        int word = (int)strcspn(text, " \n");
        if (!first && column + 1 + word > PAGE_COLUMNS) {
            cli_print("\n%*s", indent, "");
            column = indent;
        } else if (!first) {
            cli_print(" ");
            column++;
        }
        cli_print("%.*s", word, text);
        column += word;
        text += word + (text + word < end);
    }
    cli_print("\n");
}

void cli_print_entry(const char *label, int indent, const char *text)
{
    if ((int)strlen(label) < indent) {
        cli_print("%-*s", indent, label);
    } else {
        cli_print("%s\n%*s", label, indent, "");
    }
    print_wrapped(text, strlen(text), indent);
}

static void print_option(const cli_option *option)
{
    char letter[] = {'-', option->letter, ',', '\0'};
    char label[PAGE_COLUMNS];
    snprintf(label, sizeof label, "  %3s --%s %s", option->letter != 0 ? letter : "", option->name,
             option->placeholder != NULL ? option->placeholder : "");
    cli_print_entry(label, OPTION_COLUMNS, option->help);
}

void cli_print_help(const cli_command *command)
{
    const char *lead = "Usage:";
    const char *rest = command->usage;
    cli_line line;
    while (cli_next_line(&rest, &line)) {
        cli_print("%6s tapekit %s%s%.*s\n", lead, command->name, line.length > 0 ? " " : "", line.length,
                  line.text);
        lead = "";
    }
    for (rest = command->description; cli_next_line(&rest, &line);) {
        cli_print("\n");
        print_wrapped(line.text, (size_t)line.length, 0);
    }
    cli_print("\nOptions:\n");
    const cli_option *option;
    for (size_t i = 0; (option = cli_command_option(command, i)) != NULL; i++) {
        print_option(option);
    }
    cli_print("\nExamples:\n");
    for (const cli_example *example = command->examples; example->arguments != NULL; example++) {
        cli_print("  tapekit %s\n", example->arguments);
        cli_print_entry("", EXAMPLE_INDENT, example->purpose);
    }
}

void cli_print_overview(void)
{
    static const char *const headings[] = {
        [CLI_TOPIC_READING] = "Reading recordings",
        [CLI_TOPIC_WRITING] = "Making tapes and files",
        [CLI_TOPIC_DECK] = "At the tape deck",
        [CLI_TOPIC_REFERENCE] = "Reference",
    };
    cli_print("Usage: tapekit COMMAND [OPTION]... [FILE]...\n\n"
              "Reads, writes and verifies the cassettes of East German home computers.\n");
    for (size_t topic = 0; topic < sizeof headings / sizeof *headings; topic++) {
        const char *heading = headings[topic];
        for (const cli_command *const *command = cli_commands; *command != NULL; command++) {
            if ((*command)->topic != topic) {
                continue;
            }
            if (heading != NULL) {
                cli_print("\n%s:\n", heading);
                heading = NULL;
            }
            cli_print("  %-12s%s\n", (*command)->name, (*command)->summary);
        }
    }
    cli_print("\nExamples:\n"
              "  tapekit decode side-a.wav -o side-a\n"
              "  tapekit encode game.tap -o game.wav\n\n"
              "Exit status: 0 all is whole; 1 something is damaged, doubtful or different, or\n"
              "nothing was found; 2 the command could not be carried out.\n\n"
              "'tapekit help COMMAND' shows a command's options, 'tapekit --version' the\nversion.\n");
}
