/* Measures what lies on the track between two blocks, from which the recovery tells whether they follow each
 * other at their format's pace. */
#ifndef TK_FORMATS_FRAMING_GAP_H
#define TK_FORMATS_FRAMING_GAP_H

#include "framing/framer.h"

/* The gap between the block that was collected last and this one. */
tk_gap tk_gap_before(const tk_framer *framer, const tk_block *block);

#endif
