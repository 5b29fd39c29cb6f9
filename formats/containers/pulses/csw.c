/* CSW, the Compressed Square Wave: a header, then the length of each pulse in samples. A length is one byte,
 * or 0 and four bytes. Version 2 may pack the lengths with zlib ("Z-RLE"). */
#include "containers/pulses/train.h"
#include "core/base.h"
#include "core/buffer.h"
#include "core/error.h"
#include "core/pulse_image.h"

#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

#define ZLIB_CONST
#include <zlib.h>

#define SIGNATURE "Compressed Square Wave\x1A"

enum {
    VERSION_AT = 0x17,
    RATE_AT = 0x19,
    V1_COMPRESSION_AT = 0x1B, /* the flags follow it in both versions */
    V1_HEADER_SIZE = 0x20,
    V2_COMPRESSION_AT = 0x21,
    V2_EXTENSION_SIZE_AT = 0x23,
    V2_HEADER_SIZE = 0x34,
    COMPRESSION_RLE = 1,
    COMPRESSION_ZLIB = 2,
    FLAG_STARTS_HIGH = 1,
    PROGRAM_NAME_SIZE = 16,
    LONG_PULSE_SIZE = 4,
    UNPACK_STEP = 65536
};

/* Returns zlib's last status, which is Z_OK only if the limit was passed. */
static int inflate_all(z_stream *stream, uint8_t **bytes)
{
    size_t capacity = 0;
    int status = Z_OK;
    while (status == Z_OK && stream->total_out <= TAPE_MAX_CONTAINER_BYTES) {
        if (!tk_reserve(bytes, &capacity, stream->total_out + UNPACK_STEP, 1)) {
            return Z_MEM_ERROR;
        }
        stream->next_out = *bytes + stream->total_out;
        stream->avail_out = UNPACK_STEP;
        status = inflate(stream, Z_NO_FLUSH);
    }
    return status;
}

static tape_result unpack(tk_pulse_cursor *cursor, const char *path, tape_error *error)
{
    z_stream stream = {.next_in = cursor->bytes + cursor->at, .avail_in = (uInt)(cursor->size - cursor->at)};
    if (inflateInit(&stream) != Z_OK) {
        return TK_OUT_OF_MEMORY(error);
    }
    const int status = inflate_all(&stream, &cursor->unpacked);
    cursor->bytes = cursor->unpacked;
    cursor->size = stream.total_out;
    cursor->at = 0;
    cursor->cut_off = status != Z_STREAM_END;
    inflateEnd(&stream);
    if (status == Z_MEM_ERROR) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (cursor->size > TAPE_MAX_CONTAINER_BYTES) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT,
                       "%s: the CSW image unpacks to more than the limit of %d bytes", path,
                       TAPE_MAX_CONTAINER_BYTES);
    }
    if (cursor->cut_off && cursor->size == 0) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: the CSW image's packed pulses are broken", path);
    }
    return TAPE_OK;
}

tape_result tk_csw_open_lengths(tk_pulse_cursor *cursor, uint8_t compression, const char *path,
                                tape_error *error)
{
    if (cursor->clock < TAPE_MIN_SAMPLE_RATE) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "%s: the sample rate of %u Hz is below the limit of %d Hz",
                       path, (unsigned)cursor->clock, TAPE_MIN_SAMPLE_RATE);
    }
    if (compression != COMPRESSION_RLE && compression != COMPRESSION_ZLIB) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: CSW compression type %d is unknown", path,
                       compression);
    }
    return compression == COMPRESSION_ZLIB ? unpack(cursor, path, error) : TAPE_OK;
}

static tape_result open_csw(tk_pulse_cursor *cursor, const char *path, tape_error *error)
{
    const uint8_t *header = cursor->bytes;
    const uint8_t version = header[VERSION_AT];
    if (version != 1 && version != 2) {
        return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED, "%s: CSW version %d is unknown; 1 and 2 can be read",
                       path, version);
    }
    cursor->at = version == 1 ? V1_HEADER_SIZE : V2_HEADER_SIZE;
    if (version == 2 && cursor->at <= cursor->size) {
        cursor->at += header[V2_EXTENSION_SIZE_AT];
    }
    if (cursor->at > cursor->size) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: the CSW image is cut off in its header", path);
    }
    cursor->clock = tk_number_at(header + RATE_AT, version == 1 ? 2 : 4);
    const uint8_t *compression = header + (version == 1 ? V1_COMPRESSION_AT : V2_COMPRESSION_AT);
    cursor->high = (compression[1] & FLAG_STARTS_HIGH) != 0;
    return tk_csw_open_lengths(cursor, *compression, path, error);
}

static bool next_csw(tk_pulse_cursor *cursor, tk_pulse *pulse)
{
    if (cursor->at == cursor->size) {
        return false;
    }
    *pulse = (tk_pulse){cursor->bytes[cursor->at++], cursor->high};
    cursor->high = !cursor->high;
    if (pulse->ticks == 0) {
        if (cursor->size - cursor->at < LONG_PULSE_SIZE) {
            cursor->cut_off = true;
            return false;
        }
        pulse->ticks = tk_number_at(cursor->bytes + cursor->at, LONG_PULSE_SIZE);
        cursor->at += LONG_PULSE_SIZE;
    }
    return true;
}

const tk_pulse_kind tk_pulse_kind_csw = {"CSW", SIGNATURE, V1_HEADER_SIZE, open_csw, next_csw};

void tk_pulse_train_add(tk_pulse_train *train, uint32_t samples)
{
    const bool is_long = samples == 0 || samples > UINT8_MAX;
    tk_buffer_add_number(&train->lengths, is_long ? 0 : samples, 1);
    if (is_long) {
        tk_buffer_add_number(&train->lengths, samples, LONG_PULSE_SIZE);
    }
    train->count++;
}

void tk_csw1_write(const tk_pulse_train *train, tk_buffer *out)
{
    const uint8_t version[] = {1, 1};
    const uint8_t mode[] = {COMPRESSION_RLE, train->starts_high ? FLAG_STARTS_HIGH : 0, 0, 0, 0};
    tk_buffer_add(out, SIGNATURE, strlen(SIGNATURE));
    tk_buffer_add(out, version, sizeof version);
    tk_buffer_add_number(out, train->sample_rate, 2);
    tk_buffer_add(out, mode, sizeof mode);
    tk_buffer_add(out, train->lengths.bytes, train->lengths.size);
}

static void add_packed(tk_buffer *out, const tk_buffer *plain)
{
    uLongf size = compressBound((uLong)plain->size);
    uint8_t *packed = malloc(size);
    if (packed != NULL && compress(packed, &size, plain->bytes, (uLong)plain->size) == Z_OK) {
        tk_buffer_add(out, packed, size);
    } else {
        out->failed = true;
    }
    free(packed);
}

void tk_csw2_write(const tk_pulse_train *train, bool packed, tk_buffer *out)
{
    const uint8_t version[] = {2, 0};
    const uint8_t mode[] = {packed ? COMPRESSION_ZLIB : COMPRESSION_RLE,
                            train->starts_high ? FLAG_STARTS_HIGH : 0, 0};
    const char program[PROGRAM_NAME_SIZE] = "tapekit";
    tk_buffer_add(out, SIGNATURE, strlen(SIGNATURE));
    tk_buffer_add(out, version, sizeof version);
    tk_buffer_add_number(out, train->sample_rate, 4);
    tk_buffer_add_number(out, train->count, 4);
    tk_buffer_add(out, mode, sizeof mode);
    tk_buffer_add(out, program, sizeof program);
    if (packed) {
        add_packed(out, &train->lengths);
    } else {
        tk_buffer_add(out, train->lengths.bytes, train->lengths.size);
    }
}
