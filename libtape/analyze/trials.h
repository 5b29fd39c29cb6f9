/* Tries a stretch that gave no file backwards and at other speeds. */
#ifndef TK_ANALYZE_TRIALS_H
#define TK_ANALYZE_TRIALS_H

#include "dsp/span.h"

#include <tape/base.h>

typedef struct tk_playing {
    bool reversed;
    double speed; /* against the right one */
} tk_playing;

/* The way in which `sound` was played, or a speed of 0 if none gives a file. Files start within its first
 * seconds or, backwards, within its last. */
tape_result tk_find_playing(const tk_span *sound, tk_playing *found, tape_error *error);

#endif
