#include "io/output.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "platform/files.h"
#include "platform/process.h"
#include "platform/temporary.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TEMPORARY_NAMES 1000 /* killed runs that had our process id may have left some behind */

static tk_io_status *inputs;
static size_t input_count;

static bool same_file(const tk_io_status *a, const tk_io_status *b)
{
    return a->volume == b->volume && a->number == b->number;
}

void cli_protect_input(const char *path)
{
    tk_io_status input;
    bool exists = strcmp(path, "-") == 0 ? tk_io_stat_descriptor(TK_STDIN, &input) : tk_io_stat(path, &input);
    if (exists && (input.kind == TK_IO_FILE || input.kind == TK_IO_DISK)) {
        inputs = cli_resize(inputs, input_count + 1, sizeof *inputs);
        inputs[input_count++] = input;
    }
}

static bool is_input(const tk_io_status *file)
{
    for (size_t i = 0; i < input_count; i++) {
        if (same_file(&inputs[i], file)) {
            return true;
        }
    }
    return false;
}

static const char *output_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard output" : path;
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

static target examine_existing(const char *path, const tk_io_status *file, bool force)
{
    tk_io_status standard;
    if (is_input(file)) {
        cli_fail("%s is the same file as an input; choose another output", output_name(path));
    } else if (tk_io_stat_descriptor(TK_STDOUT, &standard) && same_file(file, &standard) &&
               (strcmp(path, "-") == 0 || file->size == 0)) {
        return TARGET_STANDARD_OUTPUT;
    } else if (file->kind == TK_IO_FOLDER) {
        cli_fail("%s is a folder; give the name of a file to write", path);
    } else if (file->kind == TK_IO_PIPE || file->kind == TK_IO_DEVICE) {
        return TARGET_STREAM;
    } else if (file->kind != TK_IO_FILE) {
        cli_fail("%s is not an ordinary file", path);
    } else if (force) {
        return TARGET_FILE;
    } else {
        say_exists(path);
    }
    return TARGET_REFUSED;
}

static bool stat_output(const char *path, tk_io_status *file)
{
    return strcmp(path, "-") == 0 ? tk_io_stat_descriptor(TK_STDOUT, file) : tk_io_stat(path, file);
}

static char *folder_of(const char *path)
{
    return cli_format("%.*s.", (int)(tk_io_base_name(path) - path), path);
}

bool cli_output_is_stream(const char *path)
{
    tk_io_status file;
    return cli_output_is_same(path, "-") || (tk_io_stat(path, &file) && file.kind != TK_IO_FILE);
}

bool cli_output_is_same(const char *a, const char *b)
{
    tk_io_status files[2];
    if (stat_output(a, &files[0]) && stat_output(b, &files[1])) {
        return same_file(&files[0], &files[1]);
    }
    char *folders[] = {folder_of(a), folder_of(b)};
    bool same = strcmp(tk_io_base_name(a), tk_io_base_name(b)) == 0 && tk_io_stat(folders[0], &files[0]) &&
                tk_io_stat(folders[1], &files[1]) && same_file(&files[0], &files[1]);
    free(folders[0]);
    free(folders[1]);
    return same;
}

static bool has_usable_name(const char *path)
{
    const bool reserved = cli_is_reserved_name(path);
    if (reserved) {
        cli_fail("%s has a name that the system keeps for a device; choose another", path);
    }
    return !reserved;
}

static target examine(const char *path, bool force)
{
    tk_io_status file;
    if (!has_usable_name(path)) {
        return TARGET_REFUSED;
    }
    if (stat_output(path, &file)) {
        return examine_existing(path, &file, force);
    }
    if (errno != ENOENT) {
        cannot_write(output_name(path));
        return TARGET_REFUSED;
    }
    char *folder = folder_of(path);
    bool writable = cli_can_write_folder(folder) || cannot_write(path);
    free(folder);
    return writable ? TARGET_FILE : TARGET_REFUSED;
}

bool cli_output_check(const char *path, bool force)
{
    return examine(path, force) != TARGET_REFUSED;
}

int cli_create_temporary_beside(const char *path, char **temporary)
{
    int folder_length = (int)(tk_io_base_name(path) - path);
    int cause = EEXIST;
    for (int attempt = 0; attempt < MAX_TEMPORARY_NAMES && cause == EEXIST; attempt++) {
        char *name =
            cli_format("%.*s.tapekit-%" PRId64 "-%d.part", folder_length, path, cli_process_id(), attempt);
        int descriptor = cli_temporary_create(name);
        if (descriptor >= 0) {
            *temporary = name;
            return descriptor;
        }
        cause = errno;
        free(name);
    }
    errno = cause;
    return -1;
}

/* Takes `path` over. */
static bool open_temporary(cli_output *output, char *path)
{
    output->path = path;
    output->descriptor = cli_create_temporary_beside(path, &output->temporary);
    if (output->descriptor >= 0 && output->force) {
        cli_copy_permissions(path, output->descriptor); /* there may be no such file, or none on this disk */
    }
    return output->descriptor >= 0;
}

bool cli_output_open(cli_output *output, const char *path, bool force)
{
    *output = (cli_output){.descriptor = -1, .name = path, .force = force};
    switch (examine(path, force)) {
    case TARGET_REFUSED:
        return false;
    case TARGET_FILE: {
        char *resolved = cli_real_path(path); /* a link stays a link */
        open_temporary(output, resolved != NULL ? resolved : cli_format("%s", path));
        break;
    }
    case TARGET_STREAM:
        output->descriptor = cli_open_stream(path);
        break;
    case TARGET_STANDARD_OUTPUT:
        output->name = "standard output";
        if (tk_io_is_terminal(TK_STDOUT)) {
            cli_fail("standard output is a terminal; send it to a file or a pipe");
            return false;
        }
        output->descriptor = tk_io_duplicate(TK_STDOUT);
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
    return tk_io_write(output->descriptor, bytes, size) == size || cannot_write(output->name);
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
    if (output->path != NULL && !cli_sync_file(output->descriptor)) {
        return cannot_write(output->name);
    }
    int descriptor = output->descriptor;
    output->descriptor = -1;
    return tk_io_close(descriptor) || cannot_write(output->name);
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
        tk_io_close(output->descriptor);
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
    int descriptor = cli_open_plain_file(path);
    if (descriptor < 0) {
        return false;
    }
    uint8_t *held = cli_allocate(size);
    bool same =
        tk_io_read(descriptor, held, size) == (int64_t)size && (size == 0 || memcmp(held, bytes, size) == 0);
    free(held);
    tk_io_close(descriptor);
    return same;
}

cli_placement cli_place_file(const char *path, const void *bytes, size_t size, bool force)
{
    tk_io_status file;
    if (tk_io_stat_link(path, &file)) {
        if (file.kind != TK_IO_FILE || is_input(&file)) {
            return CLI_NAME_TAKEN;
        }
        if ((size_t)file.size == size && file_holds(path, bytes, size)) {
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
    tk_io_status folder;
    if (!has_usable_name(path)) {
        return false;
    }
    if (cli_create_folder(path)) {
        return true;
    }
    int cause = errno;
    if (!tk_io_stat(path, &folder)) {
        cli_fail("cannot create the folder %s: %s", path, strerror(cause));
        return false;
    }
    if (folder.kind != TK_IO_FOLDER) {
        cli_fail("%s is a file, not a folder", path);
        return false;
    }
    return true;
}

bool cli_make_folder(const char *path)
{
    char *parent = cli_format("%s", path);
    bool made = true;
    for (char *at = parent + tk_io_root_length(parent); made && *at != '\0'; at++) {
        const char character = *at;
        if (tk_io_is_separator(character)) {
            *at = '\0';
            made = make_one_folder(parent);
            *at = character;
        }
    }
    free(parent);
    if (!made || !make_one_folder(path)) {
        return false;
    }
    if (!cli_can_write_folder(path)) {
        cli_fail("cannot write to the folder %s: %s", path, strerror(errno));
        return false;
    }
    return true;
}
