/* Finds the sound that a recorder has put both at the end of one file and at the start of the next. */
#ifndef TK_AUDIO_OVERLAP_H
#define TK_AUDIO_OVERLAP_H

#include <tape/base.h>

/* Interleaved. */
typedef struct tk_frames {
    const float *samples;
    size_t count;
} tk_frames;

/* `*overlap` is the number of frames that end `tail` and begin `head`, or 0. False if out of memory. */
bool tk_find_overlap(tk_frames tail, tk_frames head, uint32_t sample_rate, uint32_t channels,
                     size_t *overlap);

#endif
