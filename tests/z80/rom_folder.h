/* The folder of original ROMs that TAPEKIT_ROMS names. */
#ifndef TEST_Z80_ROM_FOLDER_H
#define TEST_Z80_ROM_FOLDER_H

#include <tape/tape.h>

#define LARGEST_FILE 16384

/* Ends the program as skipped if no folder is named. */
void rom_folder_require(void);

/* The known ROMs in it. Any file whose path ends in `name`, which may be NULL, is read into `bytes` and sets
 * `*size`. */
tape_rom_set *rom_folder_load(const char *name, uint8_t bytes[LARGEST_FILE], size_t *size);

size_t read_file(const char *path, uint8_t bytes[LARGEST_FILE]);

#endif
