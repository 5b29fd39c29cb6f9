/* A collection of tapes: which files are on it more than once, and which sides are worth capturing again.
 *
 * A card says in a little JSON what one side holds. Keep it with the side's files. A shelf is made of cards
 * alone, so that it can be put together again without the audio whenever a side is added.
 * All texts may come from a tape: escape them for where they go. */
#ifndef TAPE_SHELF_H
#define TAPE_SHELF_H

#include <tape/report.h>

#define TAPE_SHELF_MAX_RELATIVES 8 /* of one kind, for one entry */

TAPE_BEGIN_DECLS

typedef struct tape_card tape_card;
typedef struct tape_shelf tape_shelf;

/* After a failure only tape_card_destroy is left. */
TAPE_API tape_result tape_card_create(tape_card **card, tape_error *error);
TAPE_API void tape_card_destroy(tape_card *card);

/* `path` and `listing` say where the caller keeps the file and its BASIC text, and may be NULL. */
TAPE_API tape_result tape_card_add_file(tape_card *card, const tape_file *file, const char *path,
                                        const char *listing, tape_error *error);
TAPE_API tape_result tape_card_add_unread(tape_card *card, const tape_unread_info *unread, tape_error *error);
TAPE_API tape_result tape_card_add_recording(tape_card *card, const tape_report_recording *recording,
                                             tape_error *error);

/* The caller frees `*text` with tape_free. */
TAPE_API tape_result tape_card_write(const tape_card *card, char **text, tape_error *error);

/* What tape_exporter would make of a name, for the folder of a side. The caller frees it with tape_free. */
TAPE_API tape_result tape_shelf_folder_name(const char *name, char **folder, tape_error *error);

/* From the closest to the loosest. */
typedef enum tape_kinship {
    TAPE_KIN_DUPLICATE,    /* both are whole, and their payloads are the same */
    TAPE_KIN_WHOLE_COPY,   /* one of the two is not whole, and they agree wherever both are sound */
    TAPE_KIN_DAMAGED_COPY, /* likewise, and the relative is not whole */
    TAPE_KIN_VERSION,      /* they differ, but have much in common */
    TAPE_KIN_NAMESAKE      /* they share little more than their name and format */
} tape_kinship;

typedef struct tape_relative {
    size_t entry; /* for tape_shelf_get_entry */
    tape_kinship kinship;
} tape_relative;

typedef struct tape_period {
    double begin;
    double end;
} tape_period;

/* A file on the shelf. What tape_file_info also has is as it is there. */
typedef struct tape_entry_info {
    size_t side; /* for tape_shelf_get_side */
    uint32_t recording;
    const char *format; /* its name */
    const char *name;   /* or NULL */
    int32_t load;
    int32_t start;
    size_t size;
    double begin;
    double end;
    tape_status status;
    const char *sha256;  /* of the payload, in hexadecimal */
    const char *path;    /* or NULL */
    const char *listing; /* or NULL */
    bool is_basic;
    const char *excerpt;      /* the first lines of its BASIC, or else of the strings in it */
    const char *faults;       /* a line for each */
    const tape_period *holes; /* where the blocks lie that are not whole */
    size_t hole_count;
    const tape_relative *relatives; /* by kinship, and then in the order of the shelf */
    size_t relative_count;
    size_t kin_counts[TAPE_KIN_NAMESAKE + 1]; /* with those that `relatives` has no room for */
} tape_entry_info;

typedef enum tape_urgency {
    TAPE_CAPTURE_NEEDLESS, /* another capture would give nothing more */
    TAPE_CAPTURE_OPTIONAL, /* probably nothing is lost without one */
    TAPE_CAPTURE_NEEDED    /* it may give data that the shelf does not have */
} tape_urgency;

/* Something that is wrong with a side. */
typedef struct tape_shortfall {
    tape_urgency urgency;
    const tape_entry_info *entry; /* the file that it is about, or NULL */
    const char *reason;           /* a sentence without a final stop */
    const char *advice;           /* sentences */
} tape_shortfall;

/* Data that is in no file. */
typedef struct tape_stretch {
    tape_period period;
    const char *description;
    bool faint;
} tape_stretch;

typedef struct tape_side_info {
    double duration;    /* of its longest recording */
    size_t first_entry; /* its files follow each other */
    size_t entry_count;
    const tape_stretch *stretches;
    size_t stretch_count;
    const tape_shortfall *shortfalls;
    size_t shortfall_count;
    tape_urgency urgency; /* the highest among them */
    tape_outcome outcome;
} tape_side_info;

TAPE_API tape_result tape_shelf_create(tape_shelf **shelf, tape_error *error);
TAPE_API void tape_shelf_destroy(tape_shelf *shelf);

/* Appends the side on a card. Fails with TAPE_ERROR_CORRUPT, and adds nothing, if the text is no card. */
TAPE_API tape_result tape_shelf_add(tape_shelf *shelf, const char *card, size_t size, tape_error *error);

/* Finds the relatives and shortfalls. Call it once, after the last card. */
TAPE_API tape_result tape_shelf_finish(tape_shelf *shelf, tape_error *error);

/* In the order in which they were added; NULL past the last. They move until the shelf is finished. */
TAPE_API const tape_side_info *tape_shelf_get_side(const tape_shelf *shelf, size_t index);
TAPE_API const tape_entry_info *tape_shelf_get_entry(const tape_shelf *shelf, size_t index);

/* The word for an urgency in reports: "needless", "optional" or "needed". */
TAPE_API const char *tape_urgency_name(tape_urgency urgency);

TAPE_END_DECLS

#endif
