/* A listing as a person or tapekit wrote it, taken apart into its lines and its settings.
 *
 *     10 PRINT "HALLO"                 a line of the program
 *     # anything                       a comment
 *     # tapekit KEY=VALUE KEY=VALUE    settings; docs/basic.md has the keys
 *     ? anything                       damage that has not been mended yet
 */
#ifndef TK_FORMATS_BASIC_SOURCE_H
#define TK_FORMATS_BASIC_SOURCE_H

#include "basic/machine.h"
#include "core/buffer.h"

#define TK_SETTINGS_MARK "# tapekit"
#define TK_Z1013_LINE_END 0x1E
#define TK_SOURCE_NAME_CAPACITY 64

/* A line without the blanks around it. */
typedef struct tk_source_line {
    const uint32_t *text;
    size_t length;
    size_t row;     /* in the text, from 1 */
    int32_t link;   /* TAPE_NONE for the right one */
    tape_span lead; /* the part of tk_source.bytes that comes before it */
} tk_source_line;

/* Starts as zeros. */
typedef struct tk_source {
    uint32_t *characters;
    tk_source_line *lines;
    size_t line_count;
    size_t line_capacity;

    tape_file_spec file; /* what the settings say of it */
    char name[TK_SOURCE_NAME_CAPACITY];
    const tk_dialect *dialect; /* or NULL */
    tk_basic_kind kind;        /* TK_BASIC_NONE if the settings do not say */
    int32_t base;              /* or TAPE_NONE, and so are the next two */
    int32_t size;              /* of the program when it was listed */
    int32_t link;              /* for the next line */
    int32_t offset;            /* how many bytes `before` should have */
    bool keeps_order;
    bool is_open; /* it has no end mark */
    tk_buffer before;
    tk_buffer bytes; /* between the lines */
    tk_buffer after;
    tk_buffer line_end;
    uint16_t *blanks; /* how many each line ends with, by its number; or NULL */
} tk_source;

#endif
