/* Follows biphase data in which its reader has found no sync, such as the tail of an old program behind a
 * shorter new one. Formats whose data is one long block have no other way to find it. */
#ifndef TK_FORMATS_FRAMING_FRAGMENT_H
#define TK_FORMATS_FRAMING_FRAGMENT_H

#include "framing/extract.h"

/* For tk_framer_rules.patterns: cells that turn up every few bytes in any data, and in no tone. */
#define TK_ANY_DATA_TRIGGER                                                                                  \
    {                                                                                                        \
        0x1F, 0x0D                                                                                           \
    }

/* Starts as zeros. While one is being followed, the framer's `held` is its first cell. */
typedef struct tk_fragment_search {
    int64_t at;         /* the cells before it have been looked at */
    int64_t signal_end; /* roughly */
} tk_fragment_search;

/* Cells on the track, without the lead-ins at their ends. */
typedef struct tk_fragment {
    int64_t begin;
    int64_t end;
    int64_t lead_in; /* cells before `begin` */
    double cell;     /* seconds */
} tk_fragment;

/* Looks at the cells up to the reader's place. True if a fragment has ended among them. */
bool tk_fragment_follow(tk_fragment_search *search, tk_framer *framer, tk_fragment *found);

/* The reader has found a sync that begins at `end`. True if a fragment leads up to it. */
bool tk_fragment_finish(tk_fragment_search *search, tk_framer *framer, int64_t end, tk_fragment *found);

/* When the fragment began that is being followed, or INFINITY. */
double tk_fragment_begin(const tk_framer *framer);

/* Hands over a damaged file of one block in `slot`: `lost` erased bytes, and then the whole bytes of the
 * fragment, counted back from its end. */
void tk_fragment_deliver(tk_framer *framer, const tk_fragment *fragment, size_t lost, float polarity,
                         int32_t slot);

#endif
