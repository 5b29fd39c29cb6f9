#include "input/source.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"

#include <stdio.h>
#include <stdlib.h>

bool cli_source_open(cli_source *source, const cli_search *search)
{
    if (tape_source_open(source->path, &source->open, &source->error) != TAPE_OK) {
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
        source->incomplete = info->incomplete;
    }
    tape_source_destroy(source->open);
    source->open = NULL;
}

cli_status cli_source_report(const cli_source *source, cli_report *report)
{
    tape_report_recording facts = source->facts;
    facts.struct_size = sizeof facts;
    facts.path = source->path;
    facts.error = source->error.code != TAPE_OK ? source->error.message : NULL;
    cli_require(tape_report_add_recording(report->tape, &facts, NULL));
    for (size_t i = 0; i < facts.note_count; i++) {
        cli_warn("%s: %s", cli_input_name(source->path), facts.notes[i]);
    }
    if (facts.error == NULL) {
        return source->incomplete ? CLI_FLAWED : CLI_WHOLE;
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
    free((void *)source->facts.notes);
    free((void *)source->facts.kind);
}
