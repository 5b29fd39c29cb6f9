/* Version, errors and the conventions that all of libtape follows.
 *
 * - The library has no global state, never prints and never exits. Use one handle from one thread at a time.
 * - Every `*_destroy` function accepts NULL.
 * - An `*_info` struct belongs to the library, lives as long as its handle and may grow at its end.
 *   Read it through the pointer; never index an array of them.
 * - An options struct belongs to the caller and starts with `struct_size`. Initialise it with its `*_INIT`
 *   macro; a later library gives its defaults to the fields that it has added since. Such a struct never ends
 *   in padding, where a new field would leave its size unchanged.
 * - All other structs keep their size. Enums may gain values at their end.
 * - Times are seconds, and NAN where there is none. Pointers must not be NULL unless a comment allows it.
 */
#ifndef TAPE_BASE_H
#define TAPE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Of these headers. A new major version may break callers; the SONAME ends in it. */
#define TAPE_VERSION_MAJOR 0
#define TAPE_VERSION_MINOR 2
#define TAPE_VERSION_PATCH 0

#if defined(__GNUC__)
#define TAPE_API __attribute__((visibility("default")))
#else
#define TAPE_API
#endif

/* clang-format off */
#ifdef __cplusplus
#define TAPE_BEGIN_DECLS extern "C" {
#define TAPE_END_DECLS }
#else
#define TAPE_BEGIN_DECLS
#define TAPE_END_DECLS
#endif
/* clang-format on */

/* An address, number or channel that is absent. */
#define TAPE_NONE (-1)

TAPE_BEGIN_DECLS

typedef enum tape_result {
    TAPE_OK = 0,
    TAPE_ERROR_ARGUMENT,     /* the caller passed something invalid */
    TAPE_ERROR_MEMORY,       /* an allocation failed */
    TAPE_ERROR_IO,           /* reading or writing failed */
    TAPE_ERROR_UNRECOGNISED, /* the input is not of a known kind */
    TAPE_ERROR_CORRUPT,      /* the input is of a known kind, but broken */
    TAPE_ERROR_LIMIT,        /* the input is past one of the limits in <tape/limits.h> */
    TAPE_ERROR_UNSUITABLE,   /* the format or container cannot hold this file */
    TAPE_ERROR_AMBIGUOUS,    /* the caller has to choose, usually a format */
    TAPE_ERROR_DEVICE,       /* the sound card is absent or failed */
    TAPE_ERROR_CANCELLED     /* a callback asked to stop */
} tape_result;

/* Filled by a function that fails. Every `tape_error *` parameter may be NULL. */
typedef struct tape_error {
    tape_result code;
    char message[1024]; /* one sentence without a final stop; names the file if the function was given one */
} tape_error;

/* Told how many seconds of audio have been read: 0 at the start, and then after each chunk. `total` is an
 * estimate, or NAN. Returning false stops the reading with TAPE_ERROR_CANCELLED. */
typedef bool tape_progress_callback(void *context, double done, double total);

/* "MAJOR.MINOR.PATCH" of the library that is running. */
TAPE_API const char *tape_version(void);

/* Releases a buffer that a libtape function says the caller must free. */
TAPE_API void tape_free(void *memory);

TAPE_END_DECLS

#endif
