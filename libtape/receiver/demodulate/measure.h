/* Signal quality: draws the path as a reference waveform and correlates the equalised signal with it.
 *
 * In: a demodulator after a search. Out: its `reference` waveform, and its SNR per tick as power ratios. */
#ifndef TK_RECEIVER_DEMODULATE_MEASURE_H
#define TK_RECEIVER_DEMODULATE_MEASURE_H

#include "receiver/demodulate/demodulator.h"

void tk_demodulator_measure(tk_demodulator *demodulator);

/* The residual's power within a unit of a step, as a share of the signal's. */
float tk_demodulator_residual_power(const tk_demodulator *demodulator, int32_t step);

/* How unlike a tone the path is: the share of its symbols that break its best short repeating pattern, where
 * it fits well. A lead-in beside the shortest pulses always counts as varied, since it shows the rate. Once
 * the equaliser has `adapted`, a path in which every second symbol is the same counts as a tone. */
float tk_demodulator_variety(const tk_demodulator *demodulator, bool adapted);

#endif
