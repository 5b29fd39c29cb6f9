/* One audio file, read through libsndfile. An input is one piece, or several that were joined. */
#ifndef TK_AUDIO_PIECE_H
#define TK_AUDIO_PIECE_H

#include "audio/converter.h"
#include "audio/source.h"

#define TK_PIECE_SHORTS 32768 /* converted at a time: few system calls, and still in the cache */

typedef struct tk_piece {
    tape_source *source; /* gets the notes, and tells the position */
    uint64_t origin;     /* the source's position at its first frame */
    tk_content content;
    tk_view view;
    tk_relay relay;
    tk_converter converter;
    SNDFILE *file;
    SF_INFO format;
    int64_t frames;          /* as far as is known beforehand, or TAPE_NONE */
    int64_t promised_frames; /* by the header, or TAPE_NONE */
    bool cut_off;            /* known from the start, but not by how much */
    bool broken;             /* libsndfile has met damage, and gives no more */
    uint64_t silent_frames;  /* still to be given in place of damage */
    bool noted_invalid;
    short shorts[TK_PIECE_SHORTS];
} tk_piece;

/* Close the piece even if opening fails. */
tape_result tk_piece_open(tk_piece *piece, tape_source *source, tk_input *input, const tk_content *content,
                          tape_error *error);

/* Also for one that is zeroed or closed. */
void tk_piece_close(tk_piece *piece);

/* `*frames` is 0 at the end. */
tape_result tk_piece_read(tk_piece *piece, float *samples, size_t capacity, size_t *frames,
                          tape_error *error);

bool tk_piece_can_seek(const tk_piece *piece);

/* As a source's `seek`. */
uint64_t tk_piece_seek(tk_piece *piece, uint64_t frames);

/* After its end: notes what was wrong with it. Gives the offset of the first byte of the input that it has
 * not dealt with, or at least TK_ENDLESS. That is always behind its start, so no piece is found twice. */
int64_t tk_piece_finish(tk_piece *piece);

void tk_piece_note_short_header(tk_piece *piece);

#endif
