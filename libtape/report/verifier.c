#include "core/base.h"
#include "core/error.h"
#include "platform/io.h"
#include "platform/libc.h"
#include "report/compare.h"
#include "report/names.h"
#include "report/phrase.h"

#include <stdlib.h>
#include <string.h>
#include <tape/container.h>

/* Files are ranked by the share of their bytes that agree, from 0 to 1, plus these. */
#define SCORE_SAME 8.0
#define SCORE_SAME_AND_WHOLE 4.0
#define SCORE_SAME_NAME 1.0
#define SCORE_RELATED 0.5 /* below this, two files have nothing to do with each other */

/* A disk file. */
typedef struct original_file {
    struct original_file *next;
    char *path;
    uint8_t *bytes;
    size_t size;
    const tape_container *container;
    tape_file_list *files; /* NULL for plain bytes */
    tape_error refusal;    /* why what looks like a container is taken as plain bytes */
} original_file;

/* The best match so far for one tape file in an original. */
typedef struct best_match {
    tape_match_info info; /* owns its sentences */
    const original_file *source;
    double score;             /* negative while there is none */
    tape_match_result result; /* if it is related at all */
} best_match;

struct tape_verifier {
    original_file *originals;
    best_match *matches;
    size_t match_count;
    size_t match_capacity;
    size_t compared;
};

tape_result tape_verifier_create(tape_verifier **verifier, tape_error *error)
{
    *verifier = calloc(1, sizeof **verifier);
    return *verifier != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

static void free_sentences(const tape_match_info *info)
{
    free((void *)info->verdict);
    free((void *)info->details);
}

void tape_verifier_destroy(tape_verifier *verifier)
{
    if (verifier == NULL) {
        return;
    }
    for (original_file *original = verifier->originals, *next; original != NULL; original = next) {
        next = original->next;
        free(original->path);
        free(original->bytes);
        tape_file_list_destroy(original->files);
        free(original);
    }
    for (size_t i = 0; i < verifier->match_count; i++) {
        free_sentences(&verifier->matches[i].info);
    }
    free(verifier->matches);
    free(verifier);
}

/* As files of this format, or of the container's own if that is NULL. `*files` is NULL on failure. */
static tape_result read_as(const original_file *original, const tape_format *format, tape_file_list **files,
                           tape_error *error)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = format;
    const char *path = strcmp(original->path, "-") == 0 ? "standard input" : original->path;
    tape_result result = tape_file_list_create(files, error);
    if (result == TAPE_OK) {
        result = tape_container_read(original->container, original->bytes, original->size, path, &wishes,
                                     *files, error);
    }
    if (result != TAPE_OK) {
        tape_file_list_destroy(*files);
        *files = NULL;
    }
    return result;
}

/* A container that does not name its machine is read for any that will take it: its bytes are the same. */
static tape_result open_container(original_file *original)
{
    original->container = tape_container_identify(original->bytes, original->size);
    if (original->container == tape_container_find("raw")) {
        return TAPE_OK;
    }
    tape_result result = read_as(original, NULL, &original->files, &original->refusal);
    const size_t formats = result == TAPE_ERROR_AMBIGUOUS ? tape_format_count() : 0;
    for (size_t i = 0; i < formats && result != TAPE_OK && result != TAPE_ERROR_MEMORY; i++) {
        result = read_as(original, tape_format_at(i), &original->files, &original->refusal);
    }
    return result;
}

tape_result tape_verifier_add(tape_verifier *verifier, const uint8_t *bytes, size_t size, const char *path,
                              tape_error *error)
{
    if (verifier->compared > 0) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "an original was added after comparing had begun");
    }
    original_file *original = malloc(sizeof *original);
    if (original == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    *original = (original_file){
        .next = verifier->originals, .path = tk_strdup(path), .bytes = malloc(size + 1), .size = size};
    verifier->originals = original;
    if (original->path == NULL || original->bytes == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (size > 0) {
        memcpy(original->bytes, bytes, size);
    }
    const tape_result opened = open_container(original);
    const size_t files = original->files != NULL ? tape_file_list_count(original->files) : 0;
    const size_t count = tk_max_size(files, 1);
    if (opened == TAPE_ERROR_MEMORY || !tk_reserve(&verifier->matches, &verifier->match_capacity,
                                                   verifier->match_count + count, sizeof(best_match))) {
        return TK_OUT_OF_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        const tape_match_info info = {.path = original->path,
                                      .original = files > 0 ? tape_file_list_at(original->files, i) : NULL,
                                      .has_siblings = files > 1,
                                      .unreadable = opened != TAPE_OK ? original->refusal.message : NULL};
        verifier->matches[verifier->match_count++] =
            (best_match){.info = info, .source = original, .score = -1};
    }
    return TAPE_OK;
}

/* Types are left aside, since a disk file's extension is seldom the type on tape. */
static bool has_same_name(const char *name, const char *other)
{
    const size_t length = name != NULL && other != NULL ? strcspn(name, ".") : 0;
    return length > 0 && length == strcspn(other, ".") && tk_strncasecmp(name, other, length) == 0;
}

static double score_of(const tape_match_info *match, tape_status status, bool same_name)
{
    const size_t shorter = tk_min_size(match->size, match->expected_size);
    double score = (double)(shorter - match->differing) / (double)(shorter + 1);
    if (match->result == TAPE_MATCH_SAME) {
        score += SCORE_SAME + (tape_status_is_whole(status) ? SCORE_SAME_AND_WHOLE : 0);
    }
    return score + (same_name ? SCORE_SAME_NAME : 0);
}

static tape_result add_sentences(tape_match_info *match, const tape_part_info *part)
{
    tk_phrase line = {0};
    tk_phrase_add(&line, "", "%s %s", match->result == TAPE_MATCH_SAME ? "matches" : "differs from",
                  tape_file_title(part->file));
    tk_phrase_add_time(&line, "at", tape_file_get_info(part->file)->begin);
    if (!tape_status_is_whole(part->status)) {
        tk_phrase_add(&line, ", ", "which is %s", tape_status_name(part->status));
    }
    char *verdict = NULL;
    char *details = NULL;
    if (tk_phrase_take(&line, &verdict, NULL) != TAPE_OK || tk_describe_match(match, &details) != TAPE_OK) {
        free(verdict);
        return TAPE_ERROR_MEMORY;
    }
    match->verdict = verdict;
    match->details = details;
    return TAPE_OK;
}

/* Holds the part against one reading of the original: `file`, or its plain bytes if that is NULL. */
static tape_result offer(best_match *best, const tape_file *file, const tape_part *part, size_t index)
{
    const original_file *source = best->source;
    const tape_part expected = file != NULL
                                   ? tk_part_whole(file)
                                   : (tape_part){.info = {.payload = source->bytes, .size = source->size}};
    const char *name = file != NULL ? tape_file_get_info(file)->name : tk_io_base_name(source->path);
    tape_match_info match;
    tape_result result = tk_compare_part(part, &expected, &match);
    const double score =
        score_of(&match, part->info.status, has_same_name(tape_file_get_info(part->info.file)->name, name));
    if (result == TAPE_OK && score > best->score &&
        (result = add_sentences(&match, &part->info)) == TAPE_OK) {
        match.path = best->info.path;
        match.original = best->info.original;
        match.has_siblings = best->info.has_siblings;
        match.unreadable = best->info.unreadable;
        match.index = index;
        free_sentences(&best->info);
        *best = (best_match){match, source, score, match.result};
    }
    return result;
}

static tape_result offer_each_reading(best_match *best, const tape_part *part, size_t index)
{
    const tape_file *original = best->info.original;
    if (best->info.has_siblings) {
        return offer(best, original, part, index);
    }
    /* Also for a container: a tape may carry one as its payload. */
    tape_result result = offer(best, NULL, part, index);
    if (result != TAPE_OK || original == NULL) {
        return result;
    }
    result = offer(best, original, part, index);
    const tape_format *format = tape_file_get_info(part->info.file)->format;
    if (result != TAPE_OK || tape_file_get_info(original)->format == format) {
        return result;
    }
    /* Related machines count a container's length differently. */
    tape_file_list *files = NULL;
    result = read_as(best->source, format, &files, NULL);
    if (result == TAPE_OK && tape_file_list_count(files) > 0) {
        result = offer(best, tape_file_list_at(files, 0), part, index);
    }
    tape_file_list_destroy(files);
    return result == TAPE_ERROR_MEMORY ? result : TAPE_OK;
}

tape_result tape_verifier_compare(tape_verifier *verifier, const tape_part *part, tape_error *error)
{
    const size_t index = verifier->compared++;
    /* With one file on each side, it is plain which belong together, however unlike they are. */
    const bool is_only_pair = verifier->compared == 1 && verifier->match_count == 1;
    for (size_t i = 0; i < verifier->match_count; i++) {
        best_match *best = &verifier->matches[i];
        if (offer_each_reading(best, part, index) != TAPE_OK) {
            return TK_OUT_OF_MEMORY(error);
        }
        best->info.result = best->score >= SCORE_RELATED || is_only_pair ? best->result : TAPE_MATCH_ABSENT;
    }
    return TAPE_OK;
}

const tape_match_info *tape_verifier_get_match(const tape_verifier *verifier, size_t index)
{
    return index < verifier->match_count ? &verifier->matches[index].info : NULL;
}
