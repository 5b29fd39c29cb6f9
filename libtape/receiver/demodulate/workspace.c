#include "receiver/demodulate/workspace.h"

void tk_workspace_clear(tk_workspace *workspace)
{
    tk_fft_destroy(workspace->fft);
    tk_spectrum_clear(&workspace->spectrum);
    tk_demodulator_clear(&workspace->demodulator);
    tk_canceller_clear(&workspace->canceller);
    tk_floats_clear(&workspace->signal);
    tk_floats_clear(&workspace->quadrature[0]);
    tk_floats_clear(&workspace->quadrature[1]);
}
