#include <tape/adviser.h>

#include "analyze/advice.h"
#include "analyze/clip.h"
#include "analyze/trials.h"
#include "core/base.h"
#include "core/error.h"
#include "recover/unread/crosstalk.h"
#include "recover/unread/guess.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <tape/limits.h>

/* Seconds. The second look takes in the start of a place, and the moment of its fault. */
#define MARGIN 3.0 /* for the pause, and for the lead-in that unread data goes without */
#define REACH 9.0

#define SAME_SPEED_OCTAVES 0.25

enum {
    MOST_ADVICE = 3
};

/* Where something has failed. `end` is 0 for nowhere. */
typedef struct place {
    double begin;
    double end;
    double fault;
    int32_t channel;
} place;

struct tape_adviser {
    tape_adviser_options options;
    size_t proven;     /* files that a checksum vouches for */
    size_t off_speed;  /* those of them that ran at another speed */
    double odd_speed;  /* the furthest from the right one */
    bool speed_spoils; /* one of those is not whole */
    place failed;      /* the first of the others that is not whole */
    place unread;      /* the longest data that gave no such file */
    bool foreign;      /* that data has the tones of another computer */

    size_t count;
    tape_advice_info list[MOST_ADVICE];
    char texts[MOST_ADVICE][TK_ADVICE_SIZE];
};

tape_result tape_adviser_create(const tape_adviser_options *options, tape_adviser **adviser,
                                tape_error *error)
{
    *adviser = NULL;
    tape_adviser_options own = TAPE_ADVISER_OPTIONS_INIT;
    const tape_result result = tk_adopt_options(&own, sizeof own, options, error);
    if (result != TAPE_OK) {
        return result;
    }
    *adviser = calloc(1, sizeof **adviser);
    if (*adviser == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    (*adviser)->options = own;
    return TAPE_OK;
}

void tape_adviser_destroy(tape_adviser *adviser)
{
    free(adviser);
}

static bool is_place(double begin, double end, int32_t channel)
{
    return begin >= 0 && end > begin && isfinite(end) && channel >= 0 && channel < TAPE_MAX_CHANNELS;
}

static void note_unread(tape_adviser *adviser, double begin, double end, int32_t channel, bool foreign)
{
    if (end - begin > adviser->unread.end - adviser->unread.begin) {
        adviser->unread = (place){begin, end, end, channel};
        adviser->foreign = foreign;
    }
}

/* The end of the first block that the signal has let down, or NAN: one that is cut off needs no advice. */
static double first_fault(const tape_file *file)
{
    double time = file->info.begin;
    for (const tk_block *block = file->blocks; block < file->blocks + file->info.block_count; block++) {
        time = isfinite(block->info.end) ? block->info.end : time;
        if (!tape_status_is_whole(block->info.status) && block->info.cause != TAPE_CAUSE_CUT_OFF) {
            return fmin(fmax(time, file->info.begin), file->info.end);
        }
    }
    return NAN;
}

void tape_adviser_add_file(tape_adviser *adviser, const tape_file *file)
{
    const tape_file_info *info = &file->info;
    if (!is_place(info->begin, info->end, info->channel)) {
        return;
    }
    if (tk_is_unproven(file)) {
        note_unread(adviser, info->begin, info->end, info->channel, false);
        return;
    }
    const bool whole = tape_status_is_whole(info->status);
    if (tk_is_off_speed(info->speed)) {
        /* A format with several rates is taken for the nearest, and so shows only a part of the error. */
        if (adviser->off_speed++ == 0 || fabs(log(info->speed)) > fabs(log(adviser->odd_speed))) {
            adviser->odd_speed = info->speed;
        }
        adviser->speed_spoils |= !whole;
    } else if (!whole && adviser->failed.end == 0 && !isnan(first_fault(file))) {
        adviser->failed = (place){info->begin, info->end, first_fault(file), info->channel};
    }
    adviser->proven++;
}

void tape_adviser_add_unread(tape_adviser *adviser, const tape_unread_info *unread)
{
    if (!unread->faint && is_place(unread->begin, unread->end, unread->channel)) {
        note_unread(adviser, unread->begin, unread->end, unread->channel, tk_is_foreign_guess(unread->guess));
    }
}

bool tape_adviser_needs_source(const tape_adviser *adviser)
{
    return adviser->unread.end > 0 || (adviser->failed.end > 0 && !adviser->speed_spoils);
}

static void say(tape_adviser *adviser, tape_trait trait, double severity, const char *text)
{
    if (adviser->count < MOST_ADVICE) {
        char *kept = adviser->texts[adviser->count];
        snprintf(kept, TK_ADVICE_SIZE, "%s", text);
        adviser->list[adviser->count++] = (tape_advice_info){trait, severity, TAPE_NONE, kept};
    }
}

/* Decks differ by octaves. Numbers are written from integers, which no locale changes. */
static void name_options(tape_adviser *adviser, const char *subject, tk_playing playing)
{
    const bool reversed = playing.reversed != adviser->options.reversed;
    const double octaves = log2(playing.speed * (adviser->options.speed > 0 ? adviser->options.speed : 1));
    const long hundredths =
        lround(100 * exp2(fabs(octaves - round(octaves)) < SAME_SPEED_OCTAVES ? round(octaves) : octaves));
    char speed[64] = "";
    if (hundredths % 100 != 0) {
        snprintf(speed, sizeof speed, hundredths % 10 != 0 ? " --speed %ld.%02ld" : " --speed %ld.%ld",
                 hundredths / 100, hundredths % 10 != 0 ? hundredths % 100 : hundredths % 100 / 10);
    } else if (hundredths != 100) {
        snprintf(speed, sizeof speed, " --speed %ld", hundredths / 100);
    }
    char text[TK_ADVICE_SIZE];
    snprintf(text, sizeof text, "%s ran %s%s%s: read it with%s%s", subject, reversed ? "backwards" : "",
             reversed && *speed != '\0' ? " and " : "", *speed != '\0' ? "at another speed" : "",
             reversed ? " --reverse" : "", speed);
    if (!reversed && *speed == '\0') {
        snprintf(text, sizeof text, "%s was played right: read it without --speed and --reverse", subject);
    }
    say(adviser, playing.reversed ? TAPE_TRAIT_DIRECTION : TAPE_TRAIT_SPEED, 1, text);
}

/* Some formats are read at any speed. One such file among others may have been saved so. */
static bool files_show_speed(const tape_adviser *adviser)
{
    return adviser->speed_spoils || (adviser->unread.end > 0 && 2 * adviser->off_speed > adviser->proven);
}

static tk_clip clip_of(const place *where)
{
    if (where->end == 0) {
        return (tk_clip){0};
    }
    return (tk_clip){.parts = {{where->begin - MARGIN, fmin(where->begin + REACH, where->end + MARGIN)},
                               {fmax(where->fault - REACH, where->begin - MARGIN), where->fault + MARGIN}},
                     .channel = (uint32_t)where->channel};
}

static tape_result measure(tape_adviser *adviser, const tk_clip *clip, uint32_t sample_rate,
                           tape_error *error)
{
    tape_analyzer *analyzer = NULL;
    tape_result result = tape_analyzer_create(NULL, sample_rate, 1, &analyzer, error);
    result = result == TAPE_OK ? tape_analyzer_feed(analyzer, clip->sound.at, clip->count, error) : result;
    result = result == TAPE_OK ? tape_analyzer_finish(analyzer, error) : result;
    const tape_advice_info *advice;
    for (size_t i = 0; result == TAPE_OK && (advice = tape_analyzer_get_advice(analyzer, i)) != NULL; i++) {
        if (tk_advice_explains_failure(advice)) {
            say(adviser, advice->trait, advice->severity, advice->text);
        }
    }
    tape_analyzer_destroy(analyzer);
    return result;
}

static tape_result try_unread(tape_adviser *adviser, const tk_clip *clip, uint32_t sample_rate,
                              tape_error *error)
{
    const tk_trial_sound sound = {.span = {clip->sound.at, clip->count, sample_rate, 0},
                                  .before = adviser->unread.begin - clip->begin,
                                  .after = clip->end - adviser->unread.end,
                                  .beside_files = adviser->proven > 0};
    tk_playing playing = {false, 0};
    const tape_result result = clip->count > 0 ? tk_find_playing(&sound, &playing, error) : TAPE_OK;
    if (playing.speed > 0) {
        name_options(adviser, adviser->proven > adviser->off_speed ? "what was not read" : "the tape",
                     playing);
    }
    return result;
}

/* A tape that was played wrong also measures badly, so that is ruled out first. */
static tape_result look(tape_adviser *adviser, tape_source *source, tape_error *error)
{
    const uint32_t sample_rate = tape_source_get_info(source)->sample_rate;
    const tk_clip_part within = {fmax(adviser->options.from, 0),
                                 adviser->options.to > 0 ? adviser->options.to : INFINITY};
    tk_clip clips[] = {clip_of(&adviser->unread), clip_of(&adviser->failed)};
    tape_result result = tk_fetch_clips(source, within, clips, TK_COUNT_OF(clips), error);
    result = result == TAPE_OK ? try_unread(adviser, &clips[0], sample_rate, error) : result;
    const bool failed = adviser->failed.end > 0;
    if (result == TAPE_OK && adviser->count == 0 && !files_show_speed(adviser) &&
        (failed || !adviser->foreign)) {
        result = measure(adviser, &clips[failed], sample_rate, error);
    }
    tk_floats_clear(&clips[0].sound);
    tk_floats_clear(&clips[1].sound);
    return result;
}

tape_result tape_adviser_finish(tape_adviser *adviser, tape_source *source, tape_error *error)
{
    adviser->count = 0;
    const tape_result result =
        source != NULL && tape_adviser_needs_source(adviser) ? look(adviser, source, error) : TAPE_OK;
    const bool has_failure = adviser->failed.end > 0 || (adviser->unread.end > 0 && !adviser->foreign);
    if (adviser->count == 0 && files_show_speed(adviser)) {
        name_options(adviser, "the tape", (tk_playing){false, adviser->odd_speed});
    } else if (source == NULL && has_failure && adviser->proven > 0) {
        say(adviser, TAPE_TRAIT_DAMAGE, 0,
            "a pipe cannot be measured afterwards: to learn the cause, read it from a file, or use 'tapekit "
            "analyze'");
    }
    if (adviser->count == 0 && adviser->proven == 0 && !adviser->foreign && !adviser->options.partial) {
        say(adviser, TAPE_TRAIT_UNDECODED, 0,
            "if the tape may have run backwards or at another speed, give --reverse or --speed");
    }
    return result;
}

const tape_advice_info *tape_adviser_get_advice(const tape_adviser *adviser, size_t index)
{
    return index < adviser->count ? &adviser->list[index] : NULL;
}
