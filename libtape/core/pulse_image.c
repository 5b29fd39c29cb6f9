#include "core/pulse_image.h"

#include <string.h>

const tk_pulse_kind *tk_pulse_image_recognise(const uint8_t *head, size_t size)
{
    for (const tk_pulse_kind *const *kind = tk_pulse_kinds; *kind != NULL; kind++) {
        const size_t length = strlen((*kind)->signature);
        if (size >= length && memcmp(head, (*kind)->signature, length) == 0) {
            return *kind;
        }
    }
    return NULL;
}
