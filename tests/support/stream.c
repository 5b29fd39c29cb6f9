#include "support/stream.h"

#include "core/base.h"
#include "recover/verdict/verdict.h"
#include "support/trial.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CLEAR 40.0F
#define MOST_FORMATS 32

/* In cells. */
#define LEAST_STEP 0.75
#define LEAST_LEAD 1.6
#define LONGEST_BRIDGE 12

void stream_add(stream *symbols, tk_symbol symbol)
{
    if (!tk_reserve(&symbols->symbols, &symbols->capacity, symbols->count + 1, sizeof symbol)) {
        abort();
    }
    symbols->symbols[symbols->count++] = symbol;
}

void stream_free(stream *symbols)
{
    free(symbols->symbols);
    *symbols = (stream){0};
}

double stream_end(const stream *symbols)
{
    return symbols->count > 0 ? symbols->symbols[symbols->count - 1].time : 0;
}

static void add_break(stream *symbols, double time)
{
    stream_add(symbols, (tk_symbol){time, 0, TK_SYMBOL_BREAK});
}

static void add_pause(stream *out, double until, double cell)
{
    const double from = stream_end(out);
    const long cells = lround((until - from) / cell);
    if (cells > LONGEST_BRIDGE || out->count == 1) {
        add_break(out, fmin(from + cell, until));
        return;
    }
    for (long i = 1; i < cells; i++) {
        stream_add(out, (tk_symbol){from + (double)i * cell, 0, TK_SYMBOL_CELL});
    }
}

/* The edges from `first` to `end` have no pause. Both ends of a long interval are edges that are always
 * there. */
static void add_biphase_run(stream *out, const double *edges, size_t first, size_t end, double cell)
{
    size_t anchor = first;
    while (anchor + 1 < end && edges[anchor + 1] - edges[anchor] < 0.85 * cell) {
        anchor++;
    }
    if (anchor + 1 >= end) {
        return;
    }
    first += (anchor - first) % 2;
    if (edges[first] > stream_end(out)) {
        add_pause(out, edges[first], cell);
    }
    for (size_t i = first; i < end; i++) {
        const double step = i > first ? edges[i] - stream_end(out) : edges[i + 1] - edges[i];
        if (i > first ? step >= LEAST_STEP * cell : edges[i] > stream_end(out)) {
            const tk_symbol_kind kind = step > LEAST_LEAD * cell ? TK_SYMBOL_LEAD : TK_SYMBOL_CELL;
            stream_add(out, (tk_symbol){edges[i], i % 2 == 0 ? CLEAR : -CLEAR, kind});
        }
    }
}

/* A run ends at a pause, or where the rate doubles. */
static void add_biphase(stream *out, const double *edges, size_t count, double cell, double longest)
{
    size_t first = 0;
    for (size_t i = 1; i <= count; i++) {
        const double interval = i < count ? edges[i] - edges[i - 1] : INFINITY;
        if (interval > longest * cell) {
            add_biphase_run(out, edges, first, i, cell);
            first = i;
        } else if (interval < 0.33 * cell) {
            add_biphase_run(out, edges, first, i, cell);
            first = i - 1;
            cell /= 2;
        }
    }
}

/* 0 and 1 for the halves of these bits, 2 for a separator's, 3 for a pause. */
static int half_kind(double seconds)
{
    return (seconds > 360e-6) + (seconds > 680e-6) + (seconds > 3e-3);
}

static void add_periods(stream *out, const double *edges, size_t count)
{
    for (size_t i = 1; i + 1 < count; i++) {
        const int kind = half_kind(edges[i] - edges[i - 1]);
        if (kind == 3) {
            add_break(out, edges[i - 1]);
        } else if (kind == half_kind(edges[i + 1] - edges[i])) {
            i++;
            stream_add(out, (tk_symbol){edges[i], kind == 0 ? -CLEAR : CLEAR,
                                        kind == 2 ? TK_SYMBOL_SEPARATOR : TK_SYMBOL_PERIOD});
        }
    }
}

static bool is_among(const char *format, const char *const *names)
{
    for (; *names != NULL; names++) {
        if (strcmp(format, *names) == 0) {
            return true;
        }
    }
    return false;
}

stream stream_from_edges(const double *edges, size_t count, const char *format, uint32_t rate)
{
    stream out = {0};
    add_break(&out, edges[0] - STREAM_MARGIN_SECONDS);
    if (is_among(format, (const char *const[]){"z9001", "kc85", "kc-basic", NULL})) {
        add_periods(&out, edges, count);
    } else if (is_among(format, (const char *const[]){"vtape", "ac1", "ac1-basic", NULL})) {
        add_biphase(&out, edges, count, 1.0 / rate, 1.45);
    } else if (is_among(format, (const char *const[]){"basicode", "nascom", NULL})) {
        add_biphase(&out, edges, count, 0.5 / rate, 1.45);
    } else if (strcmp(format, "supertape") == 0) {
        add_biphase(&out, edges, count, 1.0 / 3600, 2.9);
    } else {
        add_biphase(&out, edges, count, 1.0 / rate, 2.9);
    }
    add_break(&out, stream_end(&out));
    add_break(&out, stream_end(&out) + STREAM_MARGIN_SECONDS);
    const double origin = out.symbols[0].time;
    for (size_t i = 0; i < out.count; i++) {
        out.symbols[i].time -= origin;
    }
    return out;
}

stream stream_from_file(const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    tape_encoder *encoder = NULL;
    double *edges = NULL;
    size_t count = 0;
    ck_assert_int_eq(tape_encoder_create(NULL, &encoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_encoder_add(encoder, file, NULL), TAPE_OK);
    ck_assert_int_eq(tape_encoder_edges(encoder, 0, &edges, &count, NULL), TAPE_OK);
    const stream out = stream_from_edges(edges, count, tape_format_get_info(info->format)->name, info->rate);
    tape_free(edges);
    tape_encoder_destroy(encoder);
    return out;
}

void stream_append(stream *symbols, const stream *from, double begin, double end, double pause)
{
    const double shift = stream_end(symbols) + pause - begin;
    add_break(symbols, stream_end(symbols));
    for (size_t i = 0; i < from->count; i++) {
        tk_symbol symbol = from->symbols[i];
        if (symbol.time >= begin && symbol.time <= end) {
            symbol.time += shift;
            stream_add(symbols, symbol);
        }
    }
    add_break(symbols, stream_end(symbols));
}

/* Replaces a stretch with guesses, as many as it had plus `slip`, or with a BREAK if it is not `bridged`. */
static void replace(stream *symbols, double begin, double seconds, bool bridged, int slip)
{
    stream out = {0};
    size_t i = 0;
    for (; i < symbols->count && symbols->symbols[i].time < begin; i++) {
        stream_add(&out, symbols->symbols[i]);
    }
    int guesses = slip;
    tk_symbol_kind kind = TK_SYMBOL_CELL;
    for (; i + 1 < symbols->count && symbols->symbols[i].time < begin + seconds; i++) {
        guesses += symbols->symbols[i].kind == TK_SYMBOL_LEAD ? 2 : 1;
        kind = symbols->symbols[i].kind == TK_SYMBOL_PERIOD ? TK_SYMBOL_PERIOD : kind;
    }
    for (int k = 0; bridged && k < guesses; k++) {
        stream_add(&out, (tk_symbol){begin + seconds * (k + 0.5) / guesses, k % 3 == 0 ? 0.1F : -0.1F, kind});
    }
    if (!bridged) {
        add_break(&out, begin);
    }
    for (; i < symbols->count; i++) {
        stream_add(&out, symbols->symbols[i]);
    }
    stream_free(symbols);
    *symbols = out;
}

void stream_bridge(stream *symbols, double begin, double seconds, int slip)
{
    replace(symbols, begin, seconds, true, slip);
}

void stream_break(stream *symbols, double begin, double seconds)
{
    replace(symbols, begin, seconds, false, 0);
}

void stream_play_at(stream *symbols, double speed)
{
    for (size_t i = 0; i < symbols->count; i++) {
        tk_symbol *symbol = &symbols->symbols[i];
        symbol->time /= fabs(speed);
        if (speed < 0 && (symbol->kind == TK_SYMBOL_CELL || symbol->kind == TK_SYMBOL_LEAD)) {
            symbol->llr = -symbol->llr;
        }
    }
}

static bool assess(void *context, const tk_reader *reader, tk_block *block)
{
    (void)context;
    return tk_assess_block(reader, block);
}

static void block_read(void *context, const tk_reader *reader, const tape_file *file, const tk_block *block)
{
    (void)context;
    (void)reader;
    if (block < file->blocks || block >= file->blocks + file->info.block_count) {
        ck_abort_msg("a block was announced that is not in its file");
    }
}

static bool file_read(void *context, const tk_reader *reader, tape_file *file)
{
    if (file->fragment) {
        tape_file_destroy(file);
        return true;
    }
    file->info.format = tk_format_for(reader, file);
    ck_assert_ptr_nonnull(file->info.format);
    ck_assert_int_eq(tk_assess_file(file, NULL), TAPE_OK);
    return tape_file_list_append(context, file, NULL) == TAPE_OK;
}

typedef struct lane {
    const tk_reader *reader;
    void *state;
    size_t position;
} lane;

static size_t open_lanes(lane lanes[MOST_FORMATS])
{
    size_t count = 0;
    for (size_t i = 0; i < tape_format_count(); i++) {
        const tk_reader *reader = tape_format_at(i)->reader;
        size_t known = 0;
        while (known < count && lanes[known].reader != reader) {
            known++;
        }
        if (known == count) {
            lanes[count++] = (lane){reader, calloc(1, reader->state_size), 0};
        }
    }
    return count;
}

tape_file_list *stream_read(const stream *symbols, size_t chunk)
{
    tape_file_list *list = NULL;
    ck_assert_int_eq(tape_file_list_create(&list, NULL), TAPE_OK);
    const tk_reader_sink sink = {list, assess, block_read, file_read};
    lane lanes[MOST_FORMATS];
    const size_t count = open_lanes(lanes);
    bool ok = true;
    for (size_t fed = 0; fed < symbols->count;) {
        fed += tk_min_size(chunk, symbols->count - fed);
        for (lane *own = lanes; own < lanes + count; own++) {
            size_t used = 0;
            ok = ok && own->reader->read(own->reader, own->state, symbols->symbols + own->position,
                                         fed - own->position, fed == symbols->count, &used, &sink);
            own->position += used;
        }
    }
    for (lane *own = lanes; own < lanes + count; own++) {
        own->reader->clear(own->state);
        free(own->state);
    }
    ck_assert(ok);
    return list;
}

tape_file *stream_read_one(const stream *symbols)
{
    tape_file_list *list = stream_read(symbols, SIZE_MAX);
    tape_file *file = NULL;
    ck_assert_uint_eq(tape_file_list_count(list), 1);
    ck_assert_int_eq(tape_file_copy(tape_file_list_at(list, 0), &file, NULL), TAPE_OK);
    tape_file_list_destroy(list);
    return file;
}

tk_recovery *stream_recover(const stream *captures, size_t count, const tape_format *format)
{
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.format = format;
    options.more_recordings = count > 1;
    tk_recovery *recovery = tk_recovery_new(&options);
    tape_error error;
    for (const stream *capture = captures; capture < captures + count; capture++) {
        trial_require(tk_recovery_begin(recovery, 1, &error), &error);
        trial_require(tk_recovery_push(recovery, 0, capture->symbols, capture->count, &error), &error);
    }
    trial_require(tk_recovery_finish(recovery, &error), &error);
    return recovery;
}
