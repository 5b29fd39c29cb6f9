/* The BASICs of these machines: their keywords, their letters, and how to tell them apart. */
#ifndef TK_FORMATS_BASIC_DIALECT_H
#define TK_FORMATS_BASIC_DIALECT_H

#include <tape/base.h>

#define TK_LONGEST_KEYWORD 9

/* Tokens that are the same in all dialects that have them. */
enum {
    TK_FIRST_TOKEN = 0x80,
    TK_TOKEN_DATA = 0x83,
    TK_TOKEN_GOTO = 0x88,
    TK_TOKEN_REM = 0x8E,
    TK_TOKEN_PRINT = 0x9E,
    TK_TOKEN_THEN = 0xA9,
    TK_TOKEN_STEP = 0xAB,
    TK_TOKEN_MINUS = 0xAD,
    TK_TOKEN_EQUALS = 0xB4
};

/* Dialects of one family differ only in their extensions. */
typedef enum tk_basic_family {
    TK_FAMILY_KC,
    TK_FAMILY_AC1,
    TK_FAMILY_TINY /* no tokens and no links: a line is its number, its text and 0D */
} tk_basic_family;

/* In the order of preference, where a program suits several. */
typedef enum tk_dialect_id {
    TK_DIALECT_Z9001,
    TK_DIALECT_KC85,
    TK_DIALECT_KC87,
    TK_DIALECT_Z1013,
    TK_DIALECT_AC1_8K,
    TK_DIALECT_AC1_GRAFIK,
    TK_DIALECT_Z1013_TINY,
    TK_DIALECT_AC1_MINI,
    TK_DIALECT_COUNT
} tk_dialect_id;

typedef enum tk_keyword_role {
    TK_ROLE_COMMAND, /* begins a statement, and has a list of operands */
    TK_ROLE_PLOT,    /* begins a statement, and has (x,y) first */
    TK_ROLE_CLAUSE,  /* a command that may also stand within PRINT */
    TK_ROLE_FUNCTION
} tk_keyword_role;

/* How a keyword is used whose token means something else in another dialect. */
typedef struct tk_usage {
    const char *word;
    tk_keyword_role role;
    uint8_t fewest_operands;
    uint8_t most_operands;
} tk_usage;

typedef struct tk_dialect {
    const char *name;
    const char *summary;
    const char *const *words; /* by token, from TK_FIRST_TOKEN on */
    size_t word_count;
    const tk_usage *usages; /* ends with an entry that has no word */
    tk_basic_family family;
    uint16_t pointer_offset; /* the work cell that points behind the program lies so far before it */
    uint8_t umlauts;         /* how many of ä ö ü ß Ä Ö Ü its screen has */
} tk_dialect;

extern const tk_dialect tk_dialects[TK_DIALECT_COUNT];

static inline uint32_t tk_upper_case(uint32_t character)
{
    return character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character;
}

/* Ignores case. NULL if there is none. */
const tk_dialect *tk_dialect_find(const char *name);

/* NULL if the byte is not one of the dialect's tokens. */
const char *tk_dialect_word(const tk_dialect *dialect, uint8_t token);

/* The token that the interpreter makes of the start of `text`, or 0, and the characters that it takes. */
uint8_t tk_dialect_match(const tk_dialect *dialect, const uint32_t *text, size_t length, size_t *used);

/* The character that a byte shows in a string, or 0 for graphics and control codes. */
uint32_t tk_dialect_character(const tk_dialect *dialect, uint8_t byte);

/* The byte for a character, or 0 if the screen has none. */
uint8_t tk_dialect_byte(const tk_dialect *dialect, uint32_t character);

#endif
