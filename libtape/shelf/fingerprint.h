/* What stands in for a payload when files are compared, at a small part of its size. */
#ifndef TK_SHELF_FINGERPRINT_H
#define TK_SHELF_FINGERPRINT_H

#include <tape/file.h>

enum {
    TK_PIECE_BYTES = 128, /* the usual block, so that a bad one spoils one piece */
    TK_PIECE_UNSOUND = 1, /* the bit of a piece's hash that says that some of its bytes may be wrong */
    TK_SKETCH_SIZE = 64   /* gives a resemblance to within about 0.06 */
};

/* Rising if they are a sketch. The owner frees `items`. */
typedef struct tk_hashes {
    uint32_t *items;
    size_t count;
} tk_hashes;

/* A hash for each TK_PIECE_BYTES of the payload. This and the next are false if memory runs out. */
bool tk_hash_pieces(const tape_file *file, tk_hashes *pieces);

/* A bottom-k MinHash sketch: the lowest hashes among all short runs of bytes, wherever they lie. */
bool tk_sketch(const uint8_t *bytes, size_t size, tk_hashes *sketch);

/* Whether a piece repeats one byte, which says nothing of the file that it is from. */
bool tk_piece_is_blank(uint32_t piece);

/* Of the runs in either file, the share that both have. With `partial`, of those in the smaller one. */
double tk_resemblance(const tk_hashes *a, const tk_hashes *b, bool partial);

#endif
