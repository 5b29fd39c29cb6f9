#include "recover/shown_blocks.h"

#include "core/base.h"

bool tk_was_shown(tk_shown_blocks *history, const tk_reader *reader, const tk_block *block)
{
    const bool whole = tape_status_is_whole(block->info.status);
    const double middle = (block->info.begin + block->info.end) / 2;
    for (size_t i = 0; i < tk_min_size(history->count, TK_REMEMBERED_BLOCKS); i++) {
        const tk_shown_block *shown = &history->shown[i];
        if (shown->reader == reader && shown->slot == block->slot && shown->begin <= middle &&
            middle <= shown->end && (shown->whole || !whole)) {
            return true;
        }
    }
    history->shown[history->count++ % TK_REMEMBERED_BLOCKS] =
        (tk_shown_block){reader, block->slot, whole, block->info.begin, block->info.end};
    return false;
}
