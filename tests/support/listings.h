/* From text to BASIC files and back. These functions fail the test if they cannot do their work. */
#ifndef TEST_SUPPORT_LISTINGS_H
#define TEST_SUPPORT_LISTINGS_H

#include <tape/tape.h>

/* The file that a text becomes. `wishes` may be NULL. */
tape_file *listing_to_file(const char *text, const tape_file_spec *wishes);

/* These two stay valid until the next call of either. */
const char *listing_of(const tape_file *file);
const char *listing_with_settings(const tape_file *file);

#endif
