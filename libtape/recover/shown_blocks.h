/* Keeps a live display from showing a block once for each channel. */
#ifndef TK_RECOVER_SHOWN_BLOCKS_H
#define TK_RECOVER_SHOWN_BLOCKS_H

#include "recover/verdict/block_quality.h"

/* More blocks than pass while the channels take one turn each. */
#define TK_REMEMBERED_BLOCKS 256

typedef struct tk_shown_block {
    const tk_reader *reader;
    int32_t slot;
    bool whole;
    double begin;
    double end;
} tk_shown_block;

/* Starts as zeros. */
typedef struct tk_shown_blocks {
    size_t count; /* of all blocks so far */
    tk_shown_block shown[TK_REMEMBERED_BLOCKS];
} tk_shown_blocks;

/* Whether the block has been shown already, and no worse. If not, it is remembered. */
bool tk_was_shown(tk_shown_blocks *history, const tk_reader *reader, const tk_block *block);

#endif
