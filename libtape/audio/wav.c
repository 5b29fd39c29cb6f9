#include "audio/wav.h"

#include "core/base.h"
#include "core/error.h"

#include <sndfile.h>
#include <string.h>

#define RIFF_HEADER_BYTES 12
#define CHUNK_HEADER_BYTES 8
#define ID_BYTES 4
#define FORMAT_BYTES 16
#define EXTENSIBLE_FORMAT_BYTES 26 /* as far as the real format tag */
#define DS64_BYTES 28

#define MAX_CHUNKS 1000 /* before the samples; real files have a handful */

enum {
    TAG_PCM = 1,
    TAG_MS_ADPCM = 2,
    TAG_FLOAT = 3,
    TAG_ALAW = 6,
    TAG_ULAW = 7,
    TAG_EXTENSIBLE = 0xFFFE
};

static uint64_t get_number(const uint8_t *bytes, size_t count)
{
    uint64_t number = 0;
    while (count > 0) {
        number = number << 8 | bytes[--count];
    }
    return number;
}

static bool has_id(const uint8_t *chunk, const char *id)
{
    return memcmp(chunk, id, strlen(id)) == 0;
}

static int64_t chunk_size(const uint8_t *chunk)
{
    return (int64_t)get_number(chunk + ID_BYTES, 4);
}

static int64_t padded(int64_t size)
{
    return size + size % 2;
}

static int encoding_of(uint64_t tag, uint32_t sample_bytes)
{
    static const struct {
        uint64_t tag;
        uint32_t sample_bytes;
        int encoding;
    } known[] = {
        {TAG_PCM, 1, SF_FORMAT_PCM_U8}, {TAG_PCM, 2, SF_FORMAT_PCM_16},  {TAG_PCM, 3, SF_FORMAT_PCM_24},
        {TAG_PCM, 4, SF_FORMAT_PCM_32}, {TAG_FLOAT, 4, SF_FORMAT_FLOAT}, {TAG_FLOAT, 8, SF_FORMAT_DOUBLE},
        {TAG_ALAW, 1, SF_FORMAT_ALAW},  {TAG_ULAW, 1, SF_FORMAT_ULAW},
    };
    for (size_t i = 0; i < TK_COUNT_OF(known); i++) {
        if (known[i].tag == tag && known[i].sample_bytes == sample_bytes) {
            return known[i].encoding | SF_ENDIAN_LITTLE;
        }
    }
    return 0;
}

static void parse_format(const uint8_t *body, int64_t size, tk_sample_layout *layout)
{
    uint64_t tag = get_number(body, 2);
    if (tag == TAG_EXTENSIBLE && size >= EXTENSIBLE_FORMAT_BYTES) {
        tag = get_number(body + 24, 2);
    }
    layout->channels = (uint32_t)get_number(body + 2, 2);
    layout->sample_rate = (uint32_t)get_number(body + 4, 4);
    uint32_t sample_bytes = ((uint32_t)get_number(body + 14, 2) + 7) / 8;
    /* Home-made writers often get the frame size wrong, so it counts only for 24 bits stored in 32. */
    if (sample_bytes == 3 && get_number(body + 12, 2) == (uint64_t)4 * layout->channels) {
        sample_bytes = 4;
    }
    layout->frame_bytes = sample_bytes * layout->channels;
    layout->codec = (uint32_t)tag;
    layout->encoding = encoding_of(tag, sample_bytes);
}

static int64_t declared_bytes(int64_t size, uint64_t long_size)
{
    if (size == UINT32_MAX && long_size < INT64_MAX / 2) {
        return (int64_t)long_size;
    }
    return tk_is_placeholder(size) ? TAPE_NONE : size;
}

tape_result tk_wav_read_layout(tk_input *input, int64_t offset, tk_sample_layout *layout, tape_error *error)
{
    *layout = (tk_sample_layout){0};
    uint64_t long_size = UINT64_MAX;
    bool has_format = false;
    offset += RIFF_HEADER_BYTES;
    for (int count = 0; count < MAX_CHUNKS; count++) {
        uint8_t chunk[CHUNK_HEADER_BYTES + EXTENSIBLE_FORMAT_BYTES] = {0};
        const uint8_t *body = chunk + CHUNK_HEADER_BYTES;
        const size_t got = tk_input_read(input, offset, chunk, sizeof chunk);
        if (got < CHUNK_HEADER_BYTES || (has_id(chunk, "fmt ") && got < CHUNK_HEADER_BYTES + FORMAT_BYTES)) {
            return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                           "%s is cut off or broken in its WAV header: it ends before any audio",
                           input->name);
        }
        const int64_t size = chunk_size(chunk);
        if (has_id(chunk, "fmt ") && size >= FORMAT_BYTES) {
            parse_format(body, size, layout);
            has_format = true;
        } else if (has_id(chunk, "ds64")) {
            long_size = get_number(body + 8, 8);
        } else if (has_id(chunk, "data")) {
            layout->data_offset = offset + CHUNK_HEADER_BYTES;
            layout->declared_bytes = declared_bytes(size, long_size);
            break;
        }
        offset += CHUNK_HEADER_BYTES + padded(size);
    }
    if (layout->data_offset == 0 || !has_format) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s has a broken WAV header: %s", input->name,
                       !has_format ? "it does not say how the audio is stored" : "no audio follows");
    }
    return TAPE_OK;
}

bool tk_wav_suits_pipe(const tk_sample_layout *layout)
{
    return layout->codec == TAG_MS_ADPCM;
}

static uint8_t *put_number(uint8_t *at, uint64_t number, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        *at++ = (uint8_t)(number >> (8 * i));
    }
    return at;
}

static uint8_t *put_id(uint8_t *at, const char id[ID_BYTES])
{
    memcpy(at, id, ID_BYTES);
    return at + ID_BYTES;
}

size_t tk_wav_make_header(const tape_sink_options *options, int64_t data_bytes,
                          uint8_t header[TK_WAV_MAX_HEADER_BYTES])
{
    const size_t size = TK_WAV_MAX_HEADER_BYTES - (options->capture ? 0 : CHUNK_HEADER_BYTES + DS64_BYTES);
    const uint64_t frame_bytes = options->channels * options->bits / 8;
    const uint64_t riff_bytes = size - CHUNK_HEADER_BYTES + (uint64_t)padded(data_bytes);
    const bool is_long = data_bytes >= TK_WAV_MAX_DATA_BYTES && options->capture;
    const bool fits = data_bytes != TAPE_NONE && data_bytes < TK_WAV_MAX_DATA_BYTES;

    memset(header, 0, size);
    uint8_t *at = put_number(put_id(header, is_long ? "RF64" : "RIFF"), fits ? riff_bytes : UINT32_MAX, 4);
    at = put_id(at, "WAVE");
    if (options->capture) {
        /* Padding keeps the room for the 64-bit lengths until they are needed. */
        at = put_number(put_id(at, is_long ? "ds64" : "JUNK"), DS64_BYTES, 4);
        if (is_long) {
            put_number(at, riff_bytes, 8);
            put_number(at + 8, (uint64_t)data_bytes, 8);
            put_number(at + 16, (uint64_t)data_bytes / frame_bytes, 8);
        }
        at += DS64_BYTES;
    }
    at = put_number(put_id(at, "fmt "), FORMAT_BYTES, 4);
    at = put_number(at, TAG_PCM, 2);
    at = put_number(at, options->channels, 2);
    at = put_number(at, options->sample_rate, 4);
    at = put_number(at, options->sample_rate * frame_bytes, 4);
    at = put_number(at, frame_bytes, 2);
    at = put_number(at, options->bits, 2);
    put_number(put_id(at, "data"), fits ? (uint64_t)data_bytes : UINT32_MAX, 4);
    return size;
}
