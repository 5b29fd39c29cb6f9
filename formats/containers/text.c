/* Text for an editor: the payload, whose lines end with CR on tape, with LF instead. Nothing marks such a
 * file, so it is read as plain bytes, and the format takes either line end. */
#include "containers/import.h"

static tape_result read_text(tk_import *import)
{
    tape_file_spec content = TAPE_FILE_SPEC_INIT;
    content.format = tape_format_find("basicode");
    content.payload = import->bytes;
    content.size = import->size;
    return tk_import_content(import, &content);
}

static tape_result write_text(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    (void)count;
    (void)error;
    const tape_file_info *info = &files[0]->info;
    for (size_t i = 0; i < info->size; i++) {
        const bool ends_line =
            info->payload[i] == '\r' && (i + 1 == info->size || info->payload[i + 1] != '\n');
        tk_buffer_add(out, ends_line ? (const uint8_t *)"\n" : info->payload + i, 1);
    }
    return TAPE_OK;
}

const tape_container tk_container_text = {
    .info = {.name = "text",
             .summary = "text with the line ends of today, for BASICODE",
             .extension = "txt",
             .aliases = (const char *const[]){"bc", "bc2", "bc3", NULL},
             .neutral_format = "basicode"},
    .read = read_text,
    .write = write_text,
};
