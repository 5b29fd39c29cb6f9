#include "archive/disk.h"

#include "console/heap.h"
#include "libtape/platform/io.h"
#include "platform/files.h"

#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

enum {
    CHUNK_BYTES = 1 << 17,
    ESCAPE_BYTES = 3 /* %NN */
};

char *cli_path_in(const char *folder, const char *name)
{
    return cli_format("%s%s%s", folder, cli_separator_after(folder), name);
}

char *cli_percent_encoded(const char *path)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-";
    char *text = cli_allocate(ESCAPE_BYTES * strlen(path) + 1);
    for (char *end = text; *path != '\0'; path++) {
        end +=
            snprintf(end, ESCAPE_BYTES + 1, strchr(plain, *path) != NULL ? "%c" : "%%%02X", (uint8_t)*path);
    }
    return text;
}

char *cli_percent_decoded(const char *text)
{
    char *path = cli_allocate(strlen(text) + 1);
    for (char *end = path; *text != '\0'; end++) {
        if (text[0] == '%' && text[1] != '\0' && text[2] != '\0') {
            *end = (char)strtol((char[]){text[1], text[2], '\0'}, NULL, 16);
            text += ESCAPE_BYTES;
        } else {
            *end = *text++;
        }
    }
    return path;
}

char *cli_load_text(const char *folder, const char *name, size_t *size)
{
    char *path = cli_path_in(folder, name);
    const int descriptor = cli_open_plain_file(path);
    free(path);
    if (descriptor < 0) {
        return NULL;
    }
    tk_io_status file;
    char *text = NULL;
    if (tk_io_stat_descriptor(descriptor, &file) && file.kind == TK_IO_FILE &&
        file.size <= TAPE_MAX_CONTAINER_BYTES) {
        text = cli_allocate((size_t)file.size + 1);
        *size = 0;
        for (int64_t count; (count = tk_io_read(descriptor, text + *size, (size_t)file.size - *size)) > 0;) {
            *size += (size_t)count;
        }
    }
    tk_io_close(descriptor);
    return text;
}

bool cli_exists_in(const char *folder, const char *name)
{
    char *path = cli_path_in(folder, name);
    const bool exists = tk_io_stat_link(path, &(tk_io_status){0});
    free(path);
    return exists;
}

cli_digest cli_digest_file(const char *path)
{
    cli_digest result = {""};
    const int descriptor = tk_io_open(path);
    if (descriptor < 0) {
        return result;
    }
    uint8_t *chunk = cli_allocate(CHUNK_BYTES);
    struct sha256_ctx context;
    sha256_init(&context);
    int64_t count = 0;
    while ((count = tk_io_read(descriptor, chunk, CHUNK_BYTES)) > 0) {
        sha256_update(&context, (size_t)count, chunk);
    }
    if (count == 0) {
        sha256_digest(&context, SHA256_DIGEST_SIZE, chunk);
        base16_encode_update(result.text, SHA256_DIGEST_SIZE, chunk);
    }
    free(chunk);
    tk_io_close(descriptor);
    return result;
}
