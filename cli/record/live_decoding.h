/* Decodes a capture as it comes, and tells the user what passes and where to rewind to. */
#ifndef CLI_RECORD_LIVE_DECODING_H
#define CLI_RECORD_LIVE_DECODING_H

#include "record/monitor.h"

#include <tape/decoder.h>

typedef struct cli_live {
    cli_monitor monitor;
    tape_decoder *decoder; /* NULL once it has failed */
    uint64_t decoded_frames;
    int32_t files_wanted; /* whole ones, until the capture stops; 0 for no limit */
    double counted_until; /* the end of the last one */
    char remark[64];      /* on the latest block */
} cli_live;

/* `format` may be NULL, and `files_wanted` 0. False after a message. Clear it either way. */
bool cli_live_init(cli_live *live, cli_capture *capture, const tape_format *format, int32_t files_wanted);
void cli_live_clear(cli_live *live);

/* Returns when the capture is over. A decoder that fails says so, and does not end it. */
void cli_live_follow(cli_live *live);

/* Reads what the decoder has missed from `path`, which is NULL for a pipe. Then finishes the decoder.
 * False after a message. */
bool cli_live_finish(cli_live *live, const char *path);

#endif
