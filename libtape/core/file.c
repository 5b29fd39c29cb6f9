/* The memory of files, blocks and notes. */
#include "core/file.h"

#include "core/base.h"
#include "core/error.h"
#include "platform/libc.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NOTE_BYTES 512

/* A copy of `size` bytes, or NULL for NULL. A failure clears `*ok`. */
static void *duplicate(const void *memory, size_t size, bool *ok)
{
    if (memory == NULL) {
        return NULL;
    }
    void *copy = malloc(tk_max_size(size, 1));
    if (copy == NULL) {
        *ok = false;
        return NULL;
    }
    return memcpy(copy, memory, size);
}

bool tk_block_init(tk_block *block, const uint8_t *bytes, size_t size)
{
    *block = (tk_block){
        .info = {.role = TAPE_BLOCK_DATA, .begin = NAN, .end = NAN, .address = TAPE_NONE, .copies = 1}};
    uint8_t *own = calloc(tk_max_size(size, 1), 1);
    if (own == NULL) {
        return false;
    }
    if (bytes != NULL) {
        memcpy(own, bytes, size);
    }
    block->info.bytes = own;
    block->info.size = size;
    return true;
}

bool tk_block_copy(tk_block *copy, const tk_block *block)
{
    const tape_block_info *info = &block->info;
    bool ok = true;
    *copy = *block;
    copy->info.bytes = duplicate(info->bytes, info->size, &ok);
    copy->info.doubtful = duplicate(info->doubtful, info->doubtful_count * sizeof *info->doubtful, &ok);
    copy->info.corrected = duplicate(info->corrected, info->corrected_count * sizeof *info->corrected, &ok);
    copy->llr = duplicate(block->llr, block->llr_count * sizeof *block->llr, &ok);
    if (!ok) {
        tk_block_clear(copy);
    }
    return ok;
}

void tk_block_clear(tk_block *block)
{
    free((void *)block->info.bytes);
    free((void *)block->info.doubtful);
    free((void *)block->info.corrected);
    free(block->llr);
    memset(block, 0, sizeof *block);
}

uint8_t *tk_block_bytes(tk_block *block)
{
    return (uint8_t *)block->info.bytes;
}

tape_file *tk_file_new(const tape_format *format, uint32_t rate)
{
    tape_file *file = malloc(sizeof *file);
    if (file != NULL) {
        *file = (tape_file){.info = {.format = format,
                                     .type = TAPE_NONE,
                                     .load = TAPE_NONE,
                                     .start = TAPE_NONE,
                                     .rate = rate,
                                     .speed = 1.0,
                                     .begin = NAN,
                                     .end = NAN,
                                     .channel = TAPE_NONE,
                                     .copies = 1},
                            .start_seen = true,
                            .end_seen = true};
    }
    return file;
}

bool tk_file_insert(tape_file *file, size_t index, tk_block *block)
{
    const size_t count = file->info.block_count;
    if (!tk_reserve(&file->blocks, &file->block_capacity, count + 1, sizeof *block)) {
        tk_block_clear(block);
        return false;
    }
    memmove(file->blocks + index + 1, file->blocks + index, (count - index) * sizeof *block);
    file->blocks[index] = *block;
    file->info.block_count++;
    memset(block, 0, sizeof *block);
    return true;
}

void tk_file_remove(tape_file *file, size_t index)
{
    tk_block_clear(&file->blocks[index]);
    file->info.block_count--;
    memmove(file->blocks + index, file->blocks + index + 1,
            (file->info.block_count - index) * sizeof *file->blocks);
}

static bool add_note(tape_file *file, const char *text, bool derived)
{
    tape_file_info *info = &file->info;
    for (size_t i = 0; i < info->note_count; i++) {
        if (strcmp(info->notes[i], text) == 0) {
            return true;
        }
    }
    char *own = tk_strdup(text);
    if (own == NULL || !tk_reserve(&info->notes, &file->note_capacity, info->note_count + 1, sizeof own)) {
        free(own);
        return false;
    }
    char **notes = (char **)info->notes;
    const size_t place = derived ? info->note_count : file->kept_notes++;
    memmove(notes + place + 1, notes + place, (info->note_count - place) * sizeof own);
    notes[place] = own;
    info->note_count++;
    return true;
}

bool tk_file_note(tape_file *file, const char *format, ...)
{
    char text[MAX_NOTE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return add_note(file, text, file->describing);
}

void tk_file_forget(tape_file *file)
{
    tape_file_info *info = &file->info;
    free((void *)info->name);
    free((void *)info->name_bytes);
    free((void *)info->payload);
    free((void *)info->areas);
    info->name = NULL;
    info->name_bytes = info->payload = NULL;
    info->areas = NULL;
    info->name_size = info->size = info->area_count = 0;
    info->type = info->load = info->start = TAPE_NONE;
    while (info->note_count > file->kept_notes) {
        free((void *)info->notes[--info->note_count]);
    }
}

void tape_file_destroy(tape_file *file)
{
    if (file == NULL) {
        return;
    }
    file->kept_notes = 0;
    tk_file_forget(file);
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block_clear(&file->blocks[i]);
    }
    free((void *)file->info.notes);
    free(file->blocks);
    free(file);
}

tape_result tape_file_copy(const tape_file *file, tape_file **copy, tape_error *error)
{
    const tape_file_info *info = &file->info;
    *copy = NULL;
    tape_file *made = malloc(sizeof *made);
    if (made == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    bool ok = true;
    *made = (tape_file){.info = *info,
                        .start_seen = file->start_seen,
                        .end_seen = file->end_seen,
                        .fragment = file->fragment};
    made->info.name = duplicate(info->name, info->name != NULL ? strlen(info->name) + 1 : 0, &ok);
    made->info.name_bytes = duplicate(info->name_bytes, info->name_size, &ok);
    made->info.payload = duplicate(info->payload, info->size, &ok);
    made->info.areas = duplicate(info->areas, info->area_count * sizeof *info->areas, &ok);
    made->info.notes = NULL;
    made->info.note_count = made->info.block_count = 0;
    for (size_t i = 0; ok && i < info->note_count; i++) {
        ok = add_note(made, info->notes[i], i >= file->kept_notes);
    }
    for (size_t i = 0; ok && i < info->block_count; i++) {
        tk_block block;
        ok = tk_block_copy(&block, &file->blocks[i]) && tk_file_insert(made, i, &block);
    }
    if (!ok) {
        tape_file_destroy(made);
        return TK_OUT_OF_MEMORY(error);
    }
    *copy = made;
    return TAPE_OK;
}

const tape_file_info *tape_file_get_info(const tape_file *file)
{
    return &file->info;
}

const tape_block_info *tape_file_get_block(const tape_file *file, size_t index)
{
    return index < file->info.block_count ? &file->blocks[index].info : NULL;
}
