/* Shows and changes the header block of z9001.c and kc85.c field by field. */
#include "core/block_bits.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "kc/block.h"

#include <tape/fcb.h>

static const tk_block *header_of(const tape_file *file)
{
    const tape_format *format = file->info.format;
    if (format->reader != &tk_kc_reader || !format->info.has_load) {
        return NULL;
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->role == TAPE_BLOCK_HEADER && block->bytes != NULL && block->size >= KC_BLOCK_SIZE &&
            tk_file_is_best_reading(file, i)) {
            return &file->blocks[i];
        }
    }
    return NULL;
}

static void read_text(const uint8_t *field, size_t size, char *text)
{
    while (size > 0 && (field[size - 1] == 0 || field[size - 1] == ' ')) {
        size--;
    }
    for (size_t i = 0; i < size; i++) {
        text[i] = (char)(field[i] >= ' ' && field[i] <= '~' ? field[i] : '.');
    }
    text[size] = '\0';
}

bool tape_fcb_read(const tape_file *file, tape_fcb *fcb)
{
    const tk_block *header = header_of(file);
    if (header == NULL) {
        return false;
    }
    const uint8_t *bytes = header->info.bytes;
    read_text(bytes + KC_DATA, KC_TYPE - KC_DATA, fcb->name);
    read_text(bytes + KC_TYPE, KC_TYPE_SIZE, fcb->type);
    fcb->first = tk_word_at(bytes + KC_LOAD);
    fcb->last = tk_word_at(bytes + KC_END);
    fcb->start = tk_word_at(bytes + KC_START);
    fcb->protection = bytes[file->info.format == &tk_format_z9001 ? Z9001_PROTECTION : KC_PROTECTION];
    return true;
}

/* The blocks are all that was meant to be saved, whatever the header now announces. */
static tape_result describe_as_whole(tape_file *copy, const tape_file *file, tape_error *error)
{
    const tape_result result = tk_file_update(copy, error);
    if (result != TAPE_OK || copy->info.complete) {
        return result;
    }
    copy->info.complete = true;
    copy->info.status = file->info.status;
    copy->info.risk = file->info.risk;
    return tk_memory_result(
        tk_file_note(copy,
                     "Its header announces more than it holds, so it will count as damaged when it is read."),
        error);
}

tape_result tape_fcb_set_addresses(const tape_file *file, int32_t first, int32_t last, tape_file **copy,
                                   tape_error *error)
{
    *copy = NULL;
    const tk_block *header = header_of(file);
    if (first < TAPE_NONE || first > UINT16_MAX || last < TAPE_NONE || last > UINT16_MAX) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "an address is not between 0000 and FFFF");
    }
    if (!tape_status_is_whole(file->info.status)) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%s is %s, and another header could hide that",
                       tape_file_title(file), tape_status_name(file->info.status));
    }
    if (header == NULL) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "the header's addresses can be set apart from the data in z9001 and kc85, not in %s",
                       file->info.format->info.name);
    }
    tape_result result = tape_file_copy(file, copy, error);
    if (result != TAPE_OK) {
        return result;
    }
    tk_block *block = &(*copy)->blocks[header - file->blocks];
    uint8_t *bytes = tk_block_bytes(block);
    tk_store_word(bytes + KC_LOAD, first != TAPE_NONE ? first : tk_word_at(bytes + KC_LOAD));
    tk_store_word(bytes + KC_END, last != TAPE_NONE ? last : tk_word_at(bytes + KC_END));
    tk_block_seal(&tk_kc_reader, block);
    result = describe_as_whole(*copy, file, error);
    if (result != TAPE_OK) {
        tape_file_destroy(*copy);
        *copy = NULL;
    }
    return result;
}
