/* The Headersave file (.z80): the 32 bytes of the Z1013's Headersave header, then a memory image. AC1 users
 * borrowed it, so the machine has to be told from the header's six free bytes, its type and its address. */
#include "basic/machine.h"
#include "basic/program.h"
#include "containers/import.h"
#include "core/base.h"
#include "core/error.h"
#include "z1013/block.h"

#include <stdlib.h>
#include <string.h>

enum {
    LOAD_AT = 0,
    END_AT = 2, /* inclusive */
    START_AT = 4,
    TAG_AT = 6,
    TAG_WORD_SIZE = 5,
    TAG_SIZE = 6,
    TYPE_AT = 12,
    MARK_AT = 13,
    MARK_SIZE = 3,
    NAME_AT = 16,
    NAME_SIZE = 16,
    HEADER_SIZE = 32,
    BLOCK_NUMBER_SIZE = 2,      /* before the header in its block on tape */
    FIRST_FREE_ADDRESS = 0x0100 /* for a file that has none; the Z1013's programs begin there */
};

#define MARK "\xD3\xD3\xD3"
#define DOTTED_MARK "..." /* as some archives have it */
#define AC1_AUTOSTART_MARK "SCH"

/* What we put into the free bytes: a word, then the thousands of the rate, or a blank for the usual rate. */
static const struct {
    const char *format;
    const char *word;
} tags[] = {
    {"ac1", "AC1  "},   {"ac1-turbo", "AC1TT"}, {"ac1-basic", "AC18K"}, {"headersave", "HSAVE"},
    {"z1013", "PLAIN"}, {"poly880", "POLY "},   {"vtape", "VTAPE"},     {"supertape", "STAPE"},
    {"z9001", "Z9001"}, {"kc85", "KC85 "},      {"kc-basic", "KCBAS"},
};

typedef struct origin {
    const tape_format *format;
    uint32_t rate;
    const char *assumption; /* a note, if the header leaves room for doubt */
} origin;

static bool is_one_of(int32_t type, const char *letters)
{
    return type > 0 && strchr(letters, type) != NULL;
}

static bool tag_begins(const uint8_t *header, const char *word)
{
    return memcmp(header + TAG_AT, word, strlen(word)) == 0;
}

static uint8_t rate_digit(const tape_format *format, uint32_t rate)
{
    return rate == format->info.default_rate ? ' ' : (uint8_t)('0' + rate / 1000);
}

static origin origin_by_tag(const uint8_t *tag)
{
    for (size_t i = 0; i < TK_COUNT_OF(tags); i++) {
        const tape_format *format = tape_format_find(tags[i].format);
        for (size_t r = 0; r < format->info.rate_count; r++) {
            const uint32_t rate = format->info.rates[r];
            if (memcmp(tag, tags[i].word, TAG_WORD_SIZE) == 0 &&
                tag[TAG_WORD_SIZE] == rate_digit(format, rate)) {
                return (origin){format, rate, NULL};
            }
        }
    }
    return (origin){NULL, 0, NULL};
}

/* Grafik-BASIC saves one byte more than the program, through Turbo-Tape; 8K BASIC saves just the program. */
static origin origin_of_ac1_basic(const uint8_t *header, const uint8_t *image, size_t size)
{
    const size_t program_size = tk_program_measure(image, size).size;
    if (TK_AC1_BASIC_BASE + program_size == tk_word_at(header + END_AT) + 1U) {
        return (origin){
            tape_format_find("ac1-basic"), 0,
            "Taken as a program for the AC1's 8K BASIC; for Grafik-BASIC choose the format ac1-turbo."};
    }
    return (origin){
        tape_format_find("ac1-turbo"), 0,
        "Taken as a program for the AC1's Grafik-BASIC; for 8K BASIC choose the format ac1-basic."};
}

static origin origin_of(const uint8_t *header, const uint8_t *image, size_t size)
{
    const origin tagged = origin_by_tag(header + TAG_AT);
    if (tagged.format != NULL && !tk_is_format(tagged.format, "ac1")) {
        return tagged;
    }
    const uint8_t type = header[TYPE_AT];
    if (type == 'B' && tk_word_at(header + LOAD_AT) == TK_AC1_BASIC_BASE) {
        return origin_of_ac1_basic(header, image, size);
    }
    /* MO11 is the AC1's monitor 11. */
    if (tag_begins(header, "AC1") || tag_begins(header, "LLC2") || tag_begins(header, "MO11")) {
        return (origin){tape_format_find(is_one_of(type, "BDF") ? "ac1-turbo" : "ac1"), 0, NULL};
    }
    const bool starts_itself = size >= strlen(AC1_AUTOSTART_MARK) &&
                               memcmp(image, AC1_AUTOSTART_MARK, strlen(AC1_AUTOSTART_MARK)) == 0;
    const bool names_z1013 = tag_begins(header, "Z1013");
    if (!names_z1013 && (type == 'P' || starts_itself)) {
        return (origin){tape_format_find("ac1"), 0,
                        "The header names no machine, and this looks like a program for the AC1; "
                        "for the Z1013 choose the format headersave."};
    }
    return (origin){tape_format_find("headersave"), 0,
                    names_z1013 || type == 'C' ? NULL
                                               : "The header names no machine, so the Z1013 is assumed; "
                                                 "for the AC1 choose the format ac1 or ac1-turbo."};
}

static int32_t declared_size(const uint8_t *header)
{
    return tk_word_at(header + END_AT) - tk_word_at(header + LOAD_AT) + 1;
}

static bool has_mark(const uint8_t *bytes, size_t size, const char *mark)
{
    /* A longer run of D3 is just data. */
    return size >= HEADER_SIZE && memcmp(bytes + MARK_AT, mark, MARK_SIZE) == 0 && bytes[TYPE_AT] <= INT8_MAX;
}

static bool is_printable(const uint8_t *bytes, size_t size)
{
    while (size > 0 && bytes[size - 1] >= ' ' && bytes[size - 1] <= '~') {
        size--;
    }
    return size == 0;
}

/* Any text may have three dots, so the rest of the header must bear them out. */
static bool recognise_z80(const uint8_t *bytes, size_t size)
{
    if (!has_mark(bytes, size, DOTTED_MARK)) {
        return has_mark(bytes, size, MARK);
    }
    const int64_t surplus = (int64_t)size - HEADER_SIZE - declared_size(bytes);
    const bool fits = surplus >= 0 && surplus < Z1013_DATA_SIZE;
    const bool is_binary = memchr(bytes, 0, TYPE_AT) != NULL;
    return declared_size(bytes) > 0 && bytes[TYPE_AT] != '.' &&
           (fits || (is_binary && is_printable(bytes + TYPE_AT, HEADER_SIZE - TYPE_AT)));
}

static void read_name(const uint8_t *field, char name[NAME_SIZE + 1])
{
    size_t length = NAME_SIZE;
    while (length > 0 && (field[length - 1] == ' ' || field[length - 1] == '\0')) {
        length--;
    }
    for (size_t i = 0; i < length; i++) {
        name[i] = (char)(field[i] >= ' ' && field[i] <= '~' ? field[i] : '_');
    }
    name[length] = '\0';
}

/* The type letter, where it means the same to the format as to the machine that wrote it. */
static int32_t type_for(const tape_format *format, const tape_format *source, uint8_t type)
{
    if (tk_is_format(format, "headersave")) {
        return format == source || type != 'P' ? type : TAPE_NONE;
    }
    return tk_is_format(format, "ac1-turbo") && is_one_of(type, "PDBF") ? type : TAPE_NONE;
}

static tape_file_spec content_for(const tape_format *format, origin source, const uint8_t *header,
                                  size_t size)
{
    const uint32_t start = tk_word_at(header + START_AT);
    tape_file_spec content = TAPE_FILE_SPEC_INIT;
    content.format = format;
    content.rate = format == source.format ? source.rate : 0;
    content.type = type_for(format, source.format, header[TYPE_AT]);
    content.load = format->info.has_load ? tk_word_at(header + LOAD_AT) : TAPE_NONE;
    content.start = start != 0 && format->info.has_start ? (int32_t)start : TAPE_NONE;
    content.payload = header + HEADER_SIZE;
    content.size = size;
    if (tk_is_format(format, "ac1-basic") && tk_program_measure(content.payload, size).size + 1 == size &&
        format != source.format) {
        content.size--; /* Grafik-BASIC's extra byte */
    }
    return content;
}

/* On the Z1013 this very header goes to tape, so it keeps what the file's description has no room for. */
static tape_result restore_header(tk_import *import)
{
    tape_file *file = import->files[import->file_count - 1];
    const uint8_t *header = import->bytes;
    if (origin_by_tag(header + TAG_AT).format == NULL) {
        tk_patch_block(file, 0, BLOCK_NUMBER_SIZE + TAG_AT, header + TAG_AT, TAG_SIZE);
    }
    if (import->wishes.name == NULL) {
        tk_patch_block(file, 0, BLOCK_NUMBER_SIZE + NAME_AT, header + NAME_AT, NAME_SIZE);
    }
    if (import->wishes.start == TAPE_NONE) {
        tk_patch_block(file, 0, BLOCK_NUMBER_SIZE + START_AT, header + START_AT, 2);
    }
    return tk_file_update(file, import->error);
}

static tape_result note_length(tk_import *import, int32_t declared, size_t present, size_t taken)
{
    if (declared <= 0) {
        return TK_IMPORT_NOTE(
            import, "The header's end address lies before its load address; all %zu bytes were taken.",
            present);
    }
    if (present < (size_t)declared) {
        return TK_IMPORT_NOTE(import,
                              "The header promises %d bytes, but only %zu are there; those were taken.",
                              declared, present);
    }
    if (present >= taken + Z1013_DATA_SIZE || (taken % Z1013_DATA_SIZE == 0 && present > taken)) {
        return TK_IMPORT_NOTE(import, "%zu bytes after the header's end address were left out.",
                              present - taken);
    }
    return TAPE_OK;
}

static tape_result read_z80(tk_import *import)
{
    const uint8_t *header = import->bytes;
    if (!has_mark(header, import->size, MARK) && !has_mark(header, import->size, DOTTED_MARK)) {
        return TK_FAIL(import->error, TAPE_ERROR_UNRECOGNISED, "there is no Headersave header");
    }
    const size_t present = import->size - HEADER_SIZE;
    if (present == 0) {
        return TK_FAIL(import->error, TAPE_ERROR_CORRUPT, "the Headersave file ends after its header");
    }
    const int32_t declared = declared_size(header);
    const size_t size = declared > 0 ? tk_min_size((size_t)declared, present) : present;
    const origin source = origin_of(header, header + HEADER_SIZE, size);
    const tape_format *format = import->wishes.format != NULL ? import->wishes.format : source.format;
    tape_file_spec content = content_for(format, source, header, size);
    char name[NAME_SIZE + 1];
    read_name(header + NAME_AT, name);
    content.name = format->info.has_name && source.format->info.has_name ? name : NULL;
    tape_result result = tk_import_content(import, &content);
    if (result == TAPE_OK && tk_is_format(format, "headersave") && format == source.format) {
        result = restore_header(import);
    }
    if (result == TAPE_OK && source.assumption != NULL && import->wishes.format == NULL) {
        import->files[import->file_count - 1]->format_guessed = true;
        result = TK_IMPORT_NOTE(import, "%s", source.assumption);
    }
    if (result == TAPE_OK && has_mark(header, import->size, DOTTED_MARK)) {
        result =
            TK_IMPORT_NOTE(import, "The header has dots in place of its mark D3 D3 D3, which was put back.");
    }
    if (result == TAPE_OK && content.size < size) {
        result = TK_IMPORT_NOTE(import, "The byte that Grafik-BASIC saves behind a program was left out.");
    }
    /* The AC1's own formats stop at the end address, so they lose nothing with plain padding. */
    const bool loads_blocks = source.format->reader == &tk_z1013_reader ||
                              format->reader == &tk_z1013_reader ||
                              (source.assumption != NULL && tk_is_format(source.format, "ac1"));
    const tk_overhang overhang = {content.payload + size,
                                  tk_min_size(present - size, -size % Z1013_DATA_SIZE)};
    const bool is_padding =
        overhang.size > 1 && memcmp(overhang.bytes, overhang.bytes + 1, overhang.size - 1) == 0;
    if (result == TAPE_OK && (loads_blocks || !is_padding)) {
        result = tk_import_overhang(import, overhang);
    }
    const size_t taken = loads_blocks ? size + overhang.size : size;
    return result == TAPE_OK ? note_length(import, declared, present, taken) : result;
}

static uint8_t type_of(const tape_file_info *info)
{
    if (strstr(info->format->info.name, "basic") != NULL) {
        return 'B';
    }
    if (info->type != TAPE_NONE && info->type <= INT8_MAX) {
        return (uint8_t)info->type;
    }
    return tk_is_format(info->format, "ac1") ? 'P' : 'M';
}

static void put_name(uint8_t *field, const tape_file_info *info)
{
    memset(field, ' ', NAME_SIZE);
    if (tk_is_format(info->format, "headersave") && info->name_size == NAME_SIZE) {
        memcpy(field, info->name_bytes, NAME_SIZE);
    } else if (info->name != NULL) {
        memcpy(field, info->name, tk_min_size(strlen(info->name), NAME_SIZE));
    }
}

/* A Headersave file keeps the free bytes that it had on tape, unless they would give it another format. */
static void put_tag(uint8_t *header, const tape_file *file, const tk_buffer *image)
{
    const tape_format *format = file->info.format;
    const tape_block_info *first = tape_file_get_block(file, 0);
    if (tk_is_format(format, "headersave") && file->info.rate == format->info.default_rate && first != NULL &&
        first->role == TAPE_BLOCK_HEADER && first->size >= BLOCK_NUMBER_SIZE + HEADER_SIZE) {
        memcpy(header + TAG_AT, first->bytes + BLOCK_NUMBER_SIZE + TAG_AT, TAG_SIZE);
        const origin read_back = origin_of(header, image->bytes, image->size);
        if (read_back.format == format && read_back.rate == 0) {
            return;
        }
    }
    for (size_t i = 0; i < TK_COUNT_OF(tags); i++) {
        if (tk_is_format(format, tags[i].format)) {
            memcpy(header + TAG_AT, tags[i].word, TAG_WORD_SIZE);
            header[TAG_AT + TAG_WORD_SIZE] = rate_digit(format, file->info.rate);
        }
    }
}

static tape_result add_file(tk_buffer *out, const tape_file *file, size_t load, const tk_buffer *image,
                            tape_error *error)
{
    if (load + image->size > TK_ADDRESS_SPACE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "the file goes past address FFFF; use the raw container");
    }
    uint8_t header[HEADER_SIZE] = {0};
    tk_store_word(header + LOAD_AT, (int64_t)load);
    tk_store_word(header + END_AT, (int64_t)(load + image->size) - 1);
    tk_store_word(header + START_AT, file->info.start != TAPE_NONE ? file->info.start : 0);
    header[TYPE_AT] = type_of(&file->info);
    memcpy(header + MARK_AT, MARK, MARK_SIZE);
    put_name(header + NAME_AT, &file->info);
    put_tag(header, file, image);
    tk_buffer_add(out, header, HEADER_SIZE);
    tk_buffer_add(out, image->bytes, image->size);
    const tk_overhang overhang = tk_overhang_of(file);
    if (overhang.size > 0) {
        tk_buffer_add(out, overhang.bytes, overhang.size);
    }
    return TAPE_OK;
}

static tape_result write_z80(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    (void)count;
    const tape_file_spec content = tk_content_of(files[0]);
    tk_buffer image = {0};
    int32_t load = tk_add_memory_image(&image, &content);
    if (load == TAPE_NONE) {
        load = tk_is_format(content.format, "ac1-basic") ? TK_AC1_BASIC_BASE : FIRST_FREE_ADDRESS;
        load = (size_t)load + image.size <= TK_ADDRESS_SPACE ? load : 0;
    }
    out->failed = image.failed;
    const tape_result result = image.failed ? TAPE_OK : add_file(out, files[0], (size_t)load, &image, error);
    free(image.bytes);
    return result;
}

const tape_container tk_container_z80 = {
    .info = {.name = "z80",
             .summary = "Headersave file: a memory image with a header, for AC1 and Z1013 emulators",
             .extension = "z80",
             .aliases = (const char *const[]){"headersave", NULL},
             .neutral_format = "headersave"},
    .recognise = recognise_z80,
    .read = read_z80,
    .write = write_z80,
};
