/* What libsndfile knows about an open file but does not say plainly. */
#ifndef TK_AUDIO_SNDFILE_FACTS_H
#define TK_AUDIO_SNDFILE_FACTS_H

#include "audio/chunks.h"

#include <sndfile.h>

static inline int tk_sndfile_type(const SF_INFO *format)
{
    return format->format & SF_FORMAT_TYPEMASK;
}

static inline int tk_sndfile_encoding(const SF_INFO *format)
{
    return format->format & SF_FORMAT_SUBMASK;
}

/* Writes "WAV, 16 bit" or the like. `type` is NULL for libsndfile's own word. */
void tk_sndfile_describe(const SF_INFO *format, const char *type, char *text, size_t capacity);

/* Whether the type is told by so few bytes that any program might start with them. */
bool tk_sndfile_is_guess(const SF_INFO *format);

/* Whether the file, which is no pipe, is shorter than it says. */
bool tk_sndfile_is_cut_off(SNDFILE *file, const SF_INFO *format);

/* How the samples are stored, but for `data_offset`. Unless they are compressed, it seeks to the first. */
tk_sample_layout tk_sndfile_layout(SNDFILE *file, const SF_INFO *format);

#endif
