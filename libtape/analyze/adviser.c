#include <tape/adviser.h>

#include "analyze/advice.h"
#include "analyze/trials.h"
#include "audio/excerpt.h"
#include "core/base.h"
#include "core/error.h"
#include "dsp/vector.h"
#include "recover/unread/crosstalk.h"
#include "recover/unread/guess.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

/* Seconds. The second look takes in the start of a place, and the moment of its fault. */
#define MARGIN 3.0 /* for the pause, and for the lead-in that unread data goes without */
#define REACH 9.0

/* Beyond these, the pauses of a format no longer fit its bits. */
#define SLOWEST_SPEED 0.68
#define FASTEST_SPEED 1.4
#define SAME_SPEED_OCTAVES 0.25

enum {
    MOST_ADVICE = 3
};

/* Where something has failed. `end` is 0 for nowhere. */
typedef struct place {
    double begin;
    double end;
    double fault;
    double speed; /* of the file there, or 1 */
    int32_t channel;
} place;

struct tape_adviser {
    tape_adviser_options options;
    bool proven[TAPE_MAX_CHANNELS]; /* a file shows that the channel was played right */
    place failed;                   /* the first such file that is not whole */
    place unread;                   /* the longest data that gave none */
    bool foreign;                   /* that data has the tones of another computer */

    tk_floats sound;
    size_t sound_count;
    uint32_t channel;
    uint32_t channels;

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
    if (adviser != NULL) {
        tk_floats_clear(&adviser->sound);
        free(adviser);
    }
}

static bool is_place(double begin, double end, int32_t channel)
{
    return begin >= 0 && end > begin && isfinite(end) && channel >= 0 && channel < TAPE_MAX_CHANNELS;
}

static void note_unread(tape_adviser *adviser, double begin, double end, int32_t channel, bool foreign)
{
    if (end - begin > adviser->unread.end - adviser->unread.begin) {
        adviser->unread = (place){begin, end, end, 1, channel};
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

static bool is_off_speed(double speed)
{
    return speed > 0 && (speed < SLOWEST_SPEED || speed > FASTEST_SPEED);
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
    adviser->proven[info->channel] = true;
    const double fault = is_off_speed(info->speed) ? info->end : first_fault(file);
    if (!tape_status_is_whole(info->status) && adviser->failed.end == 0 && !isnan(fault)) {
        adviser->failed = (place){info->begin, info->end, fault, info->speed, info->channel};
    }
}

void tape_adviser_add_unread(tape_adviser *adviser, const tape_unread_info *unread)
{
    if (!unread->faint && is_place(unread->begin, unread->end, unread->channel)) {
        note_unread(adviser, unread->begin, unread->end, unread->channel, tk_is_foreign_guess(unread->guess));
    }
}

static bool has_proof(const tape_adviser *adviser)
{
    return memchr(adviser->proven, true, sizeof adviser->proven) != NULL;
}

static bool may_be_played_wrong(const tape_adviser *adviser)
{
    return adviser->unread.end > 0 && !adviser->proven[adviser->unread.channel];
}

static const place *place_to_look(const tape_adviser *adviser)
{
    if (adviser->failed.end > 0) {
        return is_off_speed(adviser->failed.speed) ? NULL : &adviser->failed;
    }
    return may_be_played_wrong(adviser) || (adviser->unread.end > 0 && !adviser->foreign) ? &adviser->unread
                                                                                          : NULL;
}

bool tape_adviser_needs_source(const tape_adviser *adviser)
{
    return place_to_look(adviser) != NULL;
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
static void name_options(tape_adviser *adviser, tk_playing playing)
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
    snprintf(text, sizeof text, "the tape ran %s%s%s: read it with%s%s", reversed ? "backwards" : "",
             reversed && *speed != '\0' ? " and " : "", *speed != '\0' ? "at another speed" : "",
             reversed ? " --reverse" : "", speed);
    say(adviser, playing.reversed ? TAPE_TRAIT_DIRECTION : TAPE_TRAIT_SPEED, 1,
        reversed || *speed != '\0' ? text
                                   : "the tape was played right: read it without --speed and --reverse");
}

static tape_result keep_samples(void *taker, const float *samples, size_t frames, tape_error *error)
{
    tape_adviser *adviser = taker;
    if (!tk_floats_fit(&adviser->sound, adviser->sound_count + frames)) {
        return TK_OUT_OF_MEMORY(error);
    }
    for (size_t i = 0; i < frames; i++) {
        adviser->sound.at[adviser->sound_count++] = samples[i * adviser->channels + adviser->channel];
    }
    return TAPE_OK;
}

/* `*now` is the time that the source has reached. */
static tape_result keep_stretch(tape_adviser *adviser, tape_source *source, double *now, double begin,
                                double end, tape_error *error)
{
    begin = fmax(fmax(begin, adviser->options.from), *now);
    end = adviser->options.to > 0 ? fmin(end, adviser->options.to) : end;
    if (end <= begin) {
        return TAPE_OK;
    }
    const tk_excerpt excerpt = {begin - *now, end - *now, NULL, NULL};
    *now = end;
    const tape_result result = tk_excerpt_seek(&excerpt, source, error);
    return result == TAPE_OK ? tk_excerpt_read(&excerpt, source, keep_samples, adviser, error) : result;
}

static tape_result keep_place(tape_adviser *adviser, const place *where, tape_source *source,
                              tape_error *error)
{
    adviser->channels = tape_source_get_info(source)->channels;
    adviser->channel = (uint32_t)where->channel;
    if (adviser->channel >= adviser->channels) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the source is not the one that was decoded");
    }
    double now = 0;
    const tape_result result = keep_stretch(adviser, source, &now, where->begin - MARGIN,
                                            fmin(where->begin + REACH, where->end + MARGIN), error);
    return result == TAPE_OK
               ? keep_stretch(adviser, source, &now, where->fault - REACH, where->fault + MARGIN, error)
               : result;
}

static tape_result measure(tape_adviser *adviser, uint32_t sample_rate, tape_error *error)
{
    tape_analyzer *analyzer = NULL;
    tape_result result = tape_analyzer_create(NULL, sample_rate, 1, &analyzer, error);
    result = result == TAPE_OK ? tape_analyzer_feed(analyzer, adviser->sound.at, adviser->sound_count, error)
                               : result;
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

static tape_result look(tape_adviser *adviser, const place *where, tape_source *source, tape_error *error)
{
    const uint32_t sample_rate = tape_source_get_info(source)->sample_rate;
    tape_result result = keep_place(adviser, where, source, error);
    const bool unread = where == &adviser->unread;
    tk_playing playing = {false, 0};
    if (result == TAPE_OK && unread && may_be_played_wrong(adviser)) {
        const tk_span sound = {adviser->sound.at, adviser->sound_count, sample_rate, 0};
        result = tk_find_playing(&sound, &playing, error);
    }
    if (result == TAPE_OK && playing.speed > 0) {
        name_options(adviser, playing);
    } else if (result == TAPE_OK && !(unread && adviser->foreign)) {
        result = measure(adviser, sample_rate, error);
    }
    tk_floats_clear(&adviser->sound);
    adviser->sound = (tk_floats){0};
    adviser->sound_count = 0;
    return result;
}

tape_result tape_adviser_finish(tape_adviser *adviser, tape_source *source, tape_error *error)
{
    adviser->count = 0;
    const place *where = place_to_look(adviser);
    tape_result result = TAPE_OK;
    if (where != NULL && source != NULL) {
        result = look(adviser, where, source, error);
    } else if (where == NULL && adviser->failed.end > 0) {
        name_options(adviser, (tk_playing){false, adviser->failed.speed});
    } else if (where != NULL && has_proof(adviser)) {
        say(adviser, TAPE_TRAIT_DAMAGE, 0,
            "a pipe cannot be measured afterwards: to learn the cause, read it from a file, or use 'tapekit "
            "analyze'");
    }
    if (adviser->count == 0 && !has_proof(adviser) && !adviser->foreign && !adviser->options.partial) {
        say(adviser, TAPE_TRAIT_UNDECODED, 0,
            "if the tape may have run backwards or at another speed, give --reverse or --speed");
    }
    return result;
}

const tape_advice_info *tape_adviser_get_advice(const tape_adviser *adviser, size_t index)
{
    return index < adviser->count ? &adviser->list[index] : NULL;
}
