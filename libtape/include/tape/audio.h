/* Recordings: one source to read them and one sink to write them. */
#ifndef TAPE_AUDIO_H
#define TAPE_AUDIO_H

#include <tape/base.h>

TAPE_BEGIN_DECLS

typedef struct tape_source tape_source;
typedef struct tape_sink tape_sink;

typedef struct tape_source_info {
    uint32_t sample_rate;
    uint32_t channels;
    int64_t frames;           /* a hint for progress displays, or TAPE_NONE; never allocate by it */
    const char *kind;         /* such as "WAV, 16 bit" */
    const char *const *notes; /* sentences on what is wrong with the file; reading may add more */
    size_t note_count;
    bool incomplete; /* reading has had to leave some of the input out; a note says what */
} tape_source_info;

/* Opens an audio file or pulse image by its content. "-" is standard input. For the formats of
 * phones and cameras it starts the program ffmpeg, if PATH has it. */
TAPE_API tape_result tape_source_open(const char *path, tape_source **source, tape_error *error);

/* The same, unless the input is a container: then `*source` is NULL, and `*bytes` has all of it for
 * tape_container_inspect. The caller frees them with tape_free. */
TAPE_API tape_result tape_source_open_or_load(const char *path, tape_source **source, uint8_t **bytes,
                                              size_t *size, tape_error *error);

/* Like tape_source_open for a file's bytes, which must outlive the source. `name` stands in for the path in
 * messages. */
TAPE_API tape_result tape_source_open_memory(const void *bytes, size_t size, const char *name,
                                             tape_source **source, tape_error *error);

typedef struct tape_source_callbacks {
    size_t struct_size;
    void *context; /* must outlive the source */

    /* Copies up to `count` bytes from `offset` on, and gives their number: 0 at the end, -1 on failure.
     * It must not open a source or a sink itself. */
    int64_t (*read)(void *context, int64_t offset, void *bytes, size_t count);

    /* In bytes. With TAPE_NONE the input is read like a pipe: each read starts where the last one ended, and
     * may come from a thread of the library's, for which tape_source_destroy waits. */
    int64_t size;
} tape_source_callbacks;

#define TAPE_SOURCE_CALLBACKS_INIT                                                                           \
    {                                                                                                        \
        sizeof(tape_source_callbacks), NULL, NULL, TAPE_NONE                                                 \
    }

/* The same for bytes that the caller fetches on demand. `callbacks` is copied. */
TAPE_API tape_result tape_source_open_callbacks(const tape_source_callbacks *callbacks, const char *name,
                                                tape_source **source, tape_error *error);

/* The next three undo what a deck or a recorder did. Each makes a source that owns those it was given; after
 * a failure they are unchanged and still the caller's. Times then count the tape as it should have been
 * played. */

/* For a capture at `speed` times the tape's own, such as 2 from a dubbing deck. The samples stay as they are,
 * and the sample rate is divided by it. */
TAPE_API tape_result tape_source_correct_speed(tape_source **source, double speed, tape_error *error);

/* For a capture that runs backwards. Unless it is a plain file of uncompressed audio, the first read copies
 * all of it to a temporary file. */
TAPE_API tape_result tape_source_reverse(tape_source **source, tape_error *error);

/* For a capture in several parts of one sample rate and number of channels. What a part repeats of the end of
 * the one before is read once. `names` are for messages, and are copied. */
TAPE_API tape_result tape_source_join(tape_source *const *parts, const char *const *names, size_t count,
                                      tape_source **joined, tape_error *error);

TAPE_API void tape_source_destroy(tape_source *source);

TAPE_API const tape_source_info *tape_source_get_info(const tape_source *source);

/* Reads up to `capacity` interleaved frames, all finite. `*frames` is 0 at the end. */
TAPE_API tape_result tape_source_read(tape_source *source, float *samples, size_t capacity, size_t *frames,
                                      tape_error *error);

/* Passes over frames, also in a pipe. Skipping past the end is no error. */
TAPE_API tape_result tape_source_skip(tape_source *source, uint64_t frames, tape_error *error);

typedef enum tape_audio_type {
    TAPE_AUDIO_WAV,
    TAPE_AUDIO_FLAC,
    TAPE_AUDIO_AIFF,
    TAPE_AUDIO_AU,
    TAPE_AUDIO_OGG,
    TAPE_AUDIO_MP3
} tape_audio_type;

typedef struct tape_sink_options {
    size_t struct_size;
    tape_audio_type type;
    uint32_t sample_rate;
    uint32_t channels;
    uint32_t bits;  /* 8, 16 or 24 */
    bool capture;   /* keep the file readable at every moment, and let a WAV grow past 4 GiB */
    int64_t frames; /* the length if it is known, or TAPE_NONE; WAV in a pipe needs it for its header */
} tape_sink_options;

#define TAPE_SINK_OPTIONS_INIT                                                                               \
    {                                                                                                        \
        sizeof(tape_sink_options), TAPE_AUDIO_WAV, 44100, 1, 16, false, TAPE_NONE                            \
    }

/* The type that a path's extension asks for. False if it names none. */
TAPE_API bool tape_audio_type_of_path(const char *path, tape_audio_type *type);

/* Writes to a descriptor that stays the caller's to close. `name` is for messages. */
TAPE_API tape_result tape_sink_open(int descriptor, const char *name, const tape_sink_options *options,
                                    tape_sink **sink, tape_error *error);
TAPE_API void tape_sink_destroy(tape_sink *sink);

TAPE_API tape_result tape_sink_write(tape_sink *sink, const float *samples, size_t frames, tape_error *error);

/* Completes the output. It is whole only if this succeeds. */
TAPE_API tape_result tape_sink_finish(tape_sink *sink, tape_error *error);

TAPE_END_DECLS

#endif
