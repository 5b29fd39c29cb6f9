/* Gathers the moments of a recording, in order, into stretches of data that is in no file. */
#ifndef TK_RECOVER_UNREAD_STRETCHES_H
#define TK_RECOVER_UNREAD_STRETCHES_H

#include "recover/unread/guess.h"

typedef struct tk_stretch {
    tape_unread_info info;
    float power;
    bool may_be_wanted; /* its signal does not rule out the format that was asked for */

    /* It is the time of a file that nothing proves. Only one of the two is kept: the stretch if it is faint.
     */
    bool suspect;
    bool replaces_file;
    bool melody; /* then neither is kept */

    /* Of the files on its two sides: the power of the weaker, or 0 if there are none. */
    float file_power;
    bool touches_file;
} tk_stretch;

/* Data that may become a stretch. */
typedef struct tk_data_run {
    int64_t first;
    int64_t last;
    uint32_t score;
    uint32_t data_words; /* in its last moments in a row */
    bool varied;         /* it has had more of them than a slip in a lead-in gives */
    bool sustained;
    bool suspect;
    uint32_t melody_moments;
    double power_sum;
    float latest_powers[2];
    float loudest; /* for three moments of data in a row */
    uint32_t channel;
    tk_traits traits;
} tk_data_run;

/* Starts as zeros. */
typedef struct tk_stretches {
    tk_stretch *at;
    size_t count;
    size_t capacity;

    const tape_format *wanted; /* for the caller to set, or NULL */
    const tape_format *likely; /* likewise */

    /* Private: the state within the current recording. */
    uint32_t recording;
    tk_data_run run;
    uint32_t sure_moments; /* in a row, outside files, with nothing but sure symbols */
    size_t since_file;     /* the first stretch behind the last file */
    int64_t file_last;     /* that file's last moment, if it has `file_power` */
    float file_power;
    double file_power_sum; /* of the file that is passing */
    uint32_t file_moments;
    bool in_file;
} tk_stretches;

/* False if out of memory, as below. */
bool tk_stretches_add(tk_stretches *stretches, int64_t number, const tk_moment *moment, uint32_t channel);
bool tk_stretches_end_recording(tk_stretches *stretches);

/* How strongly a moment speaks for data; 0 for not at all. */
uint32_t tk_moment_weight(const tk_moment *moment);

#endif
