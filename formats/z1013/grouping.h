/* Decides which file a block of the Z1013 family belongs to, and its slot there, by its address and its time.
 * reader.c finds the blocks. */
#ifndef TK_FORMATS_Z1013_GROUPING_H
#define TK_FORMATS_Z1013_GROUPING_H

#include "z1013/locate.h"

#define Z1013_LONG_LEAD_CELLS 120  /* from so many on, a lead-in is no short one */
#define Z1013_STRAY_CELLS 16       /* that a click or the edge of a signal may add or take */
#define Z1013_ADJACENT_SECONDS 1.0 /* for which a routine may rest between its header and its data */
#define Z1013_RATE_RANGE 1.4       /* rates that are further apart are not of one save */
#define Z1013_PRINTING_SECONDS 0.05

/* What the signal does behind a block. */
typedef enum tk_z1013_sequel {
    TK_Z1013_UNCLEAR,
    TK_Z1013_ENDS,       /* silence, or a pause and another file */
    TK_Z1013_STOPS,      /* the recording stops with the block's last bit */
    TK_Z1013_NEXT_BLOCK, /* a short lead-in in its place, and more data */
    TK_Z1013_ABUTS       /* a long lead-in, at once */
} tk_z1013_sequel;

/* What the signal around a block shows. */
typedef struct tk_z1013_sighting {
    int64_t lead_cells; /* 0 if its lead-in was lost */
    double lead_begin;  /* seconds */
    bool lead_in_is_own;
    bool on_time; /* its short lead-in came just where the block before put it */
    double cell;  /* seconds */
    tk_z1013_sequel sequel;
} tk_z1013_sighting;

/* What is known of the open file. Starts as zeros. */
typedef struct tk_z1013_grouping {
    tk_z1013_header header; /* its size is 0 unless it is valid */
    int32_t known_slot;     /* a slot whose address is known, or TAPE_NONE */
    int32_t known_address;
    int64_t spacing;    /* cells between its blocks, for the reader to measure */
    int on_time;        /* blocks that were */
    size_t sure_blocks; /* if not 0, a silence follows so many, and nothing behind it is of this family */
    bool begins_export; /* its whole lead-in is the first thing on the recording */
    bool counted;       /* the blocks are numbered 0, 1, 2 and so on, and not by their addresses */
    bool abutted;       /* TK_Z1013_ABUTS its last block */
} tk_z1013_grouping;

/* Moves the block into the open file or a new one, and closes that if it is then complete. Returns the
 * role that it has there. */
tape_block_role tk_z1013_group(tk_z1013_grouping *grouping, tk_framer *framer, tk_block *block,
                               const tk_z1013_sighting *seen);

/* Tells of a long lead-in, which may end the open file even if the block behind it is lost. */
void tk_z1013_group_lead_in(tk_framer *framer);

/* For tk_framer_rules.finish. */
bool tk_z1013_finish_group(tk_z1013_grouping *grouping, tk_framer *framer);

/* Whether the block is one or two notes of a tone, such as another format's lead-in. Its sum can hold. */
bool tk_z1013_is_blank(const tk_block *block);

#endif
