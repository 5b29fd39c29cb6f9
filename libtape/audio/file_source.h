/* The sources that read an input. */
#ifndef TK_AUDIO_FILE_SOURCE_H
#define TK_AUDIO_FILE_SOURCE_H

#include "audio/sniff.h"
#include "audio/source.h"
#include "core/pulse_image.h"

/* Takes the input over, even when it fails. */
tape_result tk_file_source_open(tk_input *input, const tk_content *content, tape_source **source,
                                tape_error *error);

/* Reads the whole input at once, and leaves it to the caller. */
tape_result tk_pulse_source_open(tk_input *input, const tk_pulse_kind *kind, tape_source **source,
                                 tape_error *error);

#endif
