/* Finds the frames among the cells of a track, as a serial port would, but by the Viterbi algorithm: twelve
 * of a frame's twenty cells are known, and frames mostly follow each other at one pace. So a wrong start or
 * stop bit costs nothing, and a dropout keeps the count of bytes.
 *
 * In: a stretch of the track. Out: a frame for every twenty cells or so, whatever they hold. */
#ifndef TK_FORMATS_KANSAS_CITY_DEFRAMER_H
#define TK_FORMATS_KANSAS_CITY_DEFRAMER_H

#include "framing/track.h"

/* Cells that one run looks at, and the most frames that it gives. */
#define KANSAS_DEFRAMER_CELLS 1024
#define KANSAS_DEFRAMER_FRAMES 96

typedef struct tk_frame {
    float llr[8]; /* of the byte, lowest bit first; 0 where nothing was read */
    bool idle;    /* the line idled for as long as a frame takes, and there is no byte */
    int64_t cell; /* its first one on the track */
    double begin; /* seconds, up to the end of the first stop bit */
    double end;
} tk_frame;

/* Starts as zeros, but for the first two. */
typedef struct tk_deframer {
    int32_t least_gap; /* cells between two frames; a second stop bit makes two */
    int32_t usual_gap;

    int32_t last_gap;
    int32_t polarity;  /* of the last frame: 1 or -1, and 0 if it is unknown */
    int64_t frame_end; /* of the last frame that held a byte */
} tk_deframer;

/* Reads on from the cell `*at`, and moves that to the next frame. Returns the number of frames. */
size_t tk_deframer_run(tk_deframer *deframer, const tk_track *track, int64_t *at,
                       tk_frame frames[KANSAS_DEFRAMER_FRAMES]);

#endif
