/* Finds the blocks of a TZX, and plays them in the order that its jumps, loops and calls give. */
#include "containers/pulses/tzx.h"

#include "core/base.h"
#include "core/error.h"

#include <stdlib.h>

#define HEADER_SIZE 10
#define MAX_BLOCKS (1 << 22)

/* After the ID come `fixed` bytes. The last `count_width` of them count the items that follow. */
typedef struct block_layout {
    uint8_t id;
    uint8_t fixed;
    uint8_t count_width;
    uint8_t item_size;
} block_layout;

static const block_layout layouts[] = {
    {TZX_STANDARD_DATA, 4, 2, 1}, {TZX_TURBO_DATA, 18, 3, 1},
    {TZX_TONE, 4, 0, 0},          {TZX_PULSES, 1, 1, 2},
    {TZX_PURE_DATA, 10, 3, 1},    {TZX_RECORDING, 8, 3, 1},
    {TZX_CSW, 4, 4, 1},           {TZX_GENERALISED_DATA, 4, 4, 1},
    {TZX_PAUSE, 2, 0, 0},         {TZX_GROUP, 1, 1, 1},
    {TZX_GROUP_END, 0, 0, 0},     {TZX_JUMP, 2, 0, 0},
    {TZX_LOOP, 2, 0, 0},          {TZX_LOOP_END, 0, 0, 0},
    {TZX_CALL, 2, 2, 2},          {TZX_RETURN, 0, 0, 0},
    {TZX_MENU, 2, 2, 1},          {TZX_STOP_ON_48K, 4, 4, 1},
    {TZX_LEVEL, 4, 4, 1},         {TZX_TEXT, 1, 1, 1},
    {TZX_MESSAGE, 2, 1, 1},       {TZX_ARCHIVE_INFO, 2, 2, 1},
    {TZX_HARDWARE, 1, 1, 3},      {TZX_EMULATION_INFO, 8, 0, 0},
    {TZX_CUSTOM_INFO, 20, 4, 1},  {TZX_SNAPSHOT, 4, 3, 1},
    {TZX_KANSAS_CITY, 4, 4, 1},   {TZX_JOINED_IMAGE, HEADER_SIZE - 1, 0, 0},
};

/* The format's rule for all kinds that were added after version 1.10. */
static const block_layout unknown_layout = {0, 4, 4, 1};

typedef struct block {
    uint32_t at; /* of its fields in the image */
    uint32_t size;
    uint8_t id;
    bool played;
} block;

/* Loops do not nest, and neither do calls. */
typedef struct player {
    tk_pulse_cursor *image;
    block *blocks;
    size_t count;
    size_t capacity;
    int64_t loop_begin;
    uint32_t rounds_left;
    bool in_call;
    int64_t caller;
    tk_tzx_fields calls_left;
} player;

static const block_layout *layout_of(uint8_t id)
{
    for (size_t i = 0; i < TK_COUNT_OF(layouts); i++) {
        if (layouts[i].id == id) {
            return &layouts[i];
        }
    }
    return &unknown_layout;
}

static tape_result find_blocks(player *self, const char *path, tape_error *error)
{
    tk_pulse_cursor *image = self->image;
    for (size_t at = HEADER_SIZE; at < image->size;) {
        const uint8_t id = image->bytes[at++];
        const block_layout *layout = layout_of(id);
        uint64_t size = layout->fixed;
        if (size <= image->size - at) {
            size += (uint64_t)layout->item_size *
                    tk_number_at(image->bytes + at + size - layout->count_width, layout->count_width);
        }
        image->cut_off = size > image->size - at;
        image->unknown_blocks += layout == &unknown_layout;
        size = image->cut_off ? image->size - at : size;
        if (self->count == MAX_BLOCKS) {
            return TK_FAIL(error, TAPE_ERROR_LIMIT, "%s: the TZX image has more blocks than the limit of %d",
                           path, MAX_BLOCKS);
        }
        if (!tk_reserve(&self->blocks, &self->capacity, self->count + 1, sizeof *self->blocks)) {
            return TK_OUT_OF_MEMORY(error);
        }
        self->blocks[self->count++] = (block){(uint32_t)at, (uint32_t)size, id, false};
        at += (size_t)size;
    }
    return TAPE_OK;
}

static int64_t next_call(player *self)
{
    self->in_call = self->calls_left.size >= 2;
    return self->caller + (self->in_call ? (int16_t)tk_tzx_take(&self->calls_left, 2) : 1);
}

/* The index of the block that comes next. A stop or a menu is passed over, so that all is read. */
static int64_t successor(player *self, int64_t index, tk_tzx_fields fields)
{
    const uint32_t word = tk_tzx_take(&fields, 2);
    switch (self->blocks[index].id) {
    case TZX_JUMP: {
        const int64_t target = index + (int16_t)word;
        const bool endless = target >= 0 && target <= index && self->blocks[target].played &&
                             !self->in_call && self->rounds_left == 0;
        return endless ? index + 1 : target;
    }
    case TZX_LOOP:
        self->loop_begin = index + 1;
        self->rounds_left = word;
        return index + 1;
    case TZX_LOOP_END:
        self->rounds_left -= self->rounds_left > 0;
        return self->rounds_left > 0 ? self->loop_begin : index + 1;
    case TZX_CALL:
        self->caller = index;
        self->calls_left = fields;
        return next_call(self);
    case TZX_RETURN:
        return self->in_call ? next_call(self) : index + 1;
    default:
        return index + 1;
    }
}

static tape_result play(player *self, tk_tzx_signal *signal, const char *path, tape_error *error)
{
    for (int64_t index = 0; index < (int64_t)self->count;) {
        block *current = &self->blocks[index];
        const tk_tzx_fields fields = {self->image->bytes + current->at, current->size};
        const tape_result result = tk_tzx_play_block(signal, current->id, fields, path, error);
        if (result != TAPE_OK) {
            return result;
        }
        if (!tk_tzx_step(signal)) {
            return signal->pulses.failed
                       ? TK_OUT_OF_MEMORY(error)
                       : TK_FAIL(error, TAPE_ERROR_LIMIT,
                                 "%s: the TZX image unfolds to more pulses than the limit for its size",
                                 path);
        }
        current->played = true;
        const int64_t next = successor(self, index, fields);
        if (next < 0 || (next > (int64_t)self->count && !self->image->cut_off)) {
            return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: block %u of the TZX image leads out of the image",
                           path, (unsigned)index + 1);
        }
        index = next;
    }
    return TAPE_OK;
}

static tape_result open_tzx(tk_pulse_cursor *cursor, const char *path, tape_error *error)
{
    player self = {.image = cursor};
    tk_tzx_signal signal = {.image_size = cursor->size};
    tape_result result = find_blocks(&self, path, error);
    if (result == TAPE_OK) {
        result = play(&self, &signal, path, error);
    }
    free(self.blocks);
    cursor->bytes = cursor->unpacked = signal.pulses.bytes;
    cursor->size = signal.pulses.size;
    cursor->clock = TZX_CLOCK;
    cursor->cut_off = cursor->cut_off || signal.cut_off;
    return result;
}

const tk_pulse_kind tk_pulse_kind_tzx = {"TZX", TZX_SIGNATURE, HEADER_SIZE, open_tzx, tk_tzx_next_pulse};
