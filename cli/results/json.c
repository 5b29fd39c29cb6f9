#include "results/json.h"

#include "console/heap.h"
#include "console/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *cli_json_text(const char *text)
{
    static const char replacement[] = "\xEF\xBF\xBD";
    if (text == NULL) {
        return json_null();
    }
    char *valid = cli_resize(NULL, strlen(text) + 1, sizeof replacement);
    size_t used = 0;
    while (*text != '\0') {
        size_t length = cli_utf8_length(text);
        size_t added = length > 0 ? length : strlen(replacement);
        memcpy(valid + used, length > 0 ? text : replacement, added);
        used += added;
        text += length > 0 ? length : 1;
    }
    json_t *string = json_stringn(valid, used);
    free(valid);
    return string;
}

json_t *cli_json_number(double value, int decimals)
{
    double scale = pow(10, decimals);
    return isfinite(value * scale) ? json_real(round(value * scale) / scale) : json_null();
}

json_t *cli_json_optional(int32_t value)
{
    return value != TAPE_NONE ? json_integer(value) : json_null();
}

bool cli_json_print(json_t *document)
{
    /* ASCII only, so that it is harmless on any terminal. */
    char *text = json_dumps(document, JSON_ENSURE_ASCII | JSON_INDENT(2));
    cli_print("%s\n", text != NULL ? text : "null");
    free(text);
    json_decref(document);
    return cli_flush();
}
