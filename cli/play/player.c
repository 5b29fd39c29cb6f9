#include "play/player.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "results/listing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

enum {
    PART_FRAMES = 4096 /* about a tenth of a second, which is also how often the display moves */
};

typedef struct player {
    const cli_card *card;
    const cli_playback *playback;
    tape_sink *sink;
    tape_stream_options stream;
    double total;    /* seconds of the whole list, or NAN */
    double elapsed;  /* seconds of it before this track */
    double position; /* seconds of this track that have been sent */
    size_t announced_files;
    bool flawed; /* the sound broke off, or part of a recording was left out */
    float samples[PART_FRAMES * TAPE_MAX_CHANNELS];
} player;

static void on_gap(void *context, double time)
{
    (void)time;
    player *self = context;
    self->flawed = true;
    cli_warn("the sound broke off at %s because the computer was busy; if the load fails, play it again",
             cli_clock(self->elapsed + self->position).text);
}

static bool send(player *self, size_t frames)
{
    tape_error error;
    if (tape_sink_write(self->sink, self->samples, frames, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
        return false;
    }
    return true;
}

static bool play_out(player *self)
{
    tape_error error;
    bool finished = self->sink == NULL || tape_sink_finish(self->sink, &error) == TAPE_OK;
    if (!finished) {
        cli_fail_with(NULL, &error);
    }
    tape_sink_destroy(self->sink);
    self->sink = NULL;
    return finished;
}

/* The device stays open from track to track where it can, since opening it may click. */
static bool prepare_device(player *self, const cli_track *track)
{
    uint32_t channels = self->playback->channel == TAPE_NONE ? track->channels : 1;
    if (self->sink != NULL && self->stream.sample_rate == track->sample_rate &&
        self->stream.channels == channels) {
        return true;
    }
    if (!play_out(self)) {
        return false;
    }
    self->stream.sample_rate = track->sample_rate;
    self->stream.channels = channels;
    self->sink = cli_card_play(self->card, &self->stream);
    return self->sink != NULL;
}

static bool play_gap(player *self)
{
    memset(self->samples, 0, sizeof self->samples);
    for (size_t left = (size_t)(self->playback->gap * self->stream.sample_rate); left > 0;) {
        size_t frames = left < PART_FRAMES ? left : PART_FRAMES;
        if (!send(self, frames)) {
            return false;
        }
        left -= frames;
    }
    self->elapsed += self->playback->gap;
    return true;
}

static void adjust_recording(player *self, const cli_track *track, size_t frames)
{
    int32_t channel = self->playback->channel;
    for (size_t i = 0; i < frames * self->stream.channels; i++) {
        size_t from = channel == TAPE_NONE ? i : i * track->channels + (size_t)channel;
        self->samples[i] = self->samples[from] * (float)self->playback->gain;
    }
}

/* Says which files have begun by `time`, and gives the latest, or NULL. */
static const tape_file *announce_files(player *self, const tape_encoder *encoder, double time)
{
    const tape_file *file = NULL;
    while ((file = tape_encoder_file(encoder, self->announced_files)) != NULL) {
        const tape_file_info *info = tape_file_get_info(file);
        if (info->begin > time && self->announced_files > 0) {
            break;
        }
        self->announced_files++;
        if (info->end > time) {
            cli_note("Playing %s: %s at %u bit/s, %s, %s", tape_file_title(file),
                     tape_format_get_info(info->format)->name, (unsigned)info->rate,
                     cli_count(info->size, "byte").text, cli_clock(info->end - info->begin).text);
        }
    }
    return self->announced_files > 0 ? tape_encoder_file(encoder, self->announced_files - 1) : NULL;
}

/* The caller frees it. */
static char *describe_place(const tape_file *file, double time)
{
    const tape_block_info *current = NULL;
    const tape_block_info *block = NULL;
    for (size_t i = 0; (block = tape_file_get_block(file, i)) != NULL; i++) {
        if (block->begin <= time) {
            current = block;
        }
    }
    return current != NULL ? cli_format("%s, block %d", tape_file_title(file), (int)current->number)
                           : cli_format("%s, lead-in", tape_file_title(file));
}

/* `time` is what can be heard now. */
static void show(player *self, const cli_track *track, double time)
{
    const tape_file *file = track->encoder != NULL ? announce_files(self, track->encoder, time) : NULL;
    char *place = file != NULL ? describe_place(file, time)
                               : cli_format("%s", tk_io_base_name(cli_input_name(track->path)));
    double heard = self->elapsed + time;
    char *label = isnan(self->total)
                      ? cli_format("%s", place)
                      : cli_format("%s left  %s", cli_clock(fmax(self->total - heard, 0)).text, place);
    cli_progress(label, heard / self->total, heard);
    free(label);
    free(place);
}

static bool skip(player *self, const cli_track *track, double seconds)
{
    size_t frames = 1;
    for (double left = round(seconds * track->sample_rate); left > 0 && frames > 0;) {
        if (!cli_track_read(track, self->samples, (size_t)fmin(left, PART_FRAMES), &frames)) {
            return false;
        }
        left -= (double)frames;
    }
    self->position = seconds;
    return true;
}

static void warn_of_faults(player *self, const cli_track *track)
{
    const tape_source_info *info = tape_source_get_info(track->source);
    self->flawed |= info->incomplete;
    for (size_t i = 0; i < info->note_count; i++) {
        cli_warn("%s: %s", cli_input_name(track->path), info->notes[i]);
    }
}

static bool play_track(player *self, const cli_track *track, double from)
{
    self->announced_files = 0;
    if (!skip(self, track, from) || !prepare_device(self, track)) {
        return false;
    }
    if (track->source != NULL) {
        cli_note("Playing %s: %s, %u Hz", cli_input_name(track->path),
                 tape_source_get_info(track->source)->kind, (unsigned)track->sample_rate);
    }
    size_t frames = 0;
    do {
        show(self, track, fmax(self->position - tape_sink_latency(self->sink), from));
        if (!cli_track_read(track, self->samples, PART_FRAMES, &frames)) {
            return false;
        }
        if (track->source != NULL) {
            adjust_recording(self, track, frames);
        }
        if (!send(self, frames)) {
            return false;
        }
        self->position += (double)frames / track->sample_rate;
    } while (frames > 0);
    if (track->source != NULL) {
        warn_of_faults(self, track);
    }
    self->elapsed += self->position;
    self->position = 0;
    return true;
}

cli_status cli_play(const cli_card *card, const cli_playlist *list, const cli_playback *playback)
{
    player *self = cli_allocate(sizeof *self);
    self->card = card;
    self->playback = playback;
    self->stream = (tape_stream_options)TAPE_STREAM_OPTIONS_INIT;
    self->stream.context = self;
    self->stream.on_gap = on_gap;
    for (size_t i = 0; i < list->count; i++) {
        self->total += list->tracks[i].seconds + (i > 0 ? playback->gap : 0);
    }
    bool played = play_track(self, &list->tracks[0], playback->from);
    for (size_t i = 1; played && i < list->count; i++) {
        played = play_gap(self) && play_track(self, &list->tracks[i], 0);
    }
    played = played && play_out(self);
    cli_status status = !played ? CLI_FAILED : self->flawed ? CLI_FLAWED : CLI_WHOLE;
    tape_sink_destroy(self->sink);
    free(self);
    return status;
}
