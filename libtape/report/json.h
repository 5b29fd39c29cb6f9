/* The report's JSON values; docs/json.md describes the keys. Each function gives NULL if out of memory. */
#ifndef TK_REPORT_JSON_H
#define TK_REPORT_JSON_H

#include <jansson.h>
#include <tape/report.h>

/* All of the entry but its `extra`. */
json_t *tk_json_part(const tape_part *part, const tape_report_entry *entry);

json_t *tk_json_recording(const tape_report_recording *recording);
json_t *tk_json_unread(const tape_unread_info *unread, const char *recording);
json_t *tk_json_match(const tape_match_info *match);

#endif
