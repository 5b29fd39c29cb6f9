/* The bytes of a recording, from a file, a pipe, memory or the caller's function, read by their offset. */
#ifndef TK_AUDIO_INPUT_H
#define TK_AUDIO_INPUT_H

#include "platform/io.h"

#include <tape/audio.h>

/* How far behind the furthest byte read a pipe can still be read. */
#define TK_INPUT_LOOK_BACK 16384

typedef struct tk_input {
    char *name;                      /* for messages */
    const uint8_t *memory;           /* the bytes come from here, */
    tape_source_callbacks callbacks; /* or else from here, */
    int descriptor;                  /* or else from here */
    bool owns_descriptor;
    int64_t size;   /* TAPE_NONE for a pipe, and for all else that can only be read in order */
    int64_t origin; /* where in a file offset 0 is: standard input may have been read from before */
    int failure;    /* errno of the read that failed, or 0 */
    const tk_pipe *relayed_to; /* breaking it ends the wait for more bytes; or NULL */
    uint8_t *window;           /* a pipe's latest bytes */
    int64_t window_offset;
    size_t window_size;
    bool ended;
    bool interrupted; /* it has ended only because `relayed_to` broke */
} tk_input;

/* "-" is standard input. Close the input even if opening fails. */
tape_result tk_input_open(tk_input *input, const char *path, tape_error *error);
tape_result tk_input_open_memory(tk_input *input, const void *bytes, size_t size, const char *name,
                                 tape_error *error);
tape_result tk_input_open_callbacks(tk_input *input, const tape_source_callbacks *callbacks, const char *name,
                                    tape_error *error);

/* The descriptor stays the caller's. */
tape_result tk_input_open_pipe(tk_input *input, int descriptor, const char *name, tape_error *error);
void tk_input_close(tk_input *input);

static inline bool tk_input_is_pipe(const tk_input *input)
{
    return input->size == TAPE_NONE;
}

/* Gives fewer than `count` bytes only at the end or after a failure. */
size_t tk_input_read(tk_input *input, int64_t offset, void *bytes, size_t count);

/* The first bytes, `limit` at most, in a buffer that the caller frees. */
tape_result tk_input_load(tk_input *input, size_t limit, uint8_t **bytes, size_t *size, tape_error *error);

/* Fails if any read so far has. */
tape_result tk_input_check(const tk_input *input, tape_error *error);

#endif
