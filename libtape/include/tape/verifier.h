/* Holds the files on a tape against their originals: binaries, containers and manifests. Each original is
 * matched with the file that is most like it. Bytes and addresses are compared; names and formats are not. */
#ifndef TAPE_VERIFIER_H
#define TAPE_VERIFIER_H

#include <tape/part.h>

TAPE_BEGIN_DECLS

typedef struct tape_verifier tape_verifier;

typedef enum tape_match_result {
    TAPE_MATCH_ABSENT, /* nothing on the tape is like it */
    TAPE_MATCH_SAME,
    TAPE_MATCH_DIFFERENT
} tape_match_result;

/* The outcome for one file among the originals. */
typedef struct tape_match_info {
    const char *path;          /* as it was added */
    const tape_file *original; /* NULL for plain bytes */
    bool has_siblings;         /* its container holds other files too */
    const char *unreadable;    /* why what looks like a container was taken as plain bytes, or NULL */
    tape_match_result result;

    /* The rest means nothing if it is absent. */
    size_t index;        /* of the part that is most like it, from 0 in the order of comparing */
    const char *verdict; /* "differs from GAME.COM at 0:12.5, which is damaged" */
    const char *details; /* "first difference at address 4010 (offset 16, block 1): ..." */
    size_t size;
    size_t expected_size;
    size_t differing; /* bytes, among those that both have */

    /* The first byte that differs or that only one of them has. Each is TAPE_NONE where it does not apply. */
    int64_t offset;
    int32_t address;
    int32_t block;
    int32_t byte;
    int32_t expected_byte;

    /* The first address in the header that differs. */
    const char *field; /* "load", "start" or NULL */
    int32_t field_value;
    int32_t expected_field_value;
} tape_match_info;

TAPE_API tape_result tape_verifier_create(tape_verifier **verifier, tape_error *error);
TAPE_API void tape_verifier_destroy(tape_verifier *verifier);

/* Adds a copy of an original, before anything is compared. The name in `path` helps to match plain bytes. */
TAPE_API tape_result tape_verifier_add(tape_verifier *verifier, const uint8_t *bytes, size_t size,
                                       const char *path, tape_error *error);

/* Holds a part against all originals, and keeps no pointer to it. A part that is cut to ranges is held
 * against an original of just its size, or else against the same part of the original. */
TAPE_API tape_result tape_verifier_compare(tape_verifier *verifier, const tape_part *part, tape_error *error);

/* The outcomes so far, in the order of the originals; NULL past the last. They last until the next change. */
TAPE_API const tape_match_info *tape_verifier_get_match(const tape_verifier *verifier, size_t index);

TAPE_END_DECLS

#endif
