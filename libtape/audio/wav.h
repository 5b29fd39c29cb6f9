/* The WAV and RF64 header, which libsndfile trusts too much, and cannot write to a pipe. */
#ifndef TK_AUDIO_WAV_H
#define TK_AUDIO_WAV_H

#include "audio/chunks.h"

#include <tape/audio.h>

#define TK_WAV_MAX_HEADER_BYTES 80

/* The most sample bytes that a plain WAV can declare. */
#define TK_WAV_MAX_DATA_BYTES ((int64_t)UINT32_MAX - TK_WAV_MAX_HEADER_BYTES)

/* Reads the header that starts at `offset`. */
tape_result tk_wav_read_layout(tk_input *input, int64_t offset, tk_sample_layout *layout, tape_error *error);

/* Whether libsndfile can decode these compressed samples from a pipe, given their length. */
bool tk_wav_suits_pipe(const tk_sample_layout *layout);

/* The header for `data_bytes` of samples, which may be TAPE_NONE. Gives its size, which depends on the
 * options alone. */
size_t tk_wav_make_header(const tape_sink_options *options, int64_t data_bytes,
                          uint8_t header[TK_WAV_MAX_HEADER_BYTES]);

#endif
