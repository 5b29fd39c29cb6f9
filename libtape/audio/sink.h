/* What the kinds of sink have in common. Each kind's struct starts with a tape_sink. */
#ifndef TK_AUDIO_SINK_H
#define TK_AUDIO_SINK_H

#include <tape/audio.h>

typedef struct tk_sink_methods {
    tape_result (*write)(tape_sink *sink, const float *samples, size_t frames, tape_error *error);
    tape_result (*finish)(tape_sink *sink, tape_error *error);
    void (*destroy)(tape_sink *sink);
} tk_sink_methods;

struct tape_sink {
    const tk_sink_methods *methods;
    double latency; /* seconds */
    bool finished;
};

tape_result tk_check_bits(uint32_t bits, bool allows_8, tape_error *error);

/* Rounds to `bits` bits at the top of 32, clipping at full scale. It undoes a source's conversion exactly. */
void tk_quantise(const float *samples, size_t count, uint32_t bits, int32_t *quantised);

#endif
