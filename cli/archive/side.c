#include "archive/side.h"

#include "archive/origin.h"
#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "libtape/platform/libc.h"
#include "results/selection.h"

#include <stdlib.h>
#include <string.h>
#include <tape/exporter.h>

typedef struct disk_file {
    char *name;
    void *bytes;
    size_t size;
} disk_file;

struct cli_draft {
    tape_exporter *exporter;
    tape_card *card;
    disk_file *files;
    size_t count;
    bool failed; /* a recording could not be read to its end */
};

static bool has(const char *folder, const char *name)
{
    return name == NULL || cli_exists_in(folder, name);
}

/* Whether the card can be read, and all that it tells of is still there. */
static bool is_intact(const cli_shelf *shelf, const char *name, const json_t *origin)
{
    char *folder = cli_path_in(shelf->path, name);
    size_t size = 0;
    char *card = cli_load_text(folder, CLI_CARD_NAME, &size);
    tape_shelf *alone = NULL;
    cli_require(tape_shelf_create(&alone, NULL));
    bool intact = card != NULL && tape_shelf_add(alone, card, size, NULL) == TAPE_OK &&
                  has(folder, cli_origin_manifest(origin));
    const tape_entry_info *entry;
    for (size_t i = 0; intact && (entry = tape_shelf_get_entry(alone, i)) != NULL; i++) {
        intact = has(folder, entry->path) && has(folder, entry->listing);
    }
    tape_shelf_destroy(alone);
    free(card);
    free(folder);
    return intact;
}

/* The folders of the sides that were made from a file in the place of one of the takes, or else of all. */
static json_t *candidates(const cli_shelf *shelf, cli_box takes, bool or_all)
{
    json_t *sharing = json_array();
    for (int pass = 0; pass <= or_all && json_array_size(sharing) == 0; pass++) {
        for (void *at = json_object_iter(shelf->names); at != NULL;
             at = json_object_iter_next(shelf->names, at)) {
            const json_t *origin = json_object_iter_value(at);
            if (json_is_object(origin) && (pass > 0 || cli_origin_shares(origin, takes))) {
                json_array_append_new(sharing, json_string_nocheck(json_object_iter_key(at)));
            }
        }
    }
    return sharing;
}

/* Only saves comparing the next time, so a failure is no reason to stop. */
static void save_origin(cli_shelf *shelf, const char *name, const json_t *before, const json_t *after)
{
    if (cli_shelf_lock(shelf)) {
        char *text = cli_origin_text(after);
        if (json_equal(cli_shelf_reload(shelf, name), before)) {
            cli_shelf_update(shelf, name, CLI_ORIGIN_NAME, text);
            cli_shelf_reload(shelf, name);
        }
        free(text);
        cli_shelf_unlock(shelf);
    }
}

char *cli_find_side(cli_shelf *shelf, cli_box takes, const cli_search *search)
{
    json_t *names = candidates(shelf, takes, true);
    char *found = NULL;
    for (size_t i = 0; found == NULL && i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        json_t *before = json_incref(json_object_get(shelf->names, name));
        json_t *after = NULL;
        if (cli_origin_matches(before, takes, search, &after)) {
            if (after != NULL) {
                save_origin(shelf, name, before, after);
            }
            /* What failed is tried again: the disk may be back, or ffmpeg installed. */
            found =
                !cli_origin_failed(before) && is_intact(shelf, name, before) ? cli_format("%s", name) : NULL;
        }
        json_decref(before);
        json_decref(after);
    }
    json_decref(names);
    return found;
}

static tape_placement store(void *context, const char *name, const uint8_t *bytes, size_t size)
{
    cli_draft *draft = context;
    bool taken = tk_strcasecmp(name, CLI_CARD_NAME) == 0 || tk_strcasecmp(name, CLI_ORIGIN_NAME) == 0;
    for (size_t i = 0; i < draft->count && !taken; i++) {
        taken = tk_strcasecmp(name, draft->files[i].name) == 0;
    }
    if (taken) {
        return TAPE_NAME_TAKEN;
    }
    const disk_file file = {cli_format("%s", name), cli_allocate(size), size};
    if (size > 0) {
        memcpy(file.bytes, bytes, size);
    }
    draft->files = cli_resize(draft->files, draft->count + 1, sizeof file);
    draft->files[draft->count++] = file;
    return TAPE_PLACED;
}

cli_draft *cli_draft_create(void)
{
    cli_draft *draft = cli_allocate(sizeof *draft);
    tape_exporter_options options = TAPE_EXPORTER_OPTIONS_INIT;
    options.context = draft;
    options.store = store;
    cli_require(tape_exporter_create(&options, &draft->exporter, NULL));
    cli_require(tape_card_create(&draft->card, NULL));
    return draft;
}

void cli_draft_destroy(cli_draft *draft)
{
    for (size_t i = 0; i < draft->count; i++) {
        free(draft->files[i].name);
        free(draft->files[i].bytes);
    }
    free(draft->files);
    tape_exporter_destroy(draft->exporter);
    tape_card_destroy(draft->card);
    free(draft);
}

static const char *last_name(const cli_draft *draft)
{
    return draft->files[draft->count - 1].name;
}

/* GAME.tap is listed in GAME.bas. NULL if it holds no BASIC. */
static const char *add_listing(cli_draft *draft, const tape_file *file, const char *path)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    const tape_result result =
        tape_container_write(tape_container_find("bas"), &file, 1, &bytes, &size, NULL);
    if (result != TAPE_OK) {
        cli_require(result == TAPE_ERROR_MEMORY ? result : TAPE_OK);
        return NULL;
    }
    const char *usual = tape_format_get_info(tape_file_get_info(file)->format)->container;
    const char *dot = cli_extension(path);
    const bool is_packed =
        *dot == '.' && strcmp(dot + 1, tape_container_get_info(tape_container_find(usual))->extension) == 0;
    const int stem = (int)(is_packed ? (size_t)(dot - path) : strlen(path));
    char *name = cli_format("%.*s.bas", stem, path);
    for (int number = 2; store(draft, name, bytes, size) != TAPE_PLACED; number++) {
        free(name);
        name = cli_format("%.*s-%d.bas", stem, path, number);
    }
    free(name);
    tape_free(bytes);
    return last_name(draft);
}

const char *cli_draft_add_file(cli_draft *draft, const tape_file *file)
{
    tape_part *whole = cli_whole_file(file);
    cli_require(tape_exporter_add(draft->exporter, whole, NULL));
    tape_part_destroy(whole);
    const char *path = last_name(draft);
    cli_require(tape_card_add_file(draft->card, file, path, add_listing(draft, file, path), NULL));
    return path;
}

void cli_draft_add_unread(cli_draft *draft, const tape_unread_info *unread)
{
    cli_require(tape_exporter_add_unread(draft->exporter, unread, NULL));
    cli_require(tape_card_add_unread(draft->card, unread, NULL));
}

void cli_draft_add_recording(cli_draft *draft, const tape_report_recording *recording)
{
    draft->failed |= recording->error != NULL;
    cli_require(tape_card_add_recording(draft->card, recording, NULL));
}

/* Adds the manifest, and returns the origin. A side too large for a manifest still has its files. */
static json_t *finish(cli_draft *draft, cli_box takes, const cli_search *search)
{
    const size_t before = draft->count;
    tape_error error;
    const tape_result result = tape_exporter_end_tape(draft->exporter, takes.items->path, &error);
    if (result != TAPE_OK) {
        cli_require(result == TAPE_ERROR_MEMORY ? result : TAPE_OK);
        cli_warn("%s gets no manifest: %s", takes.items->path, error.message);
    }
    return cli_origin_create(takes, search, draft->count > before ? last_name(draft) : NULL, draft->failed);
}

static bool write_draft(const cli_draft *draft, const cli_shelf *shelf, const json_t *origin)
{
    char *card = NULL;
    cli_require(tape_card_write(draft->card, &card, NULL));
    char *text = cli_origin_text(origin);
    bool written = cli_shelf_draft_file(shelf, CLI_CARD_NAME, card, strlen(card)) &&
                   cli_shelf_draft_file(shelf, CLI_ORIGIN_NAME, text, strlen(text));
    for (size_t i = 0; written && i < draft->count; i++) {
        written =
            cli_shelf_draft_file(shelf, draft->files[i].name, draft->files[i].bytes, draft->files[i].size);
    }
    free(text);
    tape_free(card);
    return written;
}

/* That of its earlier side, or "side-a", or else "tape-7_side-a" after the folder that the recording is in.
 */
static char *choose_name(const cli_shelf *shelf, cli_recording *recording)
{
    json_t *earlier = candidates(shelf, (cli_box){recording, 1}, false);
    const char *kept = json_string_value(json_array_get(earlier, 0));
    char *path = cli_percent_decoded(recording->location);
    path[cli_extension(path) - path] = '\0';
    const char *parent = tk_io_base_name(path);
    parent -= parent > path;
    while (parent > path && !tk_io_is_separator(parent[-1])) {
        parent--;
    }
    char *name = kept != NULL ? cli_format("%s", kept) : cli_shelf_free_name(shelf, recording->title, parent);
    json_decref(earlier);
    free(path);
    return name;
}

/* A failed reading never pushes out one of the same recording, whether that failed or not. */
static bool makes_needless(cli_shelf *shelf, const char *name, const cli_draft *draft, cli_box takes,
                           const cli_search *search, bool force)
{
    const json_t *origin = cli_shelf_reload(shelf, name);
    json_t *updated = NULL;
    const bool matches = origin != NULL && cli_origin_matches(origin, takes, search, &updated);
    json_decref(updated);
    return matches && (draft->failed || (!force && !cli_origin_failed(origin))) &&
           is_intact(shelf, name, origin);
}

char *cli_draft_shelve(cli_draft *draft, cli_shelf *shelf, cli_box takes, const cli_search *search,
                       bool force, bool *replaced)
{
    json_t *origin = finish(draft, takes, search);
    if (!cli_shelf_lock(shelf)) {
        json_decref(origin);
        return NULL;
    }
    json_t *earlier = candidates(shelf, takes, false);
    char *name = choose_name(shelf, takes.items);
    bool done = json_array_size(earlier) == 1 && makes_needless(shelf, name, draft, takes, search, force);
    *replaced = !done && json_array_size(earlier) > 0;
    if (!done) {
        done = write_draft(draft, shelf, origin);
        for (size_t i = 0; done && i < json_array_size(earlier); i++) {
            done = cli_shelf_set_aside(shelf, json_string_value(json_array_get(earlier, i)));
        }
        done = done && cli_shelf_publish(shelf, name);
    }
    cli_shelf_unlock(shelf);
    json_decref(earlier);
    json_decref(origin);
    if (!done) {
        free(name);
    }
    return done ? name : NULL;
}
