#include "recover/channel.h"

#include "core/base.h"
#include "core/error.h"
#include "recover/verdict/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* No block lasts longer, so a reader that has been silent for this many seconds has given its file up. */
#define LONGEST_BLOCK_SECONDS 600.0

/* The readers take turns with so many, which bounds the buffer and keeps it in the cache. */
#define BATCH_SYMBOLS ((size_t)16384)

/* One reader at work. */
typedef struct active_reader {
    tk_channel *channel;
    const tk_reader *reader;
    void *state;
    size_t position;   /* of the first symbol in the channel's buffer that it still needs */
    double file_begin; /* of the file that it is reading, or INFINITY */
    double last_block; /* time of that file's latest block */
} active_reader;

struct tk_channel {
    uint32_t number;
    tk_channel_sink sink;
    tk_symbol *symbols;
    size_t count;
    size_t capacity;
    double now;
    tape_result result; /* of the sink, while a reader runs */
    tape_error *error;
    size_t reader_count;
    active_reader readers[];
};

static bool is_first_with_its_reader(size_t format)
{
    for (size_t i = 0; i < format; i++) {
        if (tk_formats[i]->reader == tk_formats[format]->reader) {
            return false;
        }
    }
    return true;
}

tk_channel *tk_channel_new(uint32_t number, const tk_channel_sink *sink)
{
    const size_t formats = tape_format_count();
    tk_channel *channel = calloc(1, sizeof *channel + formats * sizeof(active_reader));
    if (channel == NULL) {
        return NULL;
    }
    channel->number = number;
    channel->sink = *sink;
    channel->now = -INFINITY;
    for (size_t i = 0; i < formats; i++) {
        if (!is_first_with_its_reader(i)) {
            continue;
        }
        const tk_reader *reader = tk_formats[i]->reader;
        void *state = calloc(1, reader->state_size);
        if (state == NULL) {
            tk_channel_destroy(channel);
            return NULL;
        }
        channel->readers[channel->reader_count++] =
            (active_reader){.channel = channel, .reader = reader, .state = state, .file_begin = INFINITY};
    }
    return channel;
}

void tk_channel_destroy(tk_channel *channel)
{
    if (channel == NULL) {
        return;
    }
    for (size_t i = 0; i < channel->reader_count; i++) {
        channel->readers[i].reader->clear(channel->readers[i].state);
        free(channel->readers[i].state);
    }
    free(channel->symbols);
    free(channel);
}

static bool assess(void *context, const tk_reader *reader, tk_block *block)
{
    (void)context;
    return tk_assess_block(reader, block);
}

static void block_read(void *context, const tk_reader *reader, const tape_file *file, const tk_block *block)
{
    active_reader *self = context;
    const tk_channel_sink *sink = &self->channel->sink;
    self->file_begin = fmin(self->file_begin, block->info.begin);
    self->last_block = self->channel->now;
    if (sink->on_block != NULL) {
        sink->on_block(sink->context, reader, file, block);
    }
}

static bool file_read(void *context, const tk_reader *reader, tape_file *file)
{
    active_reader *self = context;
    tk_channel *channel = self->channel;
    self->file_begin = INFINITY;
    file->info.channel = (int32_t)channel->number;
    channel->result = channel->sink.on_file(channel->sink.context, reader, file, channel->error);
    return channel->result == TAPE_OK;
}

static void drop_used_symbols(tk_channel *channel)
{
    size_t used = channel->count;
    for (size_t i = 0; i < channel->reader_count; i++) {
        used = tk_min_size(used, channel->readers[i].position);
    }
    if (used == 0 || channel->symbols == NULL) {
        return;
    }
    channel->count -= used;
    memmove(channel->symbols, channel->symbols + used, channel->count * sizeof *channel->symbols);
    for (size_t i = 0; i < channel->reader_count; i++) {
        channel->readers[i].position -= used;
    }
}

static tape_result run_readers(tk_channel *channel, bool last, tape_error *error)
{
    channel->error = error;
    for (size_t i = 0; channel->symbols != NULL && i < channel->reader_count; i++) {
        active_reader *self = &channel->readers[i];
        const tk_reader_sink sink = {self, assess, block_read, file_read};
        size_t used = 0;
        if (!self->reader->read(self->reader, self->state, channel->symbols + self->position,
                                channel->count - self->position, last, &used, &sink)) {
            if (channel->result != TAPE_OK) {
                return channel->result;
            }
            return TK_OUT_OF_MEMORY(error);
        }
        self->position += used;
    }
    drop_used_symbols(channel);
    return TAPE_OK;
}

static tape_result push_batch(tk_channel *channel, const tk_symbol *symbols, size_t count, tape_error *error)
{
    if (!tk_reserve(&channel->symbols, &channel->capacity, channel->count + count, sizeof *symbols)) {
        return TK_OUT_OF_MEMORY(error);
    }
    memcpy(channel->symbols + channel->count, symbols, count * sizeof *symbols);
    channel->count += count;
    channel->now = symbols[count - 1].time;
    return run_readers(channel, false, error);
}

tape_result tk_channel_push(tk_channel *channel, const tk_symbol *symbols, size_t count, tape_error *error)
{
    tape_result result = TAPE_OK;
    for (size_t done = 0; result == TAPE_OK && done < count; done += BATCH_SYMBOLS) {
        result = push_batch(channel, symbols + done, tk_min_size(count - done, BATCH_SYMBOLS), error);
    }
    return result;
}

tape_result tk_channel_finish(tk_channel *channel, tape_error *error)
{
    return run_readers(channel, true, error);
}

/* Readers hold symbols back by their number. In silence those span minutes, but none looks back past a break.
 */
static double earliest_needed_time(const tk_channel *channel)
{
    size_t first = channel->count;
    while (first > 0 && channel->symbols[--first].kind != TK_SYMBOL_BREAK) {
    }
    return channel->count > 0 ? channel->symbols[first].time : channel->now;
}

double tk_channel_horizon(const tk_channel *channel)
{
    double horizon = earliest_needed_time(channel);
    for (size_t i = 0; i < channel->reader_count; i++) {
        const active_reader *self = &channel->readers[i];
        if (channel->now - self->last_block < LONGEST_BLOCK_SECONDS) {
            horizon = fmin(horizon, self->file_begin);
        }
        if (self->reader->block_begin != NULL) {
            horizon = fmin(horizon, self->reader->block_begin(self->state));
        }
    }
    return horizon;
}
