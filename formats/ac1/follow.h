/* Follows a file of the AC1's standard format from one block to the next, for as long as each is where the
 * one before says. reader.c searches for the first block, and for the next after a fault. */
#ifndef TK_FORMATS_AC1_FOLLOW_H
#define TK_FORMATS_AC1_FOLLOW_H

#include "ac1/extent.h"

#define AC1_CONTRADICTED (-4.5F) /* evidence: worse than erased bits and one wrong one */

typedef struct tk_ac1_state {
    tk_framer framer;
    tk_ac1_zeros zeros;
    float polarity;
    bool following;   /* `at` is the marker of the block for `next_slot` */
    bool marker_seen; /* rather than predicted */
    int32_t next_slot;

    /* Of the open file. */
    int32_t next_address; /* after a full block; else TAPE_NONE */
    int64_t end;          /* the cell after its last block */
    int64_t gap_bytes;    /* zeros still to come after that */
} tk_ac1_state;

/* Moves the block, which takes up the cells from `begin` to `end`, into the next slot of the open file. */
void tk_ac1_add_block(tk_ac1_state *reader, tk_block *block, int64_t begin, int64_t end);

/* Reads a block whose head is taken to be `head`. If that is `proven`, it overrules weak bits. */
bool tk_ac1_extract(tk_ac1_state *reader, int64_t marker, tk_ac1_head head, int64_t slip, bool proven,
                    tk_block *block);

/* The step of a reader that is `following`. */
bool tk_ac1_follow(tk_ac1_state *reader);

#endif
