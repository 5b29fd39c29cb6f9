/* Tells by content what an input is. */
#ifndef TK_AUDIO_SNIFF_H
#define TK_AUDIO_SNIFF_H

#include "audio/input.h"

typedef enum tk_content_kind {
    TK_CONTENT_OTHER, /* at best one of libsndfile's rare types */
    TK_CONTENT_WAV,
    TK_CONTENT_CHUNKED, /* another type that mostly holds plain samples behind a header */
    TK_CONTENT_FLAC,
    TK_CONTENT_OGG,
    TK_CONTENT_MPEG,
    TK_CONTENT_FOREIGN /* only ffmpeg reads it */
} tk_content_kind;

typedef struct tk_content {
    tk_content_kind kind;
    const char *name;    /* such as "AIFF"; NULL if it is not known */
    const char *demuxer; /* ffmpeg's name for it, if it may hold what libsndfile cannot read; or NULL */
    int64_t offset;      /* where it starts, after any ID3 tag */
    bool false_mpeg; /* libsndfile would take it for MP3, and its decoder would complain on standard error */
} tk_content;

/* What the input starts with. */
tk_content tk_sniff(tk_input *input);

/* The first audio file from `offset` on; TK_CONTENT_OTHER if there is none. `*passed` is the number of bytes
 * before it that are no padding. */
tk_content tk_sniff_next(tk_input *input, int64_t offset, int64_t *passed);

/* Whether the bytes start with a signature that neither samples nor compressed data spell by chance. */
bool tk_starts_recording(const uint8_t *bytes, size_t size);

#define TK_SIGNATURE_BYTES 12 /* the longest */

/* Where the first such signature is, or `size`. */
size_t tk_find_recording(const uint8_t *bytes, size_t size);

/* The same for FLAC files and Ogg streams alone, which may hold the headers of other kinds. */
size_t tk_find_opening(const uint8_t *bytes, size_t size);

/* The length of the ID3v2 tag that the bytes start with, or 0. */
int64_t tk_id3_tag_bytes(const uint8_t *bytes, size_t size);

/* Always fails, and says what the input is instead of a recording. */
tape_result tk_refuse_content(tk_input *input, tape_error *error);

/* Loads an input of the kind TK_CONTENT_OTHER if it is a container, and leaves `*bytes` NULL otherwise. A
 * pipe is used up either way, so it is then refused. */
tape_result tk_load_container(tk_input *input, uint8_t **bytes, size_t *size, tape_error *error);

#endif
