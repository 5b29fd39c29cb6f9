/* Reads a container in order to show it, as the decoder reads a recording. */
#include "core/error.h"
#include "core/format.h"

#include <string.h>
#include <tape/inspect.h>

typedef struct reading {
    const uint8_t *bytes;
    size_t size;
    const char *path;
    tape_file_list *files;
} reading;

/* `format` may be NULL. */
static tape_result read_as(reading *self, const tape_format *format, tape_error *error)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = format;
    tape_import_options options = TAPE_IMPORT_OPTIONS_INIT;
    options.wishes = &wishes;
    tape_file_list_destroy(self->files);
    self->files = NULL;
    const tape_result result = tape_file_list_create(&self->files, error);
    return result == TAPE_OK ? tape_import(self->bytes, self->size, self->path, &options, self->files, error)
                             : result;
}

/* Whether the machine was guessed, and `format` is of another that keeps its programs in the same way. */
static bool corrects_guess(const tape_file *file, const tape_format *format)
{
    return file != NULL && file->format_guessed && format != NULL && format->info.has_load &&
           strcmp(format->info.container, file->info.format->info.container) == 0;
}

static tape_result read_in_neutral_format(reading *self, const char *neutral, tape_error *error)
{
    const tape_result result = read_as(self, tape_format_find(neutral), error);
    if (result != TAPE_OK) {
        return result;
    }
    tape_file *file = (tape_file *)tape_file_list_at(self->files, 0); /* the list is still our own */
    return tk_file_note(file, "The file names no machine. It is shown as %s; choose a format to change that.",
                        neutral)
               ? TAPE_OK
               : TK_OUT_OF_MEMORY(error);
}

tape_result tape_container_inspect(const uint8_t *bytes, size_t size, const char *path,
                                   const tape_format *format, tape_file_list **files, size_t *unread,
                                   tape_error *error)
{
    reading self = {bytes, size, path, NULL};
    const char *neutral = tape_container_get_info(tape_container_identify(bytes, size))->neutral_format;
    tape_error cause;
    tape_result result = read_as(&self, NULL, &cause);
    if (result == TAPE_OK ? corrects_guess(tape_file_list_at(self.files, 0), format)
                          : result == TAPE_ERROR_AMBIGUOUS && format != NULL) {
        result = read_as(&self, format, &cause);
    } else if (result == TAPE_ERROR_AMBIGUOUS && neutral != NULL) {
        result = read_in_neutral_format(&self, neutral, &cause);
    }
    *files = result == TAPE_OK ? self.files : NULL;
    if (result != TAPE_OK) {
        tape_file_list_destroy(self.files);
        return TK_FAIL(error, result, "%s", cause.message);
    }
    const tape_file *first = tape_file_list_at(*files, 0);
    *unread = first != NULL ? first->unread_on_tape : 0;
    return TAPE_OK;
}
