/* How far the analyzer's figures are from the truth: every reference signal, worn in one way at a time.
 *
 *     bench_analysis [SEED]
 */
#include "core/base.h"
#include "support/known_wear.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct ladder {
    tape_trait trait;
    const char *unit;
    double steps[3];
} ladder;

static const ladder ladders[] = {
    {TAPE_TRAIT_NOISE, "dB", {26, 18, 10}},    {TAPE_TRAIT_HUM, "dB", {-30, -10, 10}},
    {TAPE_TRAIT_SPEED, "", {0.9, 0.96, 1.08}}, {TAPE_TRAIT_WOW, "%", {0.7, 2, 6}},
    {TAPE_TRAIT_FLUTTER, "%", {1.5, 2.5, 4}},  {TAPE_TRAIT_TREBLE, "dB", {6, 14, 22}},
    {TAPE_TRAIT_BASS, "Hz", {400, 800, 1500}}, {TAPE_TRAIT_PHASE, "degrees", {25, -50, 80}},
    {TAPE_TRAIT_DUTY, "%", {56, 42, 62}},
};

/* Those whose speed is known: the C64 writes SuperTape faster than the nominal rate. */
static const char *const references[] = {
    "vtape-1200", "vtape-2400",     "vtape-3600",     "vtape-3600-distance",
    "vtape-4800", "supertape-3600", "supertape-7200", "ac1",
    "ac1-scch",   "ac1-basic",      "ac1-turbo",      "z9001",
    "kc-basic",   "kc85",           "poly880",        "z1013",
    "headersave",
};

static bool is_relative(tape_trait trait)
{
    return trait == TAPE_TRAIT_SPEED || trait == TAPE_TRAIT_WOW || trait == TAPE_TRAIT_FLUTTER ||
           trait == TAPE_TRAIT_BASS;
}

static void climb(const ladder *own, uint64_t seed)
{
    double worst = 0;
    size_t named = 0;
    size_t cases = 0;
    for (size_t i = 0; i < TK_COUNT_OF(references); i++) {
        for (const double *step = own->steps; step < own->steps + TK_COUNT_OF(own->steps); step++) {
            const known_result result =
                known_wear_try(references[i], own->trait, *step, seed * 1000 + cases++);
            const double error =
                is_relative(own->trait) ? 100 * (result.figure / *step - 1) : result.figure - *step;
            worst = isnan(error) ? INFINITY : fmax(worst, fabs(error));
            named += result.is_named_first;
        }
    }
    printf("| %s | %g, %g, %g %s | %.2f %s | %zu of %zu |\n", tape_trait_name(own->trait), own->steps[0],
           own->steps[1], own->steps[2], own->unit, worst, is_relative(own->trait) ? "% of it" : own->unit,
           named, cases);
    fflush(stdout);
}

int main(int count, char **arguments)
{
    puts("| Trait | Strengths | Largest error | First advice names it |\n|---|---|---|---|");
    for (size_t i = 0; i < TK_COUNT_OF(ladders); i++) {
        climb(&ladders[i], count > 1 ? strtoull(arguments[1], NULL, 10) : 0);
    }
    return 0;
}
