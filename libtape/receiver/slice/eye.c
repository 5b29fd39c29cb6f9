#include "receiver/slice/eye.h"

#include "core/base.h"
#include "receiver/slice/tuning.h"

#include <math.h>

/* Neighbours change a symbol's swing. */
typedef struct pattern {
    float scale; /* that undoes it */
    float gain;  /* by which that follows an error */
} pattern;

/* Behind a run's last edge the level may not be held, so the side before it may stand alone, for a swing of
 * up to `most_alone`. */
static inline float swing_of(const tk_span *signal, const tk_step *step, bool last, float most_alone)
{
    const float before = tk_signal_at(signal, step->end - step->unit / 2);
    const float after = tk_signal_at(signal, step->end + step->unit / 2);
    const float sign = (float)(2 * step->rising - 1);
    const float swing = sign * (after - before) / 2;
    return last ? tk_max(tk_min(-sign * before, most_alone), swing) : swing;
}

float tk_eye_swing(const tk_span *signal, const tk_step *steps, size_t count)
{
    float sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += swing_of(signal, &steps[i], i + 1 == count, INFINITY);
    }
    return sum / (float)count;
}

bool tk_eye_rate(const tk_span *signal, const tk_line_code *code, const tk_step *steps, size_t count,
                 tk_symbol *restrict out)
{
    const tk_span samples = *signal;
    const double sample_time = 1 / signal->rate;
    /* The trackers are gains that bring a swing to 1, so that none waits for a division. */
    float agc = 1 / tk_max(tk_eye_swing(signal, steps, tk_min_size(count, LEVEL_SYMBOLS)), TK_TINY);
    float lowest_agc = agc;
    float noise = FIRST_NOISE;
    bool clicked = false;
    /* By whether the intervals on each side of the edge are longer than a unit. */
    pattern patterns[2][2];
    patterns[0][0] = patterns[0][1] = patterns[1][0] = patterns[1][1] = (pattern){1, FIRST_PATTERN_GAIN};
    float signs[TK_MAX_CODE_SYMBOLS][2];
    for (size_t i = 0; i < 2 * (size_t)code->symbol_count; i++) {
        signs[i / 2][i % 2] = (code->edge_coded ? i % 2 == 1 : code->symbols[i / 2].bit) ? 1 : -1;
    }
    for (size_t i = 0; i < count; i++) {
        const tk_step *step = &steps[i];
        const bool last = i + 1 == count;
        pattern *own = &patterns[step->symbol > 0][step[!last].symbol > 0];
        const float levelled = swing_of(&samples, step, last, last ? 1 / (agc * own->scale) : 0) * own->scale;
        const float swing = levelled * agc;
        const float error = tk_clamp(swing - 1, -1, 1);
        const bool hit =
            error * error > tk_min(CLICK_VARIANCES * noise + LEAST_CLICK_ERROR * LEAST_CLICK_ERROR,
                                   MOST_SWING_ERROR * MOST_SWING_ERROR);
        own->scale -= own->gain * own->scale * error;
        own->gain += PATTERN_SETTLING * (PATTERN_GAIN - own->gain);
        if (hit) {
            clicked |= levelled * lowest_agc > CLICK_LEVEL_RATIO && own->gain < LEARNT_PATTERN_GAIN;
        }
        lowest_agc = tk_min(agc, lowest_agc);
        agc -= LEVEL_GAIN * agc * error;
        noise += NOISE_GAIN * (error * error - noise);
        const float llr = tk_min(2 * swing / (noise + TK_TINY), TK_LLR_MAX);
        out[i] = (tk_symbol){samples.time + step->end * sample_time,
                             llr >= THIN_LLR && !hit ? llr * signs[step->symbol][step->rising] : 0,
                             code->symbols[step->symbol].kind};
    }
    return !clicked;
}
