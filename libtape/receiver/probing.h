/* Takes the probes of a window that has been read, by which data is accounted for even if it gave no symbols.
 */
#ifndef TK_RECEIVER_PROBING_H
#define TK_RECEIVER_PROBING_H

#include "receiver/model/probe.h"
#include "receiver/window_reader.h"

/* Those that lie wholly in `span`, which `reader` has just made `reception` of. False if out of memory. */
bool tk_take_probes(tk_window_reader *reader, const tk_span *span, const tk_reception *reception,
                    tk_probes *probes);

#endif
