/* Writes a card. Its files, stretches and recordings have the keys of the report, and a few more. */
#include "core/base.h"
#include "core/error.h"
#include "platform/libc.h"
#include "report/json.h"
#include "report/names.h"
#include "shelf/excerpt.h"
#include "shelf/store.h"

#include <inttypes.h>
#include <math.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>
#include <tape/basic.h>

enum {
    MAX_FAULT_LINES = 4,
    DUMP_FLAGS = JSON_ENSURE_ASCII | JSON_INDENT(1) | JSON_REAL_PRECISION(9)
};

struct tape_card {
    json_t *root;
};

typedef struct explanation {
    tk_phrase faults;
    tk_phrase advice;
} explanation;

tape_result tape_card_create(tape_card **card, tape_error *error)
{
    json_t *root = json_pack("{ss si s[] s[] s[]}", "kind", TK_CARD_KIND, "version", TK_CARD_VERSION,
                             "recordings", "files", "unread");
    *card = root != NULL ? malloc(sizeof **card) : NULL;
    if (*card == NULL) {
        json_decref(root);
        return TK_OUT_OF_MEMORY(error);
    }
    (*card)->root = root;
    return TAPE_OK;
}

void tape_card_destroy(tape_card *card)
{
    if (card != NULL) {
        json_decref(card->root);
        free(card);
    }
}

static tape_result append(tape_card *card, const char *list, json_t *value, tape_error *error)
{
    return json_array_append_new(json_object_get(card->root, list), value) == 0 ? TAPE_OK
                                                                                : TK_OUT_OF_MEMORY(error);
}

static json_t *sha256_json(const tape_file_info *info)
{
    struct sha256_ctx context;
    uint8_t digest[SHA256_DIGEST_SIZE];
    char digits[2 * sizeof digest + 1] = "";
    sha256_init(&context);
    if (info->size > 0) {
        sha256_update(&context, info->size, info->payload);
    }
    sha256_digest(&context, sizeof digest, digest);
    base16_encode_update(digits, sizeof digest, digest);
    return json_string(digits);
}

/* Frees the hashes. */
static json_t *hashes_json(bool made, const tk_hashes *hashes)
{
    tk_phrase digits = {.failed = !made};
    for (size_t i = 0; i < hashes->count; i++) {
        tk_phrase_add(&digits, "", "%08" PRIx32, hashes->items[i]);
    }
    free(hashes->items);
    return tk_json_phrase(&digits);
}

/* A changed line moves the links of all lines behind it, so BASIC is compared as text. That does not go for a
 * file in which a few lines of it only call the machine code. */
static json_t *with_content(json_t *object, const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    char *listing = NULL;
    tk_phrase excerpt = {.failed = tape_basic_list(file, &listing, NULL) == TAPE_ERROR_MEMORY};
    if (listing != NULL) {
        tk_excerpt_listing(&excerpt, listing);
    } else {
        tk_excerpt_strings(&excerpt, info->payload, info->size);
    }
    object = tk_json_with(object, "sha256", sha256_json(info));
    object = tk_json_with(object, "basic", json_boolean(listing != NULL));
    object = tk_json_with(object, "excerpt", tk_json_phrase(&excerpt));
    tk_hashes hashes;
    bool made = listing != NULL && 2 * strlen(listing) > info->size
                    ? tk_sketch((const uint8_t *)listing, strlen(listing), &hashes)
                    : tk_sketch(info->payload, info->size, &hashes);
    free(listing);
    object = tk_json_with(object, "sketch", hashes_json(made, &hashes));
    made = tk_hash_pieces(file, &hashes);
    return tk_json_with(object, "pieces", hashes_json(made, &hashes));
}

static void note_remark(void *context, tape_remark kind, const char *text)
{
    explanation *words = context;
    if (kind == TAPE_REMARK_ADVICE) {
        tk_phrase_add(&words->advice, " ", "%s", text);
    } else if (kind == TAPE_REMARK_FAULT || kind == TAPE_REMARK_MORE) {
        tk_phrase_add(&words->faults, "\n", "%s", text);
    }
}

/* Each run of bad blocks as its begin and end. One that was never seen lies between its neighbours. */
static json_t *holes_json(const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    json_t *holes = json_array();
    double begin = info->begin;
    bool in_hole = false;
    for (size_t i = 0; i <= info->block_count; i++) {
        const tape_block_info *block = tape_file_get_block(file, i);
        if (block != NULL && !tape_status_is_whole(block->status)) {
            in_hole |= block->role != TAPE_BLOCK_FILLER;
            continue;
        }
        const double end = block != NULL ? block->begin : info->end;
        if (in_hole && isfinite(begin) && isfinite(end)) {
            holes = tk_json_append(holes, json_pack("[ff]", begin, end));
        }
        in_hole = false;
        begin = block != NULL && isfinite(block->end) ? block->end : begin;
    }
    return holes;
}

static bool is_saved_wrong(const tape_file *file)
{
    bool any = false;
    bool all = tape_file_get_info(file)->complete;
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(file, i)) != NULL; i++) {
        if (!tape_status_is_whole(block->status) && block->role != TAPE_BLOCK_FILLER) {
            any = true;
            all &= block->cause == TAPE_CAUSE_SAVED_WRONG;
        }
    }
    return any && all;
}

static json_t *with_faults(json_t *object, const tape_part *part)
{
    const tape_file *file = tape_part_get_info(part)->file;
    if (tape_status_is_whole(tape_file_get_info(file)->status)) {
        return object;
    }
    explanation words = {0};
    const tape_result result = tape_part_explain(part, MAX_FAULT_LINES, note_remark, &words, NULL);
    words.faults.failed |= result != TAPE_OK;
    object = tk_json_with(object, "faults", tk_json_phrase(&words.faults));
    object = tk_json_with(object, "advice", tk_json_phrase(&words.advice));
    object = tk_json_with(object, "saved_wrong", json_boolean(is_saved_wrong(file)));
    return tk_json_with(object, "holes", holes_json(file));
}

tape_result tape_card_add_file(tape_card *card, const tape_file *file, const char *path, const char *listing,
                               tape_error *error)
{
    tape_part *part = NULL;
    const tape_result result = tape_part_create(file, NULL, &part, error);
    if (result != TAPE_OK) {
        return result;
    }
    json_t *object = tk_json_part(part, &(tape_report_entry){.path = path});
    static const char *const left_to_the_manifest[] = {"blocks", "areas", "name_bytes", "notes"};
    for (size_t i = 0; i < TK_COUNT_OF(left_to_the_manifest); i++) {
        json_object_del(object, left_to_the_manifest[i]);
    }
    object = tk_json_with(object, "recording", json_integer(tape_file_get_info(file)->recording));
    object = tk_json_with(object, "listing", tk_json_text(listing));
    object = with_faults(with_content(object, file), part);
    tape_part_destroy(part);
    return append(card, "files", object, error);
}

tape_result tape_card_add_unread(tape_card *card, const tape_unread_info *unread, tape_error *error)
{
    return append(card, "unread", tk_json_unread(unread, NULL), error);
}

tape_result tape_card_add_recording(tape_card *card, const tape_report_recording *recording,
                                    tape_error *error)
{
    tape_report_recording own = TAPE_REPORT_RECORDING_INIT;
    const tape_result result = tk_adopt_options(&own, sizeof own, recording, error);
    return result == TAPE_OK ? append(card, "recordings", tk_json_recording(&own), error) : result;
}

static int add_text(const char *text, size_t size, void *phrase)
{
    tk_phrase_add(phrase, "", "%.*s", (int)size, text);
    return 0;
}

tape_result tape_card_write(const tape_card *card, char **text, tape_error *error)
{
    tk_phrase phrase = {0};
    const bool dumped = json_dump_callback(card->root, add_text, &phrase, DUMP_FLAGS) == 0;
    phrase.failed |= !dumped;
    tk_phrase_add(&phrase, "", "\n");
    return tk_phrase_take(&phrase, text, error);
}

tape_result tape_shelf_folder_name(const char *name, char **folder, tape_error *error)
{
    *folder = tk_strdup(tk_make_safe_name(name).text);
    return *folder != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}
