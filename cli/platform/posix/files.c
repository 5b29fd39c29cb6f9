#include "platform/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool cli_is_reserved_name(const char *path)
{
    (void)path;
    return false;
}

void cli_expand_wildcards(const char *operand, cli_path_taker *take, void *context)
{
    take(context, operand);
}

char *cli_real_path(const char *path)
{
    return realpath(path, NULL);
}

const char *cli_temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder != NULL && folder[0] != '\0' ? folder : "/tmp";
}

const char *cli_data_home(const char **below)
{
    const char *data = getenv("XDG_DATA_HOME");
    if (data != NULL && data[0] == '/') {
        *below = "";
        return data;
    }
    const char *home = getenv("HOME");
    *below = "/.local/share";
    return home != NULL && home[0] != '\0' ? home : NULL;
}

bool cli_can_read(const char *path)
{
    return access(path, R_OK) == 0;
}

bool cli_can_write_folder(const char *path)
{
    return access(path, W_OK | X_OK) == 0;
}

bool cli_create_folder(const char *path)
{
    return mkdir(path, 0777) == 0;
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

bool cli_walk_folder(const char *path, const cli_folder_visitor *visitor)
{
    char *roots[] = {(char *)path, NULL}; /* fts_open only copies it */
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (walk == NULL) {
        return false;
    }
    bool goes_on = true;
    for (FTSENT *entry; goes_on && (entry = fts_read(walk)) != NULL;) {
        if (entry->fts_info == FTS_DNR) {
            visitor->on_unreadable(visitor->context, entry->fts_path, entry->fts_errno);
        } else if (entry->fts_info == FTS_D && entry->fts_level > FTS_ROOTLEVEL && visitor->top_only) {
            fts_set(walk, entry, FTS_SKIP);
        } else if (entry->fts_info == FTS_F) {
            goes_on = visitor->on_file(visitor->context, entry->fts_path, entry->fts_statp->st_size);
        }
    }
    fts_close(walk);
    return true;
}

bool cli_list_folder(const char *path, cli_path_taker *take, void *context)
{
    DIR *folder = opendir(path);
    if (folder == NULL) {
        return false;
    }
    errno = 0;
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL; errno = 0) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            take(context, entry->d_name);
        }
    }
    const int cause = errno;
    closedir(folder);
    errno = cause;
    return cause == 0;
}

static int64_t nanoseconds(struct timespec time)
{
    return (int64_t)((uint64_t)time.tv_sec * 1000000000U + (uint64_t)time.tv_nsec);
}

bool cli_file_times(const char *path, int64_t *written, int64_t *changed)
{
    struct stat file;
    if (stat(path, &file) != 0) {
        return false;
    }
    *written = nanoseconds(file.st_mtim);
    *changed = nanoseconds(file.st_ctim);
    return true;
}

/* Of all kinds of lock, that of fcntl is the one that NFS and SMB pass on. */
int cli_lock_file(const char *path)
{
    const int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    while (descriptor >= 0 && fcntl(descriptor, F_SETLKW, &whole) != 0) {
        if (errno != EINTR) {
            close(descriptor);
            errno = ENOLCK;
            return -1;
        }
    }
    return descriptor;
}

int cli_create_file(const char *path)
{
    return open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

bool cli_copy_permissions(const char *path, int descriptor)
{
    struct stat old;
    if (stat(path, &old) != 0) {
        return false;
    }
    /* What the old group was allowed is not for another. */
    const bool keeps_group =
        fchown(descriptor, old.st_uid, old.st_gid) == 0 || fchown(descriptor, (uid_t)-1, old.st_gid) == 0;
    return fchmod(descriptor, old.st_mode & (S_IRWXU | (keeps_group ? S_IRWXG : 0) | S_IRWXO)) == 0;
}

int cli_open_stream(const char *path)
{
    return open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
}

int cli_open_plain_file(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
}

bool cli_make_standard_input(int descriptor)
{
    return dup2(descriptor, STDIN_FILENO) >= 0;
}

bool cli_sync_file(int descriptor)
{
    return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOSYS;
}

/* Each way is atomic about not replacing; file systems differ in which they offer. */
static bool rename_unless_taken(const char *from, const char *to)
{
#ifdef RENAME_NOREPLACE
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) {
        return true;
    }
    if (errno != EINVAL && errno != ENOSYS) {
        return false;
    }
#endif
    if (link(from, to) == 0) {
        unlink(from);
        return true;
    }
    int placeholder = cli_create_file(to);
    if (placeholder < 0) {
        return false;
    }
    close(placeholder);
    if (rename(from, to) == 0) {
        return true;
    }
    int cause = errno;
    unlink(to);
    errno = cause;
    return false;
}

bool cli_rename_file(const char *from, const char *to, bool replace)
{
    return replace ? rename(from, to) == 0 : rename_unless_taken(from, to);
}

void cli_remove_file(const char *path)
{
    unlink(path);
}

char *cli_print_to_memory(void (*print)(FILE *stream, const void *context), const void *context, size_t *size)
{
    char *text = NULL;
    FILE *stream = open_memstream(&text, size);
    if (stream == NULL) {
        return NULL;
    }
    print(stream, context);
    const bool complete = ferror(stream) == 0;
    if (fclose(stream) != 0 || !complete) {
        free(text);
        return NULL;
    }
    return text;
}
