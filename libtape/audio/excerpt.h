/* Reads a stretch of a source into whatever takes samples, with progress and cancelling. */
#ifndef TK_AUDIO_EXCERPT_H
#define TK_AUDIO_EXCERPT_H

#include <tape/audio.h>

typedef struct tk_excerpt {
    double from;
    double to;                           /* 0 or INFINITY for the end */
    tape_progress_callback *on_progress; /* or NULL */
    void *context;
} tk_excerpt;

typedef tape_result tk_sample_taker(void *taker, const float *samples, size_t frames, tape_error *error);

/* Passes over all that comes before the excerpt. */
tape_result tk_excerpt_seek(const tk_excerpt *excerpt, tape_source *source, tape_error *error);

/* Reads from there to its end. */
tape_result tk_excerpt_read(const tk_excerpt *excerpt, tape_source *source, tk_sample_taker *take,
                            void *taker, tape_error *error);

#endif
