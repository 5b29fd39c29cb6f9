/* The Z1013, the Poly-880 and the AC1's Turbo-Tape: split-phase-space at 1200 to 5200 bit/s, with a lead-in
 * before each block. The reader finds a block by its lead-in or by the block before, and its slot by address
 * and time.
 *
 *     z1013.c, poly880.c          the formats without a header
 *     headersave.c, ac1_turbo.c   those with one
 *     block                       what they share: describing and building
 *     write.c                     blocks to edges
 *     reader.c                    finds the blocks, and locate their exact place
 *     grouping                    decides which file each belongs to
 *
 * A block has 36 bytes:
 *
 *     0-1     number: 0000, the block's address, or from some tools its count
 *     2-33    data
 *     34-35   sum of the 17 words before
 *
 * A header has slot 0, and so has the first block of a file without one. `lead_in` counts edges. */
#ifndef TK_FORMATS_Z1013_BLOCK_H
#define TK_FORMATS_Z1013_BLOCK_H

#include "framing/biphase_writer.h"

enum {
    Z1013_DATA = 2,
    Z1013_DATA_SIZE = 32,
    Z1013_BLOCK_SIZE = 36,
    Z1013_SHORT_LEAD_IN = 14,
    Z1013_LONG_LEAD_IN = 2000,
    Z1013_HEADERSAVE_LEAD_IN = 4096
};

/* The Z1013's rate at 1 MHz, and by how much it is really quicker. */
#define Z1013_RATE_PER_MHZ 1300
#define Z1013_RATE_FACTOR 1.01

/* What a header block says of its data. */
typedef struct tk_z1013_header {
    int32_t load;
    size_t size; /* 0 if its end lies before its beginning */
    uint32_t lead_in;
    bool second_run; /* more blocks follow after a further long lead-in */
} tk_z1013_header;

/* Whether a block is one format's header, even if it is damaged, and what it says. */
typedef bool tk_z1013_header_test(const tk_block *block, tk_z1013_header *header);

tk_z1013_header_test tk_headersave_header;
tk_z1013_header_test tk_turbo_header;

/* In cycles. */
typedef struct tk_z1013_timing {
    tk_split_timing bits;
    int32_t lead;
    int32_t sync[2];
    int32_t stretch[4]; /* of the number, the first and the other data words, and the sum */
    int32_t gaps[3];    /* before the second, the third and later blocks */
    uint32_t long_lead_in;
} tk_z1013_timing;

extern const tk_reader tk_z1013_reader;
extern const uint32_t tk_z1013_rates[3];

/* The timing of the plain save command at this clock. */
tk_z1013_timing tk_z1013_plain_timing(double clock_hz);

/* Whether the blocks carry addresses rather than zeros or a count. */
bool tk_z1013_is_numbered(const tape_file *file);

/* For `fit`: a rank above all lower ranks, and within it the higher the nearer one of the rates is. */
uint32_t tk_z1013_fit(const tape_file *file, uint32_t rank, const uint32_t *rates, size_t rate_count);

/* The `fit` of a format with a header. */
uint32_t tk_z1013_fit_header(const tape_file *file, tk_z1013_header_test *test, const uint32_t *rates,
                             size_t rate_count);

/* Whether the file has neither header nor addresses. */
bool tk_z1013_is_plain(const tape_file *file);

tape_result tk_z1013_describe_plain(tape_file *file, tape_error *error);

/* Describes the data of a file with a header. `*header` is that block's 32 bytes, or NULL. */
bool tk_z1013_describe(tape_file *file, tk_z1013_header_test *test, const uint8_t **header);

/* Appends blocks, the last filled up with zeros, numbered from `address` or, for TAPE_NONE, all 0000. */
bool tk_z1013_add_blocks(tape_file *file, const uint8_t *data, size_t size, int32_t address);

/* Builds a file without a header. */
tape_result tk_z1013_build_plain(const tape_file_spec *spec, size_t most, int32_t address, tape_file *file,
                                 tape_error *error);

/* Builds a file from the 32 bytes of a header that lies at `header_address`, and the payload. */
bool tk_z1013_build(tape_file *file, const uint8_t *header, int32_t header_address, const tape_area *area,
                    const uint8_t *payload);

void tk_z1013_write(const tape_file *file, const tk_z1013_timing *timing, tk_edge_writer *writer);

#endif
