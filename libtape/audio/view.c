#include "audio/view.h"

#include "core/base.h"
#include "core/buffer.h"

#include <stdio.h>
#include <string.h>

/* The MP3 decoder looks for a tag of this size at the end, even at that of an endless view. */
#define TAG_BYTES 128

/* The streams that belong together in an Ogg file all begin within this many bytes. */
#define OGG_OPENING_BYTES 512

#define BOX_HEADER_BYTES 24 /* the longest */

#define FLAC_COUNT_AT 21
static const uint8_t flac_count_mask[] = {0x0F, 0xFF, 0xFF, 0xFF, 0xFF};

static sf_count_t get_length(void *context)
{
    const tk_view *view = context;
    return view->length_unproven ? TK_ENDLESS : view->length;
}

static sf_count_t tell(void *context)
{
    const tk_view *view = context;
    return view->cursor;
}

static sf_count_t seek(sf_count_t offset, int whence, void *context)
{
    tk_view *view = context;
    if (whence == SEEK_END && view->hides_end) {
        return -1;
    }
    const sf_count_t target = tk_sndfile_seek_target(offset, whence, view->cursor, view->length);
    view->cursor = target < TK_ENDLESS ? target : TK_ENDLESS; /* a header may point anywhere */
    view->searched = 0;
    return view->cursor;
}

/* Shortens the view if another file begins within a step from `from`. */
static void look_for_next(tk_view *view, tk_view_end ends, int64_t from)
{
    uint8_t bytes[TK_VIEW_STEP + TK_SIGNATURE_BYTES];
    const int64_t first = ends == TK_ENDS_AT_OPENING ? OGG_OPENING_BYTES : 1;
    from = from > first ? from : first;
    const size_t size = tk_input_read(view->input, view->begin + from, bytes, sizeof bytes);
    const size_t at =
        ends == TK_ENDS_AT_OPENING ? tk_find_opening(bytes, size) : tk_find_recording(bytes, size);
    if (at < size && from + (int64_t)at < view->length) {
        view->length = from + (int64_t)at;
    }
}

void tk_view_find_early_end(tk_view *view)
{
    look_for_next(view, TK_ENDS_AT_RECORDING, 0);
    look_for_next(view, TK_ENDS_AT_RECORDING, TK_INPUT_LOOK_BACK - TK_VIEW_STEP - TK_SIGNATURE_BYTES);
}

static uint64_t big_endian_at(const uint8_t *bytes, size_t count)
{
    uint64_t number = 0;
    for (size_t i = 0; i < count; i++) {
        number = number << 8 | bytes[i];
    }
    return number;
}

/* Shortens the view if the next box opens another file, and else steps over it. */
static void pass_box(tk_view *view)
{
    uint8_t header[BOX_HEADER_BYTES] = {0};
    tk_input_read(view->input, view->begin + view->next_box, header, sizeof header);
    if (view->next_box > 0 && tk_starts_recording(header, sizeof header)) {
        view->length = view->next_box;
        return;
    }
    uint64_t size = view->boxes == TK_BOXES_MP4
                        ? big_endian_at(header, 4)
                        : tk_number_at(header + 16, 4) | (uint64_t)tk_number_at(header + 20, 4) << 32;
    size = view->boxes == TK_BOXES_MP4 && size == 1 ? big_endian_at(header + 8, 8) : size;
    view->next_box = size >= 8 && size < TK_ENDLESS ? view->next_box + (int64_t)size : TK_ENDLESS;
}

void tk_view_find_end(tk_view *view)
{
    while (view->boxes != TK_BOXES_NONE && view->next_box < view->length) {
        pass_box(view);
    }
    for (int64_t from = 0; view->ends != TK_ENDS_AT_LENGTH && from < view->length; from += TK_VIEW_STEP) {
        look_for_next(view, view->ends, from);
    }
    view->ends = TK_ENDS_AT_LENGTH;
}

int64_t tk_view_flac_count(const tk_view *view)
{
    uint8_t field[sizeof flac_count_mask] = {0};
    tk_input_read(view->input, view->begin + FLAC_COUNT_AT, field, sizeof field);
    int64_t count = 0;
    for (size_t i = 0; i < sizeof field; i++) {
        count = count << 8 | (field[i] & flac_count_mask[i]);
    }
    return count > 0 ? count : TAPE_NONE;
}

/* `bytes` are those from the cursor on. */
static void hide_flac_count(const tk_view *view, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < sizeof flac_count_mask; i++) {
        const int64_t at = FLAC_COUNT_AT + (int64_t)i - view->cursor;
        if (at >= 0 && at < (int64_t)size) {
            bytes[at] &= (uint8_t)~flac_count_mask[i];
        }
    }
}

/* How many bytes may be read at once from the cursor on. */
static int64_t reach(tk_view *view)
{
    if (view->length_unproven && view->cursor == view->length) {
        view->length_unproven = false;
        view->outgrown = !tk_samples_end_at(view->input, view->begin + view->length, view->style);
        view->length = view->outgrown ? TK_ENDLESS : view->length;
    }
    if (view->boxes != TK_BOXES_NONE && view->cursor < view->length) {
        if (view->cursor == view->next_box) {
            pass_box(view);
        }
        return (view->next_box < view->length ? view->next_box : view->length) - view->cursor;
    }
    if (view->ends != TK_ENDS_AT_LENGTH && view->cursor < view->length) {
        if (view->cursor >= view->searched) {
            look_for_next(view, view->ends, view->cursor);
            view->searched = view->cursor + TK_VIEW_STEP;
        }
        return (view->searched < view->length ? view->searched : view->length) - view->cursor;
    }
    return (view->header_only && view->length > TK_INPUT_LOOK_BACK ? TK_INPUT_LOOK_BACK : view->length) -
           view->cursor;
}

size_t tk_view_read(tk_view *view, uint8_t *bytes, size_t count)
{
    size_t done = 0;
    for (size_t got = 1; got > 0 && done < count; done += got) {
        const int64_t left = reach(view);
        if (left <= 0) {
            break;
        }
        got = (int64_t)(count - done) < left ? count - done : (size_t)left;
        if (view->length == TK_ENDLESS && view->length - view->cursor <= TAG_BYTES) {
            memset(bytes + done, 0, got);
        } else {
            got = tk_input_read(view->input, view->begin + view->cursor, bytes + done, got);
        }
        if (view->hides_flac_count) {
            hide_flac_count(view, bytes + done, got);
        }
        view->cursor += (int64_t)got;
    }
    return done;
}

static sf_count_t read_bytes(void *bytes, sf_count_t count, void *context)
{
    return count > 0 ? (sf_count_t)tk_view_read(context, bytes, (size_t)count) : 0;
}

tape_result tk_view_open(tk_view *view, SF_INFO *format, SNDFILE **file)
{
    view->cursor = view->searched = 0;
    return tk_sndfile_open_virtual((SF_VIRTUAL_IO){get_length, seek, read_bytes, NULL, tell}, view, SFM_READ,
                                   format, file);
}
