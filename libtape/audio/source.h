/* What the kinds of source have in common. Each kind's struct starts with a tape_source. */
#ifndef TK_AUDIO_SOURCE_H
#define TK_AUDIO_SOURCE_H

#include <tape/audio.h>

#define TK_SOURCE_MAX_NOTES 16

typedef struct tk_source_methods {
    tape_result (*read)(tape_source *source, float *samples, size_t capacity, size_t *frames,
                        tape_error *error);

    /* Passes over as many of the frames as it can without reading them, and gives their number. Optional. */
    uint64_t (*seek)(tape_source *source, uint64_t frames);

    void (*destroy)(tape_source *source);

    /* Goes back to the first frame. Only for sources that can then seek anywhere at little cost. */
    tape_result (*rewind)(tape_source *source, tape_error *error);
} tk_source_methods;

struct tape_source {
    const tk_source_methods *methods;
    tape_source_info info;
    uint64_t position; /* frames read or skipped */
    char kind[64];
    const char *notes[TK_SOURCE_MAX_NOTES];
    char note_texts[TK_SOURCE_MAX_NOTES][400];
};

/* For a zeroed source. */
void tk_source_init(tape_source *source, const tk_source_methods *methods);

/* For one that passes on the frames of `model`. */
void tk_source_init_like(tape_source *source, const tk_source_methods *methods, const tape_source *model);

/* Takes over what is wrong with `inner`, under its `name` unless that is NULL. */
void tk_source_adopt_notes(tape_source *source, const tape_source *inner, const char *name);

/* As its `seek`, if it has one. */
uint64_t tk_source_seek(tape_source *source, uint64_t frames);

/* Gives fewer than `wanted` frames only at the end or before a failure. */
tape_result tk_source_read_fully(tape_source *source, float *samples, size_t wanted, size_t *frames,
                                 tape_error *error);

/* Repeats, and notes past the last, are dropped. */
void tk_source_note(tape_source *source, const char *format, ...) __attribute__((format(printf, 2, 3)));

typedef struct tk_time_text {
    char text[32];
} tk_time_text;

/* A frame's time as "12:03.4", the same in every locale. */
tk_time_text tk_source_time(const tape_source *source, uint64_t frame);

/* Checks both against <tape/limits.h>. */
tape_result tk_check_audio_shape(const char *name, int64_t sample_rate, int64_t channels, tape_error *error);

#endif
