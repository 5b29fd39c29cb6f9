/* Finds the ROMs, lists them, and names the machines. */
#include "console/heap.h"
#include "console/message.h"
#include "crosscheck/crosscheck.h"
#include "io/output.h"
#include "libtape/platform/io.h"
#include "platform/files.h"
#include "platform/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

const char *cli_machine_kind(const tape_machine *machine)
{
    return tape_machine_get_info(machine)->built_in ? "built-in" : "original";
}

char *cli_routine_title(const tape_machine *machine, const char *role)
{
    const tape_machine_info *info = tape_machine_get_info(machine);
    return info->built_in ? cli_format("the built-in %s", role)
                          : cli_format("the original %s (%s)", role, info->summary);
}

json_t *cli_machine_json(const tape_machine *machine)
{
    const tape_machine_info *info = tape_machine_get_info(machine);
    return json_pack("{ss ss ss}", "machine", info->name, "summary", info->summary, "routines",
                     cli_machine_kind(machine));
}

/* NULL if there is no home. The caller frees it. */
static char *data_folder(void)
{
    const char *below = NULL;
    const char *home = cli_data_home(&below);
    const char separator = tk_io_is_separator('\\') ? '\\' : '/';
    return home != NULL ? cli_format("%s%s%ctapekit%croms", home, below, separator, separator) : NULL;
}

/* Counts the file in `*found` if it is a ROM; anything else is an error only if it is `required`. */
static bool add_file(tape_rom_set *roms, const char *path, bool required, size_t *found)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    if (!cli_read_file(path, &bytes, &size)) {
        return false;
    }
    tape_error error;
    const tape_result result = tape_rom_set_add(roms, bytes, size, path, &error);
    free(bytes);
    if (result == TAPE_OK) {
        cli_protect_input(path);
        ++*found;
    } else if (required || result != TAPE_ERROR_UNRECOGNISED) {
        cli_fail_with(path, &error);
        cli_note("'tapekit crosscheck --roms' lists the ROMs that are known.");
        return false;
    }
    return true;
}

static bool could_be_rom(const char *path, int64_t size)
{
    const tape_rom *rom;
    for (size_t i = 0; (rom = tape_rom_at(i)) != NULL; i++) {
        if ((int64_t)tape_rom_get_info(rom)->size == size) {
            return cli_can_read(path);
        }
    }
    return false;
}

typedef struct rom_search {
    tape_rom_set *roms;
    size_t found;
    bool fine;
} rom_search;

static bool consider_file(void *context, const char *path, int64_t size)
{
    rom_search *search = context;
    search->fine = !could_be_rom(path, size) || add_file(search->roms, path, false, &search->found);
    return search->fine;
}

static void warn_of_folder(void *context, const char *folder, int cause)
{
    (void)context;
    cli_warn("%s: %s", folder, strerror(cause));
}

static bool add_folder(tape_rom_set *roms, const char *path, size_t *found)
{
    rom_search search = {.roms = roms, .fine = true};
    if (!cli_walk_folder(path, &(cli_folder_visitor){&search, consider_file, warn_of_folder, false})) {
        cli_fail("%s: %s", path, strerror(errno));
        return false;
    }
    *found = search.found;
    return search.fine;
}

/* `source` is how the user named the path. A folder that is `required` must hold a ROM. */
static bool add_path(tape_rom_set *roms, const char *path, const char *source, bool required)
{
    tk_io_status status;
    size_t found = 0;
    if (!tk_io_stat(path, &status)) {
        cli_fail("%s: %s: %s", source, path, strerror(errno));
        return false;
    }
    if (status.kind != TK_IO_FOLDER) {
        return add_file(roms, path, true, &found);
    }
    if (!add_folder(roms, path, &found)) {
        return false;
    }
    if (required && found == 0) {
        cli_fail("%s holds no known ROM; 'tapekit crosscheck --roms' lists them", path);
        return false;
    }
    return true;
}

static bool add_default_paths(tape_rom_set *roms)
{
    const char *named = cli_process_variable("TAPEKIT_ROMS");
    char *folder = data_folder();
    const bool fine =
        (named == NULL || named[0] == '\0' || add_path(roms, named, "TAPEKIT_ROMS", false)) &&
        (folder == NULL || !tk_io_stat(folder, &(tk_io_status){0}) || add_path(roms, folder, "ROMs", false));
    free(folder);
    return fine;
}

tape_rom_set *cli_find_roms(const cli_repeated *given)
{
    tape_rom_set *roms = NULL;
    tape_error error;
    if (tape_rom_set_create(&roms, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
        return NULL;
    }
    bool fine = given->count > 0 || add_default_paths(roms);
    for (size_t i = 0; fine && i < given->count; i++) {
        fine = add_path(roms, given->items[i], "--rom", true);
    }
    if (!fine) {
        tape_rom_set_destroy(roms);
        return NULL;
    }
    return roms;
}

/* Returns whether the ROM is there. */
static bool list_rom(const tape_rom_set *roms, const tape_rom *rom, cli_report *report)
{
    const tape_rom_info *info = tape_rom_get_info(rom);
    const char *origin = tape_rom_set_origin(roms, rom);
    char *address = cli_format("%s/blob/%s/%s", info->repository, info->commit, info->path);
    if (report->json) {
        cli_report_append(report, "roms",
                          json_pack("{ss sI ss ss so}", "summary", info->summary, "size",
                                    (json_int_t)info->size, "sha256", info->sha256, "published", address,
                                    "found", cli_json_text(origin)));
    } else {
        char *place = cli_escaped(origin != NULL ? origin : address);
        cli_print("%-30s %-8s %s\n", info->summary, origin != NULL ? "found" : "missing", place);
        free(place);
    }
    free(address);
    return origin != NULL;
}

static void list_machine(const tape_rom_set *roms, const tape_machine *machine, cli_report *report)
{
    json_t *formats = json_array();
    char *words = NULL;
    const tape_format *format;
    for (size_t i = 0; (format = tape_format_at(i)) != NULL; i++) {
        if (tape_machine_is_ready(machine, roms, format)) {
            json_array_append_new(formats, json_string(tape_format_get_info(format)->name));
            cli_append(&words, ", ", "%s", tape_format_get_info(format)->name);
        }
    }
    json_t *entry = cli_machine_json(machine);
    json_object_set_new(entry, "ready_for", formats);
    cli_report_append(report, "machines", entry);
    if (!report->json) {
        const tape_machine_info *info = tape_machine_get_info(machine);
        cli_print("%-16s %-30s %s\n", info->name, info->summary, words != NULL ? words : "-");
    }
    free(words);
}

cli_status cli_list_roms(const tape_rom_set *roms, cli_report *report)
{
    size_t missing = 0;
    if (!report->json) {
        cli_print("%-30s %-8s %s\n", "ROM", "State", "Where");
    }
    for (size_t i = 0; tape_rom_at(i) != NULL; i++) {
        missing += !list_rom(roms, tape_rom_at(i), report);
    }
    if (!report->json) {
        cli_print("\n%-16s %-30s %s\n", "Machine", "System", "Ready for");
    }
    for (size_t i = 0; tape_machine_at(i) != NULL; i++) {
        list_machine(roms, tape_machine_at(i), report);
    }
    char *folder = data_folder();
    if (missing > 0) {
        cli_note("Put ROMs, under any name, into %s, or name their folder in TAPEKIT_ROMS.",
                 folder != NULL ? folder : "~/.local/share/tapekit/roms");
    }
    free(folder);
    return CLI_WHOLE;
}
