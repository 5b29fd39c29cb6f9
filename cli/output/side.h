/* Makes a cassette side from files and writes it. Each function that fails has said why. */
#ifndef CLI_OUTPUT_SIDE_H
#define CLI_OUTPUT_SIDE_H

#include "parser/command.h"

#include <tape/encoder.h>

typedef struct cli_signal {
    int32_t sample_rate; /* 0 for the default */
    double volume;       /* peak in per cent of full scale; 0 for the default */
    double gap;          /* seconds; negative for the default */
    bool invert;
    bool seal;
} cli_signal;

#define CLI_SIGNAL_INIT                                                                                      \
    {                                                                                                        \
        .gap = -1                                                                                            \
    }

/* Fills a cli_signal: --sample-rate --volume --gap --invert --seal */
extern const cli_option cli_signal_options[];

tape_encoder_options cli_encoder_options(const cli_signal *signal);

/* An encoder that holds `files`, or NULL. It leaves out those whose damage would load unnoticed, unless they
 * are to be sealed. */
tape_encoder *cli_make_side(const cli_signal *signal, const tape_file_list *files);

typedef struct cli_destination {
    const char *path;
    int32_t type; /* the index of the word after --as, or TAPE_NONE to go by the extension */
    int32_t bits; /* the index of the word after --bits, or TAPE_NONE */
    bool force;
} cli_destination;

#define CLI_DESTINATION_INIT                                                                                 \
    {                                                                                                        \
        .type = TAPE_NONE, .bits = TAPE_NONE                                                                 \
    }

/* Fills a cli_destination: --output --as --bits --force */
extern const cli_option cli_destination_options[];

/* Whether the destination is given, of a known type and free; for refusing before long work. */
bool cli_check_destination(const cli_destination *destination);

/* As audio or as a pulse image. */
bool cli_write_side(tape_encoder *encoder, const cli_signal *signal, const cli_destination *destination);

/* After writing: lists the side, if `as_table` and standard output is free, and warns of files that are not
 * whole. CLI_FLAWED if there are any. */
cli_status cli_describe_side(const tape_encoder *encoder, const tape_file_list *files,
                             const cli_signal *signal, const cli_destination *destination, bool as_table);

#endif
