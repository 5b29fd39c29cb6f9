/* Values for the keys that commands add to the report, and for those that list no files. */
#ifndef CLI_RESULTS_JSON_H
#define CLI_RESULTS_JSON_H

#include <jansson.h>
#include <tape/base.h>

/* A string that is valid UTF-8 whatever `text` holds, or null for NULL. */
json_t *cli_json_text(const char *text);

/* Rounded to `decimals` places, or null if it is not finite. */
json_t *cli_json_number(double value, int decimals);

/* Null for TAPE_NONE. */
json_t *cli_json_optional(int32_t value);

/* Prints a whole document and takes it over. */
bool cli_json_print(json_t *document);

#endif
