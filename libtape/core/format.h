/* What a tape format is made of. formats/registry.c lists them. */
#ifndef TK_CORE_FORMAT_H
#define TK_CORE_FORMAT_H

#include "core/checksum.h"
#include "core/file.h"
#include "core/symbol.h"

/* How tk_block.llr gives bits. */
typedef enum tk_bit_coding {
    TK_BITS_MSB_FIRST,    /* bit i is llr[i] > 0 */
    TK_BITS_LSB_FIRST,    /* likewise */
    TK_BITS_DIFFERENTIAL, /* lowest bit first; bit i is 1 if llr[i] and llr[i + 1] differ in sign */
} tk_bit_coding;

typedef enum tk_pace_kind {
    TK_PACE_FREE,    /* the block begins a part, which is saved when the user is ready */
    TK_PACE_ONCE,    /* a file has one such gap, so any unbroken lead-in may be its writer's choice */
    TK_PACE_STEADY,  /* writers differ, but each leaves the same gap throughout a file */
    TK_PACE_COUNTED, /* likewise, and nothing but the gap shows that no block is lost or doubled */
} tk_pace_kind;

/* How one block follows another within a save. */
typedef struct tk_pace {
    tk_pace_kind kind;
    double cells;         /* that the original routine leaves between them */
    double jitter;        /* cells by which one writer's gaps may differ */
    double longest_pause; /* seconds for which a writer may rest before the lead-in */
} tk_pace;

/* Makes a good block doubtful because the signal jumps in or beside it. */
void tk_block_doubt_seam(tk_block *block);

typedef struct tk_reader tk_reader;

/* Where a reader delivers. A callback that returns false has failed, and so does the reader. */
typedef struct tk_reader_sink {
    void *context;

    /* Sets the status, risk, cause and doubtful bytes of a block from its `llr`, and may correct its bytes.
     * It has no other effect, so a reader may try several readings. */
    bool (*assess)(void *context, const tk_reader *reader, tk_block *block);

    /* The assessed block has been added to the file being read, which is lent. */
    void (*block_read)(void *context, const tk_reader *reader, const tape_file *file, const tk_block *block);

    /* Takes over a file that has ended. It has blocks, rate, speed, begin and end, and maybe a format. */
    bool (*file_read)(void *context, const tk_reader *reader, tape_file *file);
} tk_reader_sink;

/* Finds blocks in symbols and groups them into files. Formats with the same blocks share one. */
struct tk_reader {
    tk_bit_coding coding;
    const char *tones; /* the word of tape_unread_info.guess for a standard that it shares, or NULL */
    size_t state_size; /* the state starts as zeros */
    const void *rules; /* constants for a `read` that several readers share */

    /* Reads on. `*used` tells how many symbols it is done with; the others come again, with new ones behind
     * them. It holds back no more than one block's worth. With `last` it must end its file. */
    bool (*read)(const tk_reader *reader, void *state, const tk_symbol *symbols, size_t count, bool last,
                 size_t *used, const tk_reader_sink *sink);

    /* For formats whose one block may last minutes. When the block or fragment began that it is in the middle
     * of, or INFINITY. */
    double (*block_begin)(const void *state);

    /* Frees what the state points to. */
    void (*clear)(void *state);

    /* The checks of a block, which lie within its bytes; returns their number. Bytes that none of them
     * covers do not matter. */
    size_t (*checks)(const tk_block *block, tk_check checks[TK_MAX_CHECKS]);

    /* Optional. The size that a block's own bytes call for, which merging may have changed. */
    size_t (*block_size)(const tk_block *block);

    /* How `block` should follow `before`, which was read just before it, in a described file. Only a format
     * whose files are one block may leave it out. */
    tk_pace (*pace)(const tape_file *file, const tk_block *before, const tk_block *block);
};

typedef struct tk_edge_writer tk_edge_writer;

/* How the machine's load command compares names. */
typedef struct tk_name_rules {
    const char *default_type; /* stands in for a pattern's absent type; NULL if names have no type */
    bool case_matters;
    bool prefix_is_enough;
} tk_name_rules;

struct tape_format {
    tape_format_info info;
    const tk_reader *reader;
    tk_name_rules name_rules;
    double rate_factor; /* the original routine's bit rate over the nominal one */

    /* How well a file from `reader` fits this format, 0 for not at all. The best fit gets it. NULL
     * if no other format shares the reader. */
    uint32_t (*fit)(const tape_file *file);

    /* The format's part of tk_file_update. It gets at least one block, none missing, sorted by slot,
     * and must cope with any bytes at all. */
    tape_result (*describe)(tape_file *file, tape_error *error);

    /* Fills an empty file with the blocks for `spec`. */
    tape_result (*build)(const tape_file_spec *spec, tape_file *file, tape_error *error);

    /* Plays the blocks with the timing of the original routine. */
    void (*write)(const tape_file *file, tk_edge_writer *writer);
};

/* Every format, ending in NULL. */
extern const tape_format *const tk_formats[];

/* Whether `word` is among the words, separated by commas, of `spec->variant`. */
bool tk_spec_has_variant(const tape_file_spec *spec, const char *word);

/* The format that fits a file from `reader` best, or NULL. */
const tape_format *tk_format_for(const tk_reader *reader, const tape_file *file);

/* The index of the rate that is nearest to `measured` by ratio. */
size_t tk_nearest_rate(const uint32_t *rates, size_t count, double measured);

/* Gives a file that passed at `measured` bit/s this format, the nearest of its rates, and the speed. */
void tk_file_set_format(tape_file *file, const tape_format *format, double measured);

/* The same at the bit rate that the file has in its present format, if it has another. */
void tk_file_change_format(tape_file *file, const tape_format *format);

#endif
