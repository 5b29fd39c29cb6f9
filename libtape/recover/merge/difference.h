/* Finds the bits in which two readings of a block differ for certain. */
#ifndef TK_RECOVER_MERGE_DIFFERENCE_H
#define TK_RECOVER_MERGE_DIFFERENCE_H

#include "recover/merge/copy.h"

/* From so many different bytes on, a reading may have run into another signal. */
#define TK_OTHER_SIGNAL_BYTES 8

typedef enum tk_difference_kind {
    TK_DIFFERENCE_NONE,    /* or no more than noise or a click explains */
    TK_DIFFERENCE_MATTERS, /* in the data, or in a checksum without anything to explain it */
    TK_DIFFERENCE_ASIDE    /* elsewhere: in a header's fields or in padding, as only the format can tell */
} tk_difference_kind;

typedef struct tk_block_at {
    const tk_copy *copy;
    size_t index;
} tk_block_at;

typedef struct tk_difference {
    tk_difference_kind kind;
    size_t agreement; /* as in tk_likeness */
    size_t bytes;     /* that differ */
    tk_block hybrid;  /* the model with the bits in which the other differs; the caller clears it */
} tk_difference;

/* `model` is the better of the two. False if out of memory. */
bool tk_find_difference(tk_block_at model, tk_block_at other, tk_difference *difference);

#endif
