/* A listing being written: what those of programs, texts and arrays share. */
#ifndef TK_FORMATS_BASIC_LISTING_H
#define TK_FORMATS_BASIC_LISTING_H

#include "basic/line.h"
#include "basic/locate.h"

typedef struct tk_listing {
    tk_buffer *out;
    const tape_file_info *info;
    tk_basic_content content;
    bool settings;      /* whether they are written */
    bool closes_blanks; /* with {}, since a line has no number of its own by which a setting could count them
                         */
} tk_listing;

/* The first line of settings. More of them may go between these two. */
void tk_listing_begin_head(const tk_listing *list);
void tk_listing_end_head(const tk_listing *list);

/* A file can be damaged with no line in doubt, so its listing is also marked as a whole. */
void tk_listing_add_status(const tk_listing *list);

/* Ends the line that was begun at `row` with the text from `begin` to `end`, and points to its weak bytes. */
void tk_listing_add_text(const tk_listing *list, size_t row, tk_line_state state, size_t begin, size_t end);

/* Settings that hold bytes. */
void tk_listing_add_bytes(const tk_listing *list, const char *key, const uint8_t *bytes, size_t size);

#endif
