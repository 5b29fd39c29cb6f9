#include "console/text.h"
#include "generate.h"

#include <string.h>

enum {
    SOURCE_COLUMNS = 60 /* leaves room for escapes within the 80 bytes that mandoc asks for */
};

static void put_character(FILE *out, char character)
{
    switch (character) {
    case '-':
        fputs("\\-", out);
        break;
    case '\\':
        fputs("\\e", out);
        break;
    case '\'':
        fputs("\\(aq", out);
        break;
    default:
        fputc(character, out);
    }
}

static void put_text(FILE *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        put_character(out, text[i]);
    }
}

/* A paragraph's lines. A dot at the start of one would be a request. */
static void put_prose(FILE *out, const char *text, size_t length)
{
    size_t column = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == ' ' && column + strcspn(text + i + 1, " \n") > SOURCE_COLUMNS) {
            fputc('\n', out);
            column = 0;
            continue;
        }
        if (column++ == 0 && text[i] == '.') {
            fputs("\\&", out);
        }
        put_character(out, text[i]);
    }
    fputc('\n', out);
}

static void put_option(FILE *out, const cli_option *option)
{
    fputs(".TP\n", out);
    if (option->letter != 0) {
        fprintf(out, "\\fB\\-%c\\fR, ", option->letter);
    }
    fputs("\\fB\\-\\-", out);
    put_text(out, option->name, strlen(option->name));
    if (option->placeholder != NULL) {
        fputs(" \\fI", out);
        put_text(out, option->placeholder, strlen(option->placeholder));
    }
    fputs("\\fR\n", out);
    put_prose(out, option->help, strlen(option->help));
}

static void put_examples(FILE *out, const cli_example *examples)
{
    fputs(".PP\nExamples:\n", out);
    for (const cli_example *example = examples; example->arguments != NULL; example++) {
        fputs(".TP\n.B tapekit ", out);
        put_text(out, example->arguments, strlen(example->arguments));
        fputc('\n', out);
        put_prose(out, example->purpose, strlen(example->purpose));
    }
}

static void put_command(FILE *out, const cli_command *command)
{
    fprintf(out, ".SS %s\n.nf\n", command->name);
    cli_line line;
    for (const char *rest = command->usage; cli_next_line(&rest, &line);) {
        fprintf(out, "\\fBtapekit %s\\fR%s", command->name, line.length > 0 ? " " : "");
        put_text(out, line.text, (size_t)line.length);
        fputc('\n', out);
    }
    fputs(".fi\n", out);
    for (const char *rest = command->description; cli_next_line(&rest, &line);) {
        fputs(".PP\n", out);
        put_prose(out, line.text, (size_t)line.length);
    }
    const cli_option *option;
    for (size_t i = 0; (option = cli_command_option(command, i)) != NULL; i++) {
        put_option(out, option);
    }
    put_examples(out, command->examples);
}

void generate_manual(FILE *out)
{
    for (cli_topic topic = CLI_TOPIC_READING; topic <= CLI_TOPIC_REFERENCE; topic++) {
        for (const cli_command *const *command = cli_commands; *command != NULL; command++) {
            if ((*command)->topic == topic) {
                put_command(out, *command);
            }
        }
    }
}
