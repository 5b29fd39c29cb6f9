/* The inside of files and blocks, for formats, containers and recovery. A file is its blocks: everything
 * else in it is derived from them by its format's `describe`. */
#ifndef TK_CORE_FILE_H
#define TK_CORE_FILE_H

#include <tape/file.h>

/* What lies between a block and the one before it on the tape, in bit cells. */
typedef struct tk_gap {
    int32_t cells; /* in all; negative if the two overlap */
    int32_t pause; /* before the lead-in begins */
    int32_t weak;  /* without a clear signal, the pause included */
    int32_t hole;  /* the longest run of those within the lead-in */
    int32_t stray; /* that are clear but out of the lead-in's rhythm, as the remains of a block are */
} tk_gap;

typedef struct tk_block {
    tape_block_info info; /* owns what it points to */

    /* Its place in the file. Readings of one block share a slot, in one copy of the file or in several,
     * wherever the tape allows a reader to know it. */
    int32_t slot;

    uint32_t lead_in; /* length of the lead-in before it, in the format's own unit; 0 for the usual one */

    /* How it was found on a tape; zeros if it was not. */
    uint32_t order; /* among the blocks of its file, from 1 */
    uint32_t piece; /* blocks that follow each other at the format's pace share one */
    int32_t cell_count;
    int64_t first_cell; /* in its reader's count */
    tk_gap gap;

    /* The decisions behind `info.bytes`, as in tk_symbol, upright and in the order of the tape; the format's
     * tk_bit_coding maps them to bits. They may run on past the last byte, so that a reading that has
     * slipped can be put back. NULL where nothing is in doubt. */
    float *llr;
    size_t llr_count;
} tk_block;

struct tape_file {
    tape_file_info info; /* owns what it points to */
    tk_block *blocks;    /* info.block_count of them, in the order of the tape, missing ones included */
    size_t block_capacity;
    bool start_seen; /* the signal shows that no block came before the first, by a long lead-in */
    bool end_seen;   /* the signal ended, or another file began, while the recording went on */

    /* From the container that it was read from; a copy has neither. */
    bool format_guessed;
    size_t unread_on_tape; /* in a manifest's first file: the stretches of data that are in no file */
    bool fragment;         /* it has no sync or marker: only its rate and its look speak for its format */

    /* The notes after the first `kept_notes` were derived from the blocks, and each update renews them. */
    size_t kept_notes;
    size_t note_capacity;
    bool describing;
};

/* An empty file. NULL if out of memory, as is `false` below. */
tape_file *tk_file_new(const tape_format *format, uint32_t rate);

/* Frees what tk_file_update derived: name, payload, areas and its notes. */
void tk_file_forget(tape_file *file);

/* Sets up a block that is ok and has no time, with a copy of `bytes`, or with zeros if that is NULL. */
bool tk_block_init(tk_block *block, const uint8_t *bytes, size_t size);
bool tk_block_copy(tk_block *copy, const tk_block *block);
void tk_block_clear(tk_block *block);
uint8_t *tk_block_bytes(tk_block *block);

/* Moves the block into the file at `index`; clears it on failure. */
bool tk_file_insert(tape_file *file, size_t index, tk_block *block);
void tk_file_remove(tape_file *file, size_t index);

/* False if another block of the same slot has a better status, or as good a one and comes first. */
bool tk_file_is_best_reading(const tape_file *file, size_t index);

/* Adds a sentence to the notes, unless it is there already. */
bool tk_file_note(tape_file *file, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Derives the name, addresses, payload, missing blocks and status from the blocks. Call it after changing
 * them. The status is the worst of the blocks that matter, and damaged if the file is not complete. */
tape_result tk_file_update(tape_file *file, tape_error *error);

#endif
