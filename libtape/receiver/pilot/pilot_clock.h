/* Timing recovery without decisions, for a signal that keys a tone at its bit rate on and off. That leaves a
 * line in the spectrum, the pilot, whose phase is the bit clock whatever has become of the treble. Where the
 * line idles on the octave, that carries the clock on.
 *
 * In: a conditioned signal. Out: a clock whose ticks are the bits, and a first guess at each. */
#ifndef TK_RECEIVER_PILOT_PILOT_CLOCK_H
#define TK_RECEIVER_PILOT_PILOT_CLOCK_H

#include "receiver/condition/spectrum.h"
#include "receiver/demodulate/clock.h"

typedef enum tk_tone {
    TK_PILOT,
    TK_OCTAVE
} tk_tone;

typedef struct tk_pilot_clock {
    tk_clock clock;
    tk_floats samples; /* TK_TICK_SAMPLES per tick */
    tk_floats keyed;   /* per tick: the amplitude in phase with the pilot */
    tk_floats present; /* per tick: 1 where there is a pilot, and 0 where the line idles */

    /* Private. */
    tk_floats tones[2][2]; /* the pilot and its octave, each in phase and in quadrature */
    tk_floats shifts;
    tk_floats scratch;
} tk_pilot_clock;

/* Hz: the strongest line between two frequencies, or 0 if none stands out. */
double tk_strongest_line(const tk_spectrum *spectrum, double lowest, double highest);

/* `bit_samples` is the signal's samples per period of the pilot. False if out of memory. */
bool tk_pilot_clock_recover(tk_pilot_clock *pilot, const float *signal, size_t count, float bit_samples);
void tk_pilot_clock_clear(tk_pilot_clock *pilot);

/* The amplitude of a tone in one tick's samples. */
float tk_tone_amplitude(const float *samples, tk_tone tone);

#endif
