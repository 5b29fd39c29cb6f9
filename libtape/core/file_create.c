/* Checks what all formats ask of a tape_file_spec, and has the format build the file. */
#include "core/base.h"
#include "core/error.h"
#include "core/format.h"
#include "platform/libc.h"

#include <stdio.h>
#include <string.h>

#define LIST_BYTES 256

static bool is_word(const char *text, size_t length, const char *word)
{
    return strlen(word) == length && tk_strncasecmp(text, word, length) == 0;
}

/* Steps over a word of `length` and its comma. */
static const char *next_word(const char *text, size_t length)
{
    return text[length] == ',' ? text + length + 1 : text + length;
}

bool tk_spec_has_variant(const tape_file_spec *spec, const char *word)
{
    for (const char *text = spec->variant; text != NULL && *text != '\0';) {
        const size_t length = strcspn(text, ",");
        if (is_word(text, length, word)) {
            return true;
        }
        text = next_word(text, length);
    }
    return false;
}

static tape_result check_variant(const tape_format_info *format, const char *text, size_t length,
                                 tape_error *error)
{
    char known[LIST_BYTES] = "";
    for (const char *const *word = format->variants; word != NULL && *word != NULL; word++) {
        if (is_word(text, length, *word)) {
            return TAPE_OK;
        }
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", used > 0 ? ", " : "", *word);
    }
    return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "%s has no variant \"%.*s\"; it has %s", format->name,
                   (int)tk_min_size(length, LIST_BYTES), text, known[0] != '\0' ? known : "none");
}

static tape_result check_variants(const tape_file_spec *spec, tape_error *error)
{
    tape_result result = TAPE_OK;
    for (const char *text = spec->variant; result == TAPE_OK && text != NULL && *text != '\0';) {
        const size_t length = strcspn(text, ",");
        result = check_variant(&spec->format->info, text, length, error);
        text = next_word(text, length);
    }
    return result;
}

static tape_result check_rate(const tape_format_info *format, uint32_t rate, tape_error *error)
{
    char known[LIST_BYTES] = "";
    for (size_t i = 0; i < format->rate_count; i++) {
        if (format->rates[i] == rate) {
            return TAPE_OK;
        }
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%u", used > 0 ? ", " : "", format->rates[i]);
    }
    return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%s has no rate of %u bit/s; it has %s", format->name, rate,
                   known);
}

static bool is_word_or_none(int32_t value)
{
    return value >= TAPE_NONE && value <= UINT16_MAX;
}

static tape_result check_content(const tape_file_spec *spec, tape_error *error)
{
    if (spec->size == 0) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the file is empty, and no loader takes an empty file");
    }
    if (spec->payload == NULL || (spec->area_count > 0 && spec->areas == NULL)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the payload or its areas were not given");
    }
    if (!is_word_or_none(spec->load) || !is_word_or_none(spec->start) ||
        !is_word_or_none(spec->first_block)) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "addresses and block numbers cannot go past FFFF");
    }
    if (spec->type < TAPE_NONE || spec->type > UINT8_MAX) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the type must be one byte");
    }
    for (size_t i = 0; i < spec->area_count; i++) {
        const tape_area *area = &spec->areas[i];
        if (area->size == 0 || area->offset > spec->size || area->size > spec->size - area->offset) {
            return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "an area is empty or lies outside the payload");
        }
    }
    return TAPE_OK;
}

static tape_result adopt_spec(const tape_file_spec *given, tape_file_spec *spec, tape_error *error)
{
    tape_result result = tk_adopt_options(spec, sizeof *spec, given, error);
    if (result != TAPE_OK) {
        return result;
    }
    if (spec->format == NULL) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "no format was given");
    }
    spec->rate = spec->rate != 0 ? spec->rate : spec->format->info.default_rate;
    result = check_rate(&spec->format->info, spec->rate, error);
    if (result == TAPE_OK) {
        result = check_variants(spec, error);
    }
    return result == TAPE_OK ? check_content(spec, error) : result;
}

tape_result tape_file_create(const tape_file_spec *spec, tape_file **file, tape_error *error)
{
    *file = NULL;
    tape_file_spec own = TAPE_FILE_SPEC_INIT;
    tape_result result = adopt_spec(spec, &own, error);
    if (result != TAPE_OK) {
        return result;
    }
    tape_file *made = tk_file_new(own.format, own.rate);
    if (made == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    result = own.format->build(&own, made, error);
    if (result == TAPE_OK) {
        result = tk_file_update(made, error);
    }
    if (result != TAPE_OK) {
        tape_file_destroy(made);
        return result;
    }
    *file = made;
    return TAPE_OK;
}
