/* `record -o`: saves a capture, then the files on it, and reports on both. */
#ifndef CLI_RECORD_RECORDING_H
#define CLI_RECORD_RECORDING_H

#include "output/saving.h"
#include "record/capture.h"

typedef struct cli_record_job {
    const char *path;
    const tape_format *format;
    cli_saving saving; /* without a folder, the files go to one that is named after the capture */
    int32_t files;     /* stop after so many whole ones; 0 for never */
    bool json;
} cli_record_job;

/* Whether the path is of a fit type and free; for refusing before the sound card is opened. */
bool cli_check_recording(const cli_record_job *recording);

/* Starts the capture and runs it to its end. */
cli_status cli_record(cli_capture *capture, const cli_record_job *recording, uint32_t bits);

#endif
