/* The ffmpeg program, which turns what libsndfile cannot read into a WAV stream.
 *
 * It never learns a path: the recording is its standard input. It is told which demuxer to use, and none of
 * those follows a playlist or a reference; and it is allowed no protocol but that of this one input. */
#ifndef TK_AUDIO_CONVERTER_H
#define TK_AUDIO_CONVERTER_H

#include "audio/relay.h"
#include "platform/program.h"

typedef struct tk_converter {
    tk_view view; /* what it is given */
    tk_relay relay;
    tk_program program;
    tk_input output;
} tk_converter;

/* Starts on a zeroed converter whose view is set. Fails with advice if ffmpeg is not installed. */
tape_result tk_converter_start(tk_converter *converter, const tk_content *content, tape_error *error);

/* For when the output has ended. Whether ffmpeg read everything without trouble. */
bool tk_converter_finish(tk_converter *converter);

/* Also for one that is zeroed or has failed to start. */
void tk_converter_clear(tk_converter *converter);

#endif
