#include "receiver/detect/melody.h"

#include "core/base.h"
#include "dsp/band_pass.h"
#include "receiver/detect/tuning.h"

#include <math.h>

/* Times are in seconds from the part's start. Each edge ends a period, so the periods overlap by half. */
typedef struct voice {
    float edges[2]; /* the last one first */
    size_t edge_count;
    float period;  /* of the tone that is held, or 0 */
    float begin;   /* of that tone */
    size_t misses; /* the latest periods that are not the tone's */
    size_t leaps;  /* those of them that hiss does not explain */
    size_t strays; /* all leaps after which the tone went on */
    size_t changes;
    size_t brief_tones;
} voice;

static void take_period(voice *self, float period, float end)
{
    const float error = fabsf(period - self->period);
    if (self->period == 0) {
        self->period = period;
    } else if (error < NOTE_TOLERANCE * self->period) {
        self->period += NOTE_AVERAGING * (period - self->period);
        self->strays += self->leaps;
        self->misses = self->leaps = 0;
    } else if (++self->misses < NOTE_CHANGE_PERIODS) {
        self->leaps += error > LEAST_LEAP * self->period;
    } else {
        /* The first tone may have begun long before. */
        self->brief_tones += self->changes++ > 0 && end - self->begin < SHORTEST_NOTE_SECONDS;
        self->period = period;
        self->begin = end;
        self->misses = self->leaps = 0;
    }
}

static void take_edge(voice *self, float at)
{
    if (++self->edge_count > TK_COUNT_OF(self->edges) + 1) { /* the first is only where the part begins */
        take_period(self, at - self->edges[1], at);
    }
    self->edges[1] = self->edges[0];
    self->edges[0] = at;
}

static bool may_be_melody(const voice *self)
{
    return self->brief_tones <= MOST_BRIEF_TONES && self->strays <= MOST_STRAY_PERIODS &&
           (self->changes > 0 || self->edges[0] < STEADY_TONE_SECONDS);
}

bool tk_is_melody(const tk_span *part, float power)
{
    tk_band_pass filter = tk_band_pass_between(MELODY_BASS_HZ, MELODY_TREBLE_HZ, part->rate);
    const float sample_seconds = (float)(1 / part->rate);
    float threshold = MELODY_HYSTERESIS * sqrtf(power); /* its sign is that of the next edge */
    voice self = {0};
    for (size_t i = 0; i < part->count; i++) {
        const float before = filter.value;
        const float value = tk_band_pass_step(&filter, part->samples[i]);
        if (threshold > 0 ? value <= threshold : value >= threshold) {
            continue;
        }
        take_edge(&self, ((float)i - (value - threshold) / (value - before)) * sample_seconds);
        threshold = -threshold;
        if (!may_be_melody(&self)) {
            return false;
        }
    }
    return self.changes > 0;
}
