#include "containers/kc/records.h"

#include "core/base.h"
#include "core/error.h"
#include "framing/build.h"
#include "framing/bytes.h"

#define NAME_AND_TYPE_SIZE 11

size_t tk_records_announced(const uint8_t *header, int32_t header_number)
{
    const int32_t size = tk_word_at(header + IN_RECORD(KC_END)) - tk_word_at(header + IN_RECORD(KC_LOAD)) +
                         (header_number == KC_Z9001_HEADER);
    return size > 0 ? tk_kc_blocks_for((size_t)size) : 0;
}

bool tk_records_begin_basic(const uint8_t *bytes, size_t size)
{
    return size > KC_BASIC_HEAD_SIZE && bytes[0] >= KC_BASIC_PROGRAM &&
           bytes[0] <= KC_BASIC_LISTING + KC_BASIC_PROTECTED && bytes[1] == bytes[0] &&
           bytes[2] == bytes[0] && bytes[TK_BASIC_NAME_AT] != bytes[0];
}

bool tk_records_name_is_foreign(const uint8_t *header)
{
    for (size_t i = 0; i < NAME_AND_TYPE_SIZE; i++) {
        if (header[i] == ' ' || (header[i] >= 'a' && header[i] <= 'z')) {
            return true;
        }
    }
    return false;
}

/* The format spells the name, in a file made for the purpose. */
static tape_result rename_file(tape_file *file, const char *name, tape_error *error)
{
    const uint8_t byte = 0;
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = file->info.format;
    spec.name = name;
    spec.load = spec.format->info.has_load ? 0 : TAPE_NONE;
    spec.payload = &byte;
    spec.size = 1;
    tape_file *model = NULL;
    tape_result result = tape_file_create(&spec, &model, error);
    if (result != TAPE_OK) {
        return result;
    }
    size_t index = 0;
    while (index + 1 < file->info.block_count && file->blocks[index].info.role == TAPE_BLOCK_FILLER) {
        index++;
    }
    const size_t offset = KC_DATA + (spec.format->info.has_load ? 0 : TK_BASIC_NAME_AT);
    tk_patch_block(file, index, offset, model->info.name_bytes, model->info.name_size);
    result = tk_copy_notes(file, model, error);
    tape_file_destroy(model);
    return result == TAPE_OK ? tk_file_update(file, error) : result;
}

tape_result tk_records_import(tk_import *import, tape_file *file, const char *name)
{
    tk_build_seal(file);
    tape_result result = tk_file_update(file, import->error);
    const bool stays = import->wishes.format == NULL || import->wishes.format == file->info.format;
    const bool renames = name != NULL && file->info.name != NULL && (stays || import->wishes.name == NULL);
    if (result == TAPE_OK && renames) {
        result = rename_file(file, name, import->error);
    }
    if (result == TAPE_OK && stays && tk_is_format(file->info.format, "z9001") && file->info.name != NULL &&
        tk_records_name_is_foreign(file->info.name_bytes) &&
        !tk_file_note(
            file,
            "The name has blanks or lower case, so a Z9001 cannot ask for it; giving it anew mends that.")) {
        result = TK_OUT_OF_MEMORY(import->error);
    }
    if (result != TAPE_OK) {
        tape_file_destroy(file);
        return result;
    }
    const char *wished_name = import->wishes.name;
    import->wishes.name = renames ? NULL : wished_name; /* it has been granted */
    result = tk_import_file(import, file);
    import->wishes.name = wished_name;
    return result;
}

tape_result tk_records_import_basic(tk_import *import, const uint8_t *stream, size_t size, const char *name)
{
    tape_file *file = tk_file_new(tape_format_find("kc-basic"), KC_RATE);
    if (file == NULL || !tk_kc_add_blocks(file, stream, size, 1)) {
        tape_file_destroy(file);
        return TK_OUT_OF_MEMORY(import->error);
    }
    return tk_records_import(import, file, name);
}

void tk_records_add(tk_buffer *out, const tk_block *block)
{
    const size_t size =
        block->info.size > KC_DATA ? tk_min_size(block->info.size - KC_DATA, KC_DATA_SIZE) : 0;
    if (size > 0) {
        tk_buffer_add(out, block->info.bytes + KC_DATA, size);
    }
    tk_buffer_fill(out, 0, KC_DATA_SIZE - size);
}

void tk_records_join(tk_buffer *out, const tape_file *file)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        if (file->blocks[i].info.role != TAPE_BLOCK_FILLER && tk_file_is_best_reading(file, i)) {
            tk_records_add(out, &file->blocks[i]);
        }
    }
}
