/* The container bas: a listing. Reading it decides which file the text is to become. */
#include "basic/lister.h"
#include "basic/program.h"
#include "basic/source_reader.h"
#include "basic/tokeniser.h"
#include "containers/import.h"
#include "core/base.h"
#include "core/error.h"

#include <stdlib.h>
#include <string.h>

#define POINTER_COUNT 3    /* behind the program, behind the variables, behind the arrays */
#define MOST_EXTRA_BYTES 2 /* that a save command takes along for no reason */
#define EXTENSION_CELL 5   /* bytes before the program; if it is 0, the keywords from INKEY$ on are unknown */
#define EXTENSION_ON 0xAF
#define LISTING_LINE_END "\r\n\0\0\0\0\0\0\0\0\0\0" /* as LIST#1 writes it */

/* A file being made of a text. */
typedef struct job {
    tk_import *import;
    tk_source source;
    tape_file_spec content;
    const tk_basic_machine *machine; /* of the format that is asked for, or NULL */
    bool as_listed;                  /* the file is to be what the text was listed from */
    tk_buffer payload;
} job;

static void add_buffer(tk_buffer *out, const tk_buffer *bytes)
{
    if (bytes->size > 0) {
        tk_buffer_add(out, bytes->bytes, bytes->size);
    }
}

static tape_result import_payload(job *work)
{
    if (work->payload.failed) {
        return TK_OUT_OF_MEMORY(work->import->error);
    }
    work->content.payload = work->payload.bytes;
    work->content.size = work->payload.size;
    return tk_import_content(work->import, &work->content);
}

static tape_result import_unchanged(tk_import *import)
{
    if (import->wishes.format == NULL) {
        return TK_FAIL(
            import->error, TAPE_ERROR_AMBIGUOUS,
            "nothing in this BASIC text tells which machine it is for; choose one of the formats kc-basic "
            "(Z9001, KC 85, KC 87), ac1-basic (8K BASIC), ac1-turbo (Grafik-BASIC), headersave (Z1013)");
    }
    const tape_result result = tape_container_find("raw")->read(import);
    if (result != TAPE_OK || tk_basic_machine_for(import->wishes.format) == NULL ||
        tk_basic_kind_of(&import->wishes) != TK_BASIC_NONE) {
        return result;
    }
    return TK_IMPORT_NOTE(
        import,
        "A listing is tokenised only for kc-basic, ac1-basic, and type B of ac1-turbo and headersave.");
}

static tape_result import_text(job *work)
{
    tk_source *source = &work->source;
    if (!work->as_listed) {
        source->before.size = source->line_end.size = 0;
        source->is_open = false;
        tk_buffer_add(&source->line_end, LISTING_LINE_END, sizeof LISTING_LINE_END - 1);
        add_buffer(&work->payload, &source->line_end);
    }
    add_buffer(&work->payload, &source->before);
    work->payload.failed |= source->line_end.failed;
    const tk_dialect *dialect = source->dialect != NULL ? source->dialect : &tk_dialects[TK_DIALECT_KC85];
    const tape_result result = tk_basic_transcribe(&work->payload, source, dialect, work->import->error);
    return result == TAPE_OK ? import_payload(work) : result;
}

/* NULL if the text has to show it. A listing for another family of machines is taken as if it were typed. */
static const tk_dialect *given_dialect(const job *work)
{
    const tk_dialect *listed = work->source.dialect;
    const tk_dialect *usual = &tk_dialects[work->machine != NULL ? work->machine->dialect : TK_DIALECT_Z9001];
    if (listed != NULL && (work->as_listed || listed->family == usual->family)) {
        return listed;
    }
    if (usual != &tk_dialects[TK_DIALECT_Z9001]) {
        return usual;
    }
    if (tk_spec_has_variant(&work->import->wishes, "kc85")) {
        return &tk_dialects[TK_DIALECT_KC85];
    }
    return tk_spec_has_variant(&work->import->wishes, "kc87") ? &tk_dialects[TK_DIALECT_KC87] : NULL;
}

/* If none takes the text, the one with the most letters is to say why. */
static tape_result guess_dialect(const job *work, int32_t base, const tk_dialect **best)
{
    static const tk_dialect_id candidates[] = {TK_DIALECT_Z9001, TK_DIALECT_KC85, TK_DIALECT_KC87};
    int32_t best_fit = INT32_MIN;
    *best = &tk_dialects[TK_DIALECT_KC85];
    for (size_t i = 0; i < TK_COUNT_OF(candidates); i++) {
        const tk_dialect *dialect = &tk_dialects[candidates[i]];
        tk_buffer trial = {0};
        int32_t fit = 0;
        const tape_result result = tk_basic_tokenise(&trial, &work->source, dialect, base, &fit, NULL);
        free(trial.bytes);
        if (result == TAPE_ERROR_MEMORY) {
            return TK_OUT_OF_MEMORY(work->import->error);
        }
        if (result == TAPE_OK && fit > best_fit) {
            *best = dialect;
            best_fit = fit;
        }
    }
    return TAPE_OK;
}

/* Lays the file out as the machine's BASIC saves it, for a program of no bytes so far. */
static void start_afresh(job *work)
{
    const tk_basic_machine *machine = work->machine;
    tk_source *source = &work->source;
    const bool has_load = work->content.format->info.has_load;
    const int32_t cells = (int32_t)machine->work_cells;
    const int32_t load = work->import->wishes.load;
    if (source->base == TAPE_NONE ||
        (source->file.format != NULL && source->file.format != work->content.format)) {
        source->base = machine->base;
    }
    source->base = has_load && load != TAPE_NONE ? load + cells : source->base;
    work->content.load = has_load ? source->base - cells : TAPE_NONE;
    tk_buffer_fill(&work->payload, 0, machine->work_cells);
    if (cells > 0 && !work->payload.failed) {
        work->payload.bytes[cells - EXTENSION_CELL] = EXTENSION_ON;
    }
    if (source->after.size <= MOST_EXTRA_BYTES) {
        source->after.size = 0;
        tk_buffer_fill(&source->after, 0, machine->extra_bytes);
        work->payload.failed |= source->after.failed;
    }
}

/* Makes the work cells point behind a program that has changed. Its variables are gone, as after any change.
 */
static void mend_pointers(tk_buffer *payload, const tk_dialect *dialect, size_t offset, int32_t base)
{
    const size_t count = dialect->family == TK_FAMILY_TINY ? 1 : POINTER_COUNT;
    for (size_t i = 0; offset >= dialect->pointer_offset && i < count; i++) {
        tk_store_word(payload->bytes + offset - dialect->pointer_offset + i * TK_LINK_SIZE,
                      base + (int64_t)(payload->size - offset));
    }
}

static tape_result note_program(const job *work, const tk_dialect *dialect, size_t size)
{
    const tk_source *source = &work->source;
    tape_result result = TAPE_OK;
    if (dialect != source->dialect) {
        result = TK_IMPORT_NOTE(work->import, "The text was tokenised for %s.", dialect->summary);
    }
    if (result == TAPE_OK && !work->as_listed && source->before.size > TK_KC_WORK_CELLS) {
        result = TK_IMPORT_NOTE(work->import, "The %zu bytes that lay before the program were left out.",
                                source->before.size);
    }
    if (result == TAPE_OK && source->after.size > MOST_EXTRA_BYTES && (size_t)source->size != size) {
        result = TK_IMPORT_NOTE(work->import,
                                "The program has changed its size, so the %zu bytes after it have moved; if "
                                "they are machine code, it may not work there.",
                                source->after.size);
    }
    return result;
}

static tape_result import_program(job *work)
{
    tk_source *source = &work->source;
    tape_error *error = work->import->error;
    if (source->kind == TK_BASIC_TEXT) {
        source->before.size = 0;
        source->is_open = false;
        source->dialect = NULL;
    }
    if (source->line_count == 0 && source->file.format == NULL) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the text has no lines of BASIC");
    }
    if (work->as_listed && source->before.size != (size_t)source->offset) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                       "the lines with before= have %zu bytes, and there should be %d", source->before.size,
                       (int)source->offset);
    }
    const tk_dialect *dialect = given_dialect(work);
    if (work->as_listed) {
        add_buffer(&work->payload, &source->before);
    } else {
        start_afresh(work);
    }
    const size_t offset = work->payload.size;
    int32_t fit = 0;
    tape_result result = dialect == NULL ? guess_dialect(work, source->base, &dialect) : TAPE_OK;
    result = result == TAPE_OK ? tk_basic_tokenise(&work->payload, source, dialect, source->base, &fit, error)
                               : result;
    if (result != TAPE_OK) {
        return result;
    }
    const size_t size = work->payload.size - offset;
    if (!work->as_listed || (size_t)source->size != size) {
        mend_pointers(&work->payload, dialect, offset, source->base);
    }
    add_buffer(&work->payload, &source->after);
    result = import_payload(work);
    return result == TAPE_OK ? note_program(work, dialect, size) : result;
}

/* What a text becomes that is not to be the file it was listed from. */
static tk_basic_kind kind_for(tape_file_spec *wanted)
{
    const tk_basic_machine *machine = tk_basic_machine_for(wanted->format);
    if (machine != NULL && wanted->type == TAPE_NONE) {
        wanted->type = machine->type;
    }
    return tk_basic_kind_of(wanted);
}

/* Settings that a person wrote may say less than it takes to lay a file out. */
static bool describes_file(const tk_source *source, const tk_basic_machine *machine)
{
    const bool needs_load = machine != NULL && machine->type != TAPE_NONE;
    return source->file.format != NULL && source->dialect != NULL &&
           (source->kind == TK_BASIC_TEXT ||
            (source->base != TAPE_NONE && (!needs_load || source->file.load != TAPE_NONE)));
}

static tape_result import_source(job *work)
{
    const tk_source *source = &work->source;
    const tape_file_spec *wishes = &work->import->wishes;
    if (source->kind == TK_BASIC_ARRAY) {
        return TK_FAIL(work->import->error, TAPE_ERROR_UNSUITABLE,
                       "the listing of an array is only for reading, since its numbers are rounded");
    }
    tape_file_spec wanted = *wishes;
    wanted.format = wishes->format != NULL ? wishes->format : source->file.format;
    if (wanted.format == NULL) {
        return import_unchanged(work->import);
    }
    const bool same_format = wanted.format == source->file.format;
    const bool retyped = wishes->type != TAPE_NONE || tk_spec_has_variant(wishes, "listing") ||
                         tk_spec_has_variant(wishes, "protected");
    wanted.type = same_format && !retyped ? source->file.type : wishes->type;
    const tk_basic_kind kind = kind_for(&wanted);
    const tk_basic_kind listed = source->kind == TK_BASIC_TEXT ? TK_BASIC_TEXT : TK_BASIC_PROGRAM;
    work->machine = tk_basic_machine_for(wanted.format);
    work->as_listed = same_format && (!retyped || kind == listed || kind == TK_BASIC_NONE) &&
                      describes_file(source, work->machine);
    work->content = work->as_listed ? source->file : (tape_file_spec)TAPE_FILE_SPEC_INIT;
    work->content.format = wanted.format;
    work->content.type = wanted.type;
    work->content.name = wanted.format->info.has_name ? source->file.name : NULL;
    switch (work->as_listed ? listed : kind) {
    case TK_BASIC_PROGRAM:
        return import_program(work);
    case TK_BASIC_TEXT:
        return import_text(work);
    default:
        return import_unchanged(work->import);
    }
}

/* Whether the machine can read the bytes as they are when it loads an ASCII listing. */
static bool suits_machine(const uint8_t *bytes, size_t size)
{
    const uint8_t *line_end = memchr(bytes, '\r', size);
    bool suits = line_end != NULL && memchr(bytes, '\0', (size_t)(line_end - bytes)) == NULL;
    for (size_t i = 0; i < size; i++) {
        suits &= bytes[i] <= INT8_MAX;
    }
    return suits;
}

static tape_result read_bas(tk_import *import)
{
    tape_file_spec wanted = import->wishes;
    const tk_basic_kind kind = kind_for(&wanted);
    const bool stays =
        kind == TK_BASIC_TEXT ? suits_machine(import->bytes, import->size) : kind != TK_BASIC_PROGRAM;
    if (stays && !tk_source_has_settings(import->bytes, import->size)) {
        return import_unchanged(import);
    }
    job work = {.import = import};
    tape_result result = tk_source_read(&work.source, import->bytes, import->size, import->error);
    result = result == TAPE_OK ? import_source(&work) : result;
    tk_source_clear(&work.source);
    free(work.payload.bytes);
    return result;
}

/* A text with more prose than BASIC is still no program in tokens, so it is refused with its first bad line.
 */
static bool suits_bas(const uint8_t *bytes, size_t size, const tape_file_spec *wishes)
{
    tape_file_spec wanted = *wishes;
    return kind_for(&wanted) == TK_BASIC_PROGRAM && tk_source_has_statement(bytes, size);
}

static tape_result write_bas(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    const tape_file_info *info = &files[0]->info;
    if (tk_basic_is_plain_text(info->format) && tape_status_is_whole(info->status)) {
        return tape_container_find(info->format->info.container)->write(files, count, out, error);
    }
    return tk_basic_list(out, files[0], true, error);
}

const tape_container tk_container_bas = {
    .info = {.name = "bas",
             .summary = "a BASIC listing as text",
             .extension = "bas",
             .aliases = (const char *const[]){"basic", NULL}},
    .recognise = tk_source_looks_like_basic,
    .suits = suits_bas,
    .read = read_bas,
    .write = write_bas,
};
