#include "input/original.h"

#include "console/heap.h"
#include "console/message.h"
#include "input/loading.h"
#include "libtape/platform/libc.h"
#include "results/compare.h"
#include "results/listing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Files are ranked by the share of their bytes that agree, from 0 to 1, plus these. */
#define SCORE_SAME 8.0
#define SCORE_SAME_AND_WHOLE 4.0
#define SCORE_SAME_NAME 1.0
#define SCORE_RELATED 0.5 /* below this, two files have nothing to do with each other */

enum {
    NAME_BYTES = 256 /* more than any format's name needs */
};

typedef struct best_match {
    double score; /* negative while there is none */
    size_t index; /* in the report's files */
    char name[NAME_BYTES];
    double begin;
    tape_status status;
    cli_difference difference;
} best_match;

typedef struct original_file {
    const char *path;
    uint8_t *bytes;
    size_t size;
    const tape_container *container;
    tape_file_list *files; /* NULL for plain bytes */
    tape_error error;      /* why what looks like a container is taken as plain bytes */
    best_match *matches;   /* one for each of the files */
    size_t match_count;
} original_file;

struct cli_originals {
    original_file *items;
    size_t count;
    size_t files_seen;
};

/* NULL if the container cannot be read as a file of this format, or of its own if that is NULL. */
static tape_file_list *read_as(const original_file *original, const tape_format *format, tape_error *error)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = format;
    tape_file_list *files = NULL;
    if (tape_file_list_create(&files, error) != TAPE_OK ||
        tape_container_read(original->container, original->bytes, original->size,
                            cli_input_name(original->path), &wishes, files, error) != TAPE_OK) {
        tape_file_list_destroy(files);
        return NULL;
    }
    return files;
}

/* A container that does not name its machine is read for any that will take it: its bytes are the same. */
static bool open_container(original_file *original)
{
    original->files = read_as(original, NULL, &original->error);
    bool ambiguous = original->files == NULL && original->error.code == TAPE_ERROR_AMBIGUOUS;
    for (size_t i = 0; ambiguous && original->files == NULL && i < tape_format_count() &&
                       original->error.code != TAPE_ERROR_MEMORY;
         i++) {
        original->files = read_as(original, tape_format_at(i), &original->error);
    }
    if (original->files == NULL && original->error.code == TAPE_ERROR_MEMORY) {
        cli_fail_with(original->path, &original->error);
        return false;
    }
    if (original->files != NULL) {
        original->error.code = TAPE_OK;
    }
    return true;
}

static bool load(original_file *original)
{
    if (!cli_read_file(original->path, &original->bytes, &original->size)) {
        return false;
    }
    original->container = tape_container_identify(original->bytes, original->size);
    if (original->container != tape_container_find("raw") && !open_container(original)) {
        return false;
    }
    size_t count = original->files != NULL ? tape_file_list_count(original->files) : 0;
    original->match_count = count > 0 ? count : 1;
    original->matches = cli_resize(NULL, original->match_count, sizeof *original->matches);
    for (size_t i = 0; i < original->match_count; i++) {
        original->matches[i] = (best_match){.score = -1};
    }
    return true;
}

cli_originals *cli_originals_load(cli_paths paths)
{
    cli_originals *originals = cli_allocate(sizeof *originals);
    originals->items = cli_allocate(paths.count * sizeof *originals->items);
    originals->count = paths.count;
    bool all_loaded = true;
    for (size_t i = 0; i < paths.count; i++) {
        originals->items[i].path = paths.items[i];
        all_loaded &= load(&originals->items[i]);
    }
    if (!all_loaded) {
        cli_originals_destroy(originals);
        return NULL;
    }
    return originals;
}

void cli_originals_destroy(cli_originals *originals)
{
    if (originals == NULL) {
        return;
    }
    for (size_t i = 0; i < originals->count; i++) {
        original_file *original = &originals->items[i];

        free(original->matches);
        free(original->bytes);
        tape_file_list_destroy(original->files);
    }
    free(originals->items);
    free(originals);
}

static const tape_file *file_in(const tape_file_list *files, size_t index)
{
    return files != NULL ? tape_file_list_at(files, index) : NULL;
}

/* Types are left aside, since a disk file's extension is seldom the type on tape. */
static bool has_same_name(const cli_part *part, const original_file *original, const tape_file *file)
{
    const char *name = tape_file_get_info(part->file)->name;
    const char *own = file != NULL ? tape_file_get_info(file)->name : cli_base_name(original->path);
    if (name == NULL || own == NULL) {
        return false;
    }
    size_t length = strcspn(name, ".");
    return length > 0 && length == strcspn(own, ".") && tk_strncasecmp(name, own, length) == 0;
}

static double score_of(const cli_difference *difference, tape_status status, bool same_name)
{
    size_t sizes[] = {difference->size, difference->expected_size};
    size_t shorter = sizes[0] < sizes[1] ? sizes[0] : sizes[1];
    double score = (double)(shorter - difference->differing) / (double)(shorter + 1);
    if (cli_is_same(difference)) {
        score += SCORE_SAME + (tape_status_is_whole(status) ? SCORE_SAME_AND_WHOLE : 0);
    }
    return score + (same_name ? SCORE_SAME_NAME : 0);
}

static void offer(const cli_part *part, size_t index, const original_file *original, const tape_file *file,
                  best_match *best)
{
    const tape_file_info *info = file != NULL ? tape_file_get_info(file) : NULL;
    const cli_expected expected = {info != NULL ? info->payload : original->bytes,
                                   info != NULL ? info->size : original->size, file};
    const cli_difference difference = cli_compare(part, &expected);
    double score = score_of(&difference, part->status, has_same_name(part, original, file));
    if (score > best->score) {
        *best = (best_match){.score = score,
                             .index = index,
                             .begin = tape_file_get_info(part->file)->begin,
                             .status = part->status,
                             .difference = difference};
        snprintf(best->name, sizeof best->name, "%s", cli_file_name(part->file));
    }
}

static bool compare_with(original_file *original, const cli_part *part, size_t index)
{
    /* Also for a container: a tape may carry one as its payload. */
    if (original->match_count == 1) {
        offer(part, index, original, NULL, &original->matches[0]);
    }
    if (file_in(original->files, 0) == NULL) {
        return true;
    }
    for (size_t i = 0; i < original->match_count; i++) {
        offer(part, index, original, file_in(original->files, i), &original->matches[i]);
    }
    const tape_format *format = tape_file_get_info(part->file)->format;
    if (original->match_count > 1 || tape_file_get_info(file_in(original->files, 0))->format == format) {
        return true;
    }
    /* Related machines count a container's length differently. */
    tape_error error = {.code = TAPE_OK};
    tape_file_list *files = read_as(original, format, &error);
    if (file_in(files, 0) != NULL) {
        offer(part, index, original, file_in(files, 0), &original->matches[0]);
    }
    tape_file_list_destroy(files);
    return error.code != TAPE_ERROR_MEMORY || cli_fail_with(original->path, &error) != CLI_FAILED;
}

bool cli_originals_compare(cli_originals *originals, const cli_part *part)
{
    bool compared = true;
    for (size_t i = 0; compared && i < originals->count; i++) {
        compared = compare_with(&originals->items[i], part, originals->files_seen);
    }
    originals->files_seen++;
    return compared;
}

static void print_match(const original_file *original, size_t index, const best_match *best)
{
    char *line = cli_format("%s", cli_input_name(original->path));
    if (original->match_count > 1) {
        cli_append(&line, " ", "(%s)", cli_file_name(file_in(original->files, index)));
    }
    char *details = NULL;
    if (best == NULL) {
        cli_append(&line, " ", "is not on the tape");
    } else {
        cli_append(&line, " ", "%s %s at %s", cli_is_same(&best->difference) ? "matches" : "differs from",
                   best->name, cli_clock(best->begin).text);
        if (!tape_status_is_whole(best->status)) {
            cli_append(&line, ", ", "which is %s", tape_status_name(best->status));
        }
        details = cli_describe_difference(&best->difference);
    }
    char *safe = cli_escaped(line);
    if (details == NULL) {
        cli_print("%s\n", safe);
    } else {
        cli_print(cli_is_same(&best->difference) ? "%s (%s)\n" : "%s:\n  %s\n", safe, details);
    }
    free(safe);
    free(details);
    free(line);
}

static json_t *match_json(const original_file *original, size_t index, const best_match *best)
{
    const tape_file *file = file_in(original->files, index);
    const char *result = best == NULL ? "absent" : cli_is_same(&best->difference) ? "same" : "different";
    json_t *object = json_pack("{sososssi}", "path", cli_json_text(original->path), "name",
                               cli_json_text(file != NULL ? tape_file_get_info(file)->name : NULL), "result",
                               result, "file", best != NULL ? (int)best->index : 0);
    if (best != NULL) {
        cli_json_add_difference(object, &best->difference);
    } else {
        json_object_set_new(object, "file", json_null());
    }
    return object;
}

static cli_status report_original(const original_file *original, bool is_only_pair, cli_report *report)
{
    cli_status status = CLI_WHOLE;
    for (size_t i = 0; i < original->match_count; i++) {
        const best_match *best = &original->matches[i];
        best = best->score >= SCORE_RELATED || is_only_pair ? best : NULL;
        if (report->json) {
            cli_report_append(report, "comparisons", match_json(original, i, best));
        } else {
            print_match(original, i, best);
        }
        status = cli_worst(status, best != NULL && cli_is_same(&best->difference) ? CLI_WHOLE : CLI_FLAWED);
    }
    if (status != CLI_WHOLE && original->error.code != TAPE_OK) {
        cli_warn("%s was compared as plain bytes: %s", cli_input_name(original->path),
                 original->error.message);
    }
    return status;
}

cli_status cli_originals_report(const cli_originals *originals, cli_report *report)
{
    json_object_set_new(report->rest, "comparisons", json_array());
    if (!report->json && originals->count > 0 && originals->files_seen > 0) {
        cli_print("\n");
    }
    cli_status status = CLI_WHOLE;
    for (size_t i = 0; i < originals->count; i++) {
        /* With one file on each side, it is plain which belong together, however unlike they are. */
        bool is_only_pair =
            originals->files_seen == 1 && originals->count == 1 && originals->items[i].match_count == 1;
        status = cli_worst(status, report_original(&originals->items[i], is_only_pair, report));
    }
    return status;
}
