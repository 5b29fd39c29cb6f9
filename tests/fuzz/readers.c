/* A target for each block reader, named after its first format. An input orders a file, and then copies of
 * its symbols, each spoilt in its own way, which pass through the readers, the verdicts and the merging. */
#include "recipe.h"

#include "core/format.h"
#include "recover/recovery.h"
#include "support/dice.h"
#include "support/stream.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define LARGEST_SIZE 700 /* bytes; three blocks of any format that has blocks */
#define MOST_COPIES 4
#define MOST_FAULTS 8 /* in each copy */
#define SEEDS_PER_FORMAT 6
#define CHANNELS 2

/* Where the blocks lie in the symbols. */
typedef struct original {
    const tape_file *file;
    double shift; /* from the file's times to those of the symbols */
    stream symbols;
} original;

static size_t formats_of(const tk_reader *reader, const tape_format **formats)
{
    size_t count = 0;
    for (const tape_format *const *format = tk_formats; *format != NULL; format++) {
        if ((*format)->reader == reader) {
            formats[count++] = *format;
        }
    }
    return count;
}

static void sow(const void *subject)
{
    const tape_format *formats[UINT8_MAX];
    for (size_t i = formats_of(subject, formats); i > 0; i--) {
        recipe_sow((uint8_t)(i - 1), SEEDS_PER_FORMAT);
    }
}

/* In or near a block, since most of a file's time is lead-in. */
static double choose_time(fuzz_input *input, const original *from)
{
    const tape_block_info *block =
        tape_file_get_block(from->file, fuzz_choice(input, tape_file_get_info(from->file)->block_count));
    const double share = -0.5 + 2.0 * fuzz_word(input) / UINT16_MAX;
    return isnan(block->begin) ? 0 : from->shift + block->begin + share * (block->end - block->begin);
}

static size_t index_at(const stream *symbols, double time)
{
    size_t index = 0;
    while (index < symbols->count && symbols->symbols[index].time < time) {
        index++;
    }
    return index;
}

/* Changes confidences, or with `any_kind` makes any symbols at all. */
static void overwrite(fuzz_input *input, stream *symbols, double time, bool any_kind)
{
    const size_t first = index_at(symbols, time);
    const size_t end = tk_min_size(first + 1 + fuzz_choice(input, 32), symbols->count);
    for (tk_symbol *symbol = symbols->symbols + first; symbol < symbols->symbols + end; symbol++) {
        const double root = fuzz_between(input, -1, 1);
        symbol->kind = any_kind ? (tk_symbol_kind)fuzz_choice(input, TK_SYMBOL_BREAK + 1) : symbol->kind;
        symbol->llr = copysignf(TK_LLR_MAX, symbol->llr) * (float)(root * root * root);
        symbol->llr = symbol->kind == TK_SYMBOL_SEPARATOR ? fabsf(symbol->llr) : symbol->llr;
    }
}

static void weaken(fuzz_input *input, stream *symbols, double begin, double end)
{
    const double mean = fuzz_between(input, 30, 0);
    dice noise = {fuzz_byte(input)};
    for (size_t i = index_at(symbols, begin), last = index_at(symbols, end); i < last; i++) {
        tk_symbol *symbol = &symbols->symbols[i];
        const double odds = fmin(mean + sqrt(2 * mean) * dice_between(&noise, -3, 3), TK_LLR_MAX);
        symbol->llr = (float)(symbol->kind == TK_SYMBOL_SEPARATOR ? fabs(odds)
                              : symbol->llr < 0                   ? -odds
                                                                  : odds);
    }
}

/* Goes on at `to` after `from`, with no sign of it: a stretch is lost or comes twice. */
static void splice(stream *symbols, double from, double to, double pause)
{
    stream out = {0};
    for (size_t i = 0, end = index_at(symbols, from); i < end; i++) {
        stream_add(&out, symbols->symbols[i]);
    }
    for (size_t i = index_at(symbols, to); i < symbols->count; i++) {
        tk_symbol symbol = symbols->symbols[i];
        symbol.time += from - to + pause;
        stream_add(&out, symbol);
    }
    stream_free(symbols);
    *symbols = out;
}

static double choose_length(fuzz_input *input)
{
    return exp(fuzz_between(input, log(1e-4), log(10.0)));
}

static void add_fault(fuzz_input *input, const original *from, stream *symbols)
{
    const size_t fault = fuzz_choice(input, 9);
    const double time = choose_time(input, from);
    if (fault <= 1) {
        overwrite(input, symbols, time, fault == 1);
    } else if (fault == 2) {
        weaken(input, symbols, time, time + choose_length(input));
    } else if (fault == 3) {
        const double seconds = choose_length(input);
        stream_bridge(symbols, time, seconds, (int)fuzz_choice(input, 9) - 4);
    } else if (fault == 4) {
        stream_break(symbols, time, choose_length(input));
    } else if (fault == 5) {
        splice(symbols, time, choose_time(input, from), 0);
    } else if (fault == 6) {
        splice(symbols, time, time, choose_length(input));
    } else if (fault == 7) {
        splice(symbols, 0, time, 0);
    } else {
        symbols->count = index_at(symbols, time);
    }
}

static stream spoilt_copy(fuzz_input *input, const original *from)
{
    stream copy = {.count = from->symbols.count};
    EXPECT(tk_reserve(&copy.symbols, &copy.capacity, copy.count, sizeof *copy.symbols));
    memcpy(copy.symbols, from->symbols.symbols, copy.count * sizeof *copy.symbols);
    for (size_t faults = fuzz_choice(input, MOST_FAULTS + 1); faults > 0 && copy.count > 0; faults--) {
        add_fault(input, from, &copy);
    }
    static const double speeds[] = {1, -1, 1.03, -0.9, 0.5, 2, 1.3, 0.1};
    stream_play_at(&copy, speeds[fuzz_choice(input, TK_COUNT_OF(speeds))]);
    return copy;
}

static void push(tk_recovery *recovery, uint32_t channel, stream *symbols, double *clock, size_t chunk)
{
    for (size_t i = 0; i < symbols->count; i++) {
        symbols->symbols[i].time += *clock;
    }
    *clock = fmax(*clock, stream_end(symbols));
    for (size_t done = 0; done < symbols->count; done += chunk) {
        const size_t count = tk_min_size(chunk, symbols->count - done);
        EXPECT(tk_recovery_push(recovery, channel, symbols->symbols + done, count, NULL) == TAPE_OK);
    }
}

static void ignore_block(void *context, const tape_format *format, const tape_block_info *block)
{
    (void)context;
    EXPECT(format != NULL && block != NULL);
}

/* Each copy is a further save, the other channel, or a further recording. */
static void read_copies(fuzz_input *input, const original *from)
{
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.on_block = ignore_block;
    const uint8_t flags = fuzz_byte(input);
    options.keep_repeats = flags & 1;
    options.format = flags & 2 ? tape_file_get_info(from->file)->format : NULL;
    const size_t chunk = flags & 4 ? 257 : 4096;
    tk_recovery *recovery = tk_recovery_new(&options);
    EXPECT(recovery != NULL);
    double clocks[CHANNELS];
    for (size_t i = 0, copies = 1 + fuzz_choice(input, MOST_COPIES); i < copies; i++) {
        const size_t place = fuzz_choice(input, CHANNELS + 1);
        if (i == 0 || place == CHANNELS) {
            EXPECT(tk_recovery_begin(recovery, (1U << CHANNELS) - 1, NULL) == TAPE_OK);
            clocks[0] = clocks[1] = 0;
        }
        stream copy = spoilt_copy(input, from);
        push(recovery, place % CHANNELS, &copy, &clocks[place % CHANNELS], chunk);
        stream_free(&copy);
    }
    EXPECT(tk_recovery_finish(recovery, NULL) == TAPE_OK);
    fuzz_inspect_list(tk_recovery_files(recovery));
    tk_recovery_destroy(recovery);
}

static void run(const void *subject, fuzz_input input)
{
    const tape_format *formats[UINT8_MAX];
    const tape_format *format = formats[fuzz_choice(&input, formats_of(subject, formats))];
    tape_encoder *side = recipe_side(&input, format, LARGEST_SIZE);
    if (side == NULL) {
        return;
    }
    double *edges = NULL;
    size_t count = 0;
    EXPECT(tape_encoder_edges(side, 0, &edges, &count, NULL) == TAPE_OK);
    const tape_file *file = tape_encoder_file(side, 0);
    original from = {file, STREAM_MARGIN_SECONDS - edges[0],
                     stream_from_edges(edges, count, format->info.name, file->info.rate)};
    tape_free(edges);
    read_copies(&input, &from);
    stream_free(&from.symbols);
    tape_encoder_destroy(side);
}

void fuzz_offer_readers(void)
{
    for (const tape_format *const *format = tk_formats; *format != NULL; format++) {
        const tape_format *formats[UINT8_MAX] = {NULL};
        formats_of((*format)->reader, formats);
        if (formats[0] == *format) {
            fuzz_target target = {"", (*format)->reader, sow, run};
            snprintf(target.name, sizeof target.name, "reader-%s", (*format)->info.name);
            fuzz_offer(&target);
        }
    }
}
