#include "basic/fit.h"

#include "basic/line.h"
#include "core/base.h"

#include <string.h>

#define SHARP_S '~'
#define LONGEST_OPERANDS 255 /* bytes; more than a line that was typed can have */

typedef struct operands {
    size_t count;
    bool begin_with_bracket;
    bool begin_with_point; /* (x,y) */
    bool assign;           /* then the word is part of a variable's name */
} operands;

static bool ends_statement(const tk_dialect *dialect, uint8_t byte)
{
    const char *word = tk_dialect_word(dialect, byte);
    return byte == ':' || byte == TK_TOKEN_THEN || (word != NULL && strcmp(word, "ELSE") == 0);
}

static operands read_operands(const tk_dialect *dialect, const uint8_t *bytes, size_t size)
{
    operands found = {0};
    tk_line_state state = {0};
    int depth = 0;
    bool leading = true; /* nothing but what may stand before a point has come, or the point itself */
    for (size_t i = 0; i < size; tk_line_advance(&state, dialect, bytes[i++])) {
        const uint8_t byte = bytes[i];
        if (!tk_line_is_code(state) || byte == ' ') {
            continue;
        }
        if (ends_statement(dialect, byte) || byte == ';') {
            break;
        }
        found.begin_with_bracket |= found.count == 0 && byte == '(';
        found.count += found.count == 0;
        found.count += depth == 0 && byte == ',';
        found.begin_with_point |= leading && depth == 1 && byte == ',';
        found.assign |= depth == 0 && byte == TK_TOKEN_EQUALS;
        depth += (byte == '(') - (byte == ')');
        leading &= depth > 0 || byte == TK_TOKEN_MINUS || byte == TK_TOKEN_STEP;
    }
    return found;
}

static bool is_used_well(const tk_usage *usage, bool begins_statement, operands given)
{
    if (usage->role == TK_ROLE_FUNCTION) {
        return !begins_statement && given.begin_with_bracket == (usage->fewest_operands > 0);
    }
    return (begins_statement || usage->role == TK_ROLE_CLAUSE) && !given.assign &&
           given.begin_with_point == (usage->role == TK_ROLE_PLOT) && given.count >= usage->fewest_operands &&
           given.count <= usage->most_operands;
}

static int32_t fit_token(const tk_dialect *dialect, bool begins_statement, const uint8_t *bytes, size_t size)
{
    const char *word = tk_dialect_word(dialect, bytes[0]);
    if (word == NULL) {
        return -1;
    }
    for (const tk_usage *usage = dialect->usages; usage->word != NULL; usage++) {
        if (strcmp(usage->word, word) == 0) {
            const operands given = read_operands(dialect, bytes + 1, tk_min_size(size - 1, LONGEST_OPERANDS));
            return is_used_well(usage, begins_statement, given) ? 1 : -1;
        }
    }
    return 0;
}

int32_t tk_basic_fit(const tk_dialect *dialect, const uint8_t *bytes, size_t size)
{
    int32_t fit = 0;
    bool begins_statement = true;
    tk_line_state state = tk_line_start(dialect);
    for (size_t i = 0; i < size; tk_line_advance(&state, dialect, bytes[i++])) {
        if (tk_line_is_code(state) && bytes[i] >= TK_FIRST_TOKEN) {
            fit += fit_token(dialect, begins_statement, bytes + i, size - i);
        }
        begins_statement = bytes[i] == ' ' ? begins_statement : ends_statement(dialect, bytes[i]);
    }
    return fit;
}

static bool is_small_letter(uint8_t byte)
{
    return byte >= 'a' && byte <= 'z';
}

bool tk_basic_has_umlaut(const tk_dialect *dialect, const uint8_t *bytes, size_t size)
{
    for (size_t i = 1; i + 1 < size; i++) {
        const size_t next = i + 1 + (i + 2 < size && bytes[i + 1] == SHARP_S);
        if (is_small_letter(bytes[i - 1] | ('a' - 'A')) && is_small_letter(bytes[next]) &&
            tk_dialect_character(dialect, bytes[i]) > INT8_MAX) {
            return true;
        }
    }
    return false;
}
