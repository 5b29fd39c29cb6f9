/* Samples in, files out. Chunk sizes and the number of threads never change the result. */
#ifndef TAPE_DECODER_H
#define TAPE_DECODER_H

#include <tape/audio.h>
#include <tape/file.h>
#include <tape/unread.h>

TAPE_BEGIN_DECLS

typedef struct tape_decoder tape_decoder;

/* All callbacks run in the thread that feeds the decoder, and all are optional. */
typedef struct tape_decoder_options {
    size_t struct_size;
    const tape_format *format; /* NULL for all */
    int32_t channel;           /* from 0, or TAPE_NONE for all */
    uint32_t threads;          /* 0 for one per processor */
    bool keep_repeats;         /* judge each save of a file alone instead of mending one with another */

    /* Set it if further recordings will follow. Otherwise about 6 MiB of files wait for later copies, and the
     * earliest are handed over to keep the memory bounded. */
    bool more_recordings;

    void *context;

    /* Each file in tape order, once no later copy can change it: at the latest in tape_decoder_finish. The
     * callback owns the file. Returning false stops the decoder with TAPE_ERROR_CANCELLED. Without this
     * callback the files are collected for tape_decoder_files. */
    bool (*on_file)(void *context, tape_file *file);

    /* For live displays: a block has just passed. It is only lent, and a later copy may still mend it. */
    void (*on_block)(void *context, const tape_format *format, const tape_block_info *block);

    /* For live displays: a file has just ended, or a further copy has changed it. It is only lent. */
    void (*on_file_seen)(void *context, const tape_file *file);

    /* For tape_file_matches, or NULL for all. Other files are counted, but not handed over. It must outlive
     * the decoder. */
    const char *pattern;

    /* The rest is for tape_decoder_read: the stretch of each source that it reads. */
    double from;
    double to; /* 0 or INFINITY for the end */
    tape_progress_callback *on_progress;
} tape_decoder_options;

typedef struct tape_decoder_info {
    size_t passed_over; /* files that did not match the pattern */
    bool failed;        /* only tape_decoder_destroy is left */
} tape_decoder_info;

#define TAPE_DECODER_OPTIONS_INIT                                                                            \
    {                                                                                                        \
        sizeof(tape_decoder_options), NULL, TAPE_NONE, 1, false, false, NULL, NULL, NULL, NULL, NULL, 0.0,   \
            0.0, NULL                                                                                        \
    }

/* `options` may be NULL. */
TAPE_API tape_result tape_decoder_create(const tape_decoder_options *options, tape_decoder **decoder,
                                         tape_error *error);
TAPE_API void tape_decoder_destroy(tape_decoder *decoder);

TAPE_API const tape_decoder_info *tape_decoder_get_info(const tape_decoder *decoder);

/* Starts a recording whose first frame is at `start_time`. A further call ends that recording and starts
 * another capture of the same tape, whose files are merged with those before. */
TAPE_API tape_result tape_decoder_begin(tape_decoder *decoder, uint32_t sample_rate, uint32_t channels,
                                        double start_time, tape_error *error);

/* Takes interleaved samples of any level. After a failure only tape_decoder_destroy is left. */
TAPE_API tape_result tape_decoder_feed(tape_decoder *decoder, const float *samples, size_t frames,
                                       tape_error *error);

/* Begins a recording and feeds it the source, whose next frame counts as time 0. If reading the source fails
 * or on_progress stops it, tape_decoder_finish still gives the files that came before. */
TAPE_API tape_result tape_decoder_read(tape_decoder *decoder, tape_source *source, tape_error *error);

/* Decodes what is left and hands over the remaining files. */
TAPE_API tape_result tape_decoder_finish(tape_decoder *decoder, tape_error *error);

/* The files found, if there is no on_file callback. The decoder owns the list. */
TAPE_API const tape_file_list *tape_decoder_files(const tape_decoder *decoder);

/* After tape_decoder_finish: the stretches of data that are in no file, by recording and time; NULL past the
 * last. What the options leave out is not among them, nor what another capture has supplied. */
TAPE_API const tape_unread_info *tape_decoder_get_unread(const tape_decoder *decoder, size_t index);

TAPE_END_DECLS

#endif
