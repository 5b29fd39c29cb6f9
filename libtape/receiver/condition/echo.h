/* Echo cancellation. The impulse response that leads from a replica of the decided symbols to the signal is
 * fitted by least squares in the frequency domain, out to the reverberation of a room. Each delay keeps only
 * what stands out from the error of the fit, so a signal without echoes is given none.
 *
 * In: a signal and the replica. Out: the signal's direct part, and what neither that nor its echoes explain.
 */
#ifndef TK_RECEIVER_CONDITION_ECHO_H
#define TK_RECEIVER_CONDITION_ECHO_H

#include "dsp/fft.h"
#include "dsp/span.h"
#include "dsp/vector.h"

/* The floats that `work` must hold: at least as many as the signal has. */
size_t tk_echo_work_count(const tk_span *signal);

/* `replica` has the signal's samples, at any scale, and is 0 where nothing was decided. It becomes the direct
 * part. `residual` may be the signal's own samples. `unit` is in seconds, and the signal lasts at least a
 * thousand of them. False if out of memory. */
bool tk_cancel_echoes(tk_fft *fft, const tk_span *signal, double unit, float *replica, float *residual,
                      float *work);

#endif
