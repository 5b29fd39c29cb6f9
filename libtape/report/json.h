/* The report's JSON values; docs/json.md describes the keys. Each function gives NULL if out of memory. */
#ifndef TK_REPORT_JSON_H
#define TK_REPORT_JSON_H

#include "report/phrase.h"

#include <jansson.h>
#include <tape/report.h>

/* Both take their two values over and fail if one is NULL, so that a failed allocation anywhere makes the
 * whole NULL. */
json_t *tk_json_append(json_t *list, json_t *value);
json_t *tk_json_with(json_t *object, const char *key, json_t *value);

/* Leaves the phrase empty. */
json_t *tk_json_phrase(tk_phrase *phrase);

/* Valid UTF-8 whatever `text` holds, or null for NULL. */
json_t *tk_json_text(const char *text);

/* All of the entry but its `extra`. */
json_t *tk_json_part(const tape_part *part, const tape_report_entry *entry);

json_t *tk_json_recording(const tape_report_recording *recording);
json_t *tk_json_unread(const tape_unread_info *unread, const char *recording);
json_t *tk_json_match(const tape_match_info *match);

#endif
