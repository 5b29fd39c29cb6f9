/* The original routines. Runs only if TAPEKIT_ROMS names a folder that holds all known ROMs. */
#include "core/base.h"
#include "core/file.h"
#include "rig.h"
#include "rom_folder.h"
#include "support/suite.h"
#include "support/wear.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MARGIN_TOLERANCE 3 /* points */
#define TIMER_TOLERANCE 16 /* T-states: one step of the CTC's prescaler */
#define PROBE_SIZE ((size_t)300)
#define TURBO_BLOCK_SIZE 32U
#define SAMPLE_RATE 44100

static tape_rom_set *roms;

static void find_roms(void)
{
    roms = rom_folder_load(NULL, NULL, NULL);
    for (size_t i = 0; tape_rom_at(i) != NULL; i++) {
        ck_assert_msg(tape_rom_set_origin(roms, tape_rom_at(i)) != NULL, "TAPEKIT_ROMS lacks %s",
                      tape_rom_get_info(tape_rom_at(i))->summary);
    }
}

static void forget_roms(void)
{
    tape_rom_set_destroy(roms);
}

static tape_check_options options_for(const char *name)
{
    tape_check_options options = TAPE_CHECK_OPTIONS_INIT;
    options.roms = roms;
    options.machine = tape_machine_find(name);
    ck_assert_ptr_nonnull(options.machine);
    return options;
}

/* As in index.tsv. */
static const struct reference {
    const char *id;
    const char *machine;
    const char *format;
    const char *name;
    uint32_t rate;
    int32_t load;
    int32_t start;
    int32_t tolerance; /* T-states */
} references[] = {
    {"vtape-1200", "pcm-2.11", "vtape", "MCKFE.COM", 1200, 0x2400, 0x245C, 0},
    {"vtape-2400", "pcm-3.30", "vtape", "KTOKA.COM", 2400, 0x2000, 0x200B, 0},
    {"vtape-3600", "pcm-2.11", "vtape", "CLSNM.COM", 3600, 0x3000, 0x305E, 0},
    {"vtape-3600-distance", "pcm-2.11", "vtape", "TFHTG.COM", 3600, 0x2000, 0x2013, 0},
    {"vtape-4800", "pcm-3.30", "vtape", "PKSTM.COM", 4800, 0x2000, 0x2001, 0},
    {"ac1", "ac1-3.1", "ac1", "THTRK", 0, 0x3000, 0x305C, 0},
    {"ac1-scch", "ac1-scch-8.0", "ac1", "DTKPD", 0, 0x3000, 0x3035, 0},
    {"ac1-basic", "ac1-3.1", "ac1-basic", "LHFPH", 0, TAPE_NONE, TAPE_NONE, 0},
    {"ac1-turbo", "ac1-scch-8.0", "ac1-turbo", "GHTER", 0, 0x2400, TAPE_NONE, 0},
    {"poly880", "poly880", "poly880", NULL, 0, TAPE_NONE, TAPE_NONE, 0},
    {"z1013", "z1013-2.02", "z1013", NULL, 0, TAPE_NONE, TAPE_NONE, 0},
    {"headersave", "z1013-k7659", "headersave", "LMKSF", 0, 0x2400, 0x2421, 0},
    {"z9001", "z9001-1.2", "z9001", "PNCCA.COM", 0, 0x2000, 0x200C, TIMER_TOLERANCE},
    {"kc-basic", "z9001-1.2", "kc-basic", "PKDFK", 0, TAPE_NONE, TAPE_NONE, TIMER_TOLERANCE},
    {"kc85", "caos-3.1", "kc85", "KPPTF", 0, 0x3000, 0x3022, TIMER_TOLERANCE},
};

static tape_file *file_of(const struct reference *row)
{
    static uint8_t payload[LARGEST_FILE];
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/reference/%s.bin", TEST_DATA_DIR, row->id);
    tape_file_spec spec = rig_spec(row->format, row->rate, 0);
    spec.name = row->name;
    spec.load = row->load;
    spec.start = row->start;
    spec.variant = strstr(row->id, "distance");
    spec.payload = payload;
    spec.size = read_file(path, payload);
    tape_file *file = rig_create(&spec);
    if (strcmp(row->format, "ac1-turbo") == 0) {
        /* Its last block was filled up with what the cold start had left in memory. */
        tk_block *last = &file->blocks[file->info.block_count - 1];
        const tape_span data = last->info.data;
        memset(tk_block_bytes(last) + data.offset + data.size, 0xFF, TURBO_BLOCK_SIZE - data.size);
    }
    return file;
}

/* The one file in a recording. */
static tape_file *decode(const float *samples, size_t frames)
{
    tape_decoder *decoder = NULL;
    tape_file *file = NULL;
    ck_assert_int_eq(tape_decoder_create(NULL, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_begin(decoder, SAMPLE_RATE, 1, 0, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_feed(decoder, samples, frames, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_OK);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 1);
    ck_assert_int_eq(tape_file_copy(tape_file_list_at(tape_decoder_files(decoder), 0), &file, NULL), TAPE_OK);
    tape_decoder_destroy(decoder);
    return file;
}

/* A saver's signal as audio, and the file that it decodes to. */
typedef struct saved_tape {
    float *samples;
    size_t frames;
    tape_file *file;
} saved_tape;

static saved_tape save(const tape_file *file, const tape_check_options *options)
{
    tape_save_check *check = rig_save(file, options);
    saved_tape tape = {.frames = tape_save_check_frames(check, SAMPLE_RATE)};
    tape.samples = malloc(tape.frames * sizeof *tape.samples);
    ck_assert_ptr_nonnull(tape.samples);
    tape_save_check_render(check, SAMPLE_RATE, 0, tape.samples, tape.frames);
    tape_save_check_destroy(check);
    tape.file = decode(tape.samples, tape.frames);
    return tape;
}

static tape_load_info play(const saved_tape *tape, const tape_check_options *options)
{
    return rig_play(tape->file, tape->samples, tape->frames, SAMPLE_RATE, options);
}

static void discard(saved_tape *tape)
{
    tape_file_destroy(tape->file);
    free(tape->samples);
}

/* Both signals end with the last checksum. A reference may begin with the saver setting its port. */
START_TEST(saver_reproduces_the_reference_edges)
{
    const struct reference *row = &references[_i];
    const tape_check_options options = options_for(row->machine);
    size_t count = 0;
    double *expected = wear_reference_edges(row->id, &count);
    tape_file *file = file_of(row);
    tape_save_check *check = rig_save(file, &options);
    const tape_save_info *info = tape_save_check_get_info(check);
    const size_t skipped = count - info->edge_count;
    ck_assert_msg(skipped <= 1, "%s: %zu edges for %zu", row->id, info->edge_count, count);

    long worst = 0;
    for (size_t i = 1; i < info->edge_count; i++) {
        const double wanted = expected[skipped + i] - expected[skipped + i - 1];
        const long off = labs(lround((info->edges[i] - info->edges[i - 1] - wanted) * info->clock));
        worst = off > worst ? off : worst;
    }
    printf("%s: %zu edges, off by at most %ld T\n", row->id, info->edge_count, worst);
    ck_assert_msg(worst <= row->tolerance, "%s: off by %ld T", row->id, worst);
    free(expected);
    tape_save_check_destroy(check);
    tape_file_destroy(file);
}
END_TEST

static void assert_loads_and_saves(const tape_file_spec *spec, const tape_check_options *options)
{
    tape_file *file = rig_create(spec);
    rig_assert_loads(file, options);
    tape_save_check *check = rig_save(file, options);
    const tape_save_info *info = tape_save_check_get_info(check);
    ck_assert_double_eq_tol(info->encoder_rate / info->machine_rate, 1, 0.08);
    tape_save_check_destroy(check);
    tape_file_destroy(file);
}

START_TEST(every_loader_takes_what_the_encoder_makes)
{
    const tape_check_options options = options_for(tape_machine_get_info(tape_machine_at((size_t)_i))->name);
    const tape_format *format = NULL;
    size_t served = 0;
    for (size_t i = 0; (format = tape_format_at(i)) != NULL; i++) {
        const tape_format_info *about = tape_format_get_info(format);
        for (size_t r = 0; tape_machine_is_ready(options.machine, roms, format) && r < about->rate_count;
             r++) {
            tape_file_spec spec = rig_spec(about->name, about->rates[r], PROBE_SIZE);
            assert_loads_and_saves(&spec, &options);
            for (const char *type = "DB"; strcmp(about->name, "ac1-turbo") == 0 && *type != '\0'; type++) {
                spec.type = (uint8_t)*type;
                spec.load = *type == 'B' ? 0x60F7 : spec.load;
                assert_loads_and_saves(&spec, &options);
            }
            served++;
        }
    }
    ck_assert_uint_gt(served, 0);
}
END_TEST

/* Measured with another emulator, in per cent of the speed of each machine's own saver. */
static const struct {
    const char *machine;
    const char *format;
    uint32_t rate;
    int32_t slowest;
    int32_t fastest;
} margins[] = {
    {"pcm-2.11", "vtape", 1200, 85, 127},
    {"pcm-2.11", "vtape", 2400, 76, 124},
    {"pcm-2.11", "vtape", 3600, 74, 118},
    {"pcm-2.11", "vtape", 4800, 80, 108},
    {"pcm-3.30", "vtape", 1200, 87, 126},
    {"pcm-3.30", "vtape", 2400, 76, 126},
    {"pcm-3.30", "vtape", 3600, 77, 121},
    {"pcm-3.30", "vtape", 4800, 78, 112},
    {"ac1-3.1", "ac1", 0, 81, 121},
    {"ac1-scch-8.0", "ac1", 0, 77, 123},
    {"llc2-9.1", "ac1", 0, 78, 133},
    {"ac1-3.1", "ac1-basic", 0, 77, 127},
    {"ac1-scch-8.0", "ac1-turbo", 0, 83, 103},
    {"llc2-9.1", "ac1-turbo", 0, 84, 112},
    {"z9001-1.2", "z9001", 0, 75, 133},
    {"caos-3.1", "kc85", 0, 76, 132},
    {"caos-4.2", "kc85", 0, 73, 125},
    {"z1013-2.02", "z1013", 0, 84, 112},
    {"z1013-k7659", "headersave", 0, 84, 112},
    {"poly880", "poly880", 0, 84, 112},
};

START_TEST(margins_are_the_known_ones)
{
    tape_check_options options = options_for(margins[_i].machine);
    options.margin = true;
    const tape_file_spec spec = rig_spec(margins[_i].format, margins[_i].rate, 2 * PROBE_SIZE);
    tape_file *file = rig_create(&spec);
    saved_tape tape = save(file, &options);

    const tape_load_info own = play(&tape, &options);
    const tape_load_info ours = rig_load(file, (rig_route){.sample_rate = SAMPLE_RATE}, &options);
    printf("%s %s %u: own saver %d-%d%s, encoder %d-%d%s\n", margins[_i].machine, margins[_i].format,
           tape_file_get_info(file)->rate, own.slowest, own.fastest, own.gaps ? " with gaps" : "",
           ours.slowest, ours.fastest, ours.gaps ? " with gaps" : "");
    (void)fflush(stdout);
    ck_assert_int_le(abs(own.slowest - margins[_i].slowest), MARGIN_TOLERANCE);
    ck_assert_int_le(abs(own.fastest - margins[_i].fastest), MARGIN_TOLERANCE);
    ck_assert(ours.slowest <= 90 && ours.fastest >= 103);
    discard(&tape);
    tape_file_destroy(file);
}
END_TEST

/* The hole lies near the end of the second data block. */
START_TEST(failure_is_put_down_to_its_block)
{
    const tape_check_options options = options_for(margins[_i].machine);
    const tape_file_spec spec = rig_spec(margins[_i].format, margins[_i].rate, 3 * PROBE_SIZE);
    tape_file *file = rig_create(&spec);
    rig_route route = {.sample_rate = SAMPLE_RATE};
    tape_encoder *encoder = rig_encode(file, route);
    const tape_block_info *block = NULL;
    int32_t hit = -1;
    for (size_t seen = 0; seen < 2 && tape_file_get_block(file, (size_t)hit + 1) != NULL;
         seen += block->data.size > 0) {
        block = tape_file_get_block(tape_encoder_file(encoder, 0), (size_t)++hit);
    }
    ck_assert_ptr_nonnull(block);
    route.silent_from = block->end - 0.04;
    route.silent_to = route.silent_from + 0.006;
    const tape_load_info info = rig_load(file, route, &options);
    ck_assert_int_ne(info.outcome, TAPE_LOAD_AGREES);
    ck_assert_int_eq(info.block, hit);
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
}
END_TEST

/* The formats whose built-in routines are modelled on an original, which is the one that is chosen first. */
static const struct {
    const char *format;
    const char *machine;
} models[] = {{"ac1", "ac1-3.1"},
              {"ac1-basic", "ac1-3.1"},
              {"z9001", "z9001-1.2"},
              {"kc85", "caos-3.1"},
              {"kc-basic", "z9001-1.2"}};

START_TEST(built_in_loader_has_the_original_s_margin)
{
    tape_check_options original = options_for(models[_i].machine);
    tape_check_options built_in = options_for("built-in");
    original.margin = built_in.margin = true;
    const tape_file_spec spec = rig_spec(models[_i].format, 0, 2 * PROBE_SIZE);
    tape_file *file = rig_create(&spec);
    const rig_route route = {.sample_rate = SAMPLE_RATE};
    const tape_load_info expected = rig_load(file, route, &original);
    const tape_load_info found = rig_load(file, route, &built_in);
    printf("%s, encoder: %s %d-%d, built-in %d-%d\n", models[_i].format, models[_i].machine, expected.slowest,
           expected.fastest, found.slowest, found.fastest);
    (void)fflush(stdout);
    ck_assert(found.outcome == TAPE_LOAD_AGREES && !found.gaps);
    ck_assert_int_le(abs(found.slowest - expected.slowest), MARGIN_TOLERANCE);
    ck_assert_int_le(abs(found.fastest - expected.fastest), MARGIN_TOLERANCE);
    tape_file_destroy(file);
}
END_TEST

START_TEST(every_original_loads_what_the_built_in_saver_writes)
{
    tape_check_options options = options_for("built-in");
    const tape_file_spec spec = rig_spec(models[_i].format, 0, PROBE_SIZE);
    tape_file *file = rig_create(&spec);
    saved_tape tape = save(file, &options);
    const tape_file_info *wanted = tape_file_get_info(file);
    const tape_file_info *saved = tape_file_get_info(tape.file);
    ck_assert(saved->format == wanted->format && saved->load == wanted->load &&
              saved->start == wanted->start);
    ck_assert_str_eq(saved->name, wanted->name);
    ck_assert_uint_eq(saved->size, spec.size);
    ck_assert_mem_eq(saved->payload, spec.payload, spec.size);

    for (size_t i = 0; (options.machine = tape_machine_at(i)) != NULL; i++) {
        ck_assert_msg(!tape_machine_is_ready(options.machine, roms, spec.format) ||
                          play(&tape, &options).outcome == TAPE_LOAD_AGREES,
                      "%s does not load %s", tape_machine_get_info(options.machine)->name, models[_i].format);
    }
    /* With no machine named, the original is preferred. */
    ck_assert_ptr_eq(play(&tape, &options).machine, tape_machine_find(models[_i].machine));
    discard(&tape);
    tape_file_destroy(file);
}
END_TEST

Suite *test_suite(void)
{
    rom_folder_require();
    int machines = 0;
    while (tape_machine_at((size_t)machines) != NULL) {
        machines++;
    }
    const struct {
        const TTest *test;
        int count;
    } loops[] = {{saver_reproduces_the_reference_edges, TK_COUNT_OF(references)},
                 {every_loader_takes_what_the_encoder_makes, machines},
                 {margins_are_the_known_ones, TK_COUNT_OF(margins)},
                 {failure_is_put_down_to_its_block, TK_COUNT_OF(margins)},
                 {built_in_loader_has_the_original_s_margin, TK_COUNT_OF(models)},
                 {every_original_loads_what_the_built_in_saver_writes, TK_COUNT_OF(models)}};
    Suite *suite = suite_create("original routines");
    for (size_t i = 0; i < TK_COUNT_OF(loops); i++) {
        TCase *tests = test_case(suite, loops[i].test->name);
        tcase_add_checked_fixture(tests, find_roms, forget_roms);
        tcase_add_loop_test(tests, loops[i].test, 0, loops[i].count);
    }
    return suite;
}
