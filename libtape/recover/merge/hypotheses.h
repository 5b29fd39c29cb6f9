/* Hypotheses on where the readings of a block have slipped, in a bounded list for a best-first search. */
#ifndef TK_RECOVER_MERGE_HYPOTHESES_H
#define TK_RECOVER_MERGE_HYPOTHESES_H

#include <tape/base.h>

#define TK_MAX_DEVIATIONS 4
#define TK_MAX_HYPOTHESES 128

/* One way to line the readings up: the likeliest place for each run, except at its deviations. */
typedef struct tk_hypothesis {
    double log_weight; /* how likely it is, up to a constant */
    size_t deviation_count;
    struct {
        size_t run; /* counted in the order in which they are placed */
        int32_t slip;
    } deviations[TK_MAX_DEVIATIONS];
} tk_hypothesis;

/* Hypotheses yet to be tried. Starts as zeros. */
typedef struct tk_hypotheses {
    size_t count;
    tk_hypothesis open[TK_MAX_HYPOTHESES];
    double dropped; /* weight of those that are too unlikely or too many to keep */
    double origin;  /* the log_weight that counts as weight 1 */
    size_t work;    /* decisions compared so far */
} tk_hypotheses;

/* The weight of a hypothesis, and of all that are open or were dropped. */
double tk_hypothesis_weight(const tk_hypotheses *hypotheses, const tk_hypothesis *hypothesis);
double tk_hypotheses_untried(const tk_hypotheses *hypotheses);

/* Removes the likeliest open hypothesis; false if there is none. */
bool tk_hypotheses_take(tk_hypotheses *hypotheses, tk_hypothesis *hypothesis);

/* Keeps a hypothesis if it is worth trying and among the likeliest; otherwise only its weight is kept. */
void tk_hypotheses_add(tk_hypotheses *hypotheses, const tk_hypothesis *hypothesis, bool worth_trying);

/* Adds the branches of a hypothesis that has been tried, whose weights are relative to it. The hypothesis
 * without deviations comes first, and sets the origin. */
void tk_hypotheses_adopt(tk_hypotheses *hypotheses, const tk_hypothesis *hypothesis,
                         const tk_hypotheses *branches);

#endif
