/* The folder of a shelf, which several processes may fill at once.
 *
 * Every change is made under a lock and ends in one rename, so that a process may die at any moment. Nothing
 * is removed: what has to give way is moved into the folder "replaced". Each function that fails has said
 * why. */
#ifndef CLI_ARCHIVE_SHELF_H
#define CLI_ARCHIVE_SHELF_H

#include <jansson.h>
#include <stdbool.h>

typedef struct cli_shelf {
    const char *path;
    char *work;    /* the hidden folder with the lock */
    char *draft;   /* in that, the folder for what is being written */
    json_t *names; /* of all that is in the shelf's folder, each with the origin of its side, or null */
    int lock;
    bool has_no_locks;
} cli_shelf;

/* Creates the folder if need be. Close it in any case. */
bool cli_shelf_open(cli_shelf *shelf, const char *path);
void cli_shelf_close(cli_shelf *shelf);

/* Also brings `names` up to date, and leaves an empty draft. The rest needs the lock. */
bool cli_shelf_lock(cli_shelf *shelf);
void cli_shelf_unlock(cli_shelf *shelf);

/* Reads a side's origin anew, as another process may have changed it. Lent; NULL if there is no such side. */
json_t *cli_shelf_reload(cli_shelf *shelf, const char *name);

/* A safe name that is free in any case of its letters: `wish`, `second_wish`, or the first with a number. The
 * caller frees it. */
char *cli_shelf_free_name(const cli_shelf *shelf, const char *wish, const char *second_wish);

bool cli_shelf_set_aside(cli_shelf *shelf, const char *name);

bool cli_shelf_draft_file(const cli_shelf *shelf, const char *name, const void *bytes, size_t size);

/* Makes the draft the folder of a side. */
bool cli_shelf_publish(cli_shelf *shelf, const char *name);

/* Replaces a file in a side's folder. */
bool cli_shelf_update(const cli_shelf *shelf, const char *side, const char *name, const char *text);

/* Replaces a file at the top. One that somebody else has changed is set aside. */
bool cli_shelf_put(cli_shelf *shelf, const char *name, const void *bytes, size_t size);

#endif
