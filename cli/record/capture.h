/* Takes sound from the card and saves it, whatever the rest of the program is doing.
 *
 *     card -> listening thread -> ring -> saving thread -> file
 *                                                      \-> ring -> cli_capture_take
 *
 * The first ring rides out a slow disk. If the second runs full, the caller is left behind and the file goes
 * on.
 */
#ifndef CLI_RECORD_CAPTURE_H
#define CLI_RECORD_CAPTURE_H

#include "io/sound_card.h"
#include "record/levels.h"

enum {
    CLI_MAX_OVERRUNS = 256 /* whose times are kept; all are counted */
};

typedef struct cli_capture cli_capture;

typedef struct cli_capture_plan {
    const char *device;
    int32_t sample_rate; /* 0 for the device's own */
    int32_t channels;    /* 0 for stereo if there is any */
    int32_t bits;
    double duration; /* seconds, or 0 */
    double silence;  /* the seconds of it that end the capture, or 0 */
} cli_capture_plan;

typedef enum cli_ending {
    CLI_ENDING_NONE,
    CLI_ENDING_INTERRUPT,
    CLI_ENDING_DURATION,
    CLI_ENDING_SILENCE,
    CLI_ENDING_FILES,
    CLI_ENDING_FAILURE
} cli_ending;

typedef struct cli_capture_state {
    cli_levels levels;
    double overruns[CLI_MAX_OVERRUNS];
    size_t overrun_count;
    uint64_t saved_frames;
    bool left_behind; /* cli_capture_take gives only the start; the file has the rest */
    cli_ending ending;
    tape_error error; /* for CLI_ENDING_FAILURE */
} cli_capture_state;

/* Opens the card. NULL after a message. */
cli_capture *cli_capture_create(const cli_capture_plan *plan);

/* If it was started, cli_capture_take must have given false. */
void cli_capture_destroy(cli_capture *capture);

const char *cli_capture_device_name(const cli_capture *capture);

/* Writes to `sink` and finishes it. With NULL nothing is saved, and the caller is never left behind. */
void cli_capture_start(cli_capture *capture, tape_sink *sink);

/* Waits briefly for frames; `*frames` may be 0. False once the capture is over and the file complete. */
bool cli_capture_take(cli_capture *capture, float *samples, size_t capacity, size_t *frames);

void cli_capture_get_state(cli_capture *capture, cli_capture_state *state);

/* Ends the capture, since it has the files that were wanted. */
void cli_capture_stop(cli_capture *capture);

/* Keeps a quiet signal that the decoder can read from being taken for silence. */
void cli_capture_mark_sound(cli_capture *capture, double time);

#endif
