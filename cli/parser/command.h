/* What a command is made of. cli/commands/NAME.c defines `const cli_command cli_command_NAME`, and the build
 * finds it. The parser, --help, the man page and the shell completion all come from this one descriptor. */
#ifndef CLI_PARSER_COMMAND_H
#define CLI_PARSER_COMMAND_H

#include "console/status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cli_paths {
    const char *const *items;
    size_t count;
} cli_paths;

typedef enum cli_completion {
    CLI_COMPLETE_NOTHING,
    CLI_COMPLETE_FILE,
    CLI_COMPLETE_FOLDER
} cli_completion;

typedef struct cli_option cli_option;

/* A kind of option value; values.h has the usual ones. */
typedef struct cli_value_kind {
    /* Stores `text` in `field`, or says what is wrong with it. */
    bool (*parse)(const cli_option *option, const char *text, void *field);
    cli_completion completion;
    const char *(*word)(size_t index); /* optional: the words to complete, NULL past the last */
} cli_value_kind;

struct cli_option {
    const char *name;           /* without the dashes; NULL ends a table */
    char letter;                /* or 0 */
    const char *placeholder;    /* such as "DIR"; NULL if the option takes no value */
    const char *help;           /* a phrase in lower case without a final stop */
    const cli_value_kind *kind; /* this and the rest are filled by a macro from values.h */
    size_t offset;
    double minimum;
    double maximum;
};

/* A table of options, and where in the command's settings the struct lies that it fills. An option that is in
 * several groups of a command goes to all of them, and the first gives its help. */
typedef struct cli_option_group {
    const cli_option *options;
    size_t offset;
} cli_option_group;

typedef struct cli_example {
    const char *arguments; /* what follows "tapekit "; NULL ends a list */
    const char *purpose;   /* a sentence */
} cli_example;

/* The heading under which `tapekit --help` lists a command. */
typedef enum cli_topic {
    CLI_TOPIC_READING,
    CLI_TOPIC_WRITING,
    CLI_TOPIC_DECK,
    CLI_TOPIC_REFERENCE
} cli_topic;

enum {
    CLI_MAX_GROUPS = 6
};

#define CLI_ANY_NUMBER SIZE_MAX

typedef struct cli_command {
    const char *name;
    cli_topic topic;
    const char *summary;     /* a short phrase in lower case */
    const char *usage;       /* what follows the name; "\n" separates several forms */
    const char *description; /* paragraphs separated by "\n"; they are wrapped when shown */
    const cli_example *examples;
    size_t min_operands;
    size_t max_operands;
    cli_option_group groups[CLI_MAX_GROUPS];
    const void *defaults; /* the settings before any option; may be NULL if there are no options */
    size_t settings_size;

    /* The operands count as inputs: output.h refuses to write to them. */
    cli_status (*run)(const void *settings, cli_paths operands);
} cli_command;

/* In alphabetical order, ending in NULL. */
extern const cli_command *const cli_commands[];

/* The command's options without repeats, --help last. NULL past the last one. */
const cli_option *cli_command_option(const cli_command *command, size_t index);

/* NULL if the group has none of that name. */
const cli_option *cli_group_option(const cli_option_group *group, const char *name);

/* Every command has it. */
extern const cli_option cli_help_option;

#endif
