/* What is wrong with a side, and whether capturing it again would add anything to the shelf. */
#include "core/base.h"
#include "report/phrase.h"
#include "shelf/store.h"

#include <stdlib.h>
#include <string.h>

typedef struct findings {
    tape_side_info *side;
    tape_shortfall *items;
    size_t capacity;
    tk_phrase reason; /* of the next one */
    bool failed;
} findings;

const char *tape_urgency_name(tape_urgency urgency)
{
    static const char *const names[] = {[TAPE_CAPTURE_NEEDLESS] = "needless",
                                        [TAPE_CAPTURE_OPTIONAL] = "optional",
                                        [TAPE_CAPTURE_NEEDED] = "needed"};
    return (size_t)urgency < TK_COUNT_OF(names) ? names[urgency] : "unknown";
}

static void add(findings *found, tape_urgency urgency, const tape_entry_info *entry, const char *advice)
{
    tape_side_info *side = found->side;
    char *reason = NULL;
    if (tk_phrase_take(&found->reason, &reason, NULL) != TAPE_OK ||
        !tk_reserve(&found->items, &found->capacity, side->shortfall_count + 1, sizeof *found->items)) {
        free(reason);
        found->failed = true;
        return;
    }
    found->items[side->shortfall_count++] = (tape_shortfall){urgency, entry, reason, advice};
    side->shortfalls = found->items;
    side->urgency = urgency > side->urgency ? urgency : side->urgency;
    side->outcome = side->outcome == TAPE_OUTCOME_WHOLE ? TAPE_OUTCOME_FLAWED : side->outcome;
}

static void check_recording(findings *found, const json_t *recording)
{
    static const char advice[] = "Look for another copy of the audio file, or capture the side again.";
    if (*tk_card_text(recording, "error") != '\0') {
        tk_phrase_add(&found->reason, "", "The recording could not be read: %s",
                      tk_card_text(recording, "error"));
        add(found, TAPE_CAPTURE_NEEDED, NULL, advice);
        found->side->outcome = TAPE_OUTCOME_FAILED;
    } else if (json_is_true(json_object_get(recording, "incomplete"))) {
        const json_t *notes = json_object_get(recording, "notes");
        tk_phrase_add(&found->reason, "", "Some of the recording could not be read");
        for (size_t i = 0; json_is_string(json_array_get(notes, i)); i++) {
            tk_phrase_add(&found->reason, i == 0 ? ": " : "; ", "%s",
                          json_string_value(json_array_get(notes, i)));
        }
        add(found, TAPE_CAPTURE_NEEDED, NULL, advice);
    }
}

static void check_entry(findings *found, const tk_entry *entry)
{
    const tape_entry_info *info = &entry->info;
    if (tape_status_is_whole(info->status)) {
        return;
    }
    const bool has_copy = info->kin_counts[TAPE_KIN_WHOLE_COPY] > 0;
    tk_phrase_add(&found->reason, "", "%s", info->name != NULL ? info->name : "The file");
    tk_phrase_add_time(&found->reason, "at", info->begin);
    tk_phrase_add(&found->reason, " ", "is %s%s", tape_status_name(info->status),
                  has_copy ? ", but the shelf has a whole copy" : "");
    const tape_urgency urgency = has_copy ? TAPE_CAPTURE_OPTIONAL : TAPE_CAPTURE_NEEDED;
    add(found, entry->saved_wrong ? TAPE_CAPTURE_NEEDLESS : urgency, info, entry->advice);
}

/* Data that is known to be another computer's will not read better the next time. */
static void check_stretch(findings *found, const tape_stretch *stretch, const json_t *unread)
{
    if (stretch->faint) {
        return;
    }
    const char *guess = tk_card_text(unread, "guess");
    const bool is_foreign = strcmp(guess, "zx-spectrum") == 0 || strcmp(guess, "commodore") == 0;
    tk_phrase_add(&found->reason, "", "%s to %s is in no file (%s)",
                  tape_time_format(stretch->period.begin).text, tape_time_format(stretch->period.end).text,
                  stretch->description);
    add(found, is_foreign ? TAPE_CAPTURE_NEEDLESS : TAPE_CAPTURE_NEEDED, NULL,
        tk_card_text(unread, "advice"));
}

bool tk_side_find_shortfalls(const tape_shelf *shelf, tk_side *side)
{
    findings found = {.side = &side->info};
    const json_t *recordings = json_object_get(side->card, "recordings");
    for (size_t i = 0; i < json_array_size(recordings); i++) {
        check_recording(&found, json_array_get(recordings, i));
    }
    for (size_t i = 0; i < side->info.entry_count; i++) {
        check_entry(&found, &shelf->entries[side->info.first_entry + i]);
    }
    for (size_t i = 0; i < side->info.stretch_count; i++) {
        check_stretch(&found, &side->info.stretches[i],
                      json_array_get(json_object_get(side->card, "unread"), i));
    }
    if (side->info.entry_count == 0 && side->info.shortfall_count == 0) {
        tk_phrase_add(&found.reason, "", "No files were found");
        add(&found, TAPE_CAPTURE_OPTIONAL, NULL,
            "If you expected some, listen to the recording, and check the cable, the level and the azimuth.");
    }
    return !found.failed;
}
