#include "output/saving.h"

#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"
#include "platform/files.h"

#include <stdlib.h>
#include <string.h>
#include <tape/exporter.h>

const cli_option cli_saving_options[] = {
    {"raw", 0, NULL, "write just each payload, with no header and no manifest", CLI_FLAG(cli_saving, raw)},
    {"as", 0, "CONTAINER", "write this container instead of each machine's usual one",
     CLI_CONTAINER(cli_saving, container)},
    {"force", 0, NULL, "replace files that exist instead of numbering the new ones",
     CLI_FLAG(cli_saving, force)},
    CLI_END_OF_OPTIONS,
};

struct cli_saver {
    cli_saving settings;
    tape_exporter *exporter;
    const tape_file *file; /* the one that is being saved */
    char *path;            /* where the last one went */
    uint8_t *piped;        /* what went to standard output */
    size_t piped_size;
    cli_status status;
};

static bool is_piped(const cli_saver *saver)
{
    return saver->settings.folder != NULL && strcmp(saver->settings.folder, "-") == 0;
}

static tape_placement store_in_folder(void *context, const char *name, const uint8_t *bytes, size_t size)
{
    cli_saver *saver = context;
    const char *folder = saver->settings.folder;
    free(saver->path);
    saver->path = folder == NULL ? cli_format("%s", name)
                                 : cli_format("%s%s%s", folder, cli_separator_after(folder), name);
    const cli_placement placement = cli_place_file(saver->path, bytes, size, saver->settings.force);
    return placement == CLI_PLACED       ? TAPE_PLACED
           : placement == CLI_NAME_TAKEN ? TAPE_NAME_TAKEN
                                         : TAPE_NOT_PLACED;
}

/* Files in a row could not be told apart. A repeated save of the first is no second file. */
static tape_placement store_in_pipe(void *context, const char *name, const uint8_t *bytes, size_t size)
{
    (void)name;
    cli_saver *saver = context;
    if (saver->piped == NULL) {
        saver->piped = cli_allocate(size);
        saver->piped_size = size;
        if (size > 0) {
            memcpy(saver->piped, bytes, size);
        }
        return cli_write_file("-", bytes, size, false) ? TAPE_PLACED : TAPE_NOT_PLACED;
    }
    if (size != saver->piped_size || (size > 0 && memcmp(saver->piped, bytes, size) != 0)) {
        cli_fail("standard output takes one file, and %s is a second; choose with --name, --from or --to",
                 tape_file_title(saver->file));
        return TAPE_NOT_PLACED;
    }
    return TAPE_PLACED;
}

/* A pipe has no name that would tell of another container. */
static bool tell_of_refusal(void *context, const tape_file *file, bool is_usual, const char *reason)
{
    cli_saver *saver = context;
    if (is_usual) {
        cli_warn("%s is written as plain bytes: %s", tape_file_title(file), reason);
        return true;
    }
    if (saver->settings.container == tape_container_find("bas") && !is_piped(saver)) {
        cli_note("%s holds no BASIC, and keeps its usual container.", tape_file_title(file));
        return true; /* a side of BASIC has its machine code too */
    }
    saver->status = cli_fail("%s cannot be written as %s: %s", tape_file_title(file),
                             tape_container_get_info(saver->settings.container)->name, reason);
    return !is_piped(saver);
}

cli_saver *cli_saver_create(const cli_saving *saving)
{
    if (saving->raw && saving->container != NULL) {
        cli_fail("--raw and --as exclude each other");
        return NULL;
    }
    cli_saver *saver = cli_allocate(sizeof *saver);
    saver->settings = *saving;
    if (!is_piped(saver) && !cli_make_folder(saving->folder != NULL ? saving->folder : ".")) {
        cli_saver_destroy(saver);
        return NULL;
    }
    tape_exporter_options options = TAPE_EXPORTER_OPTIONS_INIT;
    options.container = saving->raw ? tape_container_find("raw") : saving->container;
    options.manifest = !saving->raw && !is_piped(saver);
    options.context = saver;
    options.store = is_piped(saver) ? store_in_pipe : store_in_folder;
    options.on_refusal = tell_of_refusal;
    cli_require(tape_exporter_create(&options, &saver->exporter, NULL));
    return saver;
}

void cli_saver_destroy(cli_saver *saver)
{
    if (saver != NULL) {
        tape_exporter_destroy(saver->exporter);
        free(saver->path);
        free(saver->piped);
        free(saver);
    }
}

cli_status cli_saver_status(const cli_saver *saver)
{
    return saver->status;
}

const char *cli_saver_save_part(cli_saver *saver, const tape_part *part)
{
    saver->file = tape_part_get_info(part)->file;
    tape_error error;
    const tape_result result = tape_exporter_add(saver->exporter, part, &error);
    if (result != TAPE_OK && result != TAPE_ERROR_CANCELLED) {
        cli_fail_with(NULL, &error);
    }
    return result != TAPE_OK ? NULL : is_piped(saver) ? "-" : saver->path;
}

const char *cli_saver_save(cli_saver *saver, const tape_file *file)
{
    tape_part *whole = cli_whole_file(file);
    const char *path = cli_saver_save_part(saver, whole);
    tape_part_destroy(whole);
    return path;
}

void cli_saver_note_unread(cli_saver *saver, const tape_unread_info *unread)
{
    cli_require(tape_exporter_add_unread(saver->exporter, unread, NULL));
}

bool cli_saver_end_tape(cli_saver *saver, const char *recording, const char **path)
{
    free(saver->path);
    saver->path = NULL;
    tape_error error;
    const tape_result result = tape_exporter_end_tape(saver->exporter, recording, &error);
    if (result != TAPE_OK && result != TAPE_ERROR_CANCELLED) {
        cli_fail("cannot make the manifest: %s", error.message);
    }
    if (path != NULL) {
        *path = result == TAPE_OK ? saver->path : NULL;
    }
    return result == TAPE_OK;
}
