#include "report/names.h"

#include "platform/libc.h"
#include "report/phrase.h"

#include <string.h>

enum {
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
    return length == DEVICE_LETTERS + 1 && name[DEVICE_LETTERS] >= '0' && name[DEVICE_LETTERS] <= '9' &&
           (tk_strncasecmp(name, "COM", DEVICE_LETTERS) == 0 ||
            tk_strncasecmp(name, "LPT", DEVICE_LETTERS) == 0);
}

static bool is_harmless(const char *name, const char *at)
{
    if (*at == '.') {
        return at != name && at[1] != '\0' && at[1] != '.';
    }
    /* Not isalnum, which the host's locale could widen. */
    return (*at >= '0' && *at <= '9') || (*at >= 'A' && *at <= 'Z') || (*at >= 'a' && *at <= 'z') ||
           *at == '_' || *at == '+' || (*at == '-' && at != name);
}

/* Two-byte characters from U+00C0 on: umlauts and other letters, and no controls. */
static bool is_letter(const char *at)
{
    return tk_utf8_length(at) == 2 && (uint8_t)*at >= 0xC3 && (uint8_t)*at <= 0xD3;
}

tk_safe_name tk_make_safe_name(const char *name)
{
    if (name == NULL || *name == '\0') {
        return (tk_safe_name){"unnamed"};
    }
    tk_safe_name safe = {""};
    size_t used = 0;
    for (const char *at = name; *at != '\0' && used < TK_LONGEST_NAME;) {
        const size_t length = tk_utf8_length(at);
        if (is_harmless(name, at) || is_letter(at)) {
            memcpy(safe.text + used, at, length);
            used += length;
        } else {
            safe.text[used++] = '_';
        }
        at += length > 0 ? length : 1;
    }
    if (is_device(safe.text)) {
        memmove(safe.text + 1, safe.text, used);
        safe.text[0] = '_';
    }
    return safe;
}

int tk_stem_length(const char *name)
{
    const char *dot = strrchr(name, '.');
    return (int)(dot != NULL && dot != name ? (size_t)(dot - name) : strlen(name));
}
