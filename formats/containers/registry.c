/* The list of containers, and the checks that all of them share. */
#include "containers/container.h"
#include "core/base.h"
#include "core/error.h"
#include "core/pulse_image.h"
#include "platform/libc.h"

#include <stdlib.h>
#include <tape/limits.h>

/* In the order of recognition: those with a signature, those known by their structure, and all the rest. */
static const tape_container *const containers[] = {
    &tk_container_tap, &tk_container_manifest, &tk_container_hex, &tk_container_zbs,
    &tk_container_z80, &tk_container_sss,      &tk_container_kcc, &tk_container_raw,
};

size_t tape_container_count(void)
{
    return TK_COUNT_OF(containers);
}

const tape_container *tape_container_at(size_t index)
{
    return index < TK_COUNT_OF(containers) ? containers[index] : NULL;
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
    for (size_t i = 0; name != NULL && *name != '\0' && i < TK_COUNT_OF(containers); i++) {
        if (is_called(&containers[i]->info, name)) {
            return containers[i];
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
    for (size_t i = 0; size > 0 && i < TK_COUNT_OF(containers); i++) {
        if (containers[i]->recognise != NULL && containers[i]->recognise(bytes, size)) {
            return containers[i];
        }
    }
    return &tk_container_raw;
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
