/* The prompt of an original BASIC, with ROMs from the folder TAPEKIT_ROMS. These functions fail the test if
 * they cannot do their work. */
#ifndef TEST_Z80_CONSOLE_H
#define TEST_Z80_CONSOLE_H

#include <tape/tape.h>

/* Starts the BASIC of this dialect. False if the folder lacks its ROMs. */
bool console_open(const char *dialect);
void console_close(void);

/* Types a line, and returns all that is printed until BASIC waits again, with a line feed for each line end.
 */
const char *console_enter(const char *line);

/* Types a line that saves, and returns the file that the decoder makes of the signal. */
tape_file *console_save(const char *line);

/* Puts the payload of a file into memory, as loading it would. */
void console_load(const tape_file *file);

/* The program in memory, with its end mark. */
const uint8_t *console_program(size_t *size);

#endif
