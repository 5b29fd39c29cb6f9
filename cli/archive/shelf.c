#include "archive/shelf.h"

#include "archive/origin.h"
#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"
#include "libtape/platform/io.h"
#include "libtape/platform/libc.h"
#include "platform/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <tape/shelf.h>

#define REPLACED "replaced"

typedef struct listing {
    const cli_shelf *shelf;
    json_t *names;
} listing;

static json_t *load_origin(const cli_shelf *shelf, const char *name)
{
    char *folder = cli_path_in(shelf->path, name);
    json_t *origin = cli_origin_load(folder);
    free(folder);
    return origin != NULL ? origin : json_null();
}

static void note_name(void *context, const char *name)
{
    const listing *list = context;
    json_t *known = json_object_get(list->shelf->names, name);
    json_object_set_new_nocheck(list->names, name,
                                json_is_object(known) ? json_incref(known) : load_origin(list->shelf, name));
}

static bool list_names(cli_shelf *shelf)
{
    listing list = {shelf, json_object()};
    const bool listed = cli_list_folder(shelf->path, note_name, &list);
    if (!listed) {
        cli_fail("cannot read the folder %s: %s", shelf->path, strerror(errno));
    }
    json_decref(shelf->names);
    shelf->names = list.names;
    return listed;
}

/* A shelf that was copied may have lost its hidden folder, but then it has sides. */
static bool is_foreign(const cli_shelf *shelf, const char *name)
{
    bool foreign = cli_exists_in(shelf->path, name) && !cli_exists_in(shelf->path, CLI_WORK_NAME);
    for (void *at = json_object_iter(shelf->names); at != NULL;
         at = json_object_iter_next(shelf->names, at)) {
        foreign &= !json_is_object(json_object_iter_value(at));
    }
    if (foreign) {
        cli_fail("%s is no shelf, and has its own %s; choose another folder", shelf->path, name);
    }
    return foreign;
}

bool cli_shelf_open(cli_shelf *shelf, const char *path)
{
    *shelf = (cli_shelf){.path = path, .work = cli_path_in(path, CLI_WORK_NAME), .lock = -1};
    shelf->draft = cli_path_in(shelf->work, "draft");
    return cli_make_folder(path) && list_names(shelf) && !is_foreign(shelf, CLI_CSV_NAME) &&
           !is_foreign(shelf, CLI_PAGE_NAME) && cli_make_folder(shelf->work);
}

void cli_shelf_close(cli_shelf *shelf)
{
    json_decref(shelf->names);
    free(shelf->work);
    free(shelf->draft);
}

static void remove_draft_file(void *draft, const char *name)
{
    char *path = cli_path_in(draft, name);
    cli_remove_file(path);
    free(path);
}

/* Whatever the holder of the lock finds here was left by a process that died or failed. */
static bool clear_draft(const cli_shelf *shelf)
{
    tk_io_status draft;
    if (!tk_io_stat_link(shelf->draft, &draft)) {
        return cli_make_folder(shelf->draft);
    }
    errno = ENOTDIR;
    if (draft.kind != TK_IO_FOLDER || !cli_list_folder(shelf->draft, remove_draft_file, shelf->draft)) {
        cli_fail("cannot use the folder %s: %s", shelf->draft, strerror(errno));
        return false;
    }
    return true;
}

bool cli_shelf_lock(cli_shelf *shelf)
{
    char *path = cli_path_in(shelf->work, "lock");
    shelf->lock = cli_lock_file(path);
    const int cause = errno;
    free(path);
    if (shelf->lock < 0 && cause != ENOLCK) {
        cli_fail("cannot lock the shelf %s: %s", shelf->path, strerror(cause));
        return false;
    }
    if (shelf->lock < 0 && !shelf->has_no_locks) {
        cli_warn("the disk of %s has no locks; let only one command at a time write to it", shelf->path);
        shelf->has_no_locks = true;
    }
    if (!clear_draft(shelf) || !list_names(shelf)) {
        cli_shelf_unlock(shelf);
        return false;
    }
    return true;
}

void cli_shelf_unlock(cli_shelf *shelf)
{
    if (shelf->lock >= 0) {
        tk_io_close(shelf->lock);
    }
    shelf->lock = -1;
}

json_t *cli_shelf_reload(cli_shelf *shelf, const char *name)
{
    json_t *origin = load_origin(shelf, name);
    json_object_set_new_nocheck(shelf->names, name, origin);
    return json_is_object(origin) ? origin : NULL;
}

static bool is_taken(const cli_shelf *shelf, const char *name)
{
    bool taken = tk_strcasecmp(name, REPLACED) == 0 || tk_strcasecmp(name, CLI_CSV_NAME) == 0 ||
                 tk_strcasecmp(name, CLI_PAGE_NAME) == 0;
    for (void *at = json_object_iter(shelf->names); at != NULL && !taken;
         at = json_object_iter_next(shelf->names, at)) {
        taken = tk_strcasecmp(json_object_iter_key(at), name) == 0;
    }
    return taken || cli_exists_in(shelf->path, name);
}

char *cli_shelf_free_name(const cli_shelf *shelf, const char *wish, const char *second_wish)
{
    char *first = NULL;
    char *name = NULL;
    cli_require(tape_shelf_folder_name(wish, &first, NULL));
    cli_require(tape_shelf_folder_name(is_taken(shelf, first) ? second_wish : wish, &name, NULL));
    for (int number = 2; is_taken(shelf, name); number++) {
        free(name);
        name = cli_format("%s-%d", first, number);
    }
    free(first);
    return name;
}

/* Takes both paths over. A folder is only ever moved to a name that is free. */
static bool move(char *from, char *to)
{
    const bool moved = cli_rename_file(from, to, true);
    if (!moved) {
        cli_fail("cannot write %s: %s", to, strerror(errno));
    }
    free(from);
    free(to);
    return moved;
}

bool cli_shelf_set_aside(cli_shelf *shelf, const char *name)
{
    char *folder = cli_path_in(shelf->path, REPLACED);
    char *place = cli_format("%s", name);
    for (int number = 2; cli_exists_in(folder, place); number++) {
        free(place);
        place = cli_format("%d-%s", number, name);
    }
    const bool moved =
        cli_make_folder(folder) && move(cli_path_in(shelf->path, name), cli_path_in(folder, place));
    if (moved) {
        cli_note("The earlier %s is now %s%s%s.", name, folder, cli_separator_after(folder), place);
        json_object_del(shelf->names, name);
    }
    free(place);
    free(folder);
    return moved;
}

bool cli_shelf_draft_file(const cli_shelf *shelf, const char *name, const void *bytes, size_t size)
{
    char *path = cli_path_in(shelf->draft, name);
    const bool written = cli_write_file(path, bytes, size, true);
    free(path);
    return written;
}

bool cli_shelf_publish(cli_shelf *shelf, const char *name)
{
    return move(cli_format("%s", shelf->draft), cli_path_in(shelf->path, name));
}

static bool replace_text(const cli_shelf *shelf, const char *folder, const char *name, const char *text)
{
    return cli_shelf_draft_file(shelf, name, text, strlen(text)) &&
           move(cli_path_in(shelf->draft, name), cli_path_in(folder, name));
}

bool cli_shelf_update(const cli_shelf *shelf, const char *side, const char *name, const char *text)
{
    char *folder = cli_path_in(shelf->path, side);
    const bool updated = replace_text(shelf, folder, name, text);
    free(folder);
    return updated;
}

static cli_digest digest_in(const char *folder, const char *name)
{
    char *path = cli_path_in(folder, name);
    tk_io_status file;
    const cli_digest digest =
        tk_io_stat(path, &file) && file.kind == TK_IO_FILE ? cli_digest_file(path) : (cli_digest){""};
    free(path);
    return digest;
}

/* The digests of the old file and the new are noted first, so that either is known as ours after a kill. */
bool cli_shelf_put(cli_shelf *shelf, const char *name, const void *bytes, size_t size)
{
    if (!cli_shelf_draft_file(shelf, name, bytes, size)) {
        return false;
    }
    const cli_digest old = digest_in(shelf->path, name);
    const cli_digest new = digest_in(shelf->draft, name);
    char *note = cli_format("%s.sha256", name);
    char *noted = cli_load_text(shelf->work, note, &(size_t){0});
    const bool is_noted = old.text[0] != '\0' && noted != NULL && strstr(noted, old.text) != NULL;
    const bool is_same = old.text[0] != '\0' && strcmp(old.text, new.text) == 0;
    char *digests = cli_format("%s\n%s\n", new.text, is_noted ? old.text : "");
    bool done = is_noted || is_same || !cli_exists_in(shelf->path, name) || cli_shelf_set_aside(shelf, name);
    done = done && ((is_same && is_noted) || replace_text(shelf, shelf->work, note, digests));
    if (is_same) {
        remove_draft_file(shelf->draft, name);
    }
    done = done && (is_same || move(cli_path_in(shelf->draft, name), cli_path_in(shelf->path, name)));
    free(digests);
    free(noted);
    free(note);
    return done;
}
