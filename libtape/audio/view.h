/* A stretch of an input that libsndfile, or ffmpeg, takes for a whole file. */
#ifndef TK_AUDIO_VIEW_H
#define TK_AUDIO_VIEW_H

#include "audio/chunks.h"
#include "audio/sndfile_open.h"
#include "audio/sniff.h"

/* The length of a pipe: beyond any recording, and far from overflowing. */
#define TK_ENDLESS ((int64_t)1 << 48)

/* The most that is read at a time where the input must be able to go back. */
#define TK_VIEW_STEP (TK_INPUT_LOOK_BACK / 2)

/* How a file is divided at its top level, where nothing else shows that another one was joined on. */
typedef enum tk_box_style {
    TK_BOXES_NONE,
    TK_BOXES_MP4,
    TK_BOXES_ASF
} tk_box_style;

/* Which signature ends a view. */
typedef enum tk_view_end {
    TK_ENDS_AT_LENGTH,  /* none */
    TK_ENDS_AT_OPENING, /* of a FLAC file or an Ogg stream */
    TK_ENDS_AT_RECORDING
} tk_view_end;

typedef struct tk_view {
    tk_input *input;
    int64_t begin;
    int64_t length;
    int64_t cursor; /* from `begin` */

    /* For samples in a pipe: if more follow their declared end, they are shown too, and it is outgrown. */
    bool length_unproven;
    bool outgrown;
    tk_chunk_style style;

    bool hides_end;        /* seeking to the end fails */
    bool header_only;      /* nothing is shown that a pipe could not come back from */
    bool hides_flac_count; /* the header reads as if the number of samples were unknown */

    tk_view_end ends;
    int64_t searched; /* no signature lies between the cursor and this */

    tk_box_style boxes; /* it ends at the box that opens another file */
    int64_t next_box;
} tk_view;

/* Fails as tk_sndfile_open_virtual does. */
tape_result tk_view_open(tk_view *view, SF_INFO *format, SNDFILE **file);

/* Reads on from the cursor. Gives fewer than `count` bytes only at the end. */
size_t tk_view_read(tk_view *view, uint8_t *bytes, size_t count);

/* Finds the end of a view that `ends` at a signature or has `boxes` now, and not on the way. Not for pipes.
 */
void tk_view_find_end(tk_view *view);

/* Shortens the view if another file begins within the part that `header_only` shows. */
void tk_view_find_early_end(tk_view *view);

/* The number of samples in the header of a FLAC file, or TAPE_NONE. */
int64_t tk_view_flac_count(const tk_view *view);

#endif
