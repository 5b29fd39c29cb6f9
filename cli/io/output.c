#include "io/output.h"

#include "console/heap.h"
#include "console/message.h"
#include "platform/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct stat *inputs;
static size_t input_count;

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

void cli_protect_input(const char *path)
{
    struct stat input;
    int result = strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(path, &input);
    if (result == 0 && (S_ISREG(input.st_mode) || S_ISBLK(input.st_mode))) {
        inputs = cli_resize(inputs, input_count + 1, sizeof *inputs);
        inputs[input_count++] = input;
    }
}

static bool is_input(const struct stat *file)
{
    for (size_t i = 0; i < input_count; i++) {
        if (same_file(&inputs[i], file)) {
            return true;
        }
    }
    return false;
}

static bool cannot_write(const char *name)
{
    cli_fail("cannot write %s: %s", name, strerror(errno));
    return false;
}

static void say_exists(const char *path)
{
    cli_fail("%s already exists; choose another name, or replace it with --force", path);
}

typedef enum target {
    TARGET_REFUSED,
    TARGET_FILE,
    TARGET_STREAM, /* a pipe or a device, which is written to and never replaced */
    TARGET_STANDARD_OUTPUT
} target;

static target examine_existing(const char *path, const struct stat *file, bool force)
{
    struct stat standard;
    if (is_input(file)) {
        cli_fail("%s is the same file as an input; choose another output",
                 strcmp(path, "-") == 0 ? "standard output" : path);
    } else if (fstat(STDOUT_FILENO, &standard) == 0 && same_file(file, &standard) &&
               (strcmp(path, "-") == 0 || file->st_size == 0)) {
        return TARGET_STANDARD_OUTPUT;
    } else if (S_ISDIR(file->st_mode)) {
        cli_fail("%s is a folder; give the name of a file to write", path);
    } else if (S_ISFIFO(file->st_mode) || S_ISCHR(file->st_mode)) {
        return TARGET_STREAM;
    } else if (!S_ISREG(file->st_mode)) {
        cli_fail("%s is not an ordinary file", path);
    } else if (force) {
        return TARGET_FILE;
    } else {
        say_exists(path);
    }
    return TARGET_REFUSED;
}

static bool stat_output(const char *path, struct stat *file)
{
    return (strcmp(path, "-") == 0 ? fstat(STDOUT_FILENO, file) : stat(path, file)) == 0;
}

static char *folder_of(const char *path)
{
    return cli_format("%.*s.", (int)(cli_base_name(path) - path), path);
}

bool cli_output_is_stream(const char *path)
{
    struct stat file;
    return cli_output_is_same(path, "-") || (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

bool cli_output_is_same(const char *a, const char *b)
{
    struct stat files[2];
    if (stat_output(a, &files[0]) && stat_output(b, &files[1])) {
        return same_file(&files[0], &files[1]);
    }
    char *folders[] = {folder_of(a), folder_of(b)};
    bool same = strcmp(cli_base_name(a), cli_base_name(b)) == 0 && stat(folders[0], &files[0]) == 0 &&
                stat(folders[1], &files[1]) == 0 && same_file(&files[0], &files[1]);
    free(folders[0]);
    free(folders[1]);
    return same;
}

static target examine(const char *path, bool force)
{
    struct stat file;
    if (stat_output(path, &file)) {
        return examine_existing(path, &file, force);
    }
    if (errno != ENOENT) {
        cannot_write(path);
        return TARGET_REFUSED;
    }
    char *folder = folder_of(path);
    bool writable = access(folder, W_OK | X_OK) == 0 || cannot_write(path);
    free(folder);
    return writable ? TARGET_FILE : TARGET_REFUSED;
}

bool cli_output_check(const char *path, bool force)
{
    return examine(path, force) != TARGET_REFUSED;
}

/* Takes `path` over. */
static bool open_temporary(cli_output *output, char *path)
{
    output->path = path;
    output->descriptor = cli_temporary_create(path, &output->temporary);
    return output->descriptor >= 0;
}

bool cli_output_open(cli_output *output, const char *path, bool force)
{
    *output = (cli_output){.descriptor = -1, .name = path, .force = force};
    switch (examine(path, force)) {
    case TARGET_REFUSED:
        return false;
    case TARGET_FILE: {
        char *resolved = realpath(path, NULL); /* a link stays a link */
        open_temporary(output, resolved != NULL ? resolved : cli_format("%s", path));
        break;
    }
    case TARGET_STREAM:
        output->descriptor = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
        break;
    case TARGET_STANDARD_OUTPUT:
        output->name = "standard output";
        if (isatty(STDOUT_FILENO)) {
            cli_fail("standard output is a terminal; send it to a file or a pipe");
            return false;
        }
        output->descriptor = dup(STDOUT_FILENO);
        break;
    }
    if (output->descriptor < 0) {
        cannot_write(output->name);
        cli_output_discard(output);
        return false;
    }
    return true;
}

bool cli_output_write(cli_output *output, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(output->descriptor, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR) {
            return cannot_write(output->name);
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

static cli_placement give_name(cli_output *output)
{
    if (output->temporary == NULL || cli_temporary_rename(output->temporary, output->path, output->force)) {
        output->temporary = NULL;
        return CLI_PLACED;
    }
    if (errno == EEXIST) {
        return CLI_NAME_TAKEN;
    }
    cannot_write(output->name);
    return CLI_NOT_PLACED;
}

bool cli_output_publish(cli_output *output)
{
    cli_placement placement = give_name(output);
    if (placement == CLI_NAME_TAKEN) {
        say_exists(output->name);
    }
    return placement == CLI_PLACED;
}

/* Some file systems report a full disk only here. */
static bool close_safely(cli_output *output)
{
    if (output->path != NULL && fsync(output->descriptor) != 0 && errno != EINVAL && errno != ENOSYS) {
        return cannot_write(output->name);
    }
    int descriptor = output->descriptor;
    output->descriptor = -1;
    return close(descriptor) == 0 || cannot_write(output->name);
}

bool cli_output_commit(cli_output *output)
{
    bool committed = close_safely(output) && cli_output_publish(output);
    cli_output_discard(output);
    return committed;
}

void cli_output_discard(cli_output *output)
{
    if (output->descriptor >= 0) {
        close(output->descriptor);
    }
    if (output->temporary != NULL) {
        cli_temporary_remove(output->temporary);
    }
    free(output->path);
    *output = (cli_output){.descriptor = -1, .name = output->name};
}

bool cli_write_file(const char *path, const void *bytes, size_t size, bool force)
{
    cli_output output;
    bool written = cli_output_open(&output, path, force) && cli_output_write(&output, bytes, size) &&
                   cli_output_commit(&output);
    cli_output_discard(&output);
    return written;
}

static bool file_holds(const char *path, const uint8_t *bytes, size_t size)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (descriptor < 0) {
        return false;
    }
    uint8_t *held = cli_allocate(size);
    bool same =
        read(descriptor, held, size) == (ssize_t)size && (size == 0 || memcmp(held, bytes, size) == 0);
    free(held);
    close(descriptor);
    return same;
}

cli_placement cli_place_file(const char *path, const void *bytes, size_t size, bool force)
{
    struct stat file;
    if (lstat(path, &file) == 0) {
        if (!S_ISREG(file.st_mode) || is_input(&file)) {
            return CLI_NAME_TAKEN;
        }
        if ((size_t)file.st_size == size && file_holds(path, bytes, size)) {
            return CLI_PLACED;
        }
        if (!force) {
            return CLI_NAME_TAKEN;
        }
    }
    cli_output output = {.name = path, .force = force};
    bool written = (open_temporary(&output, cli_format("%s", path)) || cannot_write(path)) &&
                   cli_output_write(&output, bytes, size) && close_safely(&output);
    cli_placement placement = written ? give_name(&output) : CLI_NOT_PLACED;
    cli_output_discard(&output);
    return placement;
}

static bool make_one_folder(const char *path)
{
    struct stat folder;
    if (mkdir(path, 0777) == 0) {
        return true;
    }
    int cause = errno;
    if (stat(path, &folder) != 0) {
        cli_fail("cannot create the folder %s: %s", path, strerror(cause));
        return false;
    }
    if (!S_ISDIR(folder.st_mode)) {
        cli_fail("%s is a file, not a folder", path);
        return false;
    }
    return true;
}

bool cli_make_folder(const char *path)
{
    char *parent = cli_format("%s", path);
    bool made = true;
    for (char *at = parent; made && *at != '\0'; at++) {
        if (*at == '/' && at != parent) {
            *at = '\0';
            made = make_one_folder(parent);
            *at = '/';
        }
    }
    free(parent);
    if (!made || !make_one_folder(path)) {
        return false;
    }
    if (access(path, W_OK | X_OK) != 0) {
        cli_fail("cannot write to the folder %s: %s", path, strerror(errno));
        return false;
    }
    return true;
}
