/* Checks the verdicts against the truth, on sides that were edited at random. */
#include "support/edited_side.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXIT_USAGE 2

static const char usage[] =
    "usage: bench_edits symbols|audio FIRST [SIDES]\n"
    "Tries the sides with the seeds from FIRST on. Without SIDES it shows that one side in full. The exit\n"
    "status is 1 if a wrong file was called whole, or a second of data went unreported.\n";

static bool is_number(const char *text)
{
    return text[0] != '\0' && strspn(text, "0123456789") == strlen(text);
}

int main(int argc, char **argv)
{
    const bool as_audio = argc > 1 && strcmp(argv[1], "audio") == 0;
    if (argc < 3 || argc > 4 || !(as_audio || strcmp(argv[1], "symbols") == 0) || !is_number(argv[2]) ||
        !is_number(argv[argc - 1])) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    const uint64_t first = strtoull(argv[2], NULL, 10);
    const uint64_t sides = argc == 4 ? strtoull(argv[3], NULL, 10) : 1;
    setvbuf(stdout, NULL, _IOLBF, 0);
    edited_outcome sum = {0};
    for (uint64_t seed = first; seed - first < sides; seed++) {
        const edited_outcome before = sum;
        edited_side_try(seed, as_audio, argc == 3, &sum);
        for (size_t kind = 0; kind < HIDDEN_KINDS; kind++) {
            if (sum.concealed_by[kind] > before.concealed_by[kind]) {
                printf("seed %" PRIu64 " on %s: concealed by %s\n", seed, argv[1], hidden_edit_names[kind]);
            }
        }
        if (sum.wrong + sum.unreported + sum.missed > before.wrong + before.unreported + before.missed) {
            printf("seed %" PRIu64 " on %s: %zu wrong, %zu s unreported, %zu missed\n", seed, argv[1],
                   sum.wrong - before.wrong, sum.unreported - before.unreported, sum.missed - before.missed);
        }
    }
    printf("whole %zu\nwrong %zu\nconcealed %zu\nunreported %zu\nmissed %zu\n", sum.whole, sum.wrong,
           sum.concealed, sum.unreported, sum.missed);
    for (size_t kind = HIDDEN_NONE + 1; kind < HIDDEN_KINDS; kind++) {
        printf("concealed by %s: %zu\n", hidden_edit_names[kind], sum.concealed_by[kind]);
    }
    return sum.wrong + sum.unreported == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
