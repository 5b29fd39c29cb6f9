#include "recipe.h"

#include "core/format.h"
#include "support/trial.h"

#include <stdio.h>
#include <string.h>

#define LARGEST_PAYLOAD 2048
#define LONGEST_NAME 20
#define MOST_BLOCK_EDITS 8
#define SEED_SIZE 96

/* Zeros in a seed, which leave the file as it usually is, so that the wear after them meets a valid one. */
#define PLAIN_FILE_SIZE 8

/* One line of BASIC, which every format takes. */
static const uint8_t program[] = {0x09, 0x04, 10, 0, 0x9E, '4', '2', 0, 0, 0};

tape_file *recipe_plain_file(const tape_format *format)
{
    return trial_file(format, 0, program, sizeof program);
}

void recipe_choose_fields(fuzz_input *input, tape_file_spec *spec, char variants[RECIPE_VARIANTS_SIZE])
{
    const uint8_t given = fuzz_byte(input);
    spec->load = given & 1 ? fuzz_word(input) : TAPE_NONE;
    spec->start = given & 2 ? fuzz_word(input) : TAPE_NONE;
    spec->first_block = given & 4 ? fuzz_word(input) : TAPE_NONE;
    spec->type = given & 8 ? fuzz_byte(input) : TAPE_NONE;
    if (spec->format == NULL) {
        return;
    }
    const tape_format_info *format = tape_format_get_info(spec->format);
    spec->rate = given & 16 ? format->rates[fuzz_choice(input, format->rate_count)] : 0;
    const uint8_t words = given & 32 ? fuzz_byte(input) : 0;
    size_t used = 0;
    for (size_t i = 0; format->variants != NULL && format->variants[i] != NULL; i++) {
        if (words >> i & 1) {
            used +=
                (size_t)snprintf(variants + used, RECIPE_VARIANTS_SIZE - used, "%s,", format->variants[i]);
        }
    }
    spec->variant = used > 0 ? variants : NULL;
}

static tape_file *make_file(fuzz_input *input, const tape_format *format, size_t largest_size)
{
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = format;
    char variants[RECIPE_VARIANTS_SIZE];
    recipe_choose_fields(input, &spec, variants);

    char name[LONGEST_NAME + 1] = "";
    const size_t length = fuzz_choice(input, sizeof name);
    for (size_t i = 0; i < length; i++) {
        name[i] = (char)fuzz_byte(input);
    }
    spec.name = !format->info.has_name ? NULL : length > 0 ? name : "PROBE";

    uint8_t payload[LARGEST_PAYLOAD];
    spec.payload = payload;
    spec.size = (sizeof program - 1 + fuzz_word(input)) % tk_min_size(largest_size, sizeof payload) + 1;
    dice filling = {fuzz_byte(input)};
    trial_fill(&filling, payload, spec.size);
    if (fuzz_choice(input, 2) == 0) {
        memcpy(payload, program, sizeof program);
    }
    trial_suit(format, payload, spec.size);
    tape_file *file = NULL;
    tape_file_create(&spec, &file, NULL);
    return file;
}

static void seal(const tape_file *file, tk_block *block)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = file->info.format->reader->checks(block, checks);
    for (size_t i = 0; i < count; i++) {
        tk_check_seal(&checks[i], tk_block_bytes(block));
    }
}

static void edit_block(fuzz_input *input, tape_file *file)
{
    const size_t index = fuzz_choice(input, file->info.block_count);
    tk_block *block = &file->blocks[index];
    const size_t edit = fuzz_choice(input, 8);
    if (edit == 0 && file->info.block_count > 1) {
        tk_file_remove(file, index);
    } else if (edit == 1) {
        tk_block copy;
        EXPECT(tk_block_copy(&copy, block));
        EXPECT(tk_file_insert(file, fuzz_choice(input, file->info.block_count + 1), &copy));
    } else if (edit == 2) {
        block->lead_in = fuzz_byte(input);
    } else if (block->info.bytes != NULL) {
        const size_t at = fuzz_choice(input, block->info.size);
        tk_block_bytes(block)[at] = fuzz_byte(input);
        if (edit != 3) {
            seal(file, block);
        }
    }
}

tape_encoder *recipe_side(fuzz_input *input, const tape_format *format, size_t largest_size)
{
    tape_file *file = make_file(input, format, largest_size);
    if (file == NULL) {
        return NULL;
    }
    for (size_t edits = fuzz_choice(input, MOST_BLOCK_EDITS + 1); edits > 0; edits--) {
        edit_block(input, file);
    }
    tape_encoder *encoder = NULL;
    EXPECT(tape_encoder_create(NULL, &encoder, NULL) == TAPE_OK);
    if (tape_encoder_add(encoder, file, NULL) != TAPE_OK) {
        tape_encoder_destroy(encoder);
        encoder = NULL;
    }
    tape_file_destroy(file);
    return encoder;
}

void recipe_sow(uint8_t format_choice, size_t count)
{
    uint8_t head[PLAIN_FILE_SIZE] = {format_choice};
    fuzz_add_seed(head, sizeof head, NULL, 0);
    dice roll = {format_choice};
    for (size_t i = 0; i < count; i++) {
        uint8_t wear[SEED_SIZE];
        dice_fill(&roll, wear, sizeof wear);
        head[3] = (uint8_t)dice_below(&roll, UINT8_MAX); /* the size */
        fuzz_add_seed(head, sizeof head, wear, dice_below(&roll, sizeof wear));
    }
}
