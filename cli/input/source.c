#include "input/source.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"

#include <stdio.h>
#include <stdlib.h>
#include <tape/inspect.h>

static bool open_container(cli_source *source, const cli_search *search, const uint8_t *bytes, size_t size)
{
    if (search->merge || search->channel != TAPE_NONE || search->from > 0 || isfinite(search->to) ||
        cli_deck_is_given(&search->deck)) {
        source->error.code = TAPE_ERROR_ARGUMENT;
        snprintf(source->error.message, sizeof source->error.message,
                 "%s is a container, and the options that choose, merge or correct audio do not apply to it",
                 cli_input_name(source->path));
        return false;
    }
    size_t unread = 0;
    if (tape_container_inspect(bytes, size, source->path, search->format, &source->files, &unread,
                               &source->error) != TAPE_OK) {
        return false;
    }
    const char *kind = tape_container_get_info(tape_container_identify(bytes, size))->name;
    source->facts = (tape_report_recording){.kind = cli_format("%s", kind), .duration = NAN};
    source->facts.incomplete = unread > 0 && search->format == NULL;
    if (source->facts.incomplete) {
        const char **notes = cli_allocate(sizeof *notes);
        notes[0] = cli_format("its tape has data that is in no file, at %s", cli_count(unread, "place").text);
        source->facts.notes = notes;
        source->facts.note_count = 1;
    }
    return true;
}

cli_paths cli_source_parts(const cli_source *source)
{
    return source->parts.count > 0 ? source->parts : (cli_paths){&source->path, 1};
}

bool cli_source_open(cli_source *source, const cli_search *search)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    const bool may_load = search->takes_containers && source->parts.count <= 1;
    if ((may_load ? tape_source_open_or_load(source->path, &source->open, &bytes, &size, &source->error)
                  : cli_deck_open(&search->deck, cli_source_parts(source), &source->open, &source->error)) !=
        TAPE_OK) {
        return false;
    }
    if (bytes != NULL) {
        const bool opened = open_container(source, search, bytes, size);
        tape_free(bytes);
        return opened;
    }
    if (may_load && cli_deck_undo(&search->deck, &source->open, &source->error) != TAPE_OK) {
        return false;
    }
    const uint32_t channels = tape_source_get_info(source->open)->channels;
    if (search->channel >= (int32_t)channels) {
        source->error.code = TAPE_ERROR_ARGUMENT;
        snprintf(source->error.message, sizeof source->error.message, "%s has no channel %d; it has %s",
                 cli_input_name(source->path), search->channel + 1, cli_count(channels, "channel").text);
        cli_source_close(source);
    }
    return source->open != NULL;
}

void cli_source_close(cli_source *source)
{
    if (source->begun) {
        const tape_source_info *info = tape_source_get_info(source->open);
        const char **notes = cli_resize(NULL, info->note_count, sizeof *notes);
        for (size_t i = 0; i < info->note_count; i++) {
            notes[i] = cli_format("%s", info->notes[i]);
        }
        source->facts = (tape_report_recording){.kind = cli_format("%s", info->kind),
                                                .sample_rate = info->sample_rate,
                                                .channels = info->channels,
                                                .duration = source->seconds,
                                                .notes = notes,
                                                .note_count = info->note_count};
        source->facts.incomplete = info->incomplete;
    }
    tape_source_destroy(source->open);
    source->open = NULL;
    tape_file_list_destroy(source->files);
    source->files = NULL;
}

bool cli_source_start_adviser(cli_source *source, const cli_search *search)
{
    tape_adviser_options options = TAPE_ADVISER_OPTIONS_INIT;
    options.partial = search->format != NULL || search->pattern != NULL || search->merge;
    options.reversed = search->deck.reverse;
    options.speed = search->deck.speed;
    options.from = search->from;
    options.to = search->to;
    return tape_adviser_create(&options, &source->adviser, &source->error) == TAPE_OK;
}

/* The files stand without advice, so a failure here is no failure of the recording. */
void cli_source_finish_adviser(cli_source *source, const cli_search *search)
{
    if (source->adviser == NULL || source->error.code != TAPE_OK) {
        return;
    }
    const cli_paths parts = cli_source_parts(source);
    bool again = tape_adviser_needs_source(source->adviser);
    for (size_t i = 0; i < parts.count; i++) {
        again = again && cli_can_be_read_twice(parts.items[i]);
    }
    tape_source *reopened = NULL;
    if (!again || cli_deck_open(&search->deck, parts, &reopened, NULL) == TAPE_OK) {
        tape_adviser_finish(source->adviser, reopened, NULL);
    }
    tape_source_destroy(reopened);
}

void cli_source_advise(const cli_source *source, cli_report *report)
{
    const tape_advice_info *advice;
    for (size_t i = 0;
         source->adviser != NULL && (advice = tape_adviser_get_advice(source->adviser, i)) != NULL; i++) {
        cli_note("%s: %s", cli_input_name(source->path), advice->text);
        cli_report_append(report, "advice",
                          json_pack("{so ss ss so}", "recording", cli_json_text(source->path), "trait",
                                    tape_trait_name(advice->trait), "text", advice->text, "severity",
                                    cli_json_number(advice->severity, 3)));
    }
}

tape_report_recording cli_source_facts(const cli_source *source)
{
    tape_report_recording facts = source->facts;
    facts.struct_size = sizeof facts;
    facts.path = source->path;
    facts.error = source->error.code != TAPE_OK ? source->error.message : NULL;
    return facts;
}

cli_status cli_source_report(const cli_source *source, cli_report *report)
{
    const tape_report_recording facts = cli_source_facts(source);
    cli_require(tape_report_add_recording(report->tape, &facts, NULL));
    for (size_t i = 0; i < facts.note_count; i++) {
        cli_warn("%s: %s", cli_input_name(source->path), facts.notes[i]);
    }
    if (facts.error == NULL) {
        return facts.incomplete ? CLI_FLAWED : CLI_WHOLE;
    }
    cli_fail_with(source->path, &source->error);
    if (tk_io_is_folder(source->path)) {
        cli_note("Name the recordings in it, such as %s/*.wav.", source->path);
    }
    return CLI_FAILED;
}

void cli_source_clear(cli_source *source)
{
    for (size_t i = 0; i < source->facts.note_count; i++) {
        free((void *)source->facts.notes[i]);
    }
    tape_adviser_destroy(source->adviser);
    free((void *)source->facts.notes);
    free((void *)source->facts.kind);
}
