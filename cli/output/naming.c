#include "output/naming.h"

#include "console/heap.h"
#include "libtape/platform/libc.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NAME = 160, /* bytes; leaves room for numbers and endings within the usual 255 */
    DEVICE_LETTERS = 3
};

/* Windows treats these as devices, whatever extension follows. */
static bool is_device(const char *name)
{
    static const char *const plain[] = {"CON", "PRN", "AUX", "NUL"};
    size_t length = strcspn(name, ".");
    for (size_t i = 0; i < sizeof plain / sizeof *plain; i++) {
        if (length == DEVICE_LETTERS && tk_strncasecmp(name, plain[i], length) == 0) {
            return true;
        }
    }
    return length == DEVICE_LETTERS + 1 && isdigit((uint8_t)name[DEVICE_LETTERS]) &&
           (tk_strncasecmp(name, "COM", DEVICE_LETTERS) == 0 ||
            tk_strncasecmp(name, "LPT", DEVICE_LETTERS) == 0);
}

static bool is_harmless(const char *name, const char *at)
{
    if (*at == '.') {
        return at != name && at[1] != '\0' && at[1] != '.';
    }
    return isalnum((uint8_t)*at) || *at == '_' || *at == '+' || (*at == '-' && at != name);
}

/* Two-byte characters from U+00C0 on: umlauts and other letters, and no controls. */
static bool is_letter(const char *at)
{
    return cli_utf8_length(at) == 2 && (uint8_t)*at >= 0xC3 && (uint8_t)*at <= 0xD3;
}

char *cli_safe_name(const char *name)
{
    if (name == NULL || *name == '\0') {
        return cli_format("unnamed");
    }
    char safe[LONGEST_NAME + sizeof "ä"] = "";
    size_t used = 0;
    for (const char *at = name; *at != '\0' && used < LONGEST_NAME;) {
        size_t length = cli_utf8_length(at);
        if (is_harmless(name, at) || is_letter(at)) {
            memcpy(safe + used, at, length);
            used += length;
        } else {
            safe[used++] = '_';
        }
        at += length > 0 ? length : 1;
    }
    return cli_format("%s%s", is_device(safe) ? "_" : "", safe);
}
