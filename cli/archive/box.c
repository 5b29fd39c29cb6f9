#include "archive/box.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "libtape/platform/libc.h"
#include "platform/files.h"

#include <errno.h>
#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <tape/audio.h>

enum {
    MAX_NAMED = 10 /* of the files that are passed over */
};

typedef struct filling {
    cli_box *box;
    json_t *locations;
    const char *operand;
    size_t passed_over;
    cli_status status;
} filling;

static char *stamp_of(const char *path)
{
    tk_io_status file;
    int64_t written = 0;
    int64_t changed = 0;
    return tk_io_stat(path, &file) && cli_file_times(path, &written, &changed)
               ? cli_format("%" PRId64 " %" PRId64 " %" PRId64, file.size, written, changed)
               : NULL;
}

const char *cli_recording_digest(cli_recording *recording)
{
    if (recording->digest.text[0] == '\0') {
        const cli_digest digest = cli_digest_file(recording->path);
        char *stamp = stamp_of(recording->path);
        if (stamp != NULL && strcmp(stamp, recording->stamp) == 0) {
            recording->digest = digest;
        }
        free(stamp);
    }
    return recording->digest.text;
}

/* A file with the name of a recording counts as one even if it cannot be opened, so that the catalogue tells
 * of it. Any other is judged by its content. */
static bool is_recording(const char *path, tape_error *error)
{
    static const char *const others[] = {".m4a", ".mp4", ".aac", ".wma", ".opus",
                                         ".3gp", ".amr", ".wv",  ".ape"};
    bool is_named_so = tape_audio_type_of_path(path, &(tape_audio_type){0});
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        is_named_so |= tk_strcasecmp(cli_extension(path), others[i]) == 0;
    }
    tape_source *source = NULL;
    const bool is_one = is_named_so || tape_source_open(path, &source, error) != TAPE_ERROR_UNRECOGNISED;
    tape_source_destroy(source);
    return is_one;
}

static void cannot_read(void *context, const char *path, int cause)
{
    ((filling *)context)->status = cli_fail("cannot read %s: %s", path, strerror(cause));
}

static void add(filling *work, const char *path, const char *title, int64_t size)
{
    char *real = cli_real_path(path);
    char *location = cli_percent_encoded(real != NULL ? real : path);
    free(real);
    char *stamp = stamp_of(path);
    if (stamp == NULL) {
        cannot_read(work, path, errno);
    }
    if (stamp == NULL || json_object_get(work->locations, location) != NULL) {
        free(stamp);
        free(location);
        return;
    }
    json_object_set_new(work->locations, location, json_true());
    cli_box *box = work->box;
    box->items = cli_resize(box->items, box->count + 1, sizeof *box->items);
    box->items[box->count++] =
        (cli_recording){.path = cli_format("%s", path),
                        .title = cli_format("%.*s", (int)(cli_extension(title) - title), title),
                        .location = location,
                        .stamp = stamp,
                        .size = size};
}

static bool is_hidden(const char *below)
{
    for (const char *at = below; *at != '\0'; at++) {
        if (*at == '.' && (at == below || tk_io_is_separator(at[-1]))) {
            return true;
        }
    }
    return false;
}

/* A shelf may stand in the box. */
static bool is_archived(const char *path)
{
    const char *name = tk_io_base_name(path);
    char *folder = cli_format("%.*s.", (int)(name - path), path);
    const bool is_catalogue = strcmp(name, CLI_CSV_NAME) == 0 || strcmp(name, CLI_PAGE_NAME) == 0;
    const bool archived =
        is_catalogue ? cli_exists_in(folder, CLI_WORK_NAME)
                     : cli_exists_in(folder, CLI_CARD_NAME) && cli_exists_in(folder, CLI_ORIGIN_NAME);
    free(folder);
    return archived;
}

static bool consider(void *context, const char *path, int64_t size)
{
    filling *work = context;
    const char *below = path + strlen(work->operand);
    while (tk_io_is_separator(*below)) {
        below++;
    }
    if (is_hidden(below) || is_archived(path)) {
        return true;
    }
    if (is_recording(path, NULL)) {
        add(work, path, below, size);
    } else if (work->passed_over++ < MAX_NAMED) {
        cli_note("%s is no recording, and is passed over.", path);
    }
    return true;
}

static void add_operand(filling *work, const char *path)
{
    tk_io_status file = {.kind = TK_IO_PIPE};
    tape_error error;
    work->operand = path;
    if (strcmp(path, "-") != 0 && !tk_io_stat(path, &file)) {
        cannot_read(work, path, errno);
    } else if (file.kind == TK_IO_FOLDER) {
        if (!cli_walk_folder(path, &(cli_folder_visitor){work, consider, cannot_read, false})) {
            cannot_read(work, path, errno);
        }
    } else if (file.kind != TK_IO_FILE) {
        work->status = cli_fail("%s cannot be archived; save it as a file first", cli_input_name(path));
    } else if (is_recording(path, &error)) {
        add(work, path, tk_io_base_name(path), file.size);
    } else {
        work->status = cli_fail_with(path, &error);
    }
}

cli_status cli_box_fill(cli_box *box, cli_paths operands)
{
    *box = (cli_box){0};
    filling work = {.box = box, .locations = json_object()};
    for (size_t i = 0; i < operands.count; i++) {
        add_operand(&work, operands.items[i]);
    }
    if (work.passed_over > MAX_NAMED) {
        cli_note("So are %zu more.", work.passed_over - MAX_NAMED);
    }
    json_decref(work.locations);
    return work.status;
}

void cli_box_clear(cli_box *box)
{
    for (size_t i = 0; i < box->count; i++) {
        free(box->items[i].path);
        free(box->items[i].title);
        free(box->items[i].location);
        free(box->items[i].stamp);
    }
    free(box->items);
}
