#include "input/loading.h"

#include "console/heap.h"
#include "console/message.h"
#include "input/manifests.h"
#include "libtape/platform/io.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <tape/audio.h>
#include <tape/fcb.h>
#include <tape/limits.h>

enum {
    FIRST_CAPACITY = 65536, /* bytes: all that the machines can address */
    MAX_RATE = 100000
};

static bool parse_type(const cli_option *option, const char *text, void *field)
{
    int32_t *type = field;
    cli_range byte;
    if (strlen(text) == 1) {
        *type = (uint8_t)*text;
    } else if (cli_read_addresses(text, &byte) && byte.first == byte.last && byte.first <= UINT8_MAX) {
        *type = byte.first;
    } else {
        cli_fail("--%s takes one letter or two hexadecimal digits, not '%s'", option->name, text);
        return false;
    }
    return true;
}

static const cli_value_kind type_kind = {.parse = parse_type};

const cli_option cli_making_options[] = {
    {"format", 'f', "FORMAT", "the tape format, unless the file tells it; see 'tapekit formats'",
     CLI_FORMAT(cli_making, format)},
    {"rate", 'r', "BPS", "the bit rate, where the format has several",
     CLI_INTEGER(cli_making, rate, 1, MAX_RATE)},
    {"name", 'n', "NAME.TYP", "the name on tape (default: the file's own)", CLI_TEXT(cli_making, name)},
    {"type", 0, "LETTER", "the type, where the format has one apart from the name",
     CLI_VALUE(type_kind, int32_t, cli_making, type, 0, 0)},
    {"load", 0, "HEX", "the load address", CLI_ADDRESS(cli_making, load)},
    {"start", 0, "HEX", "the start address", CLI_ADDRESS(cli_making, start)},
    {"first-block", 0, "N", "the number of the first block or frame", CLI_BLOCK(cli_making, first_block)},
    {"header-first", 0, "HEX", "z9001 and kc85: the first address in the header, whatever the data",
     CLI_ADDRESS(cli_making, header_first)},
    {"header-last", 0, "HEX", "z9001 and kc85: the last address in the header, whatever the data",
     CLI_ADDRESS(cli_making, header_last)},
    {"variant", 0, "WORD,...", "the habits of a certain ROM or save option; see 'tapekit formats'",
     CLI_TEXT(cli_making, variant)},
    {"area", 0, "HEX-HEX",
     "a memory area; repeat it for more. The file holds the areas one after another, or with --load it is "
     "the "
     "memory that they are cut from",
     CLI_REPEATED(cli_making, areas)},
    {"container", 0, "CONTAINER", "take the files as this, whatever they look like",
     CLI_CONTAINER(cli_making, container)},
    CLI_END_OF_OPTIONS,
};

bool cli_making_is_given(const cli_making *making)
{
    return making->format != NULL || making->name != NULL || making->variant != NULL || making->rate != 0 ||
           making->type != TAPE_NONE || making->load != TAPE_NONE || making->start != TAPE_NONE ||
           making->first_block != TAPE_NONE || making->header_first != TAPE_NONE ||
           making->header_last != TAPE_NONE || making->areas.count > 0;
}

tape_file_list *cli_new_file_list(void)
{
    tape_error error;
    tape_file_list *list = NULL;
    if (tape_file_list_create(&list, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
        return NULL;
    }
    return list;
}

bool cli_keep_copy(tape_file_list *list, const tape_file *file)
{
    tape_error error;
    tape_file *copy = NULL;
    if (tape_file_copy(file, &copy, &error) != TAPE_OK ||
        tape_file_list_append(list, copy, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
        return false;
    }
    return true;
}

/* Reads one byte more than the limit allows, if there is one. False with errno set. */
static bool read_all(int descriptor, uint8_t **bytes, size_t *size)
{
    size_t capacity = 0;
    while (*size <= TAPE_MAX_CONTAINER_BYTES) {
        if (*size == capacity) {
            capacity = capacity == 0 ? FIRST_CAPACITY : 2 * capacity;
            capacity = capacity > TAPE_MAX_CONTAINER_BYTES ? TAPE_MAX_CONTAINER_BYTES + 1 : capacity;
            *bytes = cli_resize(*bytes, capacity, 1);
        }
        int64_t count = tk_io_read(descriptor, *bytes + *size, capacity - *size);
        if (count <= 0) {
            return count == 0;
        }
        *size += (size_t)count;
    }
    return true;
}

static bool read_descriptor(int descriptor, const char *name, uint8_t **bytes, size_t *size)
{
    tk_io_status file;
    bool opened = descriptor >= 0 && tk_io_stat_descriptor(descriptor, &file);
    if (opened && file.kind == TK_IO_FOLDER) {
        cli_fail("%s is a folder, not a file; name the files in it", name);
    } else if (!opened || (file.size <= TAPE_MAX_CONTAINER_BYTES && !read_all(descriptor, bytes, size))) {
        cli_fail("cannot read %s: %s", name, strerror(errno));
    } else if (file.size > TAPE_MAX_CONTAINER_BYTES || *size > TAPE_MAX_CONTAINER_BYTES) {
        cli_fail("%s is larger than the limit of %d MiB for binaries and containers", name,
                 TAPE_MAX_CONTAINER_BYTES >> 20);
    } else {
        return true;
    }
    return false;
}

bool cli_read_file(const char *path, uint8_t **bytes, size_t *size)
{
    *bytes = NULL;
    *size = 0;
    int descriptor = strcmp(path, "-") == 0 ? tk_io_duplicate(TK_STDIN) : tk_io_open(path);
    bool whole = read_descriptor(descriptor, cli_input_name(path), bytes, size);
    if (descriptor >= 0) {
        tk_io_close(descriptor);
    }
    if (!whole) {
        free(*bytes);
        *bytes = NULL;
    }
    return whole;
}

static tape_file_spec wishes_of(const cli_making *making)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = making->format;
    wishes.name = making->name;
    wishes.type = making->type;
    wishes.load = making->load;
    wishes.start = making->start;
    wishes.first_block = making->first_block;
    wishes.rate = (uint32_t)making->rate;
    wishes.variant = making->variant;
    return wishes;
}

static bool import(const uint8_t *bytes, size_t size, const char *path, const tape_import_options *options,
                   tape_file_list *list)
{
    tape_error error;
    if (tape_import(bytes, size, path, options, list, &error) == TAPE_OK) {
        return true;
    }
    cli_fail_with(path, &error);
    tape_audio_type audio;
    if (error.code == TAPE_ERROR_AMBIGUOUS && tape_audio_type_of_path(path, &audio)) {
        cli_note("If it is a recording, 'tapekit decode' gets its files, and 'tapekit restore' makes a clean "
                 "one.");
    } else if (error.code == TAPE_ERROR_AMBIGUOUS) {
        cli_note("Choose one with --format; 'tapekit formats' describes them.");
    }
    return false;
}

/* Gathers the bytes of each --area in `payload`. */
static bool cut_areas(const cli_making *making, const char *path, const uint8_t *bytes, size_t size,
                      tape_area *areas, uint8_t **payload, size_t *payload_size)
{
    for (size_t i = 0; i < making->areas.count; i++) {
        const char *text = making->areas.items[i];
        cli_range range;
        if (!cli_read_addresses(text, &range)) {
            cli_fail("--area takes a rising range of hexadecimal addresses such as 4000-4FFF, not '%s'",
                     text);
            return false;
        }
        areas[i] = (tape_area){(uint32_t)range.first, (uint32_t)*payload_size,
                               (uint32_t)(range.last - range.first + 1)};
        int64_t from = making->load != TAPE_NONE ? range.first - making->load : (int64_t)*payload_size;
        if (from < 0 || (size_t)from + areas[i].size > size) {
            cli_fail("%s: its %s do not cover the area %s", cli_input_name(path),
                     cli_count(size, "byte").text, text);
            return false;
        }
        *payload = cli_resize(*payload, *payload_size + areas[i].size, 1);
        memcpy(*payload + *payload_size, bytes + from, areas[i].size);
        *payload_size += areas[i].size;
    }
    if (making->load == TAPE_NONE && *payload_size != size) {
        cli_fail("%s has %s, but the areas hold %zu; if it is a memory image, give its address with --load",
                 cli_input_name(path), cli_count(size, "byte").text, *payload_size);
        return false;
    }
    return true;
}

static bool import_areas(const cli_making *making, const uint8_t *bytes, size_t size, const char *path,
                         tape_import_options options, tape_file_list *list)
{
    const tape_container *container =
        making->container != NULL ? making->container : tape_container_identify(bytes, size);
    if (container != tape_container_find("raw")) {
        cli_fail("%s is a %s file with addresses of its own; --area needs plain bytes or --container raw",
                 cli_input_name(path), tape_container_get_info(container)->name);
        return false;
    }
    tape_area areas[CLI_MAX_REPEATS];
    tape_file_spec wishes = *options.wishes;
    wishes.areas = areas;
    wishes.area_count = making->areas.count;
    options.wishes = &wishes;
    uint8_t *payload = NULL;
    size_t payload_size = 0;
    const bool imported = cut_areas(making, path, bytes, size, areas, &payload, &payload_size) &&
                          import(payload, payload_size, path, &options, list);
    free(payload);
    return imported;
}

/* Appends each of `files` to `list`, with the header's addresses that were asked for. */
static bool set_headers(const cli_making *making, const char *path, const tape_file_list *files,
                        tape_file_list *list)
{
    const tape_file *file;
    for (size_t i = 0; (file = tape_file_list_at(files, i)) != NULL; i++) {
        tape_file *copy = NULL;
        tape_error error;
        if (tape_fcb_set_addresses(file, making->header_first, making->header_last, &copy, &error) !=
                TAPE_OK ||
            tape_file_list_append(list, copy, &error) != TAPE_OK) {
            cli_fail("%s: %s", cli_input_name(path), error.message);
            return false;
        }
    }
    return true;
}

static void show_notes(const char *path, const tape_file_list *list, size_t first)
{
    size_t count = tape_file_list_count(list);
    for (size_t i = first; i < count; i++) {
        const tape_file *file = tape_file_list_at(list, i);
        const tape_file_info *info = tape_file_get_info(file);
        for (size_t note = 0; note < info->note_count; note++) {
            if (count - first > 1) {
                cli_note("%s, %s: %s", cli_input_name(path), tape_file_title(file), info->notes[note]);
            } else {
                cli_note("%s: %s", cli_input_name(path), info->notes[note]);
            }
        }
    }
}

bool cli_load_file(const cli_making *making, const char *path, const tape_container *target,
                   tape_file_list *list)
{
    uint8_t *bytes;
    size_t size;
    if (!cli_read_file(path, &bytes, &size)) {
        return false;
    }
    const tape_file_spec wishes = wishes_of(making);
    tape_import_options options = TAPE_IMPORT_OPTIONS_INIT;
    options.container = making->container;
    options.wishes = &wishes;
    options.target = target;
    options.decoded = cli_manifests_beside(path);
    const size_t first = tape_file_list_count(list);
    const bool sets_header = making->header_first != TAPE_NONE || making->header_last != TAPE_NONE;
    tape_file_list *files = sets_header ? cli_new_file_list() : list;
    bool loaded = files != NULL && (making->areas.count > 0 && size > 0
                                        ? import_areas(making, bytes, size, path, options, files)
                                        : import(bytes, size, path, &options, files));
    free(bytes);
    if (sets_header) {
        loaded = loaded && set_headers(making, path, files, list);
        tape_file_list_destroy(files);
    }
    if (loaded) {
        show_notes(path, list, first);
    }
    return loaded;
}

tape_file_list *cli_load_files(const cli_making *making, cli_paths paths)
{
    tape_file_list *list = cli_new_file_list();
    if (list == NULL) {
        return NULL;
    }
    bool all_loaded = true;
    for (size_t i = 0; i < paths.count; i++) {
        all_loaded &= cli_load_file(making, paths.items[i], NULL, list);
    }
    if (!all_loaded) {
        tape_file_list_destroy(list);
        return NULL;
    }
    return list;
}
