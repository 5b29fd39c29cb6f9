/* The Poly-Computer 880: the blocks of block.h, all numbered 0000, and nothing else. Only its
 * clock tells it from a Z1013 at 1 MHz, and each loads the other's tapes. */
#include "z1013/block.h"

#define CLOCK_HZ 921600.0
#define RATE 1200
#define MOST_BYTES 0x8000 /* the loader compares addresses with their sign */

static const uint32_t rates[] = {RATE};

static uint32_t fit(const tape_file *file)
{
    return tk_z1013_is_plain(file) ? tk_z1013_fit(file, 1, rates, 1) : 0;
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    return tk_z1013_build_plain(spec, MOST_BYTES, TAPE_NONE, file, error);
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    const tk_z1013_timing timing = tk_z1013_plain_timing(CLOCK_HZ);
    tk_z1013_write(file, &timing, writer);
}

const tape_format tk_format_poly880 = {
    .info = {.name = "poly880",
             .summary = "Poly-Computer 880: memory without name or length",
             .container = "raw",
             .rates = rates,
             .rate_count = 1,
             .default_rate = RATE,
             .has_checksum = true},
    .reader = &tk_z1013_reader,
    .rate_factor = Z1013_RATE_FACTOR * CLOCK_HZ / 1e6 * Z1013_RATE_PER_MHZ / RATE,
    .fit = fit,
    .describe = tk_z1013_describe_plain,
    .build = build,
    .write = write_file,
};
