/* A file, or the part of it that somebody asks for, with its verdict and the words that explain it.
 * Exports, comparisons and reports all take parts. */
#ifndef TAPE_PART_H
#define TAPE_PART_H

#include <tape/file.h>

TAPE_BEGIN_DECLS

typedef struct tape_part tape_part;

/* Both ends belong to it. `first` is TAPE_NONE if it is not given. */
typedef struct tape_range {
    int32_t first;
    int32_t last;
} tape_range;

#define TAPE_RANGE_ALL                                                                                       \
    {                                                                                                        \
        TAPE_NONE, INT32_MAX                                                                                 \
    }

typedef struct tape_part_options {
    size_t struct_size;
    tape_range blocks;    /* by their numbers on tape */
    tape_range addresses; /* as on tape; offsets for a file that has none */
    int64_t load;         /* where the first chosen byte goes, or TAPE_NONE to leave it in place */
    tape_range window;    /* of the addresses that the chosen bytes then have */
} tape_part_options;

#define TAPE_PART_OPTIONS_INIT                                                                               \
    {                                                                                                        \
        sizeof(tape_part_options), TAPE_RANGE_ALL, TAPE_RANGE_ALL, TAPE_NONE, TAPE_RANGE_ALL                 \
    }

typedef struct tape_part_info {
    const tape_file *file;
    tape_status status; /* of the chosen blocks and the headers that they depend on */
    int32_t load;       /* or TAPE_NONE */
    int32_t shift;      /* from the addresses on tape to those of the part */
    const uint8_t *payload;
    size_t size;
    const tape_area *areas;
    size_t area_count;
} tape_part_info;

/* `options` may be NULL for the file as it is. The file must outlive the part. `*part` is NULL, and that is
 * no error, if the file has nothing in the ranges. Fails with TAPE_ERROR_UNSUITABLE if the bytes would be
 * moved past FFFF. */
TAPE_API tape_result tape_part_create(const tape_file *file, const tape_part_options *options,
                                      tape_part **part, tape_error *error);
TAPE_API void tape_part_destroy(tape_part *part);

TAPE_API const tape_part_info *tape_part_get_info(const tape_part *part);

/* Whether a block of the file lies in the ranges. */
TAPE_API bool tape_part_has_block(const tape_part *part, const tape_block_info *block);

typedef enum tape_remark {
    TAPE_REMARK_VERDICT, /* "GAME.COM at 0:12.5 is damaged"; always the first */
    TAPE_REMARK_NOTE,    /* something odd, assumed or mended */
    TAPE_REMARK_FAULT,   /* "block 3 at 0:14.0 (bytes 256-383) is damaged: probably a dropout" */
    TAPE_REMARK_MORE,    /* "and 12 more blocks" */
    TAPE_REMARK_ADVICE   /* what to try */
} tape_remark;

/* The text is only lent. Names and notes in it come from the tape: escape it for where it goes. */
typedef void tape_remark_callback(void *context, tape_remark kind, const char *text);

/* Says line by line what is wrong with the part or was mended, in at most `max_faults` lines on blocks. Says
 * nothing if the part was read without trouble and has no notes. */
TAPE_API tape_result tape_part_explain(const tape_part *part, size_t max_faults, tape_remark_callback *say,
                                       void *context, tape_error *error);

/* "probably a click; weak at 4310": what is wrong with a block or was mended. `*text` is NULL if there is
 * nothing to say; the caller frees it with tape_free. */
TAPE_API tape_result tape_block_explain(const tape_block_info *block, char **text, tape_error *error);

typedef struct tape_time_text {
    char text[32];
} tape_time_text;

/* A time as those sentences give it: "1:02.5" or "1:00:02.5", and "-" for NAN. */
TAPE_API tape_time_text tape_time_format(double seconds);

TAPE_END_DECLS

#endif
