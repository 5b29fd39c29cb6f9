/* Plain bytes: the payload and nothing else. */
#include "containers/import.h"
#include "core/error.h"
#include "core/text_file.h"

static tape_result read_raw(tk_import *import)
{
    tape_file_spec content = TAPE_FILE_SPEC_INIT;
    content.payload = import->bytes;
    content.size = import->size;
    const tape_result result = tk_import_content(import, &content);
    const tk_text_file text = tk_text_file_open(import->bytes, import->size);
    if (result != TAPE_OK || !tk_text_file_is_text(&text) ||
        tk_spec_has_variant(&import->wishes, "listing") ||
        import->wishes.format == tape_format_find("basicode")) {
        return result;
    }
    return TK_IMPORT_NOTE(import,
                          "This is a text, and its characters were taken as the file's bytes. If it is "
                          "the source or the dump of a program, the machine cannot run it.");
}

static tape_result write_raw(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    (void)count;
    (void)error;
    tk_buffer_add(out, files[0]->info.payload, files[0]->info.size);
    return TAPE_OK;
}

const tape_container tk_container_raw = {
    .info = {.name = "raw",
             .summary = "plain bytes, without header or padding",
             .extension = "",
             .aliases = (const char *const[]){"bin", "binary", "img", "rom", NULL},
             .neutral_format = "supertape"},
    .read = read_raw,
    .write = write_raw,
};
