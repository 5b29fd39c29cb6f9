/* The words in which reports speak of statuses and causes. */
#include "core/base.h"

#include <tape/file.h>

static const char *const status_names[] = {
    [TAPE_STATUS_OK] = "ok",
    [TAPE_STATUS_REPAIRED] = "repaired",
    [TAPE_STATUS_UNCHECKED] = "unchecked",
    [TAPE_STATUS_DOUBTFUL] = "doubtful",
    [TAPE_STATUS_DAMAGED] = "damaged",
    [TAPE_STATUS_MISSING] = "missing",
};

static const struct {
    const char *name;
    const char *advice;
} causes[] = {
    [TAPE_CAUSE_NONE] = {"none", ""},
    [TAPE_CAUSE_DROPOUT] = {"dropout", "Clean the head, record the tape again and merge the recordings."},
    [TAPE_CAUSE_NOISE] = {"noise", "Adjust the head's azimuth and the level, record the tape again and merge "
                                   "the recordings."},
    [TAPE_CAUSE_CLICK] = {"click", "Check the cable, record the tape again and merge the recordings."},
    [TAPE_CAUSE_CUT_OFF] = {"cut-off", "Record again, from before the file begins until after it ends."},
    [TAPE_CAUSE_SAVED_WRONG] = {"saved-wrong", "The fault is probably on the tape itself: look for another "
                                               "save of this file."},
    [TAPE_CAUSE_NOT_FOUND] = {"not-found", "Record this stretch again, on another player if you have one, "
                                           "and merge the recordings."},
    [TAPE_CAUSE_SEAM] = {"seam",
                         "Record the whole file again without stopping the tape. If the seam stays, it is "
                         "on the tape: look for another save of this file."},
};

const char *tape_status_name(tape_status status)
{
    return (size_t)status < TK_COUNT_OF(status_names) ? status_names[status] : "unknown";
}

bool tape_status_is_whole(tape_status status)
{
    return status == TAPE_STATUS_OK || status == TAPE_STATUS_REPAIRED || status == TAPE_STATUS_UNCHECKED;
}

const char *tape_cause_name(tape_cause cause)
{
    return (size_t)cause < TK_COUNT_OF(causes) ? causes[cause].name : "unknown";
}

const char *tape_cause_advice(tape_cause cause)
{
    return (size_t)cause < TK_COUNT_OF(causes) ? causes[cause].advice : "";
}
