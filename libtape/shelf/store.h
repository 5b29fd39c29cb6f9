/* A shelf as the library holds it. */
#ifndef TK_SHELF_STORE_H
#define TK_SHELF_STORE_H

#include "shelf/fingerprint.h"

#include <jansson.h>
#include <tape/shelf.h>

#define TK_CARD_KIND "tapekit card"
#define TK_CARD_VERSION 1

/* Texts belong to the side's card, and arrays to the entry or side. */
typedef struct tk_entry {
    tape_entry_info info;
    bool complete;
    bool saved_wrong; /* all its faults are on the tape itself */
    const char *advice;
    tk_hashes pieces;
    tk_hashes sketch;
} tk_entry;

typedef struct tk_side {
    tape_side_info info;
    json_t *card;
} tk_side;

struct tape_shelf {
    tk_side *sides;
    size_t side_count;
    size_t side_capacity;
    tk_entry *entries;
    size_t entry_count;
    size_t entry_capacity;
    bool finished;
};

/* The two steps of tape_shelf_finish. False if memory runs out. */
bool tk_shelf_find_relatives(tape_shelf *shelf);
bool tk_side_find_shortfalls(const tape_shelf *shelf, tk_side *side);

/* A card's text under a key, or "". */
static inline const char *tk_card_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

#endif
