/* Where the samples of a WAV, AIFF, AU, CAF or W64 file really end. Recorders that crash or stream leave a
 * wrong length in the header, which libsndfile believes; what follows that length tells the truth. */
#ifndef TK_AUDIO_CHUNKS_H
#define TK_AUDIO_CHUNKS_H

#include "audio/input.h"

typedef enum tk_chunk_style {
    TK_CHUNKS_RIFF,
    TK_CHUNKS_IFF, /* the same with the highest byte first, as in AIFF */
    TK_CHUNKS_CAF,
    TK_CHUNKS_W64
} tk_chunk_style;

typedef struct tk_sample_layout {
    uint32_t sample_rate;
    uint32_t channels;
    uint32_t frame_bytes;
    int encoding;   /* libsndfile's subformat and byte order, or 0 if the samples are compressed */
    uint32_t codec; /* the format tag of a WAV */
    tk_chunk_style style;
    int64_t data_offset;
    int64_t declared_bytes; /* TAPE_NONE where the header holds a streaming program's placeholder */
} tk_sample_layout;

/* Whether a length is what programs declare that cannot know it. */
bool tk_is_placeholder(int64_t bytes);

/* The length of the samples that start at `data_offset`, or TAPE_NONE. libsndfile takes all that follows. */
int64_t tk_w64_declared_bytes(tk_input *input, int64_t data_offset);

/* Whether the samples really stop at `offset`: nothing follows there, or a chunk, a tag or another file. */
bool tk_samples_end_at(tk_input *input, int64_t offset, tk_chunk_style style);

/* How many sample bytes a file holds, whatever its header declares. Not for pipes. */
int64_t tk_measure_samples(tk_input *input, const tk_sample_layout *layout);

/* The offset behind the chunks and tags that start at `offset`. */
int64_t tk_skip_metadata(tk_input *input, int64_t offset, tk_chunk_style style);

#endif
