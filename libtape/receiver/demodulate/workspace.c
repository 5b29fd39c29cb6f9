#include "receiver/demodulate/workspace.h"

void tk_workshop_clear(tk_workshop *workshop)
{
    tk_fft_destroy(workshop->fft);
    tk_spectrum_clear(&workshop->spectrum);
    tk_demodulator_clear(&workshop->demodulator);
    tk_floats_clear(&workshop->signal);
    tk_floats_clear(&workshop->turned[0]);
    tk_floats_clear(&workshop->turned[1]);
}
