#include "basic/locate.h"

#include "basic/fit.h"
#include "basic/source_reader.h"
#include "basic/variables.h"
#include "core/base.h"
#include "core/error.h"
#include "core/file.h"
#include "framing/bytes.h"
#include "kc/block.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_SUSPECT_BLOCK 256 /* bytes; in a larger one, only weak bits say where to look */
#define CONVINCING_LINES 2        /* at the address where programs begin */

static const int32_t bases[] = {TK_ROM_BASIC_BASE, TK_RAM_BASIC_BASE, TK_AC1_BASIC_BASE};

/* These are saved from their work cells on. */
static const struct {
    tk_dialect_id dialect;
    int32_t load;
    int32_t base;
} tiny_basics[] = {{TK_DIALECT_Z1013_TINY, 0x1000, 0x1152}, {TK_DIALECT_AC1_MINI, 0x18C0, 0x1950}};

static void mark_block(uint8_t *doubts, size_t payload_size, const tape_block_info *block)
{
    const size_t size = tk_min_size(block->data.size, payload_size - block->payload_offset);
    const bool whole = tape_status_is_whole(block->status);
    const bool suspect = !whole && (block->doubtful_count == 0 ||
                                    (block->status == TAPE_STATUS_DAMAGED && size <= LARGEST_SUSPECT_BLOCK));
    uint8_t *data = doubts + block->payload_offset;
    memset(data, suspect ? TK_DOUBT_BAD_BLOCK : TK_DOUBT_NONE, size);
    for (size_t i = 0; !whole && i < block->doubtful_count; i++) {
        const tape_span span = block->doubtful[i];
        const size_t end = tk_min_size((size_t)span.offset + span.size, block->data.offset + size);
        for (size_t at = tk_max_size(span.offset, block->data.offset); at < end; at++) {
            data[at - block->data.offset] = TK_DOUBT_WEAK;
        }
    }
}

static uint8_t *map_doubts(const tape_file *file)
{
    uint8_t *doubts = malloc(file->info.size);
    if (doubts == NULL) {
        return NULL;
    }
    memset(doubts, TK_DOUBT_MISSING, file->info.size);
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->bytes != NULL && block->payload_offset < file->info.size &&
            tk_file_is_best_reading(file, i)) {
            mark_block(doubts, file->info.size, block);
        }
    }
    return doubts;
}

static tk_program program_at(const tape_file_info *info, size_t offset, int32_t base)
{
    return (tk_program){.bytes = info->payload + offset, .size = info->size - offset, .base = base};
}

/* Whether the first link points behind a zero. Machine code in the line may have others before it. */
static bool first_link_fits(const tk_program *program)
{
    const size_t end =
        program->size >= TK_LINK_SIZE ? (size_t)(tk_word_at(program->bytes) - program->base) : 0;
    return end > tk_program_head_size(program) && end <= program->size && program->bytes[end - 1] == 0;
}

/* Whether there are lines at `offset` whose links are right for `base`. */
static bool holds_program(const tape_file_info *info, int64_t offset, int32_t base)
{
    if (offset < 0 || (size_t)offset >= info->size) {
        return false;
    }
    const tk_program program = program_at(info, (size_t)offset, base);
    const tk_basic_extent extent = tk_program_measure(program.bytes, program.size);
    if (extent.base == base) {
        return extent.linked_lines >= CONVINCING_LINES || extent.size > 0;
    }
    return (first_link_fits(&program) || !tape_status_is_whole(info->status)) &&
           tk_program_base(program.bytes, program.size, TAPE_NONE) == base;
}

/* A memory image may hold machine code before the program, and may have lost or changed its address. */
static bool find_in_image(const tape_file_info *info, tk_basic_content *content)
{
    for (size_t i = 0; i < TK_COUNT_OF(bases); i++) {
        const int64_t offsets[] = {info->load != TAPE_NONE ? bases[i] - info->load : 0, 0, TK_KC_WORK_CELLS};
        for (size_t k = 0; k < TK_COUNT_OF(offsets); k++) {
            if (holds_program(info, offsets[k], bases[i])) {
                content->offset = (size_t)offsets[k];
                content->program = program_at(info, content->offset, bases[i]);
                return true;
            }
        }
    }
    return false;
}

/* A file that BASIC saved is listed even if its first lines are broken. */
static bool find_saved(const tape_file_info *info, const tk_basic_machine *machine, tk_basic_content *content)
{
    if (machine->work_cells >= info->size) {
        return false;
    }
    const tk_program program = program_at(info, machine->work_cells, machine->base);
    const int32_t first = tk_program_measure(program.bytes, program.size).base;
    const int32_t base = tk_program_base(program.bytes, program.size, TAPE_NONE);
    if (info->load != TAPE_NONE && base != machine->base &&
        info->load + (int32_t)machine->work_cells != machine->base) {
        return false; /* another interpreter's */
    }
    content->offset = machine->work_cells;
    content->program = program;
    if (base != TAPE_NONE) {
        content->program.base = base;
    } else if (first != TAPE_NONE && !first_link_fits(&program)) {
        content->program.base = first; /* it is too short for its links to agree on anything */
    }
    return true;
}

static bool find_tiny(const tape_file_info *info, tk_basic_content *content)
{
    for (size_t i = 0; i < TK_COUNT_OF(tiny_basics); i++) {
        const tk_dialect *dialect = &tk_dialects[tiny_basics[i].dialect];
        const int32_t base = tiny_basics[i].base;
        const size_t offset = (size_t)(base - tiny_basics[i].load);
        if (info->load != tiny_basics[i].load || info->size <= offset) {
            continue;
        }
        tk_program program = program_at(info, offset, base);
        const size_t size = (size_t)(tk_word_at(program.bytes - dialect->pointer_offset) - base);
        const bool ends_there =
            size > 0 && size <= program.size && program.bytes[size - 1] == TK_TINY_LINE_END;
        if (ends_there || info->type == 'b') {
            program.size = ends_there ? size : program.size;
            program.tiny = true;
            *content = (tk_basic_content){TK_BASIC_PROGRAM, dialect, offset, program, NULL};
            return true;
        }
    }
    return false;
}

/* The KC 87 puts a dummy block before a BASIC file, and the KC 85 repeats the last block. */
static const tk_dialect *dialect_by_blocks(const tape_file *file)
{
    const tape_block_info *last = &file->blocks[file->info.block_count - 1].info;
    if (file->info.format == tape_format_find("kc85")) {
        return &tk_dialects[TK_DIALECT_KC85];
    }
    if (file->info.format != tape_format_find("kc-basic")) {
        return NULL;
    }
    if (last->role == TAPE_BLOCK_FILLER && last->number == KC_LAST_NUMBER) {
        return &tk_dialects[TK_DIALECT_KC85];
    }
    return file->blocks[0].info.role == TAPE_BLOCK_FILLER ? &tk_dialects[TK_DIALECT_KC87] : NULL;
}

static int32_t fit_program(const tk_dialect *dialect, const tk_program *program, bool umlauts_count)
{
    int32_t fit = 0;
    bool has_umlaut = false;
    for (tk_piece piece = {0}; tk_program_next(program, &piece);) {
        if (piece.kind == TK_PIECE_LINE &&
            tk_program_doubt(program, piece.begin, piece.end) == TK_DOUBT_NONE) {
            const uint8_t *text = program->bytes + piece.text;
            fit += tk_basic_fit(dialect, text, piece.end - 1 - piece.text);
            has_umlaut |= tk_basic_has_umlaut(dialect, text, piece.end - 1 - piece.text);
        }
    }
    return fit + (umlauts_count && has_umlaut);
}

static const tk_dialect *choose_dialect(const tape_file *file, const tk_program *program)
{
    const tk_basic_machine *machine = tk_basic_machine_for(file->info.format);
    const tk_dialect *by_base =
        &tk_dialects[program->base == TK_AC1_BASIC_BASE ? TK_DIALECT_AC1_GRAFIK : TK_DIALECT_Z9001];
    const tk_dialect *best = machine != NULL ? &tk_dialects[machine->dialect] : by_base;
    if (best->family != by_base->family &&
        (file->info.load != TAPE_NONE || by_base->family == TK_FAMILY_KC)) {
        best = by_base; /* the AC1 also ran the KC's interpreter */
    }
    /* Only the Z9001 and the KC 85 share a format; elsewhere umlauts may mean a changed character ROM. */
    const bool umlauts_count = best == &tk_dialects[TK_DIALECT_Z9001];
    /* Machine code suits no dialect, and is no reason for the one that it suits least badly. */
    int32_t best_fit = fit_program(best, program, umlauts_count);
    best_fit = best_fit > 0 ? best_fit : 0;
    for (const tk_dialect *other = tk_dialects; other < tk_dialects + TK_DIALECT_COUNT; other++) {
        const int32_t fit =
            other->family == best->family ? fit_program(other, program, umlauts_count) : best_fit;
        if (fit > best_fit) {
            best = other;
            best_fit = fit;
        }
    }
    return best;
}

static tk_basic_kind find(const tape_file *file, tk_basic_content *content)
{
    const tape_file_info *info = &file->info;
    if (tk_variables_find_program(info, &content->program)) {
        content->offset = (size_t)(content->program.bytes - info->payload);
        content->dialect = &tk_dialects[TK_DIALECT_AC1_GRAFIK];
        return TK_BASIC_VARIABLES;
    }
    if (info->size == 0 || info->size > TK_ADDRESS_SPACE || info->area_count > 1) {
        return TK_BASIC_NONE;
    }
    const tape_file_spec spec = {.format = info->format, .type = info->type};
    const tk_basic_kind kind = tk_basic_kind_of(&spec);
    content->program = program_at(info, 0, TAPE_NONE);
    if (kind == TK_BASIC_ARRAY || kind == TK_BASIC_TEXT) {
        return kind;
    }
    if (tk_basic_is_plain_text(info->format) || tk_source_looks_like_basic(info->payload, info->size)) {
        return TK_BASIC_TEXT;
    }
    const tk_basic_machine *machine = tk_basic_machine_for(info->format);
    const bool found =
        (kind == TK_BASIC_PROGRAM && info->load == TAPE_NONE && find_saved(info, machine, content)) ||
        find_in_image(info, content) || find_tiny(info, content) ||
        (kind == TK_BASIC_PROGRAM && find_saved(info, machine, content));
    return found ? TK_BASIC_PROGRAM : TK_BASIC_NONE;
}

tape_result tk_basic_locate(const tape_file *file, tk_basic_content *content, tape_error *error)
{
    *content = (tk_basic_content){0};
    content->kind = find(file, content);
    if (content->kind == TK_BASIC_NONE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the file holds no BASIC of a known dialect");
    }
    if (!tape_status_is_whole(file->info.status)) {
        content->doubts = map_doubts(file);
        if (content->doubts == NULL) {
            return TK_OUT_OF_MEMORY(error);
        }
        content->program.doubts = content->doubts + content->offset;
    }
    if (content->dialect == NULL) {
        content->dialect = dialect_by_blocks(file);
    }
    if (content->dialect == NULL) {
        content->dialect = content->kind == TK_BASIC_PROGRAM ? choose_dialect(file, &content->program)
                                                             : &tk_dialects[TK_DIALECT_Z9001];
    }
    return TAPE_OK;
}
