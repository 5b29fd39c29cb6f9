/* What a front end asks about a file beyond its own fields. */
#include "core/base.h"

#include <tape/file.h>

const char *tape_file_title(const tape_file *file)
{
    const char *name = tape_file_get_info(file)->name;
    return name != NULL && *name != '\0' ? name : "(no name)";
}

tape_restoring tape_file_restoring(const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    if (tape_status_is_whole(info->status)) {
        return TAPE_RESTORE_WHOLE;
    }
    return tape_format_get_info(info->format)->has_checksum ? TAPE_RESTORE_DAMAGED : TAPE_RESTORE_SEALED;
}

const char *tape_block_role_name(tape_block_role role)
{
    static const char *const names[] = {[TAPE_BLOCK_HEADER] = "header",
                                        [TAPE_BLOCK_DATA] = "data",
                                        [TAPE_BLOCK_TRAILER] = "trailer",
                                        [TAPE_BLOCK_FILLER] = "filler"};
    return (size_t)role < TK_COUNT_OF(names) ? names[role] : "other";
}
