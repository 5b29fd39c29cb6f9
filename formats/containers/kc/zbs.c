/* ZBS: the records of a BASIC file without their numbers, from the type and the name on. */
#include "containers/kc/records.h"
#include "core/error.h"

static tape_result read_zbs(tk_import *import)
{
    if (!tk_records_begin_basic(import->bytes, import->size)) {
        return TK_FAIL(import->error, TAPE_ERROR_UNRECOGNISED,
                       "it does not begin with the type and name of a BASIC file");
    }
    return tk_records_import_basic(import, import->bytes, import->size, import->wishes.name);
}

static tape_result write_zbs(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    (void)count;
    const tape_format *format = files[0]->info.format;
    if (!tk_is_format(format, "kc-basic")) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "ZBS is for the format kc-basic, and the file is %s",
                       format->info.name);
    }
    tk_records_join(out, files[0]);
    return TAPE_OK;
}

const tape_container tk_container_zbs = {
    .info = {.name = "zbs",
             .summary = "ZBS: a Z9001 or KC 85 BASIC file with its type and name, without block numbers",
             .extension = "zbs",
             .aliases = (const char *const[]){NULL},
             .neutral_format = "kc-basic"},
    .recognise = tk_records_begin_basic,
    .read = read_zbs,
    .write = write_zbs,
};
