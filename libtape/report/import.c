/* Tells what a disk file is, and takes its tape files out. */
#include "core/base.h"
#include "core/container.h"
#include "core/error.h"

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
static tape_result choose_neutral_format(const tape_import_options *options, const uint8_t *bytes,
                                         size_t size, tape_file_spec *wishes, tape_error *error)
{
    const char *neutral =
        options->target != NULL ? tape_container_get_info(options->target)->neutral_format : NULL;
    if (wishes->format != NULL || neutral == NULL) {
        return TAPE_OK;
    }
    tape_file_list *trial = NULL;
    tape_result result = tape_file_list_create(&trial, NULL);
    result = result == TAPE_OK ? tape_container_read(options->container, bytes, size, NULL, NULL, trial, NULL)
                               : result;
    tape_file_list_destroy(trial);
    wishes->format = result == TAPE_ERROR_AMBIGUOUS ? tape_format_find(neutral) : NULL;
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
    return result == TAPE_OK ? tape_file_list_append(list, file, error) : result;
}

tape_result tape_import(const uint8_t *bytes, size_t size, const char *path,
                        const tape_import_options *options, tape_file_list *list, tape_error *error)
{
    tape_import_options own = TAPE_IMPORT_OPTIONS_INIT;
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    tape_result result = tk_adopt_options(&own, sizeof own, options, error);
    result = result == TAPE_OK ? tk_adopt_options(&wishes, sizeof wishes, own.wishes, error) : result;
    if (result != TAPE_OK) {
        return result;
    }
    path = strcmp(path, "-") != 0 ? path : NULL;
    if (size == 0) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%s is empty, and no machine loads an empty file",
                       path != NULL ? path : "standard input");
    }
    const bool has_areas = wishes.areas != NULL && wishes.area_count > 0;
    if (has_areas || own.container == NULL) {
        own.container = has_areas ? tape_container_find("raw") : identify(bytes, size, &wishes);
    }
    result = choose_neutral_format(&own, bytes, size, &wishes, error);
    if (result != TAPE_OK) {
        return result;
    }
    wishes.payload = bytes;
    wishes.size = size;
    return has_areas ? create_with_areas(wishes, path, list, error)
                     : tape_container_read(own.container, bytes, size, path, &wishes, list, error);
}
