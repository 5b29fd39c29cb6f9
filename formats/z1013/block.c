#include "z1013/block.h"

#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"

#include <math.h>
#include <string.h>

#define FIT_RANK 1000

const uint32_t tk_z1013_rates[3] = {Z1013_RATE_PER_MHZ, 2 * Z1013_RATE_PER_MHZ, 4 * Z1013_RATE_PER_MHZ};

static bool has_bytes(const tk_block *block)
{
    return block->info.bytes != NULL && block->info.size >= Z1013_BLOCK_SIZE;
}

/* The index of the first whole block from `index` on, or the number of blocks. */
static size_t next_whole(const tape_file *file, size_t index)
{
    while (index < file->info.block_count &&
           !(has_bytes(&file->blocks[index]) && tk_block_is_whole(&file->blocks[index]))) {
        index++;
    }
    return index;
}

/* Some tools count the blocks of a plain file from 0000, which no loader minds. Gives the count of the file's
 * first block, or TAPE_NONE if they are not counted. */
static int64_t first_count(const tape_file *file)
{
    const size_t first = next_whole(file, 0);
    const size_t second = next_whole(file, first + 1);
    if (second >= file->info.block_count) {
        return TAPE_NONE;
    }
    const tk_block *a = &file->blocks[first];
    const tk_block *b = &file->blocks[second];
    const int64_t step = tk_word_at(b->info.bytes) - tk_word_at(a->info.bytes);
    const int64_t count = tk_word_at(a->info.bytes) - ((int64_t)a->slot - tk_first_slot(file));
    return step > 0 && step == (int64_t)b->slot - a->slot && count >= 0 ? count : TAPE_NONE;
}

/* A whole block outvotes any number of damaged ones. */
bool tk_z1013_is_numbered(const tape_file *file)
{
    int64_t votes = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (has_bytes(block)) {
            const int64_t weight = tk_block_is_whole(block) ? (int64_t)file->info.block_count : 1;
            votes += tk_word_at(block->info.bytes) != 0 ? 2 * weight : -weight;
        }
    }
    return votes > 0 && first_count(file) == TAPE_NONE;
}

bool tk_z1013_is_plain(const tape_file *file)
{
    return file->blocks[0].info.role != TAPE_BLOCK_HEADER && !tk_z1013_is_numbered(file);
}

uint32_t tk_z1013_fit(const tape_file *file, uint32_t rank, const uint32_t *rates, size_t rate_count)
{
    const double rate = file->info.rate;
    const double nearest = rates[tk_nearest_rate(rates, rate_count, rate)];
    return rank * FIT_RANK + (uint32_t)((FIT_RANK - 1) * fmin(rate, nearest) / fmax(rate, nearest));
}

uint32_t tk_z1013_fit_header(const tape_file *file, tk_z1013_header_test *test, const uint32_t *rates,
                             size_t rate_count)
{
    const tk_block *first = &file->blocks[0];
    tk_z1013_header header;
    if (tk_z1013_is_plain(file)) {
        return 0;
    }
    const bool own = first->info.role == TAPE_BLOCK_HEADER && has_bytes(first) && test(first, &header);
    return tk_z1013_fit(file, own ? 3 : 1, rates, rate_count);
}

/* The address of the block in `slot`, by the first whole data block; TAPE_NONE if that has none. */
static int32_t address_by_numbers(const tape_file *file, int32_t slot)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (block->slot >= slot && has_bytes(block) && tk_block_is_whole(block) &&
            tk_word_at(block->info.bytes) != 0) {
            return (uint16_t)(tk_word_at(block->info.bytes) -
                              ((int64_t)block->slot - slot) * Z1013_DATA_SIZE);
        }
    }
    return TAPE_NONE;
}

/* Lays the blocks from slot `first` on out one after another; those from `second_run` on say themselves
 * where they load. */
static bool assemble(tape_file *file, int32_t first, size_t size, int64_t second_run)
{
    const bool numbered = tk_z1013_is_numbered(file);
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        const int64_t offset = ((int64_t)block->slot - first) * Z1013_DATA_SIZE;
        block->info.role = offset < 0 ? TAPE_BLOCK_HEADER : TAPE_BLOCK_DATA;
        file->info.complete = file->info.complete && has_bytes(block);
        if (offset >= 0 && offset < (int64_t)tk_min_size(size, file->info.block_count * Z1013_DATA_SIZE)) {
            tk_assemble_place(block, Z1013_DATA, tk_min_size(size - (size_t)offset, Z1013_DATA_SIZE),
                              (size_t)offset);
            const bool counted = file->info.load != TAPE_NONE && block->slot < second_run;
            block->info.address = counted ? (uint16_t)(file->info.load + offset) : TAPE_NONE;
        }
        if (numbered && block->slot >= second_run && has_bytes(block)) {
            block->info.address = tk_word_at(block->info.bytes);
        }
    }
    return tk_assemble_payload(file);
}

tape_result tk_z1013_describe_plain(tape_file *file, tape_error *error)
{
    bool ok = tk_assemble_slots(file, 0, 0);
    const int32_t first = tk_first_slot(file);
    const int64_t count = first_count(file);
    file->info.load = count == TAPE_NONE ? address_by_numbers(file, first) : TAPE_NONE;
    ok = ok && assemble(file, first, file->info.block_count * Z1013_DATA_SIZE, INT64_MAX) &&
         ((file->start_seen && count <= 0) ||
          tk_assemble_lacks(file, "The start of the file was not found.")) &&
         (file->end_seen ||
          tk_assemble_lacks(file, "The file may go on after its last block that was found."));
    return tk_memory_result(ok, error);
}

static int64_t blocks_for(size_t size)
{
    return (int64_t)((size + Z1013_DATA_SIZE - 1) / Z1013_DATA_SIZE);
}

bool tk_z1013_describe(tape_file *file, tk_z1013_header_test *test, const uint8_t **header)
{
    const tk_block *block = tk_block_in_slot(file, 0, Z1013_BLOCK_SIZE);
    tk_z1013_header says = {.load = TAPE_NONE};
    const bool valid = block != NULL && test(block, &says) && tk_block_is_whole(block) && says.size > 0;
    *header = block != NULL ? block->info.bytes + Z1013_DATA : NULL;
    const int64_t announced = blocks_for(says.size);
    const int32_t by_numbers = address_by_numbers(file, 1);
    file->info.load = valid || by_numbers == TAPE_NONE ? says.load : by_numbers;
    if (!tk_assemble_slots(file, 0, valid ? announced : 1)) {
        return false;
    }
    const int64_t held = tk_last_slot(file);
    const size_t all = held > 0 ? (size_t)held * Z1013_DATA_SIZE : 0;
    if (valid && says.second_run) {
        return assemble(file, 1, held > announced ? all : says.size, announced + 1) &&
               (file->end_seen || tk_assemble_lacks(file, "The end of the file was not found."));
    }
    if (valid) {
        return assemble(file, 1, says.size, INT64_MAX) &&
               (held == announced ||
                tk_file_note(file, "The file has more blocks than its header announces."));
    }
    return assemble(file, 1, held == announced ? says.size : all, INT64_MAX) &&
           (held == announced || tk_assemble_lacks(file, "No sound header tells how long the file is."));
}

bool tk_z1013_add_blocks(tape_file *file, const uint8_t *data, size_t size, int32_t address)
{
    for (size_t done = 0; done < size; done += Z1013_DATA_SIZE) {
        uint8_t bytes[Z1013_BLOCK_SIZE] = {0};
        tk_store_word(bytes, address != TAPE_NONE ? address + (int64_t)done : 0);
        memcpy(bytes + Z1013_DATA, data + done, tk_min_size(size - done, Z1013_DATA_SIZE));
        if (tk_build_block(file, TAPE_BLOCK_DATA, bytes, sizeof bytes) == NULL) {
            return false;
        }
    }
    return true;
}

tape_result tk_z1013_build_plain(const tape_file_spec *spec, size_t most, int32_t address, tape_file *file,
                                 tape_error *error)
{
    const tape_result result = tk_build_check_size(spec, most, error);
    if (result != TAPE_OK) {
        return result;
    }
    const bool ok = tk_z1013_add_blocks(file, spec->payload, spec->size, address) &&
                    (spec->size % Z1013_DATA_SIZE == 0 ||
                     tk_file_note(file,
                                  "The tape holds no length, so the %zu bytes were filled up with zeros to "
                                  "a multiple of %d.",
                                  spec->size, Z1013_DATA_SIZE));
    tk_build_seal(file);
    return tk_memory_result(ok, error);
}

bool tk_z1013_build(tape_file *file, const uint8_t *header, int32_t header_address, const tape_area *area,
                    const uint8_t *payload)
{
    const bool ok = tk_z1013_add_blocks(file, header, Z1013_DATA_SIZE, header_address) &&
                    tk_z1013_add_blocks(file, payload, area->size, (int32_t)area->address);
    tk_build_seal(file);
    return ok;
}
