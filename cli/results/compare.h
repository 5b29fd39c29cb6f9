/* How a file on tape differs from the one that it should be. */
#ifndef CLI_RESULTS_COMPARE_H
#define CLI_RESULTS_COMPARE_H

#include "results/selection.h"

typedef struct cli_expected {
    const uint8_t *bytes;
    size_t size;
    const tape_file *file; /* what its container says of it, or NULL for plain bytes */
} cli_expected;

typedef struct cli_difference {
    size_t size;
    size_t expected_size;
    size_t differing; /* bytes among those that both have */
    bool padded;      /* the tape has more, but only because its format fills the last block */

    /* The first byte that differs or that only one of them has; `offset` is TAPE_NONE if there is none. */
    int64_t offset;
    int32_t address; /* this and the rest are TAPE_NONE where they do not apply */
    int32_t block;
    int32_t byte;
    int32_t expected_byte;

    /* The first address in the header that differs. */
    const char *field; /* "load", "start" or NULL */
    int32_t field_value;
    int32_t expected_field_value;
} cli_difference;

cli_difference cli_compare(const cli_part *part, const cli_expected *expected);

static inline bool cli_is_same(const cli_difference *difference)
{
    return difference->offset == TAPE_NONE && difference->field == NULL;
}

/* A sentence, which the caller frees. */
char *cli_describe_difference(const cli_difference *difference);

/* Adds its keys to `object`. */
void cli_json_add_difference(json_t *object, const cli_difference *difference);

#endif
