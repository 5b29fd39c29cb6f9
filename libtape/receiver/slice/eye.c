#include "receiver/slice/eye.h"

#include "core/base.h"
#include "receiver/slice/tuning.h"

#include <math.h>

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
    const double sample_time = 1 / signal->rate;
    float level = tk_eye_swing(signal, steps, tk_min_size(count, LEVEL_SYMBOLS));
    float noise = FIRST_NOISE;
    float highest = level;
    bool clicked = false;
    /* The relative swing, by whether the intervals on each side are longer than a unit. */
    float patterns[2][2] = {{1, 1}, {1, 1}};
    float gains[2][2] = {{FIRST_PATTERN_GAIN, FIRST_PATTERN_GAIN}, {FIRST_PATTERN_GAIN, FIRST_PATTERN_GAIN}};
    for (size_t i = 0; i < count; i++) {
        const tk_step *step = &steps[i];
        const bool last = i + 1 == count;
        const tk_code_symbol *symbol = &code->symbols[step->symbol];
        float *pattern = &patterns[step->symbol > 0][step[!last].symbol > 0];
        float *gain = &gains[step->symbol > 0][step[!last].symbol > 0];
        const float swing = swing_of(signal, step, last, level * *pattern) / (level * *pattern + TK_TINY);
        const float error = tk_clamp(swing - 1, -1, 1);
        const bool tall = swing * level > CLICK_LEVEL_RATIO * highest;
        highest = tk_max(level, highest);
        level *= 1 + LEVEL_GAIN * error;
        *pattern *= 1 + *gain * error;
        *gain += PATTERN_SETTLING * (PATTERN_GAIN - *gain);
        const bool hit =
            error * error > tk_min(CLICK_VARIANCES * noise + LEAST_CLICK_ERROR * LEAST_CLICK_ERROR,
                                   MOST_SWING_ERROR * MOST_SWING_ERROR);
        clicked |= hit & tall & (*gain < LEARNT_PATTERN_GAIN);
        noise += NOISE_GAIN * (error * error - noise);
        const float llr = tk_min(2 * swing / (noise + TK_TINY), TK_LLR_MAX);
        const bool sure = (llr >= THIN_LLR) & !hit;
        const bool positive = code->edge_coded ? step->rising : symbol->bit;
        out[i] = (tk_symbol){signal->time + step->end * sample_time,
                             llr * (float)sure * (float)(2 * positive - 1), symbol->kind};
    }
    return !clicked;
}
