#include "containers/basic.h"

#include "core/buffer.h"

#include <string.h>

#define LINK_SIZE 2
#define TEXT_AT 4

tk_basic_program tk_basic_measure(const uint8_t *bytes, size_t size)
{
    tk_basic_program program = {0, TAPE_NONE, 0};
    for (size_t at = 0, line = 0; at + LINK_SIZE <= size; line++) {
        const size_t link = tk_number_at(bytes + at, LINK_SIZE);
        if (link == 0) {
            program.size = at + LINK_SIZE;
            break;
        }
        const uint8_t *zero =
            at + TEXT_AT < size ? memchr(bytes + at + TEXT_AT, 0, size - at - TEXT_AT) : NULL;
        if (zero == NULL) {
            break;
        }
        at = (size_t)(zero - bytes) + 1;
        if (line == 0 && link >= at) {
            program.base = (int32_t)(link - at);
        }
        if (line == program.linked_lines && link >= at && link - at == (size_t)program.base) {
            program.linked_lines++;
        }
    }
    return program;
}
