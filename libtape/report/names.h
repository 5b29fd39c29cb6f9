/* File names for what comes off a tape. */
#ifndef TK_REPORT_NAMES_H
#define TK_REPORT_NAMES_H

enum {
    TK_LONGEST_NAME = 160 /* bytes; leaves room for numbers and endings within the usual 255 */
};

typedef struct tk_safe_name {
    char text[TK_LONGEST_NAME + sizeof "_ä"];
} tk_safe_name;

/* One harmless path component on Unix, Windows and FAT, which needs no quoting in a shell. `name` may be
 * NULL. */
tk_safe_name tk_make_safe_name(const char *name);

/* The bytes of a name before the dot of its extension. */
int tk_stem_length(const char *name);

#endif
