/* Only a manifest knows which blocks are bad. Any other disk file that is not whole says so in its name, as
 * GAME.COM.damaged and GAME.COM.doubtful.tap do. */
#ifndef TK_CORE_MARK_H
#define TK_CORE_MARK_H

#include <tape/file.h>

#define TK_BASE_NAME_CAPACITY 256

typedef struct tk_marked_name {
    char name[TK_BASE_NAME_CAPACITY]; /* the path's last part without the mark */
    tape_status status;               /* ok if there is no mark */
} tk_marked_name;

tk_marked_name tk_split_mark(const char *path);

/* Gives a file that seems whole the status that its path is marked with. False if out of memory. */
bool tk_file_heed_mark(tape_file *file, const char *path);

#endif
