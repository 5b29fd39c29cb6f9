/* Fetches the places of a recording that are worth a second look, in one pass. */
#ifndef TK_ANALYZE_CLIP_H
#define TK_ANALYZE_CLIP_H

#include "dsp/vector.h"

#include <tape/audio.h>

#define TK_CLIP_PARTS 2

/* In seconds. It is empty unless it ends after it begins. */
typedef struct tk_clip_part {
    double begin;
    double end;
} tk_clip_part;

/* Stretches of one channel, joined. What they share is kept once. */
typedef struct tk_clip {
    tk_clip_part parts[TK_CLIP_PARTS];
    uint32_t channel;

    /* These start as zeros, and the caller clears `sound`. */
    tk_floats sound;
    size_t count;
    double begin; /* of the sound that was there */
    double end;
} tk_clip;

/* `source` is at its start. Nothing outside `within` is read. */
tape_result tk_fetch_clips(tape_source *source, tk_clip_part within, tk_clip *clips, size_t count,
                           tape_error *error);

#endif
