/* Holds the symbols for which the fast path vouches against those that were sent. */
#ifndef TEST_SUPPORT_SLICER_AUDIT_H
#define TEST_SUPPORT_SLICER_AUDIT_H

#include "support/wear.h"

typedef struct slicer_audit {
    size_t windows;
    size_t accepted_windows;
    size_t symbols;         /* that the slicer gave an LLR, in the accepted windows */
    size_t errors;          /* rows of such symbols that were never sent */
    double expected_errors; /* by their LLRs */
} slicer_audit;

typedef struct slicer_signal {
    const char *id; /* of a reference */
    const char *format;
    uint32_t rate;
} slicer_signal;

#define SLICER_SIGNALS 6
extern const slicer_signal slicer_signals[SLICER_SIGNALS];

/* Adds the figures for a signal, worn. Aborts if it cannot. */
void slicer_audit_add(slicer_audit *audit, const slicer_signal *signal, const wear_traits *traits);

#endif
