/* Symbol streams made straight from edge times, so that readers are tested with no receiver in between.
 * These functions fail the running test if they cannot do their work. */
#ifndef TEST_SUPPORT_STREAM_H
#define TEST_SUPPORT_STREAM_H

#include "recover/recovery.h"

#include <tape/tape.h>

/* Of silence before and after a stream's signal. */
#define STREAM_MARGIN_SECONDS 1.0

typedef struct stream {
    tk_symbol *symbols;
    size_t count;
    size_t capacity;
} stream;

/* What a perfect receiver would make of these edges, the line starting low. */
stream stream_from_edges(const double *edges, size_t count, const char *format, uint32_t rate);

/* The same for what the encoder makes of a file. */
stream stream_from_file(const tape_file *file);

void stream_free(stream *symbols);
void stream_add(stream *symbols, tk_symbol symbol);
double stream_end(const stream *symbols);

/* Appends the stretch of `from` between two times, after a BREAK and a pause. */
void stream_append(stream *symbols, const stream *from, double begin, double end, double pause);

/* A dropout that the receiver bridges with guesses, `slip` more than are right. */
void stream_bridge(stream *symbols, double begin, double seconds, int slip);

/* A dropout in which the receiver loses the count. */
void stream_break(stream *symbols, double begin, double seconds);

/* Plays the stream at this speed, inverted if that is negative. */
void stream_play_at(stream *symbols, double speed);

/* The judged files that all readers find, fed `chunk` symbols at a time, in the order in which they end.
 * Fragments are left out: they are guesses, which only a recovery can weigh against the other files. */
tape_file_list *stream_read(const stream *symbols, size_t chunk);

/* The one file that they find. */
tape_file *stream_read_one(const stream *symbols);

/* The finished recovery of captures of one tape, which the caller destroys. `format` may be NULL. */
tk_recovery *stream_recover(const stream *captures, size_t count, const tape_format *format);

#endif
