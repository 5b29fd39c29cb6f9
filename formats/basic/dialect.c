#include "basic/dialect.h"

#include "core/base.h"
#include "platform/libc.h"

/* clang-format off */

/* Tokens 80 to CF, of which two differ between the interpreters. */
#define CORE(at_9C, at_C7)                                                                                   \
    "END", "FOR", "NEXT", "DATA", "INPUT", "DIM", "READ", "LET",                                             \
    "GOTO", "RUN", "IF", "RESTORE", "GOSUB", "RETURN", "REM", "STOP",                                        \
    "OUT", "ON", "NULL", "WAIT", "DEF", "POKE", "DOKE", "AUTO",                                              \
    "LINES", "CLS", "WIDTH", "BYE", at_9C, "CALL", "PRINT", "CONT",                                          \
    "LIST", "CLEAR", "CLOAD", "CSAVE", "NEW", "TAB(", "TO", "FN",                                            \
    "SPC(", "THEN", "NOT", "STEP", "+", "-", "*", "/",                                                       \
    "^", "AND", "OR", ">", "=", "<", "SGN", "INT",                                                           \
    "ABS", "USR", "FRE", "INP", "POS", "SQR", "RND", "LN",                                                   \
    "EXP", "COS", "SIN", "TAN", "ATN", "PEEK", "DEEK", at_C7,                                                \
    "LEN", "STR$", "VAL", "ASC", "CHR$", "LEFT$", "RIGHT$", "MID$"

/* Tokens 80 to E1. */
#define KC_CORE(at_D9)                                                                                       \
    CORE("!", "PI"),                                                                                         \
    "LOAD", "TRON", "TROFF", "EDIT", "ELSE", "INKEY$", "JOYST", "STRING$",                                   \
    "INSTR", at_D9, "DELETE", "PAUSE", "BEEP", "WINDOW", "BORDER", "INK",                                    \
    "PAPER", "AT"

static const char *const z9001_words[] = {KC_CORE("RENUMBER")};

/* The last three came with CAOS 4.8. */
static const char *const kc85_words[] = {KC_CORE("RENUMBER"),
    "COLOR", "SOUND", "PSET", "PRESET", "BLOAD", "VPEEK", "VPOKE", "LOCATE", "KEYLIST", "KEY", "SWITCH",
    "PTEST", "CLOSE", "OPEN", "RANDOMIZE", "VGET$", "LINE", "CIRCLE", "CSRLIN", "DEVICE", "FILES", "CHDIR"};

/* Tokens that it does not use are spelt like the short REM. */
static const char *const kc87_words[] = {KC_CORE("RENUM"),
    "PSET", "LINE", "CIRCLE", "!", "PAINT", "LABEL", "SIZE", "ZERO", "HOME", "!", "GCLS", "SCALE", "SCREEN",
    "POINT", "XPOS", "!", "YPOS"};

static const char *const z1013_words[] = {KC_CORE("RENUMBER"), "HSAVE", "HLOAD", "PSET", "PRES"};

static const char *const ac1_8k_words[] = {CORE("RENUMBER", "POINT"),
    "SET", "RESET", "WINDOW", "SCREEN", "EDIT", "ASAVE", "ALOAD", "TRON", "TROFF"};

static const char *const ac1_grafik_words[] = {CORE("KEY", "POINT"),
    "SET", "RESET", "RENUMBER", "LOCATE", "SOUND", "INKEY", "MODE", "TRON", "TROFF"};

static const tk_usage no_usages[] = {{.word = NULL}};

static const tk_usage kc85_usages[] = {
    {"COLOR", TK_ROLE_CLAUSE, 1, 2},     {"SOUND", TK_ROLE_COMMAND, 4, 6},  {"PSET", TK_ROLE_COMMAND, 2, 3},
    {"PRESET", TK_ROLE_COMMAND, 2, 3},   {"BLOAD", TK_ROLE_COMMAND, 0, 1},  {"VPEEK", TK_ROLE_FUNCTION, 1, 1},
    {"VPOKE", TK_ROLE_COMMAND, 2, 2},    {"LOCATE", TK_ROLE_COMMAND, 2, 2}, {"KEYLIST", TK_ROLE_COMMAND, 0, 0},
    {"KEY", TK_ROLE_COMMAND, 1, 1},      {"SWITCH", TK_ROLE_COMMAND, 2, 2}, {"PTEST", TK_ROLE_FUNCTION, 1, 1},
    {"CLOSE", TK_ROLE_COMMAND, 1, 1},    {"OPEN", TK_ROLE_COMMAND, 1, 1},   {"RANDOMIZE", TK_ROLE_COMMAND, 0, 0},
    {"VGET$", TK_ROLE_FUNCTION, 0, 0},   {"LINE", TK_ROLE_COMMAND, 4, 5},   {"CIRCLE", TK_ROLE_COMMAND, 3, 4},
    {"CSRLIN", TK_ROLE_FUNCTION, 1, 1},  {"DEVICE", TK_ROLE_COMMAND, 0, 1}, {"FILES", TK_ROLE_COMMAND, 0, 1},
    {"CHDIR", TK_ROLE_COMMAND, 0, 1},    {.word = NULL}};

static const tk_usage kc87_usages[] = {
    {"PSET", TK_ROLE_PLOT, 1, 2},        {"LINE", TK_ROLE_PLOT, 1, 3},      {"CIRCLE", TK_ROLE_PLOT, 2, 6},
    {"PAINT", TK_ROLE_PLOT, 1, 3},       {"LABEL", TK_ROLE_COMMAND, 1, 2},  {"SIZE", TK_ROLE_COMMAND, 2, 5},
    {"ZERO", TK_ROLE_PLOT, 1, 1},        {"HOME", TK_ROLE_COMMAND, 0, 0},   {"GCLS", TK_ROLE_COMMAND, 0, 0},
    {"SCALE", TK_ROLE_COMMAND, 2, 2},    {"SCREEN", TK_ROLE_COMMAND, 1, 2}, {"POINT", TK_ROLE_FUNCTION, 1, 1},
    {"XPOS", TK_ROLE_FUNCTION, 0, 0},    {"YPOS", TK_ROLE_FUNCTION, 0, 0},  {.word = NULL}};

static const tk_usage z1013_usages[] = {
    {"HSAVE", TK_ROLE_COMMAND, 0, 1},    {"HLOAD", TK_ROLE_COMMAND, 0, 1},  {"PSET", TK_ROLE_COMMAND, 2, 3},
    {"PRES", TK_ROLE_COMMAND, 2, 3},     {.word = NULL}};

static const tk_usage ac1_8k_usages[] = {
    {"EDIT", TK_ROLE_COMMAND, 0, 1},     {"ASAVE", TK_ROLE_COMMAND, 0, 0},  {"ALOAD", TK_ROLE_COMMAND, 0, 0},
    {.word = NULL}};

static const tk_usage ac1_grafik_usages[] = {
    {"SOUND", TK_ROLE_COMMAND, 1, 2},    {"INKEY", TK_ROLE_COMMAND, 0, 1},  {"MODE", TK_ROLE_COMMAND, 0, 1},
    {.word = NULL}};

#define WORDS(words) words, TK_COUNT_OF(words)

const tk_dialect tk_dialects[TK_DIALECT_COUNT] = {
    {"z9001", "the BASIC of the Z9001", WORDS(z9001_words), no_usages, TK_FAMILY_KC, 0x2A, 0},
    {"kc85", "the BASIC of the KC 85/3 and /4", WORDS(kc85_words), kc85_usages, TK_FAMILY_KC, 0x2A, 4},
    {"kc87", "BASIC 86 of the KC 87", WORDS(kc87_words), kc87_usages, TK_FAMILY_KC, 0x2A, 0},
    {"z1013", "the KC-BASIC of the Z1013", WORDS(z1013_words), z1013_usages, TK_FAMILY_KC, 0x2A, 0},
    {"ac1-8k", "the 8K BASIC of the AC1", WORDS(ac1_8k_words), ac1_8k_usages, TK_FAMILY_AC1, 0x25, 0},
    {"ac1-grafik", "the Grafik-BASIC of the AC1", WORDS(ac1_grafik_words), ac1_grafik_usages, TK_FAMILY_AC1,
        0x25, 7},
    {"z1013-tiny", "the Tiny BASIC of the Z1013", NULL, 0, no_usages, TK_FAMILY_TINY, 0x133, 0},
    {"ac1-mini", "the Mini-BASIC of the AC1", NULL, 0, no_usages, TK_FAMILY_TINY, 0x67, 0},
};

/* clang-format on */

/* They take the places of ASCII signs, as in DIN 66003. */
static const struct {
    uint8_t byte;
    uint32_t character;
} umlauts[] = {{'{', 0xE4}, {'|', 0xF6}, {'}', 0xFC}, {'~', 0xDF}, {'[', 0xC4}, {'\\', 0xD6}, {']', 0xDC}};

const tk_dialect *tk_dialect_find(const char *name)
{
    for (size_t i = 0; i < TK_DIALECT_COUNT; i++) {
        if (tk_strcasecmp(name, tk_dialects[i].name) == 0) {
            return &tk_dialects[i];
        }
    }
    return NULL;
}

const char *tk_dialect_word(const tk_dialect *dialect, uint8_t token)
{
    const size_t index = (size_t)token - TK_FIRST_TOKEN;
    return token >= TK_FIRST_TOKEN && index < dialect->word_count ? dialect->words[index] : NULL;
}

/* The length of `word` if the text begins with it in either case, else 0. */
static size_t match_word(const char *word, const uint32_t *text, size_t length)
{
    size_t i = 0;
    for (; word[i] != '\0'; i++) {
        if (i == length || tk_upper_case(text[i]) != (uint8_t)word[i]) {
            return 0;
        }
    }
    return i;
}

uint8_t tk_dialect_match(const tk_dialect *dialect, const uint32_t *text, size_t length, size_t *used)
{
    /* The first in the table wins, and not the longest. */
    const uint32_t initial = length > 0 ? tk_upper_case(text[0]) : 0;
    for (size_t i = 0; i < dialect->word_count; i++) {
        *used = (uint8_t)dialect->words[i][0] == initial ? match_word(dialect->words[i], text, length) : 0;
        if (*used > 0) {
            return (uint8_t)(TK_FIRST_TOKEN + i);
        }
    }
    *used = match_word("?", text, length);
    if (*used > 0) {
        return TK_TOKEN_PRINT;
    }
    *used = match_word("GO TO", text, length);
    return *used > 0 ? TK_TOKEN_GOTO : 0;
}

uint32_t tk_dialect_character(const tk_dialect *dialect, uint8_t byte)
{
    for (size_t i = 0; i < dialect->umlauts; i++) {
        if (umlauts[i].byte == byte) {
            return umlauts[i].character;
        }
    }
    return byte >= ' ' && byte <= '~' ? byte : 0;
}

uint8_t tk_dialect_byte(const tk_dialect *dialect, uint32_t character)
{
    for (size_t i = 0; i < dialect->umlauts; i++) {
        if (umlauts[i].character == character) {
            return umlauts[i].byte;
        }
    }
    return character >= ' ' && character <= '~' ? (uint8_t)character : 0;
}
