/* What receivers hand to block readers: one stream of soft decisions per channel, in the order of the tape.
 *
 * Biphase. Phase encoding and split-phase-space are one waveform, in which every cell has one edge that is
 * always there. A CELL is that edge. With phase encoding it is the middle of a bit and its direction is the
 * bit, up to polarity. With split-phase-space it is the border between two bits: a bit is 1 if the edges on
 * its two sides differ in direction. Errors in neighbouring CELLs are independent; in those bits they are
 * not. A lead-in with intervals of two whole cells is a run of LEAD edges, the last of which is also the
 * first border. Where a signal lacks its last edge, a weak CELL stands for it.
 *
 * Periods. A symbol is one whole period: a short or medium PERIOD (0 or 1) or a long SEPARATOR. A block's
 * last separator may be absent.
 *
 * Wear. A short dropout is bridged by symbols with `llr` near 0, whose number may be off by a few. Pauses
 * and the ends of a signal show as a BREAK, as a few weak symbols of no meaning, or as both. Times rise,
 * except that the two sides of a BREAK may overlap by some milliseconds where the rate changes.
 */
#ifndef TK_CORE_SYMBOL_H
#define TK_CORE_SYMBOL_H

#include <tape/base.h>

/* The largest |llr|, in nats. */
#define TK_LLR_MAX 60.0F

typedef enum tk_symbol_kind {
    TK_SYMBOL_CELL,      /* llr > 0: rising */
    TK_SYMBOL_LEAD,      /* llr > 0: rising */
    TK_SYMBOL_PERIOD,    /* llr > 0: a 1; `time` is its end */
    TK_SYMBOL_SEPARATOR, /* llr >= 0; `time` is its end */
    TK_SYMBOL_TONE,      /* the lead-in whose symbols follow began, as a steady tone, as early as `time` */
    TK_SYMBOL_BREAK      /* the count is lost here: only times tell how much is missing. In silence and
                            noise one comes every few seconds, so that readers see time pass. */
} tk_symbol_kind;

typedef struct tk_symbol {
    double time; /* seconds */
    float llr;   /* log-likelihood ratio in nats of this reading against the next best; 0 is a guess */
    tk_symbol_kind kind;
} tk_symbol;

#endif
