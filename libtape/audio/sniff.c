#include "audio/sniff.h"

#include "core/base.h"
#include "core/error.h"

#include <tape/container.h>
#include <tape/limits.h>

#include <stdlib.h>
#include <string.h>

#define HEAD_BYTES 8192 /* room for some padding and three of the longest MPEG frames */
#define ID3_HEADER_BYTES 10
#define MPEG_HEADER_BYTES 4
#define MPEG_FRAMES_IN_A_ROW 3 /* one header turns up by chance in any data */

/* Enough for the containers of any real tape to be recognised. */
#define IDENTIFY_BYTES ((size_t)4 << 20)

#define OGG_CODEC_AT 28 /* in a stream's first page */

/* Of an MPEG transport stream, which camcorders put a time of four bytes in front of. */
#define PACKET_BYTES 188
#define PACKET_TIME_BYTES 4
#define PACKET_SYNC 0x47
#define PACKETS_IN_A_ROW 8

/* In a pattern, ? is any byte and ~ a zero. */
static bool matches(const uint8_t *bytes, size_t size, const char *pattern)
{
    for (size_t i = 0; pattern[i] != '\0'; i++) {
        if (i == size || (pattern[i] != '?' && (pattern[i] == '~' ? 0 : (uint8_t)pattern[i]) != bytes[i])) {
            return false;
        }
    }
    return true;
}

int64_t tk_id3_tag_bytes(const uint8_t *bytes, size_t size)
{
    if (size < ID3_HEADER_BYTES || !matches(bytes, size, "ID3?~")) {
        return 0;
    }
    int64_t length = 0;
    for (size_t i = 6; i < ID3_HEADER_BYTES; i++) {
        length = length << 7 | (bytes[i] & 0x7F);
    }
    return ID3_HEADER_BYTES + length;
}

static bool has_mpeg_sync(const uint8_t *bytes, size_t size)
{
    return size >= MPEG_HEADER_BYTES && bytes[0] == 0xFF && (bytes[1] & 0xE0) == 0xE0;
}

/* The length of the layer II or III frame that starts here, or 0. */
static size_t mpeg_frame_bytes(const uint8_t *bytes, size_t size)
{
    static const uint16_t kilobits[][16] = {
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},  /* MPEG-1 layer III */
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}, /* MPEG-1 layer II */
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},      /* MPEG-2 and 2.5 */
    };
    static const uint32_t sample_rates[4][4] = {
        {11025, 12000, 8000}, {0}, {22050, 24000, 16000}, {44100, 48000, 32000}};
    if (!has_mpeg_sync(bytes, size)) {
        return 0;
    }
    const unsigned version = bytes[1] >> 3 & 3;
    const unsigned layer = 4 - (bytes[1] >> 1 & 3U);
    const bool mpeg1 = version == 3;
    const size_t bit_rate = (size_t)1000 * kilobits[mpeg1 ? layer == 2 : 2][bytes[2] >> 4];
    const size_t sample_rate = sample_rates[version][bytes[2] >> 2 & 3];
    if ((layer != 2 && layer != 3) || bit_rate == 0 || sample_rate == 0) {
        return 0;
    }
    const size_t samples = layer == 3 && !mpeg1 ? 576 : 1152;
    return samples / 8 * bit_rate / sample_rate + (bytes[2] >> 1 & 1U);
}

static bool starts_mpeg(const uint8_t *bytes, size_t size)
{
    size_t at = 0;
    for (int frame = 0; frame < MPEG_FRAMES_IN_A_ROW; frame++) {
        const size_t length = at < size ? mpeg_frame_bytes(bytes + at, size - at) : 0;
        if (length == 0) {
            return false;
        }
        at += length;
    }
    return true;
}

static bool starts_transport_stream(const uint8_t *bytes, size_t size, size_t prefix)
{
    for (size_t packet = 0; packet < PACKETS_IN_A_ROW; packet++) {
        const size_t at = packet * (prefix + PACKET_BYTES) + prefix;
        if (at + 1 >= size || bytes[at] != PACKET_SYNC || bytes[at + 1] == PACKET_SYNC) {
            return false;
        }
    }
    return true;
}

static tk_content by_signature(const uint8_t *bytes, size_t size, int64_t offset)
{
    static const struct {
        const char *pattern;
        tk_content_kind kind;
        const char *name;
        const char *demuxer;
    } signatures[] = {
        {"RIFF????WAVE", TK_CONTENT_WAV, "WAV", "wav"},
        {"RF64????WAVE", TK_CONTENT_WAV, "RF64", "wav"},
        {"BW64????WAVE", TK_CONTENT_WAV, "RF64", "wav"},
        {"RIFX????WAVE", TK_CONTENT_CHUNKED, "WAV", NULL},
        {"FORM????AIF", TK_CONTENT_CHUNKED, "AIFF", NULL},
        {".snd", TK_CONTENT_CHUNKED, "AU", NULL},
        {"dns.", TK_CONTENT_CHUNKED, "AU", NULL},
        {"caff", TK_CONTENT_CHUNKED, "CAF", "caf"},
        {"riff\x2E\x91", TK_CONTENT_CHUNKED, "W64", "w64"},
        {"fLaC", TK_CONTENT_FLAC, "FLAC", NULL},
        {"OggS", TK_CONTENT_OGG, "Ogg", NULL},
        {"????ftyp", TK_CONTENT_FOREIGN, "M4A or MP4", "mov"},
        {"????moov", TK_CONTENT_FOREIGN, "QuickTime", "mov"},
        {"????mdat", TK_CONTENT_FOREIGN, "QuickTime", "mov"},
        {"????wide", TK_CONTENT_FOREIGN, "QuickTime", "mov"},
        {"\xFF\xF1", TK_CONTENT_FOREIGN, "AAC", "aac"},
        {"\xFF\xF9", TK_CONTENT_FOREIGN, "AAC", "aac"},
        {"#!AMR", TK_CONTENT_FOREIGN, "AMR", "amr"},
        {"\x30\x26\xB2\x75", TK_CONTENT_FOREIGN, "WMA", "asf"},
        {"\x1A\x45\xDF\xA3", TK_CONTENT_FOREIGN, "WebM or Matroska", "matroska"},
        {"RIFF????AVI ", TK_CONTENT_FOREIGN, "AVI", "avi"},
        {"~~\x01\xBA", TK_CONTENT_FOREIGN, "MPEG video", "mpeg"},
        {"wvpk", TK_CONTENT_FOREIGN, "WavPack", "wv"},
        {"MAC ", TK_CONTENT_FOREIGN, "Monkey's Audio", "ape"},
    };
    static const char *const foreign_in_ogg[] = {"\177FLAC", "Speex", "\200theora", "fishead"};
    tk_content content = {.offset = offset};
    for (size_t i = 0; i < TK_COUNT_OF(signatures) && content.name == NULL; i++) {
        if (matches(bytes, size, signatures[i].pattern)) {
            content =
                (tk_content){signatures[i].kind, signatures[i].name, signatures[i].demuxer, offset, false};
        }
    }
    for (size_t i = 0; i < TK_COUNT_OF(foreign_in_ogg) && content.kind == TK_CONTENT_OGG; i++) {
        if (size > OGG_CODEC_AT && matches(bytes + OGG_CODEC_AT, size - OGG_CODEC_AT, foreign_in_ogg[i])) {
            content = (tk_content){TK_CONTENT_FOREIGN, i == 0 ? "Ogg FLAC" : "Ogg", "ogg", offset, false};
        }
    }
    if (content.name == NULL && (starts_transport_stream(bytes, size, 0) ||
                                 starts_transport_stream(bytes, size, PACKET_TIME_BYTES))) {
        content = (tk_content){TK_CONTENT_FOREIGN, "MPEG video", "mpegts", offset, false};
    }
    return content;
}

static tk_content mpeg_at(int64_t offset)
{
    return (tk_content){TK_CONTENT_MPEG, "MP3", NULL, offset, false};
}

tk_content tk_sniff(tk_input *input)
{
    uint8_t head[HEAD_BYTES];
    size_t size = tk_input_read(input, 0, head, sizeof head);
    const int64_t offset = tk_id3_tag_bytes(head, size);
    if (offset > 0) {
        size = tk_input_read(input, offset, head, sizeof head);
    }
    const tk_content content = by_signature(head, size, offset);
    if (content.kind != TK_CONTENT_OTHER) {
        return content;
    }
    /* An MP3 may start with padding, or with the rest of a frame that was cut. */
    for (size_t at = 0; at < size; at++) {
        if (starts_mpeg(head + at, size - at)) {
            return mpeg_at(offset + (int64_t)at);
        }
    }
    return (tk_content){.false_mpeg = offset > 0 || has_mpeg_sync(head, size)};
}

static bool is_opening(const uint8_t *bytes, size_t size)
{
    return matches(bytes, size, "OggS~\x02~~") || matches(bytes, size, "fLaC?~~\x22");
}

size_t tk_find_opening(const uint8_t *bytes, size_t size)
{
    size_t first = size;
    for (const char *letter = "Of"; *letter != '\0'; letter++) {
        for (const uint8_t *at = bytes; (at = memchr(at, *letter, first - (size_t)(at - bytes))) != NULL;
             at++) {
            if (is_opening(at, size - (size_t)(at - bytes))) {
                first = (size_t)(at - bytes);
                break;
            }
        }
    }
    return first;
}

bool tk_starts_recording(const uint8_t *bytes, size_t size)
{
    static const char *const patterns[] = {
        "RIFF????WAVE", "RF64????WAVE", "RIFX????WAVE",
        "FORM????AIF",  ".snd~~",       "caff~\x01",
        "riff\x2E\x91", "~~~?ftyp",     "\x30\x26\xB2\x75\x8E\x66\xCF\x11"};
    for (size_t i = 0; i < TK_COUNT_OF(patterns); i++) {
        if (matches(bytes, size, patterns[i])) {
            return true;
        }
    }
    return is_opening(bytes, size);
}

size_t tk_find_recording(const uint8_t *bytes, size_t size)
{
    size_t at = 0;
    while (at < size && !tk_starts_recording(bytes + at, size - at)) {
        at++;
    }
    return at;
}

tk_content tk_sniff_next(tk_input *input, int64_t offset, int64_t *passed)
{
    uint8_t bytes[TK_INPUT_LOOK_BACK - HEAD_BYTES / 2];
    const size_t step = sizeof bytes - HEAD_BYTES;
    *passed = 0;
    for (size_t size = 0; (size = tk_input_read(input, offset, bytes, sizeof bytes)) > 0;
         offset += (int64_t)step) {
        for (size_t at = 0; at < tk_min_size(size, step); at++) {
            if (tk_starts_recording(bytes + at, size - at)) {
                return by_signature(bytes + at, size - at, offset + (int64_t)at);
            }
            if (starts_mpeg(bytes + at, size - at)) {
                return mpeg_at(offset + (int64_t)at);
            }
            *passed += bytes[at] != 0;
        }
    }
    return (tk_content){0};
}

static bool is_text(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == 0xFF || (bytes[i] < ' ' && (bytes[i] < '\t' || bytes[i] > '\r'))) {
            return false;
        }
    }
    return true;
}

#define UNPACK_IT ", not a recording: unpack it first"

static const char *describe(const uint8_t *bytes, size_t size)
{
    static const struct {
        const char *pattern;
        const char *description;
    } foreign[] = {
        {"PK\x03\x04", "a ZIP archive" UNPACK_IT},
        {"7z\xBC\xAF", "a 7-Zip archive" UNPACK_IT},
        {"Rar!", "a RAR archive" UNPACK_IT},
        {"\x1F\x8B\x08", "a gzip file" UNPACK_IT},
        {"\x89PNG", "a picture, not a recording"},
        {"\xFF\xD8\xFF", "a picture, not a recording"},
        {"%PDF", "a PDF document, not a recording"},
        {"SQLite format 3", "an Audacity project or another database: export the audio as WAV or FLAC"},
        {"ID3", "an MP3 file that is cut off or broken: no audio follows its tag"},
    };
    for (size_t i = 0; i < TK_COUNT_OF(foreign); i++) {
        if (matches(bytes, size, foreign[i].pattern)) {
            return foreign[i].description;
        }
    }
    if (size < sizeof "RIFF????WAVE" && matches(bytes, size, "RIFF")) {
        return "cut off in its WAV header: it ends before any audio";
    }
    return is_text(bytes, size) ? "text, not a recording" : NULL;
}

static tape_result refuse(const tk_input *input, const uint8_t *bytes, size_t size, tape_error *error)
{
    const char *description = size > 0 ? describe(bytes, size) : NULL;
    const tape_container *container = tape_container_identify(bytes, size);
    if (container != tape_container_find("raw")) {
        const tape_container_info *info = tape_container_get_info(container);
        return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED,
                       "%s is not a recording but a container of the kind '%s' (%s): encode it to get audio, "
                       "or convert it to get its files",
                       input->name, info->name, info->summary);
    }
    if (description != NULL) {
        return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED, "%s is %s", input->name, description);
    }
    return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED,
                   "%s is not a recording of a known kind, such as WAV, FLAC, AIFF, Ogg, MP3 or CSW%s",
                   input->name, tk_input_is_pipe(input) ? " (rarer kinds cannot be read from a pipe)" : "");
}

tape_result tk_refuse_content(tk_input *input, tape_error *error)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    tape_result result = tk_input_load(input, IDENTIFY_BYTES, &bytes, &size, error);
    result = result == TAPE_OK ? refuse(input, bytes, size, error) : result;
    free(bytes);
    return result;
}

tape_result tk_load_container(tk_input *input, uint8_t **bytes, size_t *size, tape_error *error)
{
    const bool is_huge = input->size > TAPE_MAX_CONTAINER_BYTES;
    tape_result result =
        is_huge ? TAPE_OK : tk_input_load(input, TAPE_MAX_CONTAINER_BYTES + 1, bytes, size, error);
    if (is_huge || result != TAPE_OK ||
        tape_container_identify(*bytes, *size) != tape_container_find("raw")) {
        return result;
    }
    result = tk_input_is_pipe(input) ? refuse(input, *bytes, *size, error) : TAPE_OK;
    free(*bytes);
    *bytes = NULL;
    return result;
}
