/* Reads cards. They lie on a disk where anyone may change them, so nothing in them is trusted. */
#include "core/base.h"
#include "core/error.h"
#include "shelf/store.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    HASH_DIGITS = 8,
    SHA256_DIGITS = 64
};

static const char hex_digits[] = "0123456789abcdef";

tape_result tape_shelf_create(tape_shelf **shelf, tape_error *error)
{
    *shelf = calloc(1, sizeof **shelf);
    return *shelf != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

static void drop_last_side(tape_shelf *shelf)
{
    const tk_side *side = &shelf->sides[--shelf->side_count];
    while (shelf->entry_count > side->info.first_entry) {
        const tk_entry *entry = &shelf->entries[--shelf->entry_count];
        free((void *)entry->info.holes);
        free((void *)entry->info.relatives);
        free(entry->pieces.items);
        free(entry->sketch.items);
    }
    for (size_t i = 0; i < side->info.shortfall_count; i++) {
        free((void *)side->info.shortfalls[i].reason);
    }
    free((void *)side->info.shortfalls);
    free((void *)side->info.stretches);
    json_decref(side->card);
}

void tape_shelf_destroy(tape_shelf *shelf)
{
    if (shelf != NULL) {
        while (shelf->side_count > 0) {
            drop_last_side(shelf);
        }
        free(shelf->sides);
        free(shelf->entries);
        free(shelf);
    }
}

static double time_of(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static tape_period period_of(const json_t *object)
{
    return (tape_period){time_of(json_object_get(object, "begin")), time_of(json_object_get(object, "end"))};
}

static int32_t number_of(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    const json_int_t number = json_integer_value(value);
    return json_is_integer(value) && number >= 0 && number <= INT32_MAX ? (int32_t)number : TAPE_NONE;
}

static tape_status status_of(const json_t *file)
{
    tape_status status = TAPE_STATUS_OK;
    while (status < TAPE_STATUS_MISSING &&
           strcmp(tape_status_name(status), tk_card_text(file, "status")) != 0) {
        status++;
    }
    return status;
}

/* Takes the digits off the card, of which they are the greater part. */
static tape_result take_hashes(json_t *file, const char *key, tk_hashes *hashes)
{
    const char *digits = tk_card_text(file, key);
    const size_t length = strlen(digits);
    if (strspn(digits, hex_digits) != length || length % HASH_DIGITS != 0) {
        return TAPE_ERROR_CORRUPT;
    }
    hashes->items = calloc(length / HASH_DIGITS + 1, sizeof *hashes->items);
    if (hashes->items == NULL) {
        return TAPE_ERROR_MEMORY;
    }
    hashes->count = length / HASH_DIGITS;
    for (size_t i = 0; i < length; i++) {
        uint32_t *hash = &hashes->items[i / HASH_DIGITS];
        *hash = *hash << 4 | (uint32_t)(digits[i] <= '9' ? digits[i] - '0' : digits[i] - 'a' + 10);
    }
    json_object_del(file, key);
    return TAPE_OK;
}

static tape_result read_holes(const json_t *list, tape_entry_info *info)
{
    tape_period *holes = calloc(json_array_size(list) + 1, sizeof *holes);
    info->holes = holes;
    for (size_t i = 0; holes != NULL && i < json_array_size(list); i++) {
        const json_t *hole = json_array_get(list, i);
        holes[info->hole_count++] =
            (tape_period){time_of(json_array_get(hole, 0)), time_of(json_array_get(hole, 1))};
    }
    return holes != NULL ? TAPE_OK : TAPE_ERROR_MEMORY;
}

static tape_result read_entry(json_t *file, size_t side, tk_entry *entry)
{
    const int32_t size = number_of(file, "size");
    const int32_t recording = number_of(file, "recording");
    *entry = (tk_entry){.info = {.side = side,
                                 .recording = (uint32_t)recording,
                                 .format = tk_card_text(file, "format"),
                                 .name = json_string_value(json_object_get(file, "name")),
                                 .load = number_of(file, "load"),
                                 .start = number_of(file, "start"),
                                 .size = (size_t)size,
                                 .begin = period_of(file).begin,
                                 .end = period_of(file).end,
                                 .status = status_of(file),
                                 .sha256 = tk_card_text(file, "sha256"),
                                 .path = json_string_value(json_object_get(file, "path")),
                                 .listing = json_string_value(json_object_get(file, "listing")),
                                 .is_basic = json_is_true(json_object_get(file, "basic")),
                                 .excerpt = tk_card_text(file, "excerpt"),
                                 .faults = tk_card_text(file, "faults")},
                        .complete = json_is_true(json_object_get(file, "complete")),
                        .saved_wrong = json_is_true(json_object_get(file, "saved_wrong")),
                        .advice = tk_card_text(file, "advice")};
    if (size == TAPE_NONE || recording == TAPE_NONE || entry->info.status == TAPE_STATUS_MISSING ||
        strspn(entry->info.sha256, hex_digits) != SHA256_DIGITS ||
        entry->info.sha256[SHA256_DIGITS] != '\0') {
        return TAPE_ERROR_CORRUPT;
    }
    tape_result result = take_hashes(file, "pieces", &entry->pieces);
    result = result == TAPE_OK ? take_hashes(file, "sketch", &entry->sketch) : result;
    return result == TAPE_OK ? read_holes(json_object_get(file, "holes"), &entry->info) : result;
}

static tape_result read_stretches(const json_t *list, tape_side_info *info)
{
    tape_stretch *stretches = calloc(json_array_size(list) + 1, sizeof *stretches);
    info->stretches = stretches;
    for (size_t i = 0; stretches != NULL && i < json_array_size(list); i++) {
        const json_t *unread = json_array_get(list, i);
        stretches[info->stretch_count++] =
            (tape_stretch){period_of(unread), tk_card_text(unread, "description"),
                           json_is_true(json_object_get(unread, "faint"))};
    }
    return stretches != NULL ? TAPE_OK : TAPE_ERROR_MEMORY;
}

static tape_result read_side(tape_shelf *shelf, tk_side *side)
{
    const json_t *files = json_object_get(side->card, "files");
    if (strcmp(tk_card_text(side->card, "kind"), TK_CARD_KIND) != 0 ||
        number_of(side->card, "version") != TK_CARD_VERSION || !json_is_array(files)) {
        return TAPE_ERROR_CORRUPT;
    }
    const json_t *recordings = json_object_get(side->card, "recordings");
    for (size_t i = 0; i < json_array_size(recordings); i++) {
        side->info.duration =
            fmax(side->info.duration, time_of(json_object_get(json_array_get(recordings, i), "duration")));
    }
    if (!tk_reserve(&shelf->entries, &shelf->entry_capacity, shelf->entry_count + json_array_size(files) + 1,
                    sizeof *shelf->entries)) {
        return TAPE_ERROR_MEMORY;
    }
    tape_result result = read_stretches(json_object_get(side->card, "unread"), &side->info);
    while (result == TAPE_OK && side->info.entry_count < json_array_size(files)) {
        result = read_entry(json_array_get(files, side->info.entry_count++), shelf->side_count - 1,
                            &shelf->entries[shelf->entry_count++]);
    }
    return result;
}

tape_result tape_shelf_add(tape_shelf *shelf, const char *card, size_t size, tape_error *error)
{
    if (shelf->finished) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "a card was added to a finished shelf");
    }
    if (!tk_reserve(&shelf->sides, &shelf->side_capacity, shelf->side_count + 1, sizeof *shelf->sides)) {
        return TK_OUT_OF_MEMORY(error);
    }
    json_error_t fault = {0};
    tk_side *side = &shelf->sides[shelf->side_count++];
    *side =
        (tk_side){{.duration = NAN, .first_entry = shelf->entry_count}, json_loadb(card, size, 0, &fault)};
    const tape_result result =
        side->card == NULL && fault.text[0] == '\0' ? TAPE_ERROR_MEMORY : read_side(shelf, side);
    if (result == TAPE_OK) {
        return TAPE_OK;
    }
    drop_last_side(shelf);
    return result == TAPE_ERROR_MEMORY
               ? TK_OUT_OF_MEMORY(error)
               : TK_FAIL(error, TAPE_ERROR_CORRUPT, "the card is broken, or was written by a later release");
}

tape_result tape_shelf_finish(tape_shelf *shelf, tape_error *error)
{
    if (shelf->finished) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the shelf is finished already");
    }
    shelf->finished = true;
    bool done = tk_shelf_find_relatives(shelf);
    for (size_t i = 0; done && i < shelf->side_count; i++) {
        done = tk_side_find_shortfalls(shelf, &shelf->sides[i]);
    }
    return done ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

const tape_side_info *tape_shelf_get_side(const tape_shelf *shelf, size_t index)
{
    return index < shelf->side_count ? &shelf->sides[index].info : NULL;
}

const tape_entry_info *tape_shelf_get_entry(const tape_shelf *shelf, size_t index)
{
    return index < shelf->entry_count ? &shelf->entries[index].info : NULL;
}
