/* Checks the verdicts against the truth, on short recordings of all formats worn to the point of failure. */
#include "recover/merge/likeness.h"
#include "recover/verdict/error_patterns.h"
#include "support/trial.h"

#include <getopt.h>
#include <inttypes.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>

#define LEAST_BYTES 48
#define MOST_BYTES 640
#define LEAST_SEVERITY 0.8
#define MOST_SEVERITY 1.6
#define CRACKLE_RELIEF 0.45 /* of severity */
#define MOST_CLICKS 12.0    /* a second */
#define MOST_CLICK_LEVEL 3.0
#define MAX_CAPTURES 3
#define RISK_DECADES 8
#define SURPRISING_RISK 0.01
#define EXIT_USAGE 2

static const char usage[] =
    "usage: bench_verdicts [--cases N] [--first SEED] [--format NAME] [--captures N] [--crackle]\n"
    "       bench_verdicts --case SEED [--write FILE.wav] [--format NAME] [--captures N] [--crackle]\n"
    "Each seed gives one file and its wear. --case shows that one in full, and --write saves its first\n"
    "capture. --crackle makes the wear milder, but always with clicks. The exit status is 1 if a wrong\n"
    "file was called whole.\n";

typedef struct settings {
    uint64_t first;
    uint64_t cases;
    size_t captures;
    const tape_format *format; /* NULL for all in turn */
    bool crackle;
    bool verbose;
    const char *path;
} settings;

typedef struct decade {
    size_t blocks;
    size_t wrong;
    double expected;
} decade;

typedef struct totals {
    size_t recovered;
    size_t repaired;
    size_t exact_but_doubted;
    size_t wrong_but_vouched;
    size_t wrong_with_good_checksums;
    size_t wrong_without_checksums;
    size_t extra_files;
    decade decades[RISK_DECADES]; /* of the blocks that meet their checks, from a risk of 1 down */
} totals;

static bool span_differs(const tk_block *a, const tk_block *b, tape_span span)
{
    return memcmp(a->info.bytes + span.offset, b->info.bytes + span.offset, span.size) != 0;
}

static bool block_is_wrong(const tk_reader *reader, const tk_block *block, const tk_block *truth)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    bool wrong = block->info.size != truth->info.size;
    for (size_t i = 0; !wrong && i < count; i++) {
        wrong = span_differs(block, truth, checks[i].covered) ||
                span_differs(block, truth, tk_check_stored(&checks[i]));
    }
    return wrong;
}

static void count_blocks(uint64_t seed, const tape_file *file, const tape_file *truth, const settings *given,
                         totals *sums)
{
    size_t place = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        const bool known = tk_block_counts(block) && tk_find_slot(truth, block->slot, &place);
        const bool wrong = known && block_is_wrong(truth->info.format->reader, block, &truth->blocks[place]);
        if (given->verbose) {
            printf("    block %4" PRId32 " at %6.2f s: %-9s risk %.1e, %zu bits corrected, %s\n",
                   block->info.number, block->info.begin, tape_status_name(block->info.status),
                   block->info.risk, block->info.corrected_count,
                   !known  ? "-"
                   : wrong ? "wrong"
                           : "right");
        }
        /* Without its start a file may count its blocks from elsewhere. */
        if (known && tk_block_passes(block) && file->start_seen && file->info.format == truth->info.format) {
            decade *row = &sums->decades[(size_t)fmin(-log10(block->info.risk), RISK_DECADES - 1)];
            row->blocks++;
            row->wrong += wrong ? 1 : 0;
            row->expected += block->info.risk;
            if (wrong && block->info.risk < SURPRISING_RISK) {
                printf("seed %" PRIu64 ": block %" PRId32 " is wrong at a risk of %.1e\n", seed,
                       block->info.number, block->info.risk);
            }
        }
    }
}

/* Whether a loader that believes checksums, and corrects nothing, would have taken the file. */
static bool checksums_pass(const tape_file *file)
{
    bool pass = file->info.complete;
    for (size_t i = 0; pass && i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        pass = !tk_block_counts(block) ||
               (block->info.corrected_count == 0 && tk_block_meets_checks(file->info.format->reader, block));
    }
    return pass;
}

static void count_file(uint64_t seed, const tape_file *file, const tape_file *truth, totals *sums)
{
    const bool exact = tk_files_mean_the_same(file, truth);
    const bool vouched = tape_status_is_whole(file->info.status);
    sums->recovered += exact && vouched ? 1 : 0;
    sums->repaired += exact && file->info.status == TAPE_STATUS_REPAIRED ? 1 : 0;
    sums->exact_but_doubted += exact && !vouched ? 1 : 0;
    if (!exact && checksums_pass(file)) {
        ++*(file->info.format->info.has_checksum ? &sums->wrong_with_good_checksums
                                                 : &sums->wrong_without_checksums);
    }
    if (!exact && vouched) {
        sums->wrong_but_vouched++;
        printf("seed %" PRIu64
               ": a wrong %s file of %zu bytes, for %s of %zu, was called %s at a risk of %.1e\n",
               seed, file->info.format->info.name, file->info.size, truth->info.format->info.name,
               truth->info.size, tape_status_name(file->info.status), file->info.risk);
    }
}

static void write_audio(const char *path, const wear_audio *audio)
{
    SF_INFO info = {
        .samplerate = (int)audio->sample_rate, .channels = 1, .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    const sf_count_t frames = (sf_count_t)audio->frames;
    if (file == NULL || sf_writef_float(file, audio->samples, frames) != frames || sf_close(file) != 0) {
        fprintf(stderr, "cannot write %s\n", path);
        exit(EXIT_USAGE);
    }
}

static tape_file *make_truth(uint64_t seed, const settings *given, dice *d)
{
    const tape_format *format =
        given->format != NULL ? given->format : tape_format_at(seed % tape_format_count());
    uint8_t payload[MOST_BYTES];
    const size_t size = LEAST_BYTES + dice_below(d, MOST_BYTES - LEAST_BYTES);
    trial_fill(d, payload, size);
    tape_file *truth =
        trial_file(format, format->info.rates[dice_below(d, format->info.rate_count)], payload, size);
    if (given->verbose) {
        printf("%s at %" PRIu32 " bit/s, %zu bytes\n", format->info.name, truth->info.rate, truth->info.size);
    }
    return truth;
}

static tape_decoder *wear_and_decode(const tape_file *truth, const settings *given, dice *d)
{
    wear_audio captures[MAX_CAPTURES] = {{0}};
    for (size_t i = 0; i < given->captures; i++) {
        const double severity =
            dice_between(d, LEAST_SEVERITY, MOST_SEVERITY) + 0.2 * (double)(given->captures - 1);
        wear_traits traits =
            wear_mixture(dice_next(d), severity - (given->crackle ? CRACKLE_RELIEF : 0), truth->info.rate);
        if (given->crackle) {
            traits.clicks = dice_between(d, 1, MOST_CLICKS);
            traits.click_level = dice_between(d, 0.5, MOST_CLICK_LEVEL);
        }
        captures[i] = trial_record(truth, &traits);
        if (given->verbose) {
            wear_print(&traits);
        }
    }
    if (given->path != NULL) {
        write_audio(given->path, captures);
    }
    tape_decoder *decoder = trial_decode(captures, given->captures, NULL);
    for (size_t i = 0; i < given->captures; i++) {
        free(captures[i].samples);
    }
    return decoder;
}

static void run_case(uint64_t seed, const settings *given, totals *sums)
{
    dice d = {seed};
    tape_file *truth = make_truth(seed, given, &d);
    tape_decoder *decoder = wear_and_decode(truth, given, &d);
    const tape_file_list *files = tape_decoder_files(decoder);
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        const tape_file *file = tape_file_list_at(files, i);
        if (given->verbose) {
            printf("  %s, %zu bytes: %s, risk %.1e, %s\n", file->info.format->info.name, file->info.size,
                   tape_status_name(file->info.status), file->info.risk,
                   tk_files_mean_the_same(file, truth) ? "exact" : "not exact");
        }
        sums->extra_files += i > 0 ? 1 : 0;
        count_file(seed, file, truth, sums);
        if (file->info.format->reader == truth->info.format->reader) {
            count_blocks(seed, file, truth, given, sums);
        }
    }
    tape_decoder_destroy(decoder);
    tape_file_destroy(truth);
}

static void report(const settings *given, const totals *sums)
{
    printf("%" PRIu64 " cases from seed %" PRIu64 "\n", given->cases, given->first);
    printf("%7zu recovered, %zu of them repaired\n", sums->recovered, sums->repaired);
    printf("%7zu exact, but not called whole\n", sums->exact_but_doubted);
    printf("%7zu wrong, but called whole\n", sums->wrong_but_vouched);
    printf("%7zu wrong, and the checksums alone would have passed them\n", sums->wrong_with_good_checksums);
    printf("%7zu wrong, in a format without checksums\n", sums->wrong_without_checksums);
    printf("%7zu files listed beyond the first\n", sums->extra_files);
    printf("\nBlocks that meet their checksums\n%-16s %8s %10s %8s\n", "estimated risk", "blocks", "expected",
           "wrong");
    for (int i = 0; i < RISK_DECADES; i++) {
        const decade *row = &sums->decades[i];
        printf("%5.0e to %-7.0e %8zu %10.3f %8zu\n", i + 1 < RISK_DECADES ? pow(10.0, -i - 1) : 0.0,
               pow(10.0, -i), row->blocks, row->expected, row->wrong);
    }
}

static bool parse_number(const char *text, uint64_t *number)
{
    char *end = NULL;
    *number = strtoull(text, &end, 10);
    return text[0] >= '0' && text[0] <= '9' && *end == '\0';
}

static bool apply_option(int option, const char *value, settings *given)
{
    uint64_t number = 0;
    switch (option) {
    case 'n':
        return parse_number(value, &given->cases);
    case 's':
        return parse_number(value, &given->first);
    case '1':
        given->cases = 1;
        given->verbose = true;
        return parse_number(value, &given->first);
    case 'c':
        given->captures = parse_number(value, &number) && number <= MAX_CAPTURES ? (size_t)number : 0;
        return given->captures > 0;
    case 'f':
        given->format = tape_format_find(value);
        return given->format != NULL;
    case 'k':
        given->crackle = true;
        return true;
    case 'w':
        given->path = value;
        return true;
    default:
        return false;
    }
}

int main(int argc, char **argv)
{
    static const struct option options[] = {
        {"cases", required_argument, NULL, 'n'},  {"first", required_argument, NULL, 's'},
        {"case", required_argument, NULL, '1'},   {"captures", required_argument, NULL, 'c'},
        {"format", required_argument, NULL, 'f'}, {"write", required_argument, NULL, 'w'},
        {"crackle", no_argument, NULL, 'k'},      {0}};
    settings given = {.cases = 200, .captures = 1};
    bool understood = true;
    for (int option = 0; understood && (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        understood = apply_option(option, optarg, &given);
    }
    if (!understood || optind < argc || (given.path != NULL && !given.verbose)) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    totals sums = {0};
    for (uint64_t i = 0; i < given.cases; i++) {
        run_case(given.first + i, &given, &sums);
    }
    if (!given.verbose) {
        report(&given, &sums);
    }
    return sums.wrong_but_vouched == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
