#include "recover/merge/hypotheses.h"

#include <math.h>

#define MAX_LOG_WEIGHT 100.0 /* keeps sums of weights finite */

static double weight_of(const tk_hypotheses *hypotheses, double log_weight)
{
    return exp(fmin(log_weight - hypotheses->origin, MAX_LOG_WEIGHT));
}

double tk_hypothesis_weight(const tk_hypotheses *hypotheses, const tk_hypothesis *hypothesis)
{
    return weight_of(hypotheses, hypothesis->log_weight);
}

double tk_hypotheses_untried(const tk_hypotheses *hypotheses)
{
    double weight = hypotheses->dropped;
    for (size_t i = 0; i < hypotheses->count; i++) {
        weight += tk_hypothesis_weight(hypotheses, &hypotheses->open[i]);
    }
    return weight;
}

/* The likeliest open hypothesis for a `direction` of 1, the least likely for -1. */
static tk_hypothesis *extreme_hypothesis(tk_hypotheses *hypotheses, double direction)
{
    tk_hypothesis *found = hypotheses->open;
    for (size_t i = 1; i < hypotheses->count; i++) {
        if (direction * hypotheses->open[i].log_weight > direction * found->log_weight) {
            found = &hypotheses->open[i];
        }
    }
    return found;
}

bool tk_hypotheses_take(tk_hypotheses *hypotheses, tk_hypothesis *hypothesis)
{
    if (hypotheses->count == 0) {
        return false;
    }
    tk_hypothesis *best = extreme_hypothesis(hypotheses, 1.0);
    *hypothesis = *best;
    *best = hypotheses->open[--hypotheses->count];
    return true;
}

void tk_hypotheses_add(tk_hypotheses *hypotheses, const tk_hypothesis *hypothesis, bool worth_trying)
{
    double dropped = hypothesis->log_weight;
    if (worth_trying && hypotheses->count < TK_MAX_HYPOTHESES) {
        hypotheses->open[hypotheses->count++] = *hypothesis;
        return;
    }
    if (worth_trying) {
        tk_hypothesis *least = extreme_hypothesis(hypotheses, -1.0);
        if (least->log_weight < hypothesis->log_weight) {
            dropped = least->log_weight;
            *least = *hypothesis;
        }
    }
    hypotheses->dropped += weight_of(hypotheses, dropped);
}

void tk_hypotheses_adopt(tk_hypotheses *hypotheses, const tk_hypothesis *hypothesis,
                         const tk_hypotheses *branches)
{
    if (hypothesis->deviation_count == 0) {
        hypotheses->origin = hypothesis->log_weight;
    }
    hypotheses->dropped += branches->dropped * tk_hypothesis_weight(hypotheses, hypothesis);
    for (size_t i = 0; i < branches->count; i++) {
        tk_hypothesis branch = branches->open[i];
        branch.log_weight += hypothesis->log_weight;
        tk_hypotheses_add(hypotheses, &branch, true);
    }
}
