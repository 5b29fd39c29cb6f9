/* `record --align`: a live figure to set the head's azimuth by. */
#ifndef CLI_RECORD_ALIGNING_H
#define CLI_RECORD_ALIGNING_H

#include "parser/command.h"
#include "record/capture.h"

/* Starts the capture and runs it to its end. CLI_FLAWED if there never was a signal to measure. */
cli_status cli_align(cli_capture *capture);

#endif
