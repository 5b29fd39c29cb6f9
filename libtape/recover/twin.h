/* Spares the readers a further channel for as long as it repeats the first one's symbols. These are held back
 * from one pause between files to the next. If the channels part in between, the readers get all of them. */
#ifndef TK_RECOVER_TWIN_H
#define TK_RECOVER_TWIN_H

#include "receiver/model/symbol_list.h"
#include "recover/channel.h"

#include <tape/limits.h>

typedef struct tk_twin {
    tk_symbols held;
    size_t pause; /* how many of them end with a break that no file seems to span; 0 if there is none */
    bool needed;  /* the channel's own readers have begun with the symbols before them */
} tk_twin;

/* Starts as zeros. */
typedef struct tk_twins {
    tk_symbols latest; /* of the first channel, if there are more */
    tk_twin of_channel[TAPE_MAX_CHANNELS];
} tk_twins;

/* The time in which the first channel's files stand for this one's too. Empty unless `begin` < `end`. */
typedef struct tk_spared_time {
    double begin;
    double end;
} tk_spared_time;

/* Stands in for tk_channel_push to `channels[number]`. Channels that are not read are NULL. */
tape_result tk_twins_push(tk_twins *twins, tk_channel *const *channels, uint32_t number,
                          const tk_symbol *symbols, size_t count, tk_spared_time *spared, tape_error *error);

/* At the end of the recording. */
tape_result tk_twins_finish(tk_twins *twins, tk_channel *const *channels, uint32_t number,
                            tk_spared_time *spared, tape_error *error);

void tk_twins_clear(tk_twins *twins);

#endif
