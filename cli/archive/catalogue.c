#include "archive/catalogue.h"

#include "archive/origin.h"
#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "platform/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static int by_recording(const void *first, const void *second)
{
    const cli_shelved *a = first;
    const cli_shelved *b = second;
    const int order = strcmp(cli_origin_recording(a->origin, 0), cli_origin_recording(b->origin, 0));
    return order != 0 ? order : strcmp(a->folder, b->folder);
}

static void tell_of(const char *folder, const char *name)
{
    cli_warn("%s is left out of the catalogue, since its %s cannot be read; archive its recording again",
             folder, name);
}

static size_t find_sides(cli_shelf *shelf, cli_shelved *sides, bool tell)
{
    size_t count = 0;
    for (void *at = json_object_iter(shelf->names); at != NULL;
         at = json_object_iter_next(shelf->names, at)) {
        const char *name = json_object_iter_key(at);
        json_t *origin = cli_shelf_reload(shelf, name);
        char *folder = cli_path_in(shelf->path, name);
        if (origin != NULL) {
            sides[count++] = (cli_shelved){cli_format("%s", name), json_incref(origin)};
        } else if (tell && cli_exists_in(folder, CLI_CARD_NAME)) {
            tell_of(folder, CLI_ORIGIN_NAME);
        }
        free(folder);
    }
    qsort(sides, count, sizeof *sides, by_recording);
    return count;
}

static void clear_side(const cli_shelved *side)
{
    free(side->folder);
    json_decref(side->origin);
}

static void read_cards(cli_catalogue *catalogue, cli_shelf *shelf, bool tell)
{
    catalogue->sides = cli_resize(NULL, json_object_size(shelf->names) + 1, sizeof *catalogue->sides);
    const size_t count = find_sides(shelf, catalogue->sides, tell);
    for (size_t i = 0; i < count; i++) {
        char *folder = cli_path_in(shelf->path, catalogue->sides[i].folder);
        size_t size = 0;
        char *card = cli_load_text(folder, CLI_CARD_NAME, &size);
        const tape_result result =
            card != NULL ? tape_shelf_add(catalogue->contents, card, size, NULL) : TAPE_ERROR_IO;
        if (result == TAPE_OK) {
            catalogue->sides[catalogue->side_count++] = catalogue->sides[i];
        } else {
            cli_require(result == TAPE_ERROR_MEMORY ? result : TAPE_OK);
            clear_side(&catalogue->sides[i]);
        }
        if (result != TAPE_OK && tell) {
            tell_of(folder, CLI_CARD_NAME);
        }
        free(card);
        free(folder);
    }
    cli_require(tape_shelf_finish(catalogue->contents, NULL));
}

static void sum_up(cli_catalogue *catalogue, const char *path)
{
    for (const tape_entry_info *entry;
         (entry = tape_shelf_get_entry(catalogue->contents, catalogue->file_count)) != NULL;) {
        catalogue->file_count++;
        catalogue->whole_count += tape_status_is_whole(entry->status);
    }
    for (size_t i = 0; i < catalogue->side_count; i++) {
        catalogue->needed_count +=
            tape_shelf_get_side(catalogue->contents, i)->urgency == TAPE_CAPTURE_NEEDED;
    }
    char *real = cli_real_path(path);
    catalogue->title = cli_format("%s", tk_io_base_name(real != NULL ? real : path));
    free(real);
}

static bool put(const cli_catalogue *catalogue, cli_shelf *shelf, const char *name,
                void (*print)(FILE *, const void *))
{
    size_t size = 0;
    char *text = cli_print_to_memory(print, catalogue, &size);
    if (text == NULL) {
        cli_fail("cannot make %s: %s", name, strerror(errno));
    }
    const bool done = text != NULL && cli_shelf_put(shelf, name, text, size);
    free(text);
    return done;
}

bool cli_catalogue_update(cli_catalogue *catalogue, cli_shelf *shelf, bool tell_of_broken_sides)
{
    *catalogue = (cli_catalogue){0};
    if (!cli_shelf_lock(shelf)) {
        return false;
    }
    cli_require(tape_shelf_create(&catalogue->contents, NULL));
    read_cards(catalogue, shelf, tell_of_broken_sides);
    sum_up(catalogue, shelf->path);
    const bool has_table = put(catalogue, shelf, CLI_CSV_NAME, cli_print_csv);
    const bool has_page = put(catalogue, shelf, CLI_PAGE_NAME, cli_print_shelf_page);
    cli_shelf_unlock(shelf);
    return has_table && has_page;
}

void cli_catalogue_clear(cli_catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->side_count; i++) {
        clear_side(&catalogue->sides[i]);
    }
    free(catalogue->sides);
    free(catalogue->title);
    tape_shelf_destroy(catalogue->contents);
}

const char *cli_catalogue_recording(const cli_catalogue *catalogue, const tape_entry_info *entry)
{
    const json_t *origin = catalogue->sides[entry->side].origin;
    const char *path = cli_origin_recording(origin, entry->recording);
    return path != NULL ? path : cli_origin_recording(origin, 0);
}
