/* What needs a folder's list of names: walks and wildcards. */
#include "libtape/platform/io.h"
#include "libtape/platform/windows/system.h"
#include "platform/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

typedef struct name_list {
    char **names;
    size_t count;
} name_list;

/* The folders that a walk is in, to which a link may lead back. */
typedef struct ancestry {
    tk_io_status folder;
    const struct ancestry *parent;
} ancestry;

/* The first `length` bytes of `start`, and then the others. NULL if out of memory. */
static char *join(const char *start, size_t length, const char *middle, const char *end)
{
    char *path = calloc(length + strlen(middle) + strlen(end) + 1, 1);
    return path != NULL ? strcat(strcat(memcpy(path, start, length), middle), end) : NULL;
}

static void clear_names(name_list *list)
{
    while (list->count > 0) {
        free(list->names[--list->count]);
    }
    free(list->names);
}

static bool add_name(name_list *list, const wchar_t *name)
{
    char **names = realloc(list->names, (list->count + 1) * sizeof *names);
    if (names == NULL) {
        return false;
    }
    list->names = names;
    names[list->count] = tk_windows_narrow(name);
    return names[list->count++] != NULL;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* The sorted names that fit the last part of a path. Clear the list even after a failure. */
static bool list_names(const char *pattern, name_list *list)
{
    *list = (name_list){0};
    wchar_t *wide = pattern != NULL ? tk_windows_path(pattern) : NULL;
    if (wide == NULL) {
        return false;
    }
    WIN32_FIND_DATAW entry;
    const HANDLE search = FindFirstFileW(wide, &entry);
    bool fine = search != INVALID_HANDLE_VALUE || GetLastError() == ERROR_FILE_NOT_FOUND || tk_windows_fail();
    free(wide);
    if (search == INVALID_HANDLE_VALUE) {
        return fine;
    }
    do {
        const bool is_dots = wcscmp(entry.cFileName, L".") == 0 || wcscmp(entry.cFileName, L"..") == 0;
        fine = is_dots || add_name(list, entry.cFileName);
    } while (fine && FindNextFileW(search, &entry));
    fine = fine && (GetLastError() == ERROR_NO_MORE_FILES || tk_windows_fail());
    FindClose(search);
    if (fine && list->count > 0) {
        qsort(list->names, list->count, sizeof *list->names, by_name);
    }
    return fine;
}

bool cli_list_folder(const char *path, cli_path_taker *take, void *context)
{
    char *pattern = join(path, strlen(path), cli_separator_after(path), "*");
    name_list list;
    const bool listed = list_names(pattern, &list);
    for (size_t i = 0; listed && i < list.count; i++) {
        take(context, list.names[i]);
    }
    clear_names(&list);
    free(pattern);
    return listed;
}

static bool is_ancestor(const ancestry *here)
{
    for (const ancestry *above = here->parent; above != NULL; above = above->parent) {
        if (above->folder.volume == here->folder.volume && above->folder.number == here->folder.number) {
            return true;
        }
    }
    return false;
}

/* False if the visitor has ended the walk. */
static bool visit(const char *path, const ancestry *parent, const cli_folder_visitor *visitor)
{
    ancestry here = {.parent = parent};
    if (path == NULL || !tk_io_stat(path, &here.folder) || is_ancestor(&here)) {
        return true;
    }
    if (here.folder.kind != TK_IO_FOLDER) {
        return here.folder.kind != TK_IO_FILE || visitor->on_file(visitor->context, path, here.folder.size);
    }
    if (parent != NULL && visitor->top_only) {
        return true;
    }
    const char *separator = cli_separator_after(path);
    char *pattern = join(path, strlen(path), separator, "*");
    name_list list;
    const bool readable = list_names(pattern, &list);
    if (!readable) {
        visitor->on_unreadable(visitor->context, path, errno);
    }
    bool goes_on = true;
    for (size_t i = 0; readable && goes_on && i < list.count; i++) {
        char *entry = join(path, strlen(path), separator, list.names[i]);
        goes_on = visit(entry, &here, visitor);
        free(entry);
    }
    clear_names(&list);
    free(pattern);
    return goes_on;
}

bool cli_walk_folder(const char *path, const cli_folder_visitor *visitor)
{
    visit(path, NULL, visitor);
    return true;
}

/* Windows also matches a file's short name, by which *.wav would find side.wav-old. */
static bool ends_as_pattern(const char *name, const char *pattern)
{
    const char *type = strrchr(pattern, '.');
    return type == NULL || strpbrk(type, "*?") != NULL ||
           (strlen(name) >= strlen(type) && name[strlen(name) - strlen(type)] == '.');
}

/* The first wildcard's part of the path is put in, and the result expanded in turn. */
static size_t expand(const char *pattern, cli_path_taker *take, void *context)
{
    const char *wildcard = strpbrk(pattern + tk_io_root_length(pattern), "*?");
    if (wildcard == NULL) {
        const bool exists = tk_io_stat(pattern, &(tk_io_status){0});
        if (exists) {
            take(context, pattern);
        }
        return exists;
    }
    const char *rest = wildcard + strcspn(wildcard, "/\\");
    char *first = join(pattern, (size_t)(rest - pattern), "", "");
    name_list list;
    const bool listed = list_names(first, &list);
    size_t count = 0;
    for (size_t i = 0; listed && i < list.count; i++) {
        const char *part = tk_io_base_name(first);
        const char *name = list.names[i];
        const bool fits =
            (name[0] != '.' || part[0] == '.') && !strpbrk(name, "*?") && ends_as_pattern(name, part);
        char *path = fits ? join(first, (size_t)(part - first), name, rest) : NULL;
        count += path != NULL ? expand(path, take, context) : 0;
        free(path);
    }
    clear_names(&list);
    free(first);
    return count;
}

void cli_expand_wildcards(const char *operand, cli_path_taker *take, void *context)
{
    if (strpbrk(operand, "*?") == NULL || expand(operand, take, context) == 0) {
        take(context, operand);
    }
}
