/* A wish has its effect, or is refused or remarked on. What it does is found by doing without it, so no
 * format or container has to say what it passes over. */
#ifndef TK_REPORT_WISHES_H
#define TK_REPORT_WISHES_H

#include <tape/container.h>

/* An import whose options are complete. */
typedef struct tk_import_job {
    const uint8_t *bytes;
    size_t size;
    const char *path; /* or NULL */
    const tape_container *container;
    const tape_container *target; /* or NULL */
    tape_file_spec wishes;
    tape_result (*run)(const struct tk_import_job *job, tape_file_list *list, tape_error *error);
} tk_import_job;

/* Whether the wishes ask for anything that the file does not have already. */
bool tk_wishes_change(const tape_file_spec *wishes, const tape_file *file);

/* Runs the job, and gives a note to each file on which a wish had no effect. Refuses one name for different
 * files. */
tape_result tk_import_heeding_wishes(const tk_import_job *job, tape_file_list *list, tape_error *error);

#endif
