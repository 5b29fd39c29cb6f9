/* The lister and the tokeniser. An input is the choice of a format, then a payload or a text. */
#include "core/file.h"
#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *format;
    int32_t type;
    int32_t load;
} homes[] = {
    {"kc-basic", TAPE_NONE, TAPE_NONE}, {"ac1-basic", TAPE_NONE, TAPE_NONE}, {"ac1-turbo", 'B', 0x60F7},
    {"headersave", 'B', 0x2BC0},        {"kc-basic", 0xD5, TAPE_NONE},       {"kc-basic", 0xD4, TAPE_NONE},
    {"headersave", 'b', 0x1000},        {"kc85", TAPE_NONE, 0x0400},
};

static const char *const texts[] = {
    "20 for i=1 to 9:? \"{B0}\";i:next\r\n10 REM x\r\n30 DATA a,\"b\":PSET(1,2),3\r\n40 COLOR 7,1:AT{}N\r\n",
    ("# tapekit format=kc85 dialect=kc85 load=03FF base=0401 offset=2 size=9 order=kept name=\"A\"\n"
     "# tapekit link=0500\n1 ! \xC3\xA4\n# tapekit bytes=01 before=0000 after=C9C9C9 blanks=1:2 end=open\n"),
    "# tapekit format=kc-basic dialect=z9001 type=D5 kind=text line-end=0D0A\n10 END\n",
};

static tape_file_spec choose_home(fuzz_input *input)
{
    const size_t home = fuzz_choice(input, TK_COUNT_OF(homes));
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = tape_format_find(homes[home].format);
    spec.type = homes[home].type;
    spec.load = homes[home].load;
    return spec;
}

/* NULL if the text is refused. */
static tape_file *tokenise(const uint8_t *text, size_t size, const tape_file_spec *wishes, tape_error *error)
{
    tape_file_list *list = NULL;
    tape_file *file = NULL;
    EXPECT(tape_file_list_create(&list, NULL) == TAPE_OK);
    const tape_result result =
        tape_container_read(tape_container_find("bas"), text, size, "a.bas", wishes, list, error);
    EXPECT(result != TAPE_ERROR_MEMORY);
    EXPECT(result != TAPE_OK || tape_file_copy(tape_file_list_at(list, 0), &file, NULL) == TAPE_OK);
    tape_file_list_destroy(list);
    return file;
}

/* A listing has no control codes. It gives a whole file back, and is refused for any other. */
static void check_listing(const tape_file *file)
{
    char *shown = NULL;
    if (tape_basic_list(file, &shown, NULL) != TAPE_OK) {
        return;
    }
    for (const char *at = shown; *at != '\0'; at++) {
        EXPECT(*at == '\n' || ((uint8_t)*at >= ' ' && *at != 0x7F));
    }
    tape_free(shown);
    uint8_t *text = NULL;
    size_t size = 0;
    EXPECT(tape_container_write(tape_container_find("bas"), &file, 1, &text, &size, NULL) == TAPE_OK);
    EXPECT(tape_container_identify(text, size) == tape_container_find("bas"));
    tape_error error = {0};
    tape_file *again = tokenise(text, size, NULL, &error);
    const tape_file_info *info = &file->info;
    if (!tape_status_is_whole(info->status) || strstr(error.message, "array") != NULL) {
        EXPECT(again == NULL);
    } else if (again == NULL || again->info.size != info->size ||
               memcmp(again->info.payload, info->payload, info->size) != 0) {
        fprintf(stderr, "%.*s%s\n", (int)size, text, error.message);
        fuzz_fail(__FILE__, __LINE__, "the same payload from its listing");
    }
    tape_file_destroy(again);
    tape_free(text);
}

static void sow(const void *for_lister)
{
    for (size_t i = 0; i < TK_COUNT_OF(homes) * TK_COUNT_OF(texts); i++) {
        const uint8_t head[] = {(uint8_t)(i % TK_COUNT_OF(homes)), 0};
        const uint8_t *text = (const uint8_t *)texts[i / TK_COUNT_OF(homes)];
        const size_t size = strlen((const char *)text);
        const tape_file_spec wishes = choose_home(&(fuzz_input){head, 1});
        tape_file *file = for_lister != NULL ? tokenise(text, size, &wishes, NULL) : NULL;
        fuzz_add_seed(head, sizeof head, file != NULL ? file->info.payload : text,
                      file != NULL ? file->info.size : size);
        tape_file_destroy(file);
    }
}

/* Each of the lower bits takes a block away, or puts it in doubt if the highest is set. */
static void harm(tape_file *file, uint8_t blocks)
{
    for (size_t i = tk_min_size(file->info.block_count, 7); i-- > 0;) {
        if ((blocks >> i & 1) != 0 && blocks > INT8_MAX) {
            file->blocks[i].info.status = TAPE_STATUS_DAMAGED;
        } else if ((blocks >> i & 1) != 0 && file->info.block_count > 1) {
            tk_file_remove(file, i);
        }
    }
    EXPECT(tk_file_update(file, NULL) == TAPE_OK);
}

static void run_lister(const void *subject, fuzz_input input)
{
    (void)subject;
    tape_file_spec spec = choose_home(&input);
    const uint8_t harmed = fuzz_byte(&input);
    spec.payload = input.bytes;
    spec.size = input.size;
    tape_file *file = NULL;
    if (tape_file_create(&spec, &file, NULL) == TAPE_OK) {
        harm(file, harmed);
        check_listing(file);
    }
    tape_file_destroy(file);
}

static void run_tokeniser(const void *subject, fuzz_input input)
{
    (void)subject;
    const tape_file_spec wishes = choose_home(&input);
    const bool has_wishes = fuzz_byte(&input) % 2 == 0;
    tape_file *file = tokenise(input.bytes, input.size, has_wishes ? &wishes : NULL, NULL);
    if (file != NULL) {
        check_listing(file);
    }
    tape_file_destroy(file);
}

void fuzz_offer_basic(void)
{
    fuzz_offer(&(fuzz_target){"basic-lister", homes, sow, run_lister});
    fuzz_offer(&(fuzz_target){"basic-tokeniser", NULL, sow, run_tokeniser});
}
