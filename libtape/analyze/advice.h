/* Turns measurements into sentences, one for each trait at most. */
#ifndef TK_ANALYZE_ADVICE_H
#define TK_ANALYZE_ADVICE_H

#include <tape/analysis.h>

#define TK_TRAITS (TAPE_TRAIT_DIRECTION + 1)
#define TK_ADVICE_SIZE 256

/* Start it as zeros. */
typedef struct tk_advice {
    tape_advice_info list[TK_TRAITS]; /* by trait until tk_advice_sort */
    char texts[TK_TRAITS][TK_ADVICE_SIZE];
} tk_advice;

/* `file` is the one that was measured, with its index, or NULL and TAPE_NONE. */
void tk_advice_consider(tk_advice *advice, const tape_measurement_info *measurement,
                        const tape_file_info *file, int32_t index);

/* For the traits that have no figure. */
void tk_advice_mention(tk_advice *advice, tape_trait trait, double severity, int32_t index);

/* Whether it is grave enough to be why a file is not whole, and not only a matter for a real machine. */
bool tk_advice_explains_failure(const tape_advice_info *advice);

/* Puts the most useful first and returns how many there are. */
size_t tk_advice_sort(tk_advice *advice);

#endif
