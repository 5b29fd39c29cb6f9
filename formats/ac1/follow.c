#include "ac1/follow.h"

#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/extract.h"

void tk_ac1_add_block(tk_ac1_state *reader, tk_block *block, int64_t begin, int64_t end)
{
    tk_framer *framer = &reader->framer;
    block->slot = block->info.number = reader->next_slot++;
    reader->end = end;
    reader->gap_bytes = 0;
    tk_collect_add(framer, block,
                   block->info.role != TAPE_BLOCK_TRAILER ? tk_track_cell(&framer->track, begin, end) : 0);
}

static void read_end(tk_ac1_state *reader, const tk_ac1_extent *after)
{
    tk_framer *framer = &reader->framer;
    const tk_place place = {after->end, AC1_END_SIZE, reader->polarity, 0, TAPE_BLOCK_TRAILER};
    tk_block block;
    framer->at = after->end + 8 * (int64_t)AC1_END_SIZE;
    if (framer->file == NULL || !tk_extract_block(framer, &place, &block)) {
        return;
    }
    tk_extract_set_known(framer, &block, 0, AC1_MARKS_END, TK_LLR_MAX);
    tk_extract_assess(framer, &block);
    framer->file->end_seen = true;
    tk_ac1_add_block(reader, &block, after->end, framer->at);
    tk_framer_close_file(framer);
}

bool tk_ac1_extract(tk_ac1_state *reader, int64_t marker, tk_ac1_head head, int64_t slip, bool proven,
                    tk_block *block)
{
    tk_framer *framer = &reader->framer;
    const tk_place place = {marker, (size_t)(AC1_OVERHEAD + head.size), reader->polarity, slip,
                            TAPE_BLOCK_DATA};
    if (!tk_extract_block(framer, &place, block)) {
        return false;
    }
    uint8_t bytes[AC1_DATA] = {AC1_MARKS_BLOCK, (uint8_t)head.size};
    tk_store_word(bytes + AC1_ADDRESS, head.address);
    uint8_t read[AC1_DATA];
    for (size_t i = 0; i < AC1_DATA; i++) {
        read[i] = block->info.bytes[i];
        tk_extract_set_known(framer, block, i, bytes[i], i == 0 || proven ? TK_LLR_MAX : TK_CLEAR_LLR / 4);
    }
    tk_extract_assess_corrected(framer, block, read, sizeof read);
    return true;
}

bool tk_ac1_follow(tk_ac1_state *reader)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    const int64_t marker = framer->at;
    if (!tk_framer_has(framer, marker + AC1_LOOK_AHEAD)) {
        return false;
    }
    tk_ac1_head head = tk_ac1_read_head(track, marker, reader->polarity);
    const bool as_expected =
        reader->next_address != TAPE_NONE &&
        (head.address == reader->next_address ||
         (tk_ac1_address_evidence(track, marker, reader->next_address, reader->polarity) > AC1_CONTRADICTED &&
          (tk_track_clear_count(track, marker + 16, marker + 32) < 16 ||
           tk_ac1_sum_holds(track, marker, (tk_ac1_head){head.size, reader->next_address},
                            reader->polarity))));
    head.address = as_expected ? reader->next_address : head.address;
    const tk_ac1_extent extent = tk_ac1_measure(track, marker, head, reader->polarity);
    const bool successor_seen = extent.evidence > AC1_BYTE_SEEN;
    /* Only a next block's address can outweigh a clear length. The sum does not cover it. */
    const bool resized = extent.size != head.size && extent.at_end &&
                         tk_track_clear_count(track, marker + 8, marker + 16) == 8;
    head.size = extent.size;
    /* A slip in a block that is clear up to its checksum lies in the head of the next one. */
    const bool clear = tk_track_clear_count(track, marker, extent.end - 16) == extent.end - 16 - marker;
    const bool weak_after = tk_track_clear_count(track, extent.end - 16, extent.end + 16) < 32;
    const int64_t slip = clear && weak_after ? 0 : extent.slip;
    tk_block block;
    reader->following = false;
    framer->at++;
    if (framer->file == NULL ||
        !tk_ac1_extract(reader, marker, head, slip, as_expected && successor_seen, &block)) {
        return true;
    }
    const bool hollow = 8 * tk_track_clear_count(track, marker, extent.end) < extent.end - marker;
    if (!reader->marker_seen && !tk_block_is_whole(&block) &&
        (hollow || extent.evidence < 3 * AC1_BYTE_SEEN)) {
        tk_block_clear(&block);
        return true;
    }
    if (resized && tk_block_is_whole(&block)) {
        tk_block_doubt_seam(&block);
    }
    reader->next_address = head.size == AC1_FULL ? (head.address + AC1_FULL) % TK_ADDRESS_SPACE : TAPE_NONE;
    framer->at =
        successor_seen || tk_block_is_whole(&block) ? extent.end : marker + 8 * (int64_t)AC1_OVERHEAD;
    const bool place_known = framer->at == extent.end;
    tk_ac1_add_block(reader, &block, marker, extent.end);
    reader->zeros = (tk_ac1_zeros){0};
    if (extent.at_end && successor_seen) {
        read_end(reader, &extent);
    } else {
        reader->following = place_known && extent.evidence > AC1_CONTRADICTED;
        reader->marker_seen = successor_seen;
    }
    return true;
}
