/* From what a container says and what the caller wishes to a file. */
#include "containers/import.h"
#include "core/base.h"
#include "core/block_bits.h"
#include "core/error.h"
#include "core/mark.h"
#include "framing/assemble.h"
#include "kc/block.h"
#include "vtape/frame.h"
#include "z1013/block.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

bool tk_is_format(const tape_format *format, const char *name)
{
    return strcmp(format->info.name, name) == 0;
}

tape_result tk_copy_notes(tape_file *file, const tape_file *source, tape_error *error)
{
    for (size_t i = 0; i < source->kept_notes; i++) {
        if (!tk_file_note(file, "%s", source->info.notes[i])) {
            return TK_OUT_OF_MEMORY(error);
        }
    }
    return TAPE_OK;
}

const char *tk_name_from_path(const char *path, bool with_type, char name[TK_NAME_CAPACITY])
{
    if (path == NULL || strcmp(path, "-") == 0) {
        return NULL;
    }
    snprintf(name, TK_NAME_CAPACITY, "%s", tk_split_mark(path).name);
    char *dot = strrchr(name, '.');
    if (!with_type && dot != NULL && dot != name) {
        *dot = '\0';
    }
    return name;
}

tape_file_spec tk_content_of(const tape_file *file)
{
    const tape_file_info *info = &file->info;
    tape_file_spec content = TAPE_FILE_SPEC_INIT;
    content.format = info->format;
    content.name = info->name;
    content.type = info->type;
    content.load = info->load;
    content.start = info->start;
    content.rate = info->rate;
    content.payload = info->payload;
    content.size = info->size;
    if (info->area_count > 1) {
        content.areas = info->areas;
        content.area_count = info->area_count;
    }
    return content;
}

int32_t tk_add_memory_image(tk_buffer *out, const tape_file_spec *content)
{
    if (content->area_count == 0) {
        tk_buffer_add(out, content->payload, content->size);
        return content->load;
    }
    size_t first = SIZE_MAX;
    size_t end = 0;
    for (size_t i = 0; i < content->area_count; i++) {
        first = tk_min_size(first, content->areas[i].address);
        end = tk_max_size(end, (size_t)content->areas[i].address + content->areas[i].size);
    }
    const size_t origin = out->size;
    tk_buffer_fill(out, 0, end - first);
    for (size_t i = 0; !out->failed && i < content->area_count; i++) {
        const tape_area *area = &content->areas[i];
        memcpy(out->bytes + origin + (area->address - first), content->payload + area->offset, area->size);
    }
    return (int32_t)first;
}

void tk_patch_block(tape_file *file, size_t index, size_t offset, const uint8_t *bytes, size_t size)
{
    tk_block *block = &file->blocks[index];
    memcpy(tk_block_bytes(block) + offset, bytes, size);
    tk_block_seal(file->info.format->reader, block);
}

static tape_result keep(tk_import *import, tape_file *file)
{
    /* Missing blocks take memory too, and a few bytes can claim them. */
    import->block_count += file->info.block_count;
    if (import->block_count > TAPE_MAX_CONTAINER_BLOCKS) {
        tape_file_destroy(file);
        return TK_FAIL(import->error, TAPE_ERROR_LIMIT,
                       "its files have more blocks than the limit of %d in all", TAPE_MAX_CONTAINER_BLOCKS);
    }
    if (import->file_count == TAPE_MAX_FILES) {
        tape_file_destroy(file);
        return TK_FAIL(import->error, TAPE_ERROR_LIMIT, "it holds more files than the limit of %d",
                       TAPE_MAX_FILES);
    }
    if (!tk_reserve(&import->files, &import->file_capacity, import->file_count + 1, sizeof(tape_file *))) {
        tape_file_destroy(file);
        return TK_OUT_OF_MEMORY(import->error);
    }
    import->files[import->file_count++] = file;
    return TAPE_OK;
}

static tape_result ask_for_format(tape_error *error)
{
    char names[TK_NAME_CAPACITY] = "";
    for (size_t i = 0; i < tape_format_count(); i++) {
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? ", " : "", tape_format_at(i)->info.name);
    }
    return TK_FAIL(error, TAPE_ERROR_AMBIGUOUS,
                   "nothing in the file tells which machine it is for; choose one of the formats %s", names);
}

static int32_t wished_or(int32_t wish, int32_t otherwise)
{
    return wish != TAPE_NONE ? wish : otherwise;
}

static tape_file_spec apply_wishes(const tape_file_spec *content, const tape_file_spec *wishes)
{
    tape_file_spec spec = *content;
    if (wishes->format != NULL && wishes->format != content->format) {
        spec.format = wishes->format;
        spec.type = TAPE_NONE; /* types and rates are a format's own */
        spec.rate = 0;
    }
    spec.name = wishes->name != NULL ? wishes->name : spec.name;
    spec.rate = wishes->rate != 0 ? wishes->rate : spec.rate;
    spec.variant = wishes->variant != NULL ? wishes->variant : spec.variant;
    spec.type = wished_or(wishes->type, spec.type);
    spec.load = wished_or(wishes->load, spec.load);
    spec.start = wished_or(wishes->start, spec.start);
    spec.first_block = wished_or(wishes->first_block, spec.first_block);
    return spec;
}

static tape_result create(tk_import *import, const tape_file_spec *spec)
{
    tape_file *file = NULL;
    const tape_result result = tape_file_create(spec, &file, import->error);
    return result == TAPE_OK ? keep(import, file) : result;
}

static tape_result create_in_one_piece(tk_import *import, tape_file_spec spec)
{
    const size_t area_count = spec.area_count;
    tk_buffer image = {0};
    spec.load = tk_add_memory_image(&image, &spec);
    spec.payload = image.bytes;
    spec.size = image.size;
    spec.areas = NULL;
    spec.area_count = 0;
    if (image.failed) {
        free(image.bytes);
        return TK_OUT_OF_MEMORY(import->error);
    }
    const tape_result result = create(import, &spec);
    free(image.bytes);
    if (result != TAPE_OK) {
        return result;
    }
    return TK_IMPORT_NOTE(import, "Its %zu memory areas were joined into one, with zeros in the gaps.",
                          area_count);
}

static tape_result create_from_areas(tk_import *import, tape_file_spec spec, int32_t shift)
{
    for (size_t i = 0; i < spec.area_count; i++) {
        const int64_t address = (int64_t)spec.areas[i].address + shift;
        if (address < 0 || address + spec.areas[i].size > TK_ADDRESS_SPACE) {
            return TK_FAIL(import->error, TAPE_ERROR_UNSUITABLE,
                           "a memory area would lie outside 0000 to FFFF");
        }
    }
    tape_area *areas = calloc(tk_max_size(spec.area_count, 1), sizeof *areas);
    if (areas == NULL) {
        return TK_OUT_OF_MEMORY(import->error);
    }
    for (size_t i = 0; i < spec.area_count; i++) {
        areas[i] = spec.areas[i];
        areas[i].address += (uint32_t)shift;
    }
    spec.areas = areas;
    tape_result result = create(import, &spec);
    if (result == TAPE_ERROR_UNSUITABLE) {
        result = create_in_one_piece(import, spec);
    }
    free(areas);
    return result;
}

tape_result tk_import_content(tk_import *import, const tape_file_spec *content)
{
    tape_file_spec spec = apply_wishes(content, &import->wishes);
    if (spec.format == NULL) {
        return ask_for_format(import->error);
    }
    char name[TK_NAME_CAPACITY];
    if (spec.name == NULL && spec.format->info.has_name) {
        /* Only plain bytes have an extension that tells what they are, and not how they are packed. */
        const bool plain = content->payload == import->bytes;
        spec.name =
            tk_name_from_path(import->path, plain && spec.format->name_rules.default_type != NULL, name);
    }
    const int32_t shift = content->load != TAPE_NONE ? spec.load - content->load : 0;
    const tape_result result =
        spec.area_count > 0 ? create_from_areas(import, spec, shift) : create(import, &spec);
    if (result != TAPE_OK || shift == 0 || import->wishes.start != TAPE_NONE || spec.start == TAPE_NONE ||
        !spec.format->info.has_start) {
        return result;
    }
    return TK_IMPORT_NOTE(import, "It was moved from %04X to %04X, but its start address stays %04X.",
                          (unsigned)content->load, (unsigned)spec.load, (unsigned)spec.start);
}

static bool asks_for_change(const tape_file_spec *wishes, const tape_file_spec *content)
{
    const tape_file_spec spec = apply_wishes(content, wishes);
    const bool renamed =
        wishes->name != NULL && (content->name == NULL || strcmp(spec.name, content->name) != 0);
    return renamed || spec.format != content->format || spec.rate != content->rate ||
           spec.type != content->type || spec.load != content->load || spec.start != content->start ||
           spec.first_block != TAPE_NONE || spec.variant != NULL;
}

/* Whether a small file has the same first block at both rates, so that the rate is only a matter of timing.
 */
static bool blocks_suit_rate(const tape_file *file, uint32_t rate)
{
    tape_file *models[2] = {NULL, NULL};
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = file->info.format;
    spec.payload = (const uint8_t[]){0};
    spec.size = 1;
    for (size_t i = 0; i < TK_COUNT_OF(models); i++) {
        spec.rate = i == 0 ? file->info.rate : rate;
        tape_file_create(&spec, &models[i], NULL);
    }
    const bool same = models[0] != NULL && models[1] != NULL &&
                      memcmp(models[0]->blocks->info.bytes, models[1]->blocks->info.bytes,
                             models[0]->blocks->info.size) == 0;
    tape_file_destroy(models[0]);
    tape_file_destroy(models[1]);
    return same;
}

static bool is_blank(tk_overhang overhang)
{
    return overhang.size == 0 ||
           (overhang.bytes[0] == 0 && memcmp(overhang.bytes, overhang.bytes + 1, overhang.size - 1) == 0);
}

static tk_overhang room_behind_payload(const tape_file *file)
{
    const tk_block *last = tk_last_data_block(file);
    if (file->info.format->reader != &tk_z1013_reader || last == NULL || last->info.size < Z1013_BLOCK_SIZE) {
        return (tk_overhang){NULL, 0};
    }
    return (tk_overhang){last->info.bytes + Z1013_DATA + last->info.data.size,
                         Z1013_DATA_SIZE - last->info.data.size};
}

tk_overhang tk_overhang_of(const tape_file *file)
{
    const tk_overhang room = room_behind_payload(file);
    return is_blank(room) ? (tk_overhang){NULL, 0} : room;
}

tape_result tk_import_overhang(tk_import *import, tk_overhang overhang)
{
    tape_file *file = import->files[import->file_count - 1];
    const size_t room = room_behind_payload(file).size;
    if (is_blank(overhang)) {
        return TAPE_OK;
    }
    if (room < overhang.size) {
        return TK_IMPORT_NOTE(import,
                              "The %zu bytes that fill the last block behind the end address were left out.",
                              overhang.size);
    }
    tk_patch_block(file, file->info.block_count - 1, Z1013_DATA + Z1013_DATA_SIZE - room, overhang.bytes,
                   overhang.size);
    return tk_file_update(file, import->error);
}

/* Where the tape leaves open whether a last byte belongs, a wish for the other reading claims it. */
static int32_t claimed_byte(const tape_file *file, const tape_file_spec *wishes)
{
    if (tk_is_format(file->info.format, "kc85") && wishes->format != NULL &&
        tk_is_format(wishes->format, "z9001")) {
        return tk_kc85_disputed_byte(file);
    }
    return tk_is_format(file->info.format, "vtape") && tk_spec_has_variant(wishes, "rom-3.30")
               ? tk_vtape_disputed_byte(file)
               : TAPE_NONE;
}

/* Adds a new file with the payload of `file`. What was derived from the old blocks may tell of bytes that the
 * payload lacks, so it is passed on. */
static tape_result rebuild(tk_import *import, const tape_file *file)
{
    tape_file_spec content = tk_content_of(file);
    const int32_t claimed = claimed_byte(file, &import->wishes);
    tk_buffer longer = {0};
    if (claimed != TAPE_NONE) {
        tk_buffer_add(&longer, content.payload, content.size);
        tk_buffer_fill(&longer, (uint8_t)claimed, 1);
        content.payload = longer.bytes;
        content.size = longer.size;
    }
    if (longer.failed) {
        free(longer.bytes);
        return TK_OUT_OF_MEMORY(import->error);
    }
    tape_result result = tk_import_content(import, &content);
    free(longer.bytes);
    for (size_t i = 0; result == TAPE_OK && i < file->info.note_count; i++) {
        if (i < file->kept_notes) {
            result = TK_IMPORT_NOTE(import, "%s", file->info.notes[i]);
        } else if (claimed == TAPE_NONE) {
            result = TK_IMPORT_NOTE(import, "Before the change: %s", file->info.notes[i]);
        }
    }
    return result == TAPE_OK ? tk_import_overhang(import, tk_overhang_of(file)) : result;
}

tape_result tk_import_file(tk_import *import, tape_file *file)
{
    if (import->wishes.rate != 0 && blocks_suit_rate(file, import->wishes.rate)) {
        file->info.rate = import->wishes.rate;
    }
    const tape_file_spec content = tk_content_of(file);
    if (!asks_for_change(&import->wishes, &content)) {
        return keep(import, file);
    }
    tape_result result = TAPE_OK;
    if (tape_status_is_whole(file->info.status)) {
        result = rebuild(import, file);
    } else {
        result = TK_FAIL(import->error, TAPE_ERROR_UNSUITABLE,
                         "file %zu is %s, and changing it would hide that under new checksums; "
                         "convert it to raw bytes first if you mean to",
                         import->file_count + 1, tape_status_name(file->info.status));
    }
    tape_file_destroy(file);
    return result;
}
