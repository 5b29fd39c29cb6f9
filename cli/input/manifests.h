/* The manifests that decode leaves beside its files. */
#ifndef CLI_INPUT_MANIFESTS_H
#define CLI_INPUT_MANIFESTS_H

#include <tape/file.h>

/* The files of all manifests in the folder of `path`. They last until the next call. NULL for standard input.
 */
const tape_file_list *cli_manifests_beside(const char *path);

#endif
