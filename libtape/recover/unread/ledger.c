#include "recover/unread/ledger.h"

#include "recover/unread/captures.h"
#include "recover/unread/crosstalk.h"
#include "recover/unread/stretches.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

/* Seconds beside a file that are still its own: a probe or a word that reaches into it. */
#define FILE_MARGIN_SECONDS 0.1

/* A pause of so many seconds between two blocks that follow each other has room for other data. */
#define LONG_PAUSE_SECONDS 3.0

/* By so many seconds a file may begin before its first block. */
#define LONGEST_LEAD_IN_SECONDS 30.0

enum {
    /* An hour, which no file lasts. Older ones are settled even if a tone keeps the readers waiting. */
    MOST_WAITING_MOMENTS = 36000
};

struct tk_ledger {
    const tape_decoder_options *options;
    tk_timeline timelines[TAPE_MAX_CHANNELS];
    tk_stretches stretches;
    tk_captures captures; /* only if there are several */
    bool finished;
};

tk_ledger *tk_ledger_new(const tape_decoder_options *options)
{
    tk_ledger *ledger = calloc(1, sizeof *ledger);
    if (ledger != NULL) {
        ledger->options = options;
        ledger->stretches.wanted = options->format;
    }
    return ledger;
}

static void clear_timelines(tk_ledger *ledger)
{
    for (size_t i = 0; i < TAPE_MAX_CHANNELS; i++) {
        tk_timeline_clear(&ledger->timelines[i]);
    }
}

void tk_ledger_destroy(tk_ledger *ledger)
{
    if (ledger != NULL) {
        clear_timelines(ledger);
        tk_captures_clear(&ledger->captures);
        free(ledger->stretches.at);
        free(ledger);
    }
}

/* The moments that any channel holds: from `*first` to before the result. */
static int64_t waiting_moments(const tk_ledger *ledger, int64_t *first)
{
    int64_t end = INT64_MIN;
    *first = INT64_MAX;
    for (const tk_timeline *line = ledger->timelines; line < ledger->timelines + TAPE_MAX_CHANNELS; line++) {
        if (line->count > 0) {
            *first = line->first < *first ? line->first : *first;
            end = line->first + (int64_t)line->count > end ? line->first + (int64_t)line->count : end;
        }
    }
    return end;
}

/* Of the channels, the one that shows data most clearly speaks for all. */
static bool settle_moment(tk_ledger *ledger, int64_t number)
{
    tk_moment best = *tk_timeline_get(&ledger->timelines[0], number);
    uint32_t best_channel = 0;
    bool in_file = best.in_file;
    bool in_suspect = best.in_suspect;
    for (uint32_t channel = 1; channel < TAPE_MAX_CHANNELS; channel++) {
        const tk_moment *moment = tk_timeline_get(&ledger->timelines[channel], number);
        const bool has_data = tk_moment_weight(moment) > 0;
        in_file |= moment->in_file;
        in_suspect |= moment->in_suspect;
        if (has_data != (tk_moment_weight(&best) > 0) ? has_data : moment->probe.power > best.probe.power) {
            best = *moment;
            best_channel = channel;
        }
    }
    best.in_file = in_file;
    best.in_suspect = in_suspect;
    return tk_stretches_add(&ledger->stretches, number, &best, best_channel);
}

static bool settle_before(tk_ledger *ledger, int64_t limit)
{
    int64_t first = 0;
    for (int64_t end = waiting_moments(ledger, &first); first < end && first < limit;
         end = waiting_moments(ledger, &first)) {
        /* In steps, since the channels may lie far apart. */
        end = end < limit ? end : limit;
        end = end - first < MOST_WAITING_MOMENTS ? end : first + MOST_WAITING_MOMENTS;
        for (int64_t number = first; number < end; number++) {
            if (!settle_moment(ledger, number)) {
                return false;
            }
        }
        for (size_t i = 0; i < TAPE_MAX_CHANNELS; i++) {
            tk_timeline_drop(&ledger->timelines[i], end);
        }
    }
    return true;
}

bool tk_ledger_add_symbols(tk_ledger *ledger, uint32_t channel, const tk_symbol *symbols, size_t count)
{
    return tk_timeline_add_symbols(&ledger->timelines[channel], symbols, count);
}

bool tk_ledger_add_probes(tk_ledger *ledger, uint32_t channel, const tk_probes *probes)
{
    return tk_timeline_add_probes(&ledger->timelines[channel], probes) &&
           settle_before(ledger, probes->first - MOST_WAITING_MOMENTS);
}

static tk_timeline *timeline_of(tk_ledger *ledger, const tape_file *file)
{
    return &ledger->timelines[file->info.channel > 0 ? file->info.channel : 0];
}

tape_result tk_ledger_shed_crosstalk(tk_ledger *ledger, tape_file **file, tape_error *error)
{
    return tk_shed_crosstalk(file, timeline_of(ledger, *file), error);
}

static bool is_time_of(const tk_stretch *stretch, const tape_file *file)
{
    return stretch->suspect && stretch->info.recording == file->info.recording &&
           fmin(stretch->info.end, file->info.end) - fmax(stretch->info.begin, file->info.begin) > 0;
}

bool tk_ledger_replace_crosstalk(tk_ledger *ledger, const tape_file *file)
{
    if (!tk_is_unproven(file)) {
        return false;
    }
    tk_stretches *stretches = &ledger->stretches;
    bool replaced = false;
    for (size_t i = 0; i < stretches->count; i++) {
        const tk_stretch *stretch = &stretches->at[i];
        if (is_time_of(stretch, file) && !(replaced = stretch->info.faint || stretch->melody)) {
            return false;
        }
    }
    for (size_t i = 0; i < stretches->count; i++) {
        stretches->at[i].replaces_file |= is_time_of(&stretches->at[i], file);
    }
    return replaced;
}

static bool add_known_time(tk_ledger *ledger, const tape_file *file, double begin, double end)
{
    const tk_known_time time = {ledger->stretches.recording, begin - FILE_MARGIN_SECONDS,
                                end + FILE_MARGIN_SECONDS};
    return tk_timeline_mark_file(timeline_of(ledger, file), time.begin, time.end, tk_is_unproven(file)) &&
           (!ledger->options->more_recordings || tk_captures_add_time(&ledger->captures, time));
}

bool tk_ledger_add_file(tk_ledger *ledger, const tape_file *file, double begin, double end)
{
    ledger->stretches.likely = file->info.format;
    for (size_t i = 1; tape_status_is_whole(file->info.status) && i < file->info.block_count; i++) {
        const double pause_begin = file->blocks[i - 1].info.end;
        const double pause_end = file->blocks[i].info.begin;
        if (pause_end - pause_begin > LONG_PAUSE_SECONDS && pause_begin > begin && pause_end < end) {
            if (!add_known_time(ledger, file, begin, pause_begin)) {
                return false;
            }
            begin = pause_end;
        }
    }
    return add_known_time(ledger, file, begin, end) &&
           (!ledger->options->more_recordings ||
            tk_captures_add_landmarks(&ledger->captures, ledger->stretches.recording, file));
}

bool tk_ledger_settle(tk_ledger *ledger, double horizon)
{
    if (horizon < INFINITY) {
        return settle_before(ledger, tk_probe_at(horizon - LONGEST_LEAD_IN_SECONDS));
    }
    const bool settled = settle_before(ledger, INT64_MAX) && tk_stretches_end_recording(&ledger->stretches);
    clear_timelines(ledger);
    return settled;
}

/* Data without a file has no name, so that only a pattern of stars asks for it. */
static bool is_asked_for(const tape_decoder_options *options, const tk_stretch *stretch)
{
    return stretch->may_be_wanted &&
           (options->pattern == NULL || options->pattern[strspn(options->pattern, "*.")] == '\0');
}

static bool is_supplied(const tk_ledger *ledger, tape_unread_info *stretch)
{
    for (uint32_t other = 0; other < ledger->stretches.recording; other++) {
        if (other != stretch->recording && !tk_captures_trim(&ledger->captures, other, stretch)) {
            return true;
        }
    }
    return false;
}

bool tk_ledger_finish(tk_ledger *ledger, bool found_files)
{
    tk_stretches *stretches = &ledger->stretches;
    size_t kept = 0;
    for (size_t i = 0; i < stretches->count; i++) {
        tape_unread_info *info = &stretches->at[i].info;
        if (stretches->at[i].suspect != stretches->at[i].replaces_file || stretches->at[i].melody ||
            (found_files && !is_asked_for(ledger->options, &stretches->at[i])) || is_supplied(ledger, info)) {
            continue;
        }
        if (info->faint) {
            info->advice =
                "It is much weaker than the files, and so is taken for crosstalk or for the remains "
                "of an erased recording.";
        } else if (!tk_captures_add_time(&ledger->captures, /* so that later captures do not repeat it */
                                         (tk_known_time){info->recording, info->begin, info->end})) {
            return false;
        }
        stretches->at[kept++] = stretches->at[i];
    }
    stretches->count = kept;
    ledger->finished = true;
    tk_captures_clear(&ledger->captures);
    return true;
}

const tape_unread_info *tk_ledger_get(const tk_ledger *ledger, size_t index)
{
    return ledger->finished && index < ledger->stretches.count ? &ledger->stretches.at[index].info : NULL;
}
