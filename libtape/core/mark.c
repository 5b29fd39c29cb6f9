#include "core/mark.h"

#include "core/file.h"
#include "platform/io.h"
#include "platform/libc.h"

#include <stdio.h>
#include <string.h>

tk_marked_name tk_split_mark(const char *path)
{
    tk_marked_name split = {.status = TAPE_STATUS_OK};
    snprintf(split.name, sizeof split.name, "%s", tk_io_base_name(path));
    for (char *dot = split.name; (dot = strchr(dot, '.')) != NULL; dot++) {
        for (tape_status status = TAPE_STATUS_DOUBTFUL; status <= TAPE_STATUS_DAMAGED; status++) {
            const char *word = tape_status_name(status);
            const size_t length = 1 + strlen(word);
            /* File managers put a space or a dash in front of what they add to the name of a copy. */
            if (tk_strncasecmp(dot + 1, word, length - 1) == 0 && strchr(". -", dot[length]) != NULL) {
                memmove(dot, dot + length, strlen(dot + length) + 1);
                split.status = status;
                return split;
            }
        }
    }
    return split;
}

bool tk_file_heed_mark(tape_file *file, const char *path)
{
    const tape_status status = tk_split_mark(path).status;
    if (tape_status_is_whole(status) || !tape_status_is_whole(file->info.status)) {
        return true;
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        tape_block_info *block = &file->blocks[i].info;
        if (block->data.size > 0 && tape_status_is_whole(block->status)) {
            block->status = status;
            block->risk = 1;
        }
    }
    file->info.status = status;
    file->info.risk = 1;
    return tk_file_note(file, "Its name says that it is %s, but not where, so none of its data is trusted.",
                        tape_status_name(status));
}
