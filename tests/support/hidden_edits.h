/* Tells from the truth of a side whether a wrong file comes of an edit that no signal can reveal. The kinds
 * are those of docs/verdicts.md. */
#ifndef TEST_SUPPORT_HIDDEN_EDITS_H
#define TEST_SUPPORT_HIDDEN_EDITS_H

#include <tape/file.h>

struct edit_list;

typedef enum hidden_edit {
    HIDDEN_NONE,
    HIDDEN_IN_STEP,
    HIDDEN_BEHIND_HEADER,
    HIDDEN_FIRST_BLOCKS,
    HIDDEN_LAST_BLOCKS,
    HIDDEN_HEADER_LOST,
    HIDDEN_OVERLAP,
    HIDDEN_UNGUARDED,
    HIDDEN_KINDS
} hidden_edit;

extern const char *const hidden_edit_names[HIDDEN_KINDS];

hidden_edit hidden_edit_in(const struct edit_list *side, const tape_file *file);

#endif
