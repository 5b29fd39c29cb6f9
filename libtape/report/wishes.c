#include "report/wishes.h"

#include "core/error.h"
#include "core/format.h"

#include <stdlib.h>
#include <string.h>

typedef enum wish {
    WISH_NAME,
    WISH_TYPE,
    WISH_LOAD,
    WISH_START,
    WISH_FIRST_BLOCK,
    WISH_RATE,
    WISH_VARIANT,
    WISH_COUNT
} wish;

static const char *const wish_names[WISH_COUNT] = {
    "name", "type", "load address", "start address", "first block number", "rate", "variant"};

static bool withdraw_number(int32_t *number)
{
    const bool was_given = *number != TAPE_NONE;
    *number = TAPE_NONE;
    return was_given;
}

static bool withdraw_text(const char **text)
{
    const bool was_given = *text != NULL;
    *text = NULL;
    return was_given;
}

/* False if there was no such wish. */
static bool withdraw(tape_file_spec *wishes, wish which)
{
    const uint32_t rate = wishes->rate;
    switch (which) {
    case WISH_NAME:
        return withdraw_text(&wishes->name);
    case WISH_TYPE:
        return withdraw_number(&wishes->type);
    case WISH_LOAD:
        return withdraw_number(&wishes->load);
    case WISH_START:
        return withdraw_number(&wishes->start);
    case WISH_FIRST_BLOCK:
        return withdraw_number(&wishes->first_block);
    case WISH_RATE:
        wishes->rate = 0;
        return rate != 0;
    default:
        return withdraw_text(&wishes->variant);
    }
}

static bool is_fulfilled(const tape_file *file, const tape_file_spec *wishes, wish which)
{
    const tape_file_info *info = &file->info;
    switch (which) {
    case WISH_NAME:
        return info->name != NULL;
    case WISH_TYPE:
        return info->type == wishes->type;
    case WISH_LOAD:
        return info->load == wishes->load;
    case WISH_START:
        return info->start == wishes->start;
    case WISH_FIRST_BLOCK:
        return info->block_count > 0 && file->blocks[0].info.number == wishes->first_block;
    case WISH_RATE:
        return info->rate == wishes->rate;
    default:
        return false;
    }
}

bool tk_wishes_change(const tape_file_spec *wishes, const tape_file *file)
{
    tape_file_spec rest = *wishes;
    bool changes = wishes->format != NULL && wishes->format != file->info.format;
    for (wish which = WISH_NAME; which < WISH_COUNT; which++) {
        changes |=
            withdraw(&rest, which) && (which == WISH_FIRST_BLOCK || !is_fulfilled(file, wishes, which));
    }
    return changes || (wishes->name != NULL && strcmp(wishes->name, tape_file_title(file)) != 0);
}

/* Whether the container holds both files, and the same for each. Fails only for lack of memory. */
static tape_result compare_in(const tape_container *container, const tape_file *const pair[2], bool *same)
{
    uint8_t *bytes[2] = {NULL, NULL};
    size_t sizes[2] = {0, 0};
    tape_result result = TAPE_OK;
    for (size_t i = 0; result == TAPE_OK && i < 2; i++) {
        result = tape_container_write(container, &pair[i], 1, &bytes[i], &sizes[i], NULL);
    }
    *same = result == TAPE_OK && sizes[0] == sizes[1] &&
            (sizes[0] == 0 || memcmp(bytes[0], bytes[1], sizes[0]) == 0);
    free(bytes[0]);
    free(bytes[1]);
    return result == TAPE_ERROR_MEMORY ? result : TAPE_OK;
}

static bool is_same_on_tape(const tape_file *a, const tape_file *b)
{
    bool same = a->info.format == b->info.format && a->info.rate == b->info.rate &&
                a->info.block_count == b->info.block_count;
    for (size_t i = 0; same && i < a->info.block_count; i++) {
        const tk_block *x = &a->blocks[i];
        const tk_block *y = &b->blocks[i];
        same = x->lead_in == y->lead_in && x->info.size == y->info.size &&
               (x->info.size == 0 || memcmp(x->info.bytes, y->info.bytes, x->info.size) == 0);
    }
    return same;
}

/* False if out of memory. */
static bool remark(const tk_import_job *job, wish which, tape_file *file, const tape_file *without)
{
    bool is_idle = false;
    if (is_same_on_tape(file, without)) {
        is_idle = !is_fulfilled(file, &job->wishes, which);
    } else if (job->target != NULL &&
               compare_in(job->target, (const tape_file *[]){file, without}, &is_idle) != TAPE_OK) {
        return false;
    }
    return !is_idle ||
           tk_file_note(file, "The %s that was given has no effect on this %s file.", wish_names[which],
                        job->target != NULL ? tape_container_get_info(job->target)->name
                                            : file->info.format->info.name);
}

/* Leaves `*list` NULL if there is no such wish, or the import needs it. Fails only for lack of memory. */
static tape_result import_without(tk_import_job job, wish which, tape_file_list **list)
{
    *list = NULL;
    if (!withdraw(&job.wishes, which)) {
        return TAPE_OK;
    }
    tape_result result = tape_file_list_create(list, NULL);
    result = result == TAPE_OK ? job.run(&job, *list, NULL) : result;
    if (result != TAPE_OK) {
        tape_file_list_destroy(*list);
        *list = NULL;
    }
    return result == TAPE_ERROR_MEMORY ? result : TAPE_OK;
}

static tape_result check_one_name(const tk_import_job *job, tape_error *error)
{
    tape_file_list *files = NULL;
    if (import_without(*job, WISH_NAME, &files) != TAPE_OK) {
        return TK_OUT_OF_MEMORY(error);
    }
    const size_t count = files != NULL ? tape_file_list_count(files) : 0;
    bool alike = true;
    for (size_t i = 1; alike && i < count; i++) {
        alike = strcmp(tape_file_title(tape_file_list_at(files, i)),
                       tape_file_title(tape_file_list_at(files, 0))) == 0;
    }
    tape_file_list_destroy(files);
    return alike
               ? TAPE_OK
               : TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                         "%s holds %zu files, which cannot all take one name; convert it into a folder, and "
                         "rename one file",
                         job->path != NULL ? job->path : "standard input", count);
}

/* The job's files start at `first`. False if out of memory. */
static bool remark_on_each(const tk_import_job *job, wish which, tape_file_list *list, size_t first)
{
    tape_file_list *without = NULL;
    bool ok = import_without(*job, which, &without) == TAPE_OK;
    const size_t count = tape_file_list_count(list) - first;
    const bool comparable = without != NULL && tape_file_list_count(without) == count;
    for (size_t i = 0; ok && comparable && i < count; i++) {
        ok = remark(job, which, (tape_file *)tape_file_list_at(list, first + i),
                    tape_file_list_at(without, i));
    }
    tape_file_list_destroy(without);
    return ok;
}

tape_result tk_import_heeding_wishes(const tk_import_job *job, tape_file_list *list, tape_error *error)
{
    const size_t first = tape_file_list_count(list);
    tape_result result = check_one_name(job, error);
    result = result == TAPE_OK ? job->run(job, list, error) : result;
    for (wish which = WISH_NAME; result == TAPE_OK && which < WISH_COUNT; which++) {
        result = remark_on_each(job, which, list, first) ? TAPE_OK : TK_OUT_OF_MEMORY(error);
    }
    return result;
}
