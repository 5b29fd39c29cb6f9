/* The timing of the PC/M's ROMs: plays frames as edges, and tells a recording's speed from its bit rate. */
#include "framing/biphase_writer.h"
#include "vtape/frame.h"

#define CLOCK_HZ 2500000.0
#define PART_PAUSE_SECONDS 2.0 /* the copy program writes to disk meanwhile */

/* In cycles. All but the halves are added to the half cell before a byte. */
typedef struct rom_timing {
    struct {
        int32_t first_half, second_half, every_byte;
    } by_rate[VTAPE_RATE_COUNT];
    int32_t first_filler, first_sync, next_frame, last_frame;
} rom_timing;

static const rom_timing rom_2 = {
    {{1046, 1031, 0}, {518, 519, 0}, {342, 343, 0}, {262, 247, 16}}, 147, 91, 3868, 3903};
static const rom_timing rom_3 = {
    {{1046, 1047, 0}, {534, 519, 0}, {358, 343, 16}, {262, 263, 0}}, 172, 79, 4035, 4028};

enum {
    BEFORE_ONE = 2,
    BEFORE_FILLER = -12,
    BEFORE_DISTANCE = -10,
    AFTER_DISTANCE = 32,
    BEFORE_SYNC = 1, /* also a checksum, and the first byte after a marker */
    BEFORE_MARKER = 2,
    BEFORE_DATA = 3,
    BEFORE_DISK_FRAME = 50000 /* 20 ms, in which the loader writes a sector */
};

/* Only ROM 3.30 keeps the long sync before a last frame. */
static const rom_timing *timing_of(const tape_file *file)
{
    const tk_block *last = &file->blocks[file->info.block_count - 1];
    const bool long_sync = last->lead_in % VTAPE_DISTANCE == VTAPE_LONG_SYNC;
    return long_sync && !tk_vtape_has_flag(last, VTAPE_MORE) && !tk_vtape_is_copied(file) ? &rom_3 : &rom_2;
}

void tk_vtape_set_rate(tape_file *file, double cell)
{
    const size_t index = tk_nearest_rate(tk_vtape_rates, VTAPE_RATE_COUNT, 1 / cell);
    const rom_timing *rom = timing_of(file);
    const double byte = 8 * (rom->by_rate[index].first_half + rom->by_rate[index].second_half) +
                        4 * BEFORE_ONE + rom->by_rate[index].every_byte + BEFORE_DATA;
    file->info.rate = tk_vtape_rates[index];
    file->info.speed = byte / 8 / CLOCK_HZ / cell;
}

typedef struct frame_writer {
    tk_edge_writer *writer;
    const rom_timing *rom;
    tk_phase_timing timing;
    int32_t every_byte;
} frame_writer;

static void write_byte(const frame_writer *out, uint8_t byte, int32_t stretch)
{
    tk_write_phase_byte(out->writer, &out->timing, byte, out->every_byte + stretch);
}

/* `pause` goes before the first byte. */
static void write_sync(const frame_writer *out, uint32_t lead_in, uint32_t sync, int32_t pause)
{
    const uint32_t total = lead_in + sync;
    for (uint32_t i = 0; i < total; i++) {
        int32_t stretch = i + VTAPE_SHORT_SYNC > total ? BEFORE_SYNC : BEFORE_FILLER;
        if (i == 0) {
            stretch = pause;
        } else if (i == lead_in) {
            stretch = out->rom->first_filler + (sync >= VTAPE_DISTANCE ? BEFORE_DISTANCE : 0);
        } else if (i + VTAPE_SHORT_SYNC == total) {
            stretch = out->rom->first_sync;
        } else if (i == lead_in + VTAPE_DISTANCE) {
            stretch = AFTER_DISTANCE;
        }
        write_byte(out, VTAPE_SYNC, stretch);
    }
}

static void write_frame(const frame_writer *out, const tape_block_info *frame)
{
    for (size_t i = 0; i < frame->size; i++) {
        int32_t stretch = BEFORE_DATA;
        if (i == 0 || i == VTAPE_DATA_MARKER) {
            stretch = BEFORE_MARKER;
        } else if (i == VTAPE_NAME || (i >= VTAPE_HEADER_SUM && i <= VTAPE_DATA) || i + 1 == frame->size) {
            stretch = BEFORE_SYNC;
        }
        write_byte(out, frame->bytes[i], stretch);
    }
}

void tk_vtape_write(const tape_file *file, tk_edge_writer *writer)
{
    const size_t rate = tk_nearest_rate(tk_vtape_rates, VTAPE_RATE_COUNT, file->info.rate);
    const rom_timing *rom = timing_of(file);
    const frame_writer out = {
        writer,
        rom,
        {1 / CLOCK_HZ, rom->by_rate[rate].first_half, rom->by_rate[rate].second_half, BEFORE_ONE},
        rom->by_rate[rate].every_byte};
    const bool disk = tk_vtape_is_disk_image(file);
    bool begun = false;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (block->info.bytes == NULL) {
            continue;
        }
        /* A file whose start is missing gets no lead-in, or it would be read back as complete. */
        const bool new_part = i == 0 ? file->start_seen || block->slot == 0 : block->lead_in >= VTAPE_LEAD_IN;
        const uint32_t sync = block->lead_in % VTAPE_LEAD_IN;
        int32_t pause = tk_vtape_has_flag(block, VTAPE_MORE) ? rom->next_frame : rom->last_frame;
        if (new_part && begun) {
            tk_write_phase_end(writer, &out.timing);
            tk_edge_wait(writer, PART_PAUSE_SECONDS);
        }
        pause = disk ? BEFORE_DISK_FRAME : pause;
        write_sync(&out, new_part ? VTAPE_LEAD_IN : 0, sync >= VTAPE_SHORT_SYNC ? sync : VTAPE_LONG_SYNC,
                   begun ? pause : 0);
        const double begin = writer->time;
        write_frame(&out, &block->info);
        tk_edge_block_played(writer, i, begin);
        begun = true;
    }
    tk_write_phase_end(writer, &out.timing);
}
