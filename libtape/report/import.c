/* Tells what a disk file is, and takes its tape files out. */
#include "core/base.h"
#include "core/container.h"
#include "core/error.h"
#include "core/file.h"
#include "core/mark.h"
#include "report/origin.h"

#include <stdlib.h>
#include <string.h>

static const tape_container *identify(const uint8_t *bytes, size_t size, const tape_file_spec *wishes)
{
    const tape_container *found = tape_container_identify(bytes, size);
    for (size_t i = 0; found->recognise == NULL && i < tk_container_count; i++) {
        if (tk_containers[i]->suits != NULL && tk_containers[i]->suits(bytes, size, wishes)) {
            return tk_containers[i];
        }
    }
    return found;
}

/* Where the target does not care about the machine, nobody should have to name one. */
static tape_result choose_neutral_format(tk_import_job *job, tape_error *error)
{
    const tape_container *target = job->target;
    const char *neutral = target != NULL ? target->info.neutral_format : NULL;
    if (target != NULL && target->basic_format != NULL && job->container == tape_container_find("bas")) {
        neutral = target->basic_format;
    }
    if (job->wishes.format != NULL || neutral == NULL) {
        return TAPE_OK;
    }
    tape_file_list *trial = NULL;
    tape_result result = tape_file_list_create(&trial, NULL);
    result = result == TAPE_OK
                 ? tape_container_read(job->container, job->bytes, job->size, NULL, NULL, trial, NULL)
                 : result;
    tape_file_list_destroy(trial);
    job->wishes.format = result == TAPE_ERROR_AMBIGUOUS ? tape_format_find(neutral) : NULL;
    return result == TAPE_ERROR_MEMORY ? TK_OUT_OF_MEMORY(error) : TAPE_OK;
}

/* The first area is read as a plain file, so that the name is derived as for any other. */
static tape_result create_with_areas(tape_file_spec spec, const char *path, tape_file_list *list,
                                     tape_error *error)
{
    spec.load = (int32_t)spec.areas[0].address;
    tape_file_list *first = NULL;
    tape_file *file = NULL;
    tape_result result = tape_file_list_create(&first, error);
    if (result == TAPE_OK) {
        result = tape_container_read(tape_container_find("raw"), spec.payload,
                                     tk_min_size(spec.areas[0].size, spec.size), path, &spec, first, error);
    }
    if (result == TAPE_OK) {
        spec.name = spec.name != NULL ? spec.name : tape_file_get_info(tape_file_list_at(first, 0))->name;
        result = tape_file_create(&spec, &file, error);
    }
    tape_file_list_destroy(first);
    if (result == TAPE_OK && file->info.load == TAPE_NONE &&
        !tk_file_note(file, "The addresses of the areas have no effect on this %s file.",
                      tape_format_get_info(spec.format)->name)) {
        tape_file_destroy(file);
        return TK_OUT_OF_MEMORY(error);
    }
    return result == TAPE_OK ? tape_file_list_append(list, file, error) : result;
}

static bool has_areas(const tape_file_spec *wishes)
{
    return wishes->areas != NULL && wishes->area_count > 0;
}

static tape_result run(const tk_import_job *job, tape_file_list *list, tape_error *error)
{
    tape_file_spec wishes = job->wishes;
    wishes.payload = job->bytes;
    wishes.size = job->size;
    return has_areas(&wishes)
               ? create_with_areas(wishes, job->path, list, error)
               : tape_container_read(job->container, job->bytes, job->size, job->path, &wishes, list, error);
}

static tape_result import_from_origin(tk_import_job job, const tk_origin *origin, tape_file_list *list,
                                      tape_error *error)
{
    job.container = tape_container_find("manifest");
    job.bytes = origin->manifest;
    job.size = origin->size;
    const tape_result result = tk_import_heeding_wishes(&job, list, error);
    if (result != TAPE_OK) {
        return result;
    }
    tape_file *file = (tape_file *)tape_file_list_at(list, tape_file_list_count(list) - 1);
    return tk_file_note(file, "The manifest beside it tells its format, name and addresses%s.",
                        origin->is_edited ? ", though its bytes have changed since" : "")
               ? TAPE_OK
               : TK_OUT_OF_MEMORY(error);
}

static tape_result import(tk_import_job job, const tape_file_list *decoded, tape_file_list *list,
                          tape_error *error)
{
    tk_origin origin = {0};
    tape_result result = decoded != NULL ? tk_find_origin(&job, decoded, &origin, error) : TAPE_OK;
    if (origin.manifest != NULL) {
        result = import_from_origin(job, &origin, list, error);
        free(origin.manifest);
        return result;
    }
    result = result == TAPE_OK ? choose_neutral_format(&job, error) : result;
    return result == TAPE_OK ? tk_import_heeding_wishes(&job, list, error) : result;
}

tape_result tape_import(const uint8_t *bytes, size_t size, const char *path,
                        const tape_import_options *options, tape_file_list *list, tape_error *error)
{
    tape_import_options own = TAPE_IMPORT_OPTIONS_INIT;
    tk_import_job job = {.bytes = bytes,
                         .size = size,
                         .path = strcmp(path, "-") != 0 ? path : NULL,
                         .wishes = TAPE_FILE_SPEC_INIT,
                         .run = run};
    tape_result result = tk_adopt_options(&own, sizeof own, options, error);
    result = result == TAPE_OK ? tk_adopt_options(&job.wishes, sizeof job.wishes, own.wishes, error) : result;
    if (result != TAPE_OK) {
        return result;
    }
    if (size == 0) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%s is empty, and no machine loads an empty file",
                       job.path != NULL ? path : "standard input");
    }
    job.target = own.target;
    job.container = has_areas(&job.wishes) ? tape_container_find("raw") : own.container;
    const bool is_open = job.container == NULL;
    job.container = is_open ? identify(bytes, size, &job.wishes) : job.container;
    const size_t first = tape_file_list_count(list);
    result = import(job, is_open && job.path != NULL ? own.decoded : NULL, list, error);
    for (size_t i = first; result == TAPE_OK && i < tape_file_list_count(list); i++) {
        result = tk_file_heed_mark((tape_file *)tape_file_list_at(list, i), path) ? TAPE_OK
                                                                                  : TK_OUT_OF_MEMORY(error);
    }
    return result;
}
