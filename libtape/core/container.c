#include "core/container.h"

#include "core/base.h"
#include "core/error.h"
#include "core/pulse_image.h"
#include "platform/libc.h"

#include <stdlib.h>
#include <tape/limits.h>

size_t tape_container_count(void)
{
    return tk_container_count;
}

const tape_container *tape_container_at(size_t index)
{
    return index < tk_container_count ? tk_containers[index] : NULL;
}

static bool is_called(const tape_container_info *info, const char *name)
{
    bool found = tk_strcasecmp(name, info->name) == 0 || tk_strcasecmp(name, info->extension) == 0;
    for (const char *const *alias = info->aliases; !found && *alias != NULL; alias++) {
        found = tk_strcasecmp(name, *alias) == 0;
    }
    return found;
}

const tape_container *tape_container_find(const char *name)
{
    for (size_t i = 0; name != NULL && *name != '\0' && i < tk_container_count; i++) {
        if (is_called(&tk_containers[i]->info, name)) {
            return tk_containers[i];
        }
    }
    return NULL;
}

const tape_container_info *tape_container_get_info(const tape_container *container)
{
    return &container->info;
}

const tape_container *tape_container_identify(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; size > 0 && i < tk_container_count; i++) {
        if (tk_containers[i]->recognise != NULL && tk_containers[i]->recognise(bytes, size)) {
            return tk_containers[i];
        }
    }
    return tk_containers[tk_container_count - 1];
}

static tape_result read_files(const tape_container *container, tk_import *import)
{
    if (import->size == 0) {
        return TK_FAIL(import->error, TAPE_ERROR_UNSUITABLE, "the file is empty");
    }
    if (import->size > TAPE_MAX_CONTAINER_BYTES) {
        return TK_FAIL(import->error, TAPE_ERROR_LIMIT, "the file is larger than the limit of %d bytes",
                       TAPE_MAX_CONTAINER_BYTES);
    }
    if (tk_pulse_image_recognise(import->bytes, import->size)) {
        return TK_FAIL(import->error, TAPE_ERROR_UNRECOGNISED,
                       "this is a pulse image, which is a recording; decode it to get its files");
    }
    return container->read(import);
}

tape_result tape_container_read(const tape_container *container, const uint8_t *bytes, size_t size,
                                const char *path, const tape_file_spec *wishes, tape_file_list *list,
                                tape_error *error)
{
    tape_error cause = {0};
    tk_import import = {
        .bytes = bytes, .size = size, .path = path, .wishes = TAPE_FILE_SPEC_INIT, .error = &cause};
    tape_result result = tk_adopt_options(&import.wishes, sizeof import.wishes, wishes, &cause);
    if (result == TAPE_OK) {
        result = read_files(container, &import);
    }
    for (size_t i = 0; i < import.file_count; i++) {
        if (result == TAPE_OK) {
            result = tape_file_list_append(list, import.files[i], &cause);
        } else {
            tape_file_destroy(import.files[i]);
        }
    }
    free(import.files);
    if (result != TAPE_OK) {
        tk_error_set(error, result, "%s%s%s", path != NULL ? path : "", path != NULL ? ": " : "",
                     cause.message);
    }
    return result;
}

tape_result tape_container_write(const tape_container *container, const tape_file *const *files, size_t count,
                                 uint8_t **bytes, size_t *size, tape_error *error)
{
    tk_buffer out = {0};
    tape_result result = TAPE_OK;
    if (count == 0) {
        result = TK_FAIL(error, TAPE_ERROR_ARGUMENT, "there is no file to write");
    } else if (count > 1 && !container->info.holds_many) {
        result = TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "a %s container holds one file, and there are %zu",
                         container->info.name, count);
    } else {
        result = container->write(files, count, &out, error);
    }
    return tk_buffer_finish(&out, result, bytes, size, error);
}
