#include "input/manifests.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "platform/files.h"

#include <stdlib.h>
#include <string.h>
#include <tape/container.h>
#include <tape/limits.h>

/* Most inputs of a command lie in one folder. */
static char *known_folder;
static tape_file_list *known_files;

/* SIDE.manifest.json, or SIDE-2.manifest.json. */
static bool is_manifest(const char *path)
{
    static const char ending[] = ".manifest.json";
    const size_t length = strlen(path);
    return length >= strlen(ending) && strcmp(path + length - strlen(ending), ending) == 0;
}

static bool read_manifest(void *context, const char *path, int64_t size)
{
    const int descriptor = is_manifest(path) && size <= TAPE_MAX_CONTAINER_BYTES ? tk_io_open(path) : -1;
    if (descriptor >= 0) {
        uint8_t *bytes = cli_allocate((size_t)size);
        if (tk_io_read_at(descriptor, 0, bytes, (size_t)size) == size &&
            tape_container_read(tape_container_find("manifest"), bytes, (size_t)size, path, NULL, context,
                                NULL) == TAPE_ERROR_MEMORY) {
            cli_require(TAPE_ERROR_MEMORY);
        }
        free(bytes);
        tk_io_close(descriptor);
    }
    return true;
}

static void pass_over(void *context, const char *folder, int cause)
{
    (void)context;
    (void)folder;
    (void)cause;
}

const tape_file_list *cli_manifests_beside(const char *path)
{
    if (strcmp(path, "-") == 0) {
        return NULL;
    }
    char *folder = cli_format("%.*s.", (int)(tk_io_base_name(path) - path), path);
    if (known_folder == NULL || strcmp(folder, known_folder) != 0) {
        tape_file_list_destroy(known_files);
        cli_require(tape_file_list_create(&known_files, NULL));
        cli_walk_folder(folder, &(cli_folder_visitor){known_files, read_manifest, pass_over, true});
    }
    free(known_folder);
    known_folder = folder;
    return known_files;
}
