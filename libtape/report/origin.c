#include "report/origin.h"

#include "core/error.h"
#include "core/file.h"
#include "core/mark.h"
#include "report/names.h"

#include <stdlib.h>
#include <string.h>

/* Rising. */
typedef enum likeness {
    UNLIKE,
    EDITED,   /* its disk name and its size */
    RENAMED,  /* its bytes */
    NAMESAKE, /* its bytes, and its disk name but for the number */
    IDENTICAL
} likeness;

/* 1 if `disk_name` is the file's NAME.TYP, 2 for NAME-2.TYP and so on, and 0 for any other. */
static unsigned long number_in_name(const char *disk_name, const tape_file_info *file)
{
    const tk_safe_name name = tk_make_safe_name(file->name);
    const size_t stem = (size_t)tk_stem_length(name.text);
    if (strcmp(disk_name, name.text) == 0) {
        return 1;
    }
    if (strncmp(disk_name, name.text, stem) != 0 || disk_name[stem] != '-') {
        return 0;
    }
    char *rest = NULL;
    const unsigned long number = strtoul(disk_name + stem + 1, &rest, 10);
    return strcmp(rest, name.text + stem) == 0 ? number : 0;
}

/* Text is written with other line ends, and bears no mark of its format either. */
static bool is_text_of(const tk_import_job *job, const tape_file *file)
{
    const tape_container *text = tape_container_find("text");
    uint8_t *bytes = NULL;
    size_t size = 0;
    const bool same = tape_container_find(tape_format_get_info(file->info.format)->container) == text &&
                      tape_container_write(text, &file, 1, &bytes, &size, NULL) == TAPE_OK &&
                      size == job->size && memcmp(bytes, job->bytes, size) == 0;
    free(bytes);
    return same;
}

static const tape_file *most_like(const tk_import_job *job, const tape_file_list *decoded, likeness *best)
{
    const tk_marked_name disk = tk_split_mark(job->path);
    const tape_file *found = NULL;
    unsigned long namesakes = 0;
    *best = UNLIKE;
    for (size_t i = 0; i < tape_file_list_count(decoded); i++) {
        const tape_file *file = tape_file_list_at(decoded, i);
        const tape_file_info *info = &file->info;
        /* Taking the mark out of a file's name does not mend it. */
        const bool is_marked_alike = tape_status_is_whole(info->status) ? tape_status_is_whole(disk.status)
                                                                        : info->status == disk.status;
        const unsigned long number = is_marked_alike ? number_in_name(disk.name, info) : 0;
        namesakes += number > 0;
        if (info->size != job->size) {
            continue;
        }
        likeness own = number > 0 && number == namesakes ? EDITED : UNLIKE;
        if (memcmp(info->payload, job->bytes, job->size) == 0) {
            own = own == EDITED ? IDENTICAL : number > 0 ? NAMESAKE : RENAMED;
        } else if (is_text_of(job, file)) {
            own = is_marked_alike ? IDENTICAL : NAMESAKE;
        }
        if (own > *best) {
            *best = own;
            found = file;
        }
    }
    return found;
}

static bool is_close_enough(const tk_import_job *job, const tape_file *file, likeness found)
{
    const tape_format *wished = job->wishes.format;
    if (job->container != tape_container_find("raw")) {
        /* A payload that is itself a container is opened, unless it goes back to where it came from. */
        return found >= NAMESAKE && job->target == NULL && (wished == NULL || wished == file->info.format);
    }
    /* With a format, a file of another name is more likely the original of what is on the tape. */
    return found != RENAMED || wished == NULL;
}

static tape_result make_like(const tape_file_info *model, const tk_import_job *job, tape_file **file)
{
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = model->format;
    spec.name = model->name;
    spec.type = model->type;
    spec.load = model->load;
    spec.start = model->start;
    spec.rate = model->rate;
    spec.payload = job->bytes;
    spec.size = job->size;
    spec.areas = model->area_count > 1 ? model->areas : NULL;
    spec.area_count = model->area_count > 1 ? model->area_count : 0;
    return tape_file_create(&spec, file, NULL);
}

tape_result tk_find_origin(const tk_import_job *job, const tape_file_list *decoded, tk_origin *origin,
                           tape_error *error)
{
    likeness found = UNLIKE;
    const tape_file *file = most_like(job, decoded, &found);
    *origin = (tk_origin){.is_edited = found == EDITED};
    if (file == NULL || !is_close_enough(job, file, found)) {
        return TAPE_OK;
    }
    /* Flawed blocks cannot be changed. New ones can, and the mark in the name keeps them flawed. */
    const bool is_marked = !tape_status_is_whole(tk_split_mark(job->path).status);
    tape_file *made = NULL;
    tape_result result = TAPE_OK;
    if (origin->is_edited || (is_marked && tk_wishes_change(&job->wishes, file))) {
        result = make_like(&file->info, job, &made);
        file = made;
    }
    if (result == TAPE_OK) {
        result = tape_container_write(tape_container_find("manifest"), &file, 1, &origin->manifest,
                                      &origin->size, NULL);
    }
    tape_file_destroy(made);
    return result == TAPE_ERROR_MEMORY ? TK_OUT_OF_MEMORY(error) : TAPE_OK;
}
