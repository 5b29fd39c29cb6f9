#include "audio/sndfile_facts.h"

#include "core/base.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LOG_BYTES 4096

static const char *format_name(int format)
{
    SF_FORMAT_INFO info = {.format = format};
    return sf_command(NULL, SFC_GET_FORMAT_INFO, &info, sizeof info) == 0 ? info.name : "unknown";
}

static const char *encoding_name(int encoding)
{
    switch (encoding) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
        return "8 bit";
    case SF_FORMAT_PCM_16:
        return "16 bit";
    case SF_FORMAT_PCM_24:
        return "24 bit";
    case SF_FORMAT_PCM_32:
        return "32 bit";
    default:
        return format_name(encoding);
    }
}

void tk_sndfile_describe(const SF_INFO *format, const char *type, char *text, size_t capacity)
{
    if (type == NULL) {
        type = format_name(tk_sndfile_type(format));
    }
    snprintf(text, capacity, "%.*s, %s", (int)strcspn(type, " "), type,
             encoding_name(tk_sndfile_encoding(format)));
}

bool tk_sndfile_is_guess(const SF_INFO *format)
{
    return tk_sndfile_type(format) == SF_FORMAT_MPC2K || tk_sndfile_type(format) == SF_FORMAT_HTK;
}

/* Reads "900 (should be 500)". */
static bool shows_shortening(const char *entry)
{
    static const char correction[] = " (should be ";
    char *rest = NULL;
    const long long declared = strtoll(entry, &rest, 10);
    return !tk_is_placeholder(declared) && strncmp(rest, correction, strlen(correction)) == 0 &&
           strtoll(rest + strlen(correction), NULL, 10) < declared;
}

bool tk_sndfile_is_cut_off(SNDFILE *file, const SF_INFO *format)
{
    if (tk_sndfile_type(format) == SF_FORMAT_OGG) {
        return format->frames == SF_COUNT_MAX; /* the last page gives the length */
    }
    /* For the rest libsndfile corrects the length, and tells only its log. */
    static const char *const labels[] = {"SSND : ", "data : ", "riff : ", "Data Size   : "};
    char log[LOG_BYTES] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    for (size_t i = 0; i < TK_COUNT_OF(labels); i++) {
        const char *label = strstr(log, labels[i]);
        if (label != NULL && shows_shortening(label + strlen(labels[i]))) {
            return true;
        }
    }
    return false;
}

static uint32_t sample_bytes(int encoding)
{
    switch (encoding) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
    case SF_FORMAT_ALAW:
    case SF_FORMAT_ULAW:
        return 1;
    case SF_FORMAT_PCM_16:
        return sizeof(int16_t);
    case SF_FORMAT_PCM_24:
        return 3;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_FLOAT:
        return sizeof(float);
    case SF_FORMAT_DOUBLE:
        return sizeof(double);
    default:
        return 0;
    }
}

tk_sample_layout tk_sndfile_layout(SNDFILE *file, const SF_INFO *format)
{
    const uint32_t frame_bytes = sample_bytes(tk_sndfile_encoding(format)) * (uint32_t)format->channels;
    if (frame_bytes == 0 || sf_seek(file, 0, SEEK_SET) != 0) {
        return (tk_sample_layout){0};
    }
    const uint16_t one = 1;
    const bool host_is_little = *(const uint8_t *)&one == 1;
    const bool swapped = sf_command(file, SFC_RAW_DATA_NEEDS_ENDSWAP, NULL, 0) == SF_TRUE;
    const int type = tk_sndfile_type(format);
    return (tk_sample_layout){.sample_rate = (uint32_t)format->samplerate,
                              .channels = (uint32_t)format->channels,
                              .frame_bytes = frame_bytes,
                              .encoding = tk_sndfile_encoding(format) |
                                          (host_is_little != swapped ? SF_ENDIAN_LITTLE : SF_ENDIAN_BIG),
                              .style = type == SF_FORMAT_CAF   ? TK_CHUNKS_CAF
                                       : type == SF_FORMAT_W64 ? TK_CHUNKS_W64
                                                               : TK_CHUNKS_IFF,
                              .declared_bytes = format->frames * frame_bytes};
}
