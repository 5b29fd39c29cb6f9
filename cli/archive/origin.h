/* What a side was made from and how, as its origin.json says. By that a recording is known again. */
#ifndef CLI_ARCHIVE_ORIGIN_H
#define CLI_ARCHIVE_ORIGIN_H

#include "archive/box.h"
#include "input/search.h"

#include <jansson.h>

/* `takes` is one recording, or several that are merged or joined. `manifest` may be NULL. */
json_t *cli_origin_create(cli_box takes, const cli_search *search, const char *manifest, bool failed);

/* NULL if the folder has none that can be read. */
json_t *cli_origin_load(const char *folder);

/* The caller frees it. */
char *cli_origin_text(const json_t *origin);

/* The path of one of its recordings as it was given, as printable text; NULL past the last. */
const char *cli_origin_recording(const json_t *origin, size_t index);

/* NULL if the side has none. */
const char *cli_origin_manifest(const json_t *origin);

/* The options that shaped the reading, as they are typed. */
const char *cli_origin_options(const json_t *origin);

bool cli_origin_failed(const json_t *origin);

/* Whether the side was made from a file in the place of one of the takes. */
bool cli_origin_shares(const json_t *origin, cli_box takes);

/* Whether reading the takes would give this side again. A search without options accepts any earlier ones.
 * Recordings that were only moved or touched count, and `*updated` then becomes an origin that says so.
 * The caller sets it to NULL before, and releases it in any case. */
bool cli_origin_matches(const json_t *origin, cli_box takes, const cli_search *search, json_t **updated);

#endif
