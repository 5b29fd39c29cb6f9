#include "input/pass.h"

#include "console/heap.h"

#include <stdlib.h>

enum {
    CHUNK_FRAMES = 16384, /* few calls, and still within the processor's cache */
    TIME_DECIMALS = 3
};

typedef struct pass_state {
    const cli_pass *pass;
    tape_decoder *decoder;
    size_t *begun; /* for each of the decoder's recordings, its index in the pass */
    size_t begun_count;
    bool stopped; /* the decoder can take no more */
} pass_state;

static bool forward_file(void *context, tape_file *file)
{
    const pass_state *state = context;
    uint32_t capture = tape_file_get_info(file)->recording;
    size_t index = state->begun[capture < state->begun_count ? capture : 0];
    return state->pass->on_file(state->pass->context, &state->pass->recordings[index], file);
}

/* Returns the frames that were read. */
static uint64_t feed(pass_state *state, cli_recording *recording, tape_source *source, uint64_t limit)
{
    const cli_pass *pass = state->pass;
    const tape_source_info *info = tape_source_get_info(source);
    double from = pass->search->from;
    double expected = fmin((double)limit, (double)info->frames - from * info->sample_rate);
    float *samples = cli_resize(NULL, CHUNK_FRAMES, info->channels * sizeof *samples);
    uint64_t done = 0;
    while (done < limit && !state->stopped) {
        size_t wanted = limit - done < CHUNK_FRAMES ? (size_t)(limit - done) : CHUNK_FRAMES;
        size_t frames = 0;
        if (tape_source_read(source, samples, wanted, &frames, &recording->error) != TAPE_OK || frames == 0) {
            break;
        }
        done += frames;
        state->stopped =
            tape_decoder_feed(state->decoder, samples, frames, &recording->error) != TAPE_OK ||
            !pass->on_progress(pass->context, recording, expected > 0 ? (double)done / expected : NAN,
                               from + (double)done / info->sample_rate);
    }
    free(samples);
    return done;
}

json_t *cli_recording_facts(const tape_source_info *info, uint64_t frames)
{
    return json_pack("{sosisisoso}", "kind", cli_json_text(info->kind), "sample_rate", (int)info->sample_rate,
                     "channels", (int)info->channels, "duration",
                     cli_json_number((double)frames / info->sample_rate, TIME_DECIMALS), "notes",
                     cli_json_sentences(info->notes, info->note_count));
}

static void read_recording(pass_state *state, size_t index)
{
    const cli_search *search = state->pass->search;
    cli_recording *recording = &state->pass->recordings[index];
    tape_source *source = NULL;
    uint64_t limit = 0;
    if (cli_open_recording(search, recording->path, &source, &limit, &recording->error) != TAPE_OK) {
        return;
    }
    const tape_source_info *info = tape_source_get_info(source);
    state->begun[state->begun_count++] = index;
    state->stopped = tape_decoder_begin(state->decoder, info->sample_rate, info->channels, search->from,
                                        &recording->error) != TAPE_OK;
    recording->facts = cli_recording_facts(info, feed(state, recording, source, limit));
    tape_source_destroy(source);
}

void cli_pass_run(const cli_pass *pass)
{
    pass_state state = {.pass = pass, .begun = cli_resize(NULL, pass->recording_count, sizeof *state.begun)};
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.format = pass->search->format;
    options.channel = pass->search->channel;
    options.threads = pass->threads;
    options.keep_repeats = pass->search->keep_repeats;
    options.more_recordings = pass->recording_count > 1;
    options.context = &state;
    options.on_file = forward_file;
    state.stopped = tape_decoder_create(&options, &state.decoder, &pass->recordings[0].error) != TAPE_OK;
    for (size_t i = 0; i < pass->recording_count && !state.stopped; i++) {
        read_recording(&state, i);
    }
    /* Also after a failed read: what came before it is worth having. */
    if (!state.stopped && state.begun_count > 0) {
        tape_decoder_finish(state.decoder, &pass->recordings[state.begun[state.begun_count - 1]].error);
    }
    tape_decoder_destroy(state.decoder);
    free(state.begun);
}
