/* Takes one channel out of interleaved frames, replaces samples that are not finite by 0, and decimates by
 * a whole factor with a Hann-windowed sinc filter. The result does not depend on the size of the chunks. */
#ifndef TK_DSP_DECIMATOR_H
#define TK_DSP_DECIMATOR_H

#include <tape/base.h>

#define TK_MOST_DECIMATION 17
#define TK_TAPS_PER_DECIMATION ((size_t)8)
#define TK_MOST_DECIMATOR_TAPS (TK_TAPS_PER_DECIMATION * TK_MOST_DECIMATION)

/* Frames that one call takes, at most. */
#define TK_DECIMATOR_FRAMES ((size_t)2048)

typedef struct tk_decimator {
    size_t factor;
    float taps[TK_MOST_DECIMATION][TK_TAPS_PER_DECIMATION]; /* by phase */
    float waiting[TK_MOST_DECIMATOR_TAPS + TK_DECIMATOR_FRAMES];
    size_t waiting_count;
} tk_decimator;

/* The factor is brought within 1 and TK_MOST_DECIMATION. */
void tk_decimator_start(tk_decimator *decimator, size_t wanted_factor);

/* Returns the number of samples given, at most frames / factor rounded up. The first sample of all stands for
 * the time of the first frame. */
size_t tk_decimator_run(tk_decimator *decimator, const float *samples, size_t stride, size_t frames,
                        float *out);

#endif
