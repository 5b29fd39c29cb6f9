/* The plain save command of the Z1013: the blocks of block.h, all numbered 0000, and nothing
 * else. The Brosig monitor numbers them with their addresses. */
#include "core/base.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "z1013/block.h"

#include <math.h>

#define USUAL_LOAD 0x0100
#define USUAL_SPEED_RANGE 0.15

static uint32_t fit(const tape_file *file)
{
    const size_t rate_count = TK_COUNT_OF(tk_z1013_rates);
    if (tk_z1013_is_plain(file)) {
        return tk_z1013_fit(file, 1, tk_z1013_rates, rate_count);
    }
    /* Addresses mostly mean that a header was lost, unless the lead-in and the rate are just right. */
    const double nearest = tk_z1013_rates[tk_nearest_rate(tk_z1013_rates, rate_count, file->info.rate)];
    const tk_block *first = &file->blocks[0];
    const bool brosig = first->info.role != TAPE_BLOCK_HEADER && first->lead_in == Z1013_LONG_LEAD_IN &&
                        fabs(file->info.rate / nearest - 1) < USUAL_SPEED_RANGE;
    return brosig ? tk_z1013_fit(file, 2, tk_z1013_rates, rate_count) : 0;
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    if (!tk_spec_has_variant(spec, "addresses")) {
        return tk_z1013_build_plain(spec, TK_ADDRESS_SPACE, TAPE_NONE, file, error);
    }
    tape_area area;
    const tape_result result = tk_build_image(spec, USUAL_LOAD, TK_ADDRESS_SPACE, file, &area, error);
    return result == TAPE_OK
               ? tk_z1013_build_plain(spec, TK_ADDRESS_SPACE, (int32_t)area.address, file, error)
               : result;
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    const tk_z1013_timing timing = tk_z1013_plain_timing(1e6 * file->info.rate / Z1013_RATE_PER_MHZ);
    tk_z1013_write(file, &timing, writer);
}

const tape_format tk_format_z1013 = {
    .info = {.name = "z1013",
             .summary = "Z1013 at 1, 2 or 4 MHz: the monitor's plain format, without name or length",
             .container = "z80",
             .rates = tk_z1013_rates,
             .rate_count = TK_COUNT_OF(tk_z1013_rates),
             .default_rate = 2 * Z1013_RATE_PER_MHZ,
             .has_checksum = true,
             .variants = (const char *const[]){"addresses", NULL}},
    .reader = &tk_z1013_reader,
    .rate_factor = Z1013_RATE_FACTOR,
    .fit = fit,
    .describe = tk_z1013_describe_plain,
    .build = build,
    .write = write_file,
};
