/* Tries a stretch that gave no file backwards and at other speeds. */
#ifndef TK_ANALYZE_TRIALS_H
#define TK_ANALYZE_TRIALS_H

#include "dsp/span.h"

#include <tape/base.h>

typedef struct tk_playing {
    bool reversed;
    double speed; /* against the right one */
} tk_playing;

/* Files start within its first seconds or, backwards, within its last. */
typedef struct tk_trial_sound {
    tk_span span;
    double before; /* seconds in front of the data in question, which may hold the end of another file */
    double after;
    bool beside_files; /* the recording gave some */
} tk_trial_sound;

/* Whether the pauses of a format no longer fit its bits. */
bool tk_is_off_speed(double speed);

/* The wrong way in which `sound` was played, or a speed of 0 if none gives a file. */
tape_result tk_find_playing(const tk_trial_sound *sound, tk_playing *found, tape_error *error);

#endif
