/* Made-up saves, and a side as a list of stretches of them. These functions abort if they fail. */
#ifndef TEST_SUPPORT_EDITS_H
#define TEST_SUPPORT_EDITS_H

#include "support/dice.h"

#include <tape/encoder.h>

#define MOST_SAVES 9
#define MOST_STRETCHES 64

/* Times in a save count from its first edge. */
typedef struct save {
    tape_file *file; /* with the times of its blocks */
    double *edges;
    size_t edge_count;
    double seconds;
} save;

typedef struct stretch {
    const save *source; /* NULL for silence */
    double from;
    double seconds;
} stretch;

typedef struct edit_list {
    save saves[MOST_SAVES];
    size_t save_count;
    stretch stretches[MOST_STRETCHES];
    size_t count;
} edit_list;

/* Saves a few programs, some of them twice or in two versions, and edits the side. */
void edits_make(dice *d, edit_list *side);
void edits_clear(edit_list *side);
void edits_print(const edit_list *side);

#endif
