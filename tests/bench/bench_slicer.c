/* Whether the fast path's LLRs can be trusted: how many of the symbols that it vouches for are wrong, as
 * random mixtures of wear grow more severe.
 *
 *     bench_slicer [SEED [RECORDINGS]]
 */
#include "core/base.h"
#include "support/slicer_audit.h"

#include <stdio.h>
#include <stdlib.h>

static const double severities[] = {0, 0.2, 0.4, 0.6, 0.8};

int main(int argc, char **argv)
{
    const uint64_t seed = argc > 1 ? strtoull(argv[1], NULL, 10) : 1;
    const uint64_t recordings = argc > 2 ? strtoull(argv[2], NULL, 10) : 60;
    puts("| Severity | Windows taken | Symbols | Errors expected | Errors |\n|---|---|---|---|---|");
    for (size_t step = 0; step < TK_COUNT_OF(severities); step++) {
        slicer_audit audit = {0};
        for (uint64_t i = 0; i < recordings; i++) {
            const slicer_signal *signal = &slicer_signals[i % SLICER_SIGNALS];
            const wear_traits traits = wear_mixture((seed * TK_COUNT_OF(severities) + step) * recordings + i,
                                                    severities[step], signal->rate);
            slicer_audit_add(&audit, signal, &traits);
        }
        printf("| %g | %zu of %zu | %zu | %.1g | %zu |\n", severities[step], audit.accepted_windows,
               audit.windows, audit.symbols, audit.expected_errors, audit.errors);
    }
    return 0;
}
