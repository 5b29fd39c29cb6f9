/* A first look at a stretch, frame by frame: where is there more than hiss, and where is it most varied? */
#ifndef TK_RECEIVER_DETECT_ACTIVITY_H
#define TK_RECEIVER_DETECT_ACTIVITY_H

#include "dsp/fft.h"
#include "dsp/span.h"

/* A window of the receiver has fewer. */
#define TK_MAX_FRAMES 96

typedef struct tk_frame {
    float level;   /* the root of its amplitude above the hiss, so that loudness counts but little */
    float novelty; /* how little it repeats itself, up to about 1; lowered as places are ruled out */
    float period;  /* samples after which it repeats itself, or 0 */
} tk_frame;

typedef struct tk_survey {
    tk_frame frames[TK_MAX_FRAMES];
    size_t count;
    double time;         /* seconds at the start of the first frame */
    double frame_length; /* seconds */
} tk_survey;

/* False if out of memory. */
bool tk_survey_take(tk_survey *survey, tk_fft *fft, const tk_stretch *stretch);

/* The time of the best place to look for data between two times, or NAN. */
double tk_survey_best_place(const tk_survey *survey, double begin, double end);

/* There was no data at that place: so there is none around it, nor in frames of the same tone. */
void tk_survey_rule_out(tk_survey *survey, double place, double begin, double end);

/* When the steady tone began that lasts to the end, or NAN. */
double tk_survey_last_tone(const tk_survey *survey);

/* Whether neighbouring samples are unrelated nearly everywhere, as in silence and white hiss. Far cheaper
 * than a survey. */
bool tk_stretch_is_blank(const tk_stretch *stretch);

#endif
