/* The outcome of reading tapes: a tally that says whether all is whole, and the JSON report of tapekit. Each
 * file is written as it comes, so that memory does not grow with the tape. The text is ASCII. */
#ifndef TAPE_REPORT_H
#define TAPE_REPORT_H

#include <tape/unread.h>
#include <tape/verifier.h>

#define TAPE_REPORT_VERSION 1

TAPE_BEGIN_DECLS

typedef struct tape_report tape_report;

/* From best to worst. The values are tapekit's exit statuses. */
typedef enum tape_outcome {
    TAPE_OUTCOME_WHOLE,
    TAPE_OUTCOME_FLAWED, /* something is damaged, doubtful, different or unread, or nothing was found */
    TAPE_OUTCOME_FAILED  /* a recording could not be read to its end */
} tape_outcome;

/* What the report says of a file besides what the file says itself. */
typedef struct tape_report_entry {
    size_t struct_size;
    bool with_bytes;       /* show the bytes of each block, and the fields of a tape_fcb */
    const char *recording; /* this and the rest may be NULL */
    const char *path;      /* where the file was written */
    const char *extra;     /* the text of a JSON object with further keys */
} tape_report_entry;

#define TAPE_REPORT_ENTRY_INIT                                                                               \
    {                                                                                                        \
        sizeof(tape_report_entry), false, NULL, NULL, NULL                                                   \
    }

/* A recording that was read. From `kind` on, all but `duration` is as in tape_source_info. */
typedef struct tape_report_recording {
    size_t struct_size;
    const char *path;
    const char *error;    /* NULL if it was read to its end */
    const char *kind;     /* NULL if it could not be opened */
    uint32_t sample_rate; /* 0 for a container, as are its channels */
    uint32_t channels;
    double duration; /* of what was read */
    bool incomplete;
    const char *const *notes;
    size_t note_count;
} tape_report_recording;

#define TAPE_REPORT_RECORDING_INIT                                                                           \
    {                                                                                                        \
        sizeof(tape_report_recording), NULL, NULL, NULL, 0, 0, 0.0, false, NULL, 0                           \
    }

/* Takes the next piece of the JSON text. */
typedef void tape_report_writer(void *context, const char *text);

/* Without a `writer` there is only the tally. After a failed allocation only tape_report_destroy is left. */
TAPE_API tape_result tape_report_create(tape_report_writer *writer, void *context, tape_report **report,
                                        tape_error *error);
TAPE_API void tape_report_destroy(tape_report *report);

/* Add to "files", "recordings" and "comparisons". `entry` may be NULL. */
TAPE_API tape_result tape_report_add_part(tape_report *report, const tape_part *part,
                                          const tape_report_entry *entry, tape_error *error);
TAPE_API tape_result tape_report_add_recording(tape_report *report, const tape_report_recording *recording,
                                               tape_error *error);
TAPE_API tape_result tape_report_add_matches(tape_report *report, const tape_verifier *verifier,
                                             tape_error *error);

/* Adds to "unread". The path of the stretch's recording may be NULL. */
TAPE_API tape_result tape_report_add_unread(tape_report *report, const tape_unread_info *unread,
                                            const char *recording, tape_error *error);

/* For the caller's own keys: set one to a JSON text, or append that to the key's list. Keys follow "files" in
 * the order of their first use. */
TAPE_API tape_result tape_report_set(tape_report *report, const char *key, const char *json,
                                     tape_error *error);
TAPE_API tape_result tape_report_append(tape_report *report, const char *key, const char *json,
                                        tape_error *error);

/* How many of the parts have this status. */
TAPE_API size_t tape_report_count(const tape_report *report, tape_status status);

/* What the parts, unread stretches, recordings and matches so far call for. */
TAPE_API tape_outcome tape_report_outcome(const tape_report *report);

/* Ends the text, with `outcome` as its "exit_status": the report's own, unless the caller knows of worse. */
TAPE_API tape_result tape_report_finish(tape_report *report, tape_outcome outcome, tape_error *error);

TAPE_END_DECLS

#endif
