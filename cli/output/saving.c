#include "output/saving.h"

#include "console/heap.h"
#include "console/message.h"
#include "input/loading.h"
#include "io/output.h"
#include "output/naming.h"
#include "results/listing.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const cli_option cli_saving_options[] = {
    {"raw", 0, NULL, "write just each payload, with no header and no manifest", CLI_FLAG(cli_saving, raw)},
    {"as", 0, "CONTAINER", "write this container instead of each machine's usual one",
     CLI_CONTAINER(cli_saving, container)},
    {"force", 0, NULL, "replace files that exist instead of numbering the new ones",
     CLI_FLAG(cli_saving, force)},
    CLI_END_OF_OPTIONS,
};

/* The bytes of a file to be written. */
typedef struct packed_file {
    const uint8_t *bytes;
    size_t size;
    const char *extension;
    uint8_t *owned;
} packed_file;

struct cli_saver {
    cli_saving settings;
    json_t *taken; /* the names of this run, in lower case as some file systems see them */
    json_t *tried; /* the last number that each name was given */
    char **paths;
    size_t path_count;
    tape_file_list *tape; /* for the next manifest */
    uint8_t *piped;       /* what went to standard output */
    size_t piped_size;
    cli_status status;
};

static bool is_piped(const cli_saver *saver)
{
    return saver->settings.folder != NULL && strcmp(saver->settings.folder, "-") == 0;
}

cli_saver *cli_saver_create(const cli_saving *saving)
{
    if (saving->raw && saving->container != NULL) {
        cli_fail("--raw and --as exclude each other");
        return NULL;
    }
    cli_saver *saver = cli_allocate(sizeof *saver);
    *saver = (cli_saver){.settings = *saving, .taken = json_object(), .tried = json_object()};
    if (!is_piped(saver) && !cli_make_folder(saving->folder != NULL ? saving->folder : ".")) {
        cli_saver_destroy(saver);
        return NULL;
    }
    return saver;
}

void cli_saver_destroy(cli_saver *saver)
{
    if (saver == NULL) {
        return;
    }
    for (size_t i = 0; i < saver->path_count; i++) {
        free(saver->paths[i]);
    }
    free(saver->paths);
    free(saver->piped);
    json_decref(saver->taken);
    json_decref(saver->tried);
    tape_file_list_destroy(saver->tape);
    free(saver);
}

cli_status cli_saver_status(const cli_saver *saver)
{
    return saver->status;
}

static const char *keep_path(cli_saver *saver, char *path)
{
    saver->paths = cli_resize(saver->paths, saver->path_count + 1, sizeof *saver->paths);
    return saver->paths[saver->path_count++] = path;
}

/* False if this run has used the name already, in any case of its letters. */
static bool claim(cli_saver *saver, const char *name)
{
    char *key = cli_format("%s", name);
    for (char *at = key; *at != '\0'; at++) {
        *at = (char)tolower((uint8_t)*at);
    }
    bool is_new = json_object_get(saver->taken, key) == NULL;
    json_object_set_new(saver->taken, key, json_true());
    free(key);
    return is_new;
}

static char *path_in_folder(const cli_saver *saver, const char *name)
{
    const char *folder = saver->settings.folder;
    if (folder == NULL) {
        return cli_format("%s", name);
    }
    return cli_format("%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

/* Writes NAME.TYP, or else NAME-2.TYP and so on, with `ending` behind it. */
static const char *place(cli_saver *saver, const char *name, const char *ending, const packed_file *packed)
{
    const char *type = cli_extension(name);
    char *plain = cli_format("%s%s", name, ending);
    json_int_t number = json_integer_value(json_object_get(saver->tried, plain));
    char *path = NULL;
    cli_placement placement = CLI_NAME_TAKEN;
    while (placement == CLI_NAME_TAKEN) {
        char *candidate = ++number == 1 ? cli_format("%s", plain)
                                        : cli_format("%.*s-%lld%s%s", (int)(type - name), name,
                                                     (long long)number, type, ending);
        if (claim(saver, candidate)) {
            free(path);
            path = path_in_folder(saver, candidate);
            placement = cli_place_file(path, packed->bytes, packed->size, saver->settings.force);
        }
        free(candidate);
    }
    json_object_set_new(saver->tried, plain, json_integer(number));
    free(plain);
    if (placement == CLI_NOT_PLACED) {
        free(path);
        return NULL;
    }
    return keep_path(saver, path);
}

static bool is_like(const tape_file *file, const cli_part *part)
{
    const tape_file_info *info = tape_file_get_info(file);
    return info->size == part->size && (part->load == TAPE_NONE || info->load == part->load);
}

/* A file of its own for a part, so that a container can say where it loads. Where the tape's format would pad
 * it or drop its address, another that the container holds stands in. */
static tape_result rebuild(const tape_container *container, const cli_part *part, tape_file **file,
                           tape_error *error)
{
    const char *neutral = tape_container_get_info(container)->neutral_format;
    tape_result result = cli_part_to_file(part, tape_file_get_info(part->file)->format, file, error);
    if (neutral != NULL && result != TAPE_ERROR_MEMORY && (result != TAPE_OK || !is_like(*file, part))) {
        tape_file_destroy(*file);
        result = cli_part_to_file(part, tape_format_find(neutral), file, error);
    }
    if (result == TAPE_OK && part->load != TAPE_NONE && tape_file_get_info(*file)->load != part->load) {
        snprintf(error->message, sizeof error->message, "its format cannot be given a load address");
        result = error->code = TAPE_ERROR_UNSUITABLE;
    }
    return result;
}

static tape_result pack_as(const tape_container *container, const cli_part *part, packed_file *packed,
                           tape_error *error)
{
    *packed = (packed_file){part->bytes, part->size, "", NULL};
    if (container == NULL || container == tape_container_find("raw")) {
        return TAPE_OK;
    }
    tape_file *rebuilt = NULL;
    tape_result result = part->origins != NULL ? rebuild(container, part, &rebuilt, error) : TAPE_OK;
    if (result == TAPE_OK) {
        const tape_file *file = rebuilt != NULL ? rebuilt : part->file;
        result = tape_container_write(container, &file, 1, &packed->owned, &packed->size, error);
        packed->bytes = packed->owned;
        packed->extension = tape_container_get_info(container)->extension;
    }
    tape_file_destroy(rebuilt);
    return result;
}

/* What was read is never dropped because a container cannot hold it: the payload always fits. */
static bool pack(cli_saver *saver, const cli_part *part, packed_file *packed)
{
    const tape_container *asked = saver->settings.container;
    const tape_format_info *format = tape_format_get_info(tape_file_get_info(part->file)->format);
    const tape_container *usual = saver->settings.raw ? NULL : tape_container_find(format->container);
    tape_error error;
    tape_result result = asked != NULL ? pack_as(asked, part, packed, &error) : TAPE_OK;
    if (asked != NULL && result == TAPE_OK) {
        return true;
    }
    if (asked != NULL) {
        saver->status = cli_fail("%s cannot be written as %s: %s", cli_file_name(part->file),
                                 tape_container_get_info(asked)->name, error.message);
        if (is_piped(saver)) {
            return false;
        }
    }
    result = pack_as(usual, part, packed, &error);
    if (result == TAPE_ERROR_MEMORY) {
        cli_fail_with(NULL, &error);
        return false;
    }
    if (result != TAPE_OK) {
        cli_warn("%s is written as plain bytes: %s", cli_file_name(part->file), error.message);
        pack_as(NULL, part, packed, &error);
    }
    return true;
}

static const char *save_in_folder(cli_saver *saver, const cli_part *part, const packed_file *packed)
{
    char *ending = cli_format("%s", "");
    if (!tape_status_is_whole(part->status)) {
        cli_append(&ending, ".", "%s", tape_status_name(part->status));
    }
    if (*packed->extension != '\0') {
        cli_append(&ending, ".", "%s", packed->extension);
    }
    char *name = cli_safe_name(tape_file_get_info(part->file)->name);
    const char *path = place(saver, name, ending, packed);
    free(name);
    free(ending);
    return path;
}

/* Files in a row could not be told apart. A repeated save of the first is no second file. */
static const char *save_in_pipe(cli_saver *saver, const cli_part *part, const packed_file *packed)
{
    if (saver->piped == NULL) {
        saver->piped = cli_allocate(packed->size);
        saver->piped_size = packed->size;
        if (packed->size > 0) {
            memcpy(saver->piped, packed->bytes, packed->size);
        }
        return cli_write_file("-", packed->bytes, packed->size, false) ? "-" : NULL;
    }
    if (packed->size != saver->piped_size ||
        (packed->size > 0 && memcmp(saver->piped, packed->bytes, packed->size) != 0)) {
        cli_fail("standard output takes one file, and %s is a second; choose with --name, --from or --to",
                 cli_file_name(part->file));
        return NULL;
    }
    return "-";
}

static bool remember(cli_saver *saver, const tape_file *file)
{
    saver->tape = saver->tape != NULL ? saver->tape : cli_new_file_list();
    return saver->tape != NULL && cli_keep_copy(saver->tape, file);
}

const char *cli_saver_save_part(cli_saver *saver, const cli_part *part)
{
    packed_file packed;
    if (!pack(saver, part, &packed)) {
        return NULL;
    }
    const char *path =
        is_piped(saver) ? save_in_pipe(saver, part, &packed) : save_in_folder(saver, part, &packed);
    tape_free(packed.owned);
    bool wants_manifest = path != NULL && !saver->settings.raw && !is_piped(saver);
    return !wants_manifest || remember(saver, part->file) ? path : NULL;
}

const char *cli_saver_save(cli_saver *saver, const tape_file *file)
{
    const cli_part whole = cli_whole_file(file);
    return cli_saver_save_part(saver, &whole);
}

static bool pack_manifest(const tape_file_list *tape, packed_file *packed)
{
    tape_error error;
    tape_result result =
        tape_container_write(tape_container_find("manifest"), tape_file_list_items(tape),
                             tape_file_list_count(tape), &packed->owned, &packed->size, &error);
    packed->bytes = packed->owned;
    if (result != TAPE_OK) {
        cli_fail("cannot make the manifest: %s", error.message);
    }
    return result == TAPE_OK;
}

bool cli_saver_end_tape(cli_saver *saver, const char *recording, const char **path)
{
    const char *placed = NULL;
    bool due = saver->tape != NULL;
    packed_file packed = {0};
    if (due && pack_manifest(saver->tape, &packed)) {
        const char *base = strcmp(recording, "-") == 0 ? "tape" : cli_base_name(recording);
        char *stem = cli_format("%.*s.manifest", (int)(cli_extension(base) - base), base);
        char *name = cli_safe_name(stem);
        placed = place(saver, name, ".json", &packed);
        free(name);
        free(stem);
    }
    tape_free(packed.owned);
    tape_file_list_destroy(saver->tape);
    saver->tape = NULL;
    if (path != NULL) {
        *path = placed;
    }
    return !due || placed != NULL;
}
