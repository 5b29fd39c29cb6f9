/* Tuning constants of the signal model and the joining of symbols.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_MODEL_TUNING_H
#define TK_RECEIVER_MODEL_TUNING_H

#include <tape/base.h>

/* ---- The undistorted model (signal_model.c) ---- */

/* Cycles per unit. The untrained equaliser is a low-pass that fades out between these: it keeps the tone
 * of the shortest pulses, at 0.5, and the main lobe around it. */
#define PLAIN_PASS_EDGE 0.6F
#define PLAIN_STOP_EDGE 1.1F

/* Wow stays below this, and the rates of one format lie further apart. */
#define SAME_RATE_RATIO 1.3

/* ---- A window's own result against the one with a handover (reception.c) ---- */

/* A faster rate must fit this much better, since any signal can be equalised into one of twice its rate. */
#define FASTER_OVERRULE_SNR_RATIO 3

/* Any other rate or code need only fit about as well. */
#define OTHER_OVERRULE_SNR_RATIO 0.5F

/* ---- Seams (symbol_list.c) ---- */

/* Two lists match where so many sure symbols agree, each in time to this share of its length. */
#define MATCH_SYMBOLS 12
#define MATCH_TIME_SHARE 0.25

/* Nats. Below this, the later list must have this share of the earlier one's LLR. It has less where it had
 * to guess which edges of a tone end the cells. */
#define AMPLE_LLR 20.0F
#define MATCH_LLR_SHARE 0.5F

/* Lists of different signals overlap by this, since the border between them is not sharp. */
#define BORDER_OVERLAP_SECONDS 0.02

/* In guessed symbols. A break may lose a block, or only end one. */
#define BREAK_DOUBT 10.0F

#endif
