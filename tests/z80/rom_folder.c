#include "rom_folder.h"

#include "support/suite.h"

#include <fts.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXIT_SKIPPED 77

void rom_folder_require(void)
{
    const char *folder = getenv("TAPEKIT_ROMS");
    if (folder == NULL || folder[0] == '\0') {
        puts("skipped: TAPEKIT_ROMS is not set");
        exit(EXIT_SKIPPED);
    }
}

size_t read_file(const char *path, uint8_t bytes[LARGEST_FILE])
{
    FILE *stream = fopen(path, "rb");
    ck_assert_msg(stream != NULL, "cannot open %s", path);
    const size_t size = fread(bytes, 1, LARGEST_FILE, stream);
    ck_assert_int_eq(fclose(stream), 0);
    return size;
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

tape_rom_set *rom_folder_load(const char *name, uint8_t bytes[LARGEST_FILE], size_t *size)
{
    static uint8_t rom[LARGEST_FILE];
    char *roots[] = {getenv("TAPEKIT_ROMS"), NULL};
    FTS *walk = fts_open(roots, FTS_LOGICAL, NULL);
    ck_assert_ptr_nonnull(walk);
    tape_rom_set *roms = NULL;
    ck_assert_int_eq(tape_rom_set_create(&roms, NULL), TAPE_OK);
    for (const FTSENT *entry = NULL; (entry = fts_read(walk)) != NULL;) {
        if (entry->fts_info != FTS_F) {
            continue;
        }
        tape_rom_set_add(roms, rom, read_file(entry->fts_path, rom), entry->fts_path, NULL);
        if (name != NULL && ends_with(entry->fts_path, name)) {
            *size = read_file(entry->fts_path, bytes);
        }
    }
    fts_close(walk);
    return roms;
}
