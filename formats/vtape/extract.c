#include "vtape/extract.h"

#include "framing/bytes.h"
#include "framing/extract.h"

#include <stdlib.h>
#include <string.h>

#define GUESSED 0.5F /* nats */

/* Where the data is not at its usual distance, a hole in the header may account for that. */
static int64_t header_slip(const tk_track *track, const tk_vtape_place *place)
{
    const int64_t slip = place->data - place->header - VTAPE_DATA_OFFSET;
    const int64_t cells = 8 * (int64_t)VTAPE_DATA_SYNC;
    const int64_t weak = cells - tk_track_clear_count(track, place->header, place->header + cells);
    return 2 * llabs(slip) < weak ? slip : 0;
}

bool tk_vtape_extract(tk_framer *framer, const tk_vtape_place *place, size_t size, int64_t slip,
                      tk_block *block)
{
    const int64_t count = 8 * (int64_t)size + 8;
    if (!tk_extract_erased(framer, block, VTAPE_OVERHEAD + size, place->header, place->data + count + slip)) {
        return false;
    }
    tk_track_copy(&framer->track, place->header, VTAPE_DATA_OFFSET, 0, header_slip(&framer->track, place),
                  place->polarity, block->llr);
    tk_track_copy(&framer->track, place->data, count, TK_OVERRUN, slip, place->polarity,
                  block->llr + VTAPE_DATA_OFFSET);
    tk_extract_set_known(framer, block, 0, VTAPE_MARKS_HEADER, TK_LLR_MAX);
    for (size_t i = VTAPE_DATA_SYNC; i < VTAPE_DATA; i++) {
        tk_extract_set_known(framer, block, i, i == VTAPE_DATA_MARKER ? VTAPE_MARKS_DATA : VTAPE_SYNC,
                             TK_LLR_MAX);
    }
    tk_extract_assess(framer, block);
    return true;
}

void tk_vtape_infer_header(tk_framer *framer, tk_block *block, const uint8_t *model, bool model_is_later,
                           bool disk)
{
    const int32_t distance = block->slot - tk_word_at(model + VTAPE_NUMBER);
    const size_t size = block->info.size - VTAPE_OVERHEAD;
    uint8_t header[VTAPE_DATA_SYNC];
    memcpy(header, model, sizeof header);
    tk_store_word(header + VTAPE_NUMBER, block->slot);
    tk_store_word(header + VTAPE_ADDRESS,
                  tk_word_at(model + VTAPE_ADDRESS) + (disk ? 0 : distance * VTAPE_FULL));
    header[VTAPE_FLAG] = disk ? VTAPE_OPEN_END : VTAPE_MORE;
    header[VTAPE_LENGTH] = (uint8_t)size;
    const bool certain = disk || model_is_later;
    if (!certain) {
        const bool flag_read = tk_extract_weakest(block, VTAPE_FLAG, 1) > GUESSED;
        header[VTAPE_FLAG] =
            flag_read || size == VTAPE_FULL ? block->info.bytes[VTAPE_FLAG] : VTAPE_END_OF_FILE;
    }
    tk_check_seal(&tk_vtape_header_check, header);
    if ((certain && size != VTAPE_FULL) ||
        tk_extract_likelihood(framer, block, VTAPE_NUMBER, header + VTAPE_NUMBER, 2) +
                tk_extract_likelihood(framer, block, VTAPE_ADDRESS, header + VTAPE_ADDRESS, 2) <
            VTAPE_CONTRADICTION) {
        return;
    }
    uint8_t read[VTAPE_DATA_SYNC];
    memcpy(read, block->info.bytes, sizeof read);
    for (size_t i = VTAPE_NAME; i < VTAPE_DATA_SYNC; i++) {
        const bool proven = certain || (i != VTAPE_FLAG && i != VTAPE_LENGTH && i != VTAPE_HEADER_SUM);
        if (proven || tk_extract_weakest(block, i, 1) <= GUESSED) {
            tk_extract_set_known(framer, block, i, header[i], proven ? TK_LLR_MAX : GUESSED);
        }
    }
    tk_extract_assess_corrected(framer, block, read, sizeof read);
}
