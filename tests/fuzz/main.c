/* libFuzzer's entry points. FUZZ_TARGET chooses the target; without it their names are listed. Seeds are
 * written to the folder FUZZ_SEEDS. */
#include "fuzz.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

/* Of processor time for one input. libFuzzer's own limit goes by the clock, which a busy machine upsets. */
#define HANG_SECONDS 30

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static fuzz_target chosen;

void fuzz_fail(const char *file, int line, const char *what)
{
    fprintf(stderr, "%s:%d: expected %s\n", file, line, what);
    abort();
}

uint8_t fuzz_byte(fuzz_input *input)
{
    if (input->size == 0) {
        return 0;
    }
    input->size--;
    return *input->bytes++;
}

uint16_t fuzz_word(fuzz_input *input)
{
    const uint8_t low = fuzz_byte(input);
    return (uint16_t)(low | fuzz_byte(input) << 8);
}

size_t fuzz_choice(fuzz_input *input, size_t count)
{
    return fuzz_byte(input) % count;
}

double fuzz_between(fuzz_input *input, double low, double high)
{
    return low + (high - low) * fuzz_byte(input) / UINT8_MAX;
}

void fuzz_add_seed(const uint8_t *head, size_t head_size, const uint8_t *rest, size_t rest_size)
{
    static unsigned count;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/seed-%03u", getenv("FUZZ_SEEDS"), count++);
    FILE *file = fopen(path, "wb");
    EXPECT(file != NULL);
    EXPECT(fwrite(head, 1, head_size, file) == head_size);
    EXPECT(rest_size == 0 || fwrite(rest, 1, rest_size, file) == rest_size);
    EXPECT(fclose(file) == 0);
}

void fuzz_offer(const fuzz_target *target)
{
    const char *wanted = getenv("FUZZ_TARGET");
    if (wanted == NULL) {
        puts(target->name);
    } else if (strcmp(wanted, target->name) == 0) {
        chosen = *target;
    }
}

static void report_hang(int signal_number)
{
    (void)signal_number;
    static const char message[] = "this input hangs\n";
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    abort();
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer fixes the type */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    fuzz_offer_decoder();
    fuzz_offer_readers();
    fuzz_offer_recordings();
    fuzz_offer_containers();
    fuzz_offer_basic();
    if (getenv("FUZZ_TARGET") == NULL) {
        exit(EXIT_SUCCESS);
    }
    if (chosen.run == NULL) {
        fputs("there is no such target; run tapekit-fuzz without FUZZ_TARGET for a list\n", stderr);
        exit(EXIT_FAILURE);
    }
    if (getenv("FUZZ_SEEDS") != NULL) {
        chosen.sow(chosen.subject);
    }
    signal(SIGVTALRM, report_hang);
    return 0;
}

static void set_hang_timer(time_t seconds)
{
    const struct itimerval timer = {.it_value.tv_sec = seconds};
    setitimer(ITIMER_VIRTUAL, &timer, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    set_hang_timer(HANG_SECONDS);
    chosen.run(chosen.subject, (fuzz_input){bytes, size});
    set_hang_timer(0);
    return 0;
}
