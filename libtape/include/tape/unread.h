/* What looks like computer data on a tape, but is in no file. Music, speech, tones, hum, hiss and a lead-in
 * alone are no data. */
#ifndef TAPE_UNREAD_H
#define TAPE_UNREAD_H

#include <tape/format.h>

TAPE_BEGIN_DECLS

typedef struct tape_unread_info {
    double begin;
    double end;
    uint32_t recording; /* which of the merged recordings `begin` and `end` refer to, from 0 */
    int32_t channel;    /* from 0 */

    /* A format's name, "zx-spectrum", "commodore", "kansas-city" or "unknown". Releases may add words. */
    const char *guess;
    const tape_format *format; /* the one that `guess` names, or NULL */
    const char *description;   /* a phrase, such as "data of an unknown kind" */
    const char *advice;        /* sentences on what to try */

    /* It is so much weaker than the files around it that it is taken for crosstalk, or for the remains of an
     * erased recording. That is worth a remark, but the tape is still whole. */
    bool faint;
} tape_unread_info;

TAPE_END_DECLS

#endif
