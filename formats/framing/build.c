#include "framing/build.h"

#include "core/base.h"
#include "core/block_bits.h"
#include "core/error.h"
#include "framing/bytes.h"

tk_block *tk_build_block(tape_file *file, tape_block_role role, const uint8_t *bytes, size_t size)
{
    const size_t count = file->info.block_count;
    tk_block block;
    if (!tk_block_init(&block, bytes, size)) {
        return NULL;
    }
    block.info.role = role;
    block.slot = count > 0 ? file->blocks[count - 1].slot + 1 : 0;
    return tk_file_insert(file, count, &block) ? &file->blocks[count] : NULL;
}

void tk_build_seal(tape_file *file)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block_seal(file->info.format->reader, &file->blocks[i]);
    }
}

tape_result tk_build_check_size(const tape_file_spec *spec, size_t most, tape_error *error)
{
    if (spec->size > most) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%zu bytes are too long for %s, which loads at most %zu",
                       spec->size, spec->format->info.name, most);
    }
    return TAPE_OK;
}

size_t tk_build_area_count(const tape_file_spec *spec)
{
    return tk_max_size(spec->area_count, 1);
}

static tape_result check_end(const tape_area *area, tape_error *error)
{
    if ((uint64_t)area->address + area->size > TK_ADDRESS_SPACE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%u bytes loaded at %04X would run past FFFF",
                       area->size, area->address);
    }
    return TAPE_OK;
}

tape_result tk_build_area(const tape_file_spec *spec, size_t index, uint32_t usual_load, tape_file *file,
                          tape_area *area, tape_error *error)
{
    if (spec->area_count > 0) {
        *area = spec->areas[index];
        return check_end(area, error);
    }
    *area = (tape_area){spec->load != TAPE_NONE ? (uint32_t)spec->load : usual_load, 0, (uint32_t)spec->size};
    if (spec->load == TAPE_NONE &&
        !tk_file_note(file, "No load address was given, so it is %04X.", usual_load)) {
        return TK_OUT_OF_MEMORY(error);
    }
    const tape_result result = tk_build_check_size(spec, TK_ADDRESS_SPACE, error);
    return result == TAPE_OK ? check_end(area, error) : result;
}

tape_result tk_build_image(const tape_file_spec *spec, uint32_t usual_load, size_t most, tape_file *file,
                           tape_area *area, tape_error *error)
{
    tape_result result = tk_build_check_size(spec, most, error);
    if (result == TAPE_OK) {
        result = tk_build_area(spec, 0, usual_load, file, area, error);
    }
    if (result != TAPE_OK) {
        return result;
    }
    *area = (tape_area){area->address - area->offset, 0, (uint32_t)spec->size};
    for (size_t i = 1; i < spec->area_count; i++) {
        if (spec->areas[i].address - spec->areas[i].offset != area->address) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                           "%s has one load address, but the file has %zu areas", spec->format->info.name,
                           spec->area_count);
        }
    }
    if (spec->area_count > 1 &&
        !tk_file_note(file, "The %zu areas were joined, and the gaps are loaded too.", spec->area_count)) {
        return TK_OUT_OF_MEMORY(error);
    }
    return check_end(area, error);
}
