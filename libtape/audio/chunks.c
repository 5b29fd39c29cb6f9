#include "audio/chunks.h"

#include "audio/sniff.h"
#include "core/buffer.h"

#include <string.h>

#define ID_BYTES 4
#define LEAST_HEADER_BYTES 8
#define HEAD_BYTES 64 /* the longest padding, and the longest header or signature behind it */
#define SIZE_WRAP ((int64_t)1 << 32)
#define MAX_W64_BYTES ((int64_t)1 << 47) /* beyond it lie the placeholders */

/* Larger than any cover picture, and smaller than most runs of samples spell. */
#define MAX_CHUNK_BYTES (1L << 24)

/* How far from a file's end chunks are looked for when no length helps. */
#define TAIL_SEARCH_BYTES 16384

#define ID3V1_BYTES 128
#define APE_HEADER_BYTES 32
#define APE_SIZE_AT 12

static const struct {
    size_t size_at;
    size_t size_bytes;
    bool big_endian;
    bool counts_header;
    int64_t alignment;
} styles[] = {
    [TK_CHUNKS_RIFF] = {4, 4, false, false, 2},
    [TK_CHUNKS_IFF] = {4, 4, true, false, 2},
    [TK_CHUNKS_CAF] = {4, 8, true, false, 2},
    [TK_CHUNKS_W64] = {16, 8, false, true, 8},
};

/* About 2 GiB (sox, arecord) or 4 GiB (ffmpeg). */
bool tk_is_placeholder(int64_t bytes)
{
    const int64_t least = 0x7EFFFF00;
    const int64_t header_room = 80;
    return (bytes >= least && bytes <= (int64_t)INT32_MAX + 1) || bytes >= (int64_t)UINT32_MAX - header_room;
}

int64_t tk_w64_declared_bytes(tk_input *input, int64_t data_offset)
{
    uint8_t field[sizeof(uint64_t)] = {0};
    const uint64_t header = styles[TK_CHUNKS_W64].size_at + sizeof field;
    tk_input_read(input, data_offset - (int64_t)sizeof field, field, sizeof field);
    const uint64_t size = tk_number_at(field, 4) | (uint64_t)tk_number_at(field + 4, 4) << 32;
    return size >= header && size < (uint64_t)MAX_W64_BYTES ? (int64_t)(size - header) : TAPE_NONE;
}

static bool is_id_character(uint8_t c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
           (c != '\0' && strchr(" _()", c) != NULL);
}

/* The length of the chunk that starts here, with its header and without padding; or 0. */
static int64_t chunk_bytes(const uint8_t *bytes, size_t size, tk_chunk_style style)
{
    const size_t width = styles[style].size_bytes;
    const size_t header = styles[style].size_at + width;
    if (size < header) {
        return 0;
    }
    for (size_t i = 0; i < ID_BYTES; i++) {
        if (!is_id_character(bytes[i])) {
            return 0;
        }
    }
    uint64_t length = 0;
    for (size_t i = 0; i < width; i++) {
        length = length << 8 | bytes[styles[style].size_at + (styles[style].big_endian ? i : width - 1 - i)];
    }
    return length < MAX_CHUNK_BYTES ? (int64_t)(length + (styles[style].counts_header ? 0 : header)) : 0;
}

/* The same for a chunk or a tag. */
static int64_t metadata_bytes(const uint8_t *bytes, size_t size, tk_chunk_style style)
{
    if (size >= APE_HEADER_BYTES && memcmp(bytes, "APETAGEX", strlen("APETAGEX")) == 0) {
        return APE_HEADER_BYTES + (int64_t)tk_number_at(bytes + APE_SIZE_AT, 4);
    }
    if (size >= LEAST_HEADER_BYTES && memcmp(bytes, "TAG", strlen("TAG")) == 0) {
        return ID3V1_BYTES;
    }
    const int64_t tag = tk_id3_tag_bytes(bytes, size);
    return tag > 0 ? tag : chunk_bytes(bytes, size, style);
}

/* The distance from `offset` to the end of the chunk or tag there, 0 at the start of another file, and
 * TAPE_NONE for anything else. Not every writer pads a chunk, so one may start a little later. */
static int64_t step_over(tk_input *input, int64_t offset, tk_chunk_style style)
{
    uint8_t head[HEAD_BYTES];
    const size_t size = tk_input_read(input, offset, head, sizeof head);
    for (size_t padding = 0; padding < size && (int64_t)padding < styles[style].alignment; padding++) {
        if (tk_starts_recording(head + padding, size - padding)) {
            return 0;
        }
        const int64_t length = metadata_bytes(head + padding, size - padding, style);
        if (length > 0) {
            return (int64_t)padding + length;
        }
        if ((offset + (int64_t)padding) % styles[style].alignment == 0) {
            break;
        }
    }
    return size < LEAST_HEADER_BYTES ? 0 : TAPE_NONE;
}

bool tk_samples_end_at(tk_input *input, int64_t offset, tk_chunk_style style)
{
    const int64_t step = step_over(input, offset, style);
    /* Samples spell a chunk's header now and then, but hardly one that leads to another. */
    const bool can_look_ahead = step > 0 && !tk_input_is_pipe(input);
    return can_look_ahead && input->size - offset - step > TAIL_SEARCH_BYTES
               ? step_over(input, offset + step, style) != TAPE_NONE
               : step != TAPE_NONE;
}

int64_t tk_skip_metadata(tk_input *input, int64_t offset, tk_chunk_style style)
{
    for (int64_t step = 0; (step = step_over(input, offset, style)) > 0;) {
        offset += step;
    }
    return offset;
}

static bool is_run_of_chunks(const uint8_t *bytes, int64_t size, tk_chunk_style style)
{
    const int64_t alignment = styles[style].alignment;
    for (int64_t at = 0, length = 0;
         at < size && (length = chunk_bytes(bytes + at, (size_t)(size - at), style)) > 0;) {
        const int64_t end = at + length;
        at += (length + alignment - 1) / alignment * alignment;
        if (end == size || at == size) {
            return true;
        }
    }
    return false;
}

/* The size of the chunks that fill the end of the file exactly. */
static int64_t tail_bytes(tk_input *input, int64_t available, tk_chunk_style style)
{
    uint8_t tail[TAIL_SEARCH_BYTES];
    const int64_t wanted = available < TAIL_SEARCH_BYTES ? available : TAIL_SEARCH_BYTES;
    const int64_t got = (int64_t)tk_input_read(input, input->size - wanted, tail, (size_t)wanted);
    for (int64_t at = 0; at < got; at++) {
        if (is_run_of_chunks(tail + at, got - at, style)) {
            return got - at;
        }
    }
    return 0;
}

int64_t tk_measure_samples(tk_input *input, const tk_sample_layout *layout)
{
    const int64_t available = input->size > layout->data_offset ? input->size - layout->data_offset : 0;
    if (layout->declared_bytes > available) {
        return available;
    }
    if (layout->declared_bytes != TAPE_NONE) {
        for (int64_t size = layout->declared_bytes; size <= available; size += SIZE_WRAP) {
            if (tk_samples_end_at(input, layout->data_offset + size, layout->style)) {
                return size;
            }
        }
    }
    return available - tail_bytes(input, available, layout->style);
}
