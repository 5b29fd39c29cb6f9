#include "recover/unread/stretches.h"

#include "core/base.h"

#include <math.h>
#include <tape/limits.h>

/* A run's score rises by the weight of each moment of data, and falls by 1 with any other. So it takes 0.4 s
 * of symbols or 0.8 s of modulation: speech and music imitate data only for less. */
enum {
    SYMBOLS_WEIGHT = 2,
    MODULATION_WEIGHT = 1,
    SUSTAINED_SCORE = 8
};

/* Runs of one byte look like a lead-in. So a little varied data is enough among so many moments of sure
 * symbols, which no music gives. */
#define SURE_MOMENTS 8
#define SLIP_WORDS 2

enum {
    LONGEST_HOLE_MOMENTS = 10, /* in a run */
    TOUCHING_MOMENTS = 4       /* from a file: an erase head leaves a longer gap */
};

/* Stretches of one kind and level are one across a pause of so many seconds, or a lead-in. */
#define LONGEST_PAUSE_SECONDS 4.0
#define SAME_LEVEL_POWER_RATIO 2.0F

/* Data is faint 18 dB below the files around it, which no machine records. It is faint 8 dB below them if it
 * runs right up to one, since it then goes on beneath it. */
#define FAINT_POWER_SHARE 0.016F
#define BENEATH_POWER_SHARE 0.16F

/* Of the moments of a file that nothing proves. Even data that is mostly zeros has far fewer. */
#define MELODY_SHARE 0.75

uint32_t tk_moment_weight(const tk_moment *moment)
{
    if (moment->probe.melody) {
        return 0;
    }
    return tk_moment_has_data_symbols(moment) ? SYMBOLS_WEIGHT
           : moment->probe.modulated          ? MODULATION_WEIGHT
                                              : 0;
}

static bool continues(const tk_stretch *earlier, const tk_stretch *later)
{
    return earlier->suspect == later->suspect && earlier->info.guess == later->info.guess &&
           later->info.begin - earlier->info.end <= LONGEST_PAUSE_SECONDS &&
           later->power <= SAME_LEVEL_POWER_RATIO * earlier->power &&
           earlier->power <= SAME_LEVEL_POWER_RATIO * later->power;
}

static bool keep_stretch(tk_stretches *stretches, const tk_stretch *stretch)
{
    /* Past the limit, the last one between two files grows to take in the rest. */
    tk_stretch *last = stretches->count > stretches->since_file ? &stretches->at[stretches->count - 1] : NULL;
    if (last != NULL && (continues(last, stretch) || stretches->count >= TAPE_MAX_FILES)) {
        last->info.end = stretch->info.end;
        last->power = fmaxf(last->power, stretch->power);
        last->suspect &= stretch->suspect;
        last->melody &= stretch->melody;
        last->may_be_wanted |= stretch->may_be_wanted;
        return true;
    }
    if (!tk_reserve(&stretches->at, &stretches->capacity, stretches->count + 1, sizeof *stretch)) {
        return false;
    }
    stretches->at[stretches->count++] = *stretch;
    return true;
}

static bool end_run(tk_stretches *stretches)
{
    tk_data_run *run = &stretches->run;
    bool kept = true;
    if (run->sustained) {
        const tape_format *wanted = stretches->wanted;
        tk_stretch stretch = {.info = {.begin = (double)run->first * TK_PROBE_SECONDS,
                                       .end = (double)(run->last + 1) * TK_PROBE_SECONDS,
                                       .recording = stretches->recording,
                                       .channel = (int32_t)run->channel},
                              .power = run->suspect && run->loudest > 0
                                           ? run->loudest
                                           : (float)(run->power_sum / run->traits.moments),
                              .suspect = run->suspect,
                              .melody = run->melody_moments > MELODY_SHARE * run->traits.moments,
                              .may_be_wanted = wanted == NULL || tk_may_be_format(&run->traits, wanted),
                              .file_power = stretches->file_power,
                              .touches_file = stretches->file_power > 0 &&
                                              run->first - stretches->file_last <= TOUCHING_MOMENTS};
        tk_guess_origin(&run->traits, wanted != NULL ? wanted : stretches->likely, &stretch.info);
        kept = keep_stretch(stretches, &stretch);
    }
    if (run->sustained) {
        stretches->sure_moments = 0; /* or the next run would reach back into this one */
    }
    if (run->traits.moments > 0) {
        *run = (tk_data_run){0};
    }
    return kept;
}

static void extend_run(tk_data_run *run, int64_t number, const tk_moment *moment, uint32_t channel)
{
    if (run->traits.moments == 0) {
        run->first = number;
        run->channel = channel;
        run->suspect = moment->in_suspect;
    }
    run->data_words = !tk_moment_has_data_symbols(moment)
                          ? 0
                          : moment->data_words + (run->last == number - 1 ? run->data_words : 0);
    run->varied |= run->data_words > SLIP_WORDS;
    run->last = number;
    run->score += tk_moment_weight(moment);
    run->sustained |= run->suspect || run->score >= SUSTAINED_SCORE;
    run->melody_moments += moment->probe.melody;
    run->power_sum += moment->probe.power;
    const float power = tk_moment_weight(moment) > 0 ? moment->probe.power : 0;
    run->loudest = fmaxf(run->loudest, fminf(power, fminf(run->latest_powers[0], run->latest_powers[1])));
    run->latest_powers[1] = run->latest_powers[0];
    run->latest_powers[0] = power;
    tk_traits_add(&run->traits, moment);
}

static bool begin_file(tk_stretches *stretches, int64_t number)
{
    if (!end_run(stretches)) {
        return false;
    }
    if (stretches->count > stretches->since_file) {
        tk_stretch *last = &stretches->at[stretches->count - 1];
        last->touches_file |= number - tk_probe_at(last->info.end) <= TOUCHING_MOMENTS;
    }
    return true;
}

/* Judges the level of the stretches in front of a file of this power, or of 0 at the recording's end. */
static void judge_levels(tk_stretches *stretches, float power)
{
    for (; stretches->since_file < stretches->count; stretches->since_file++) {
        tk_stretch *stretch = &stretches->at[stretches->since_file];
        if (power > 0 && (stretch->file_power == 0 || power < stretch->file_power)) {
            stretch->file_power = power;
        }
        const float share = stretch->touches_file ? BENEATH_POWER_SHARE : FAINT_POWER_SHARE;
        stretch->info.faint = stretch->power < share * stretch->file_power;
    }
}

static void end_file(tk_stretches *stretches)
{
    if (stretches->file_moments > 0) {
        stretches->file_power = (float)(stretches->file_power_sum / stretches->file_moments);
    }
    judge_levels(stretches, stretches->file_power);
    stretches->file_power_sum = 0;
    stretches->file_moments = 0;
}

bool tk_stretches_add(tk_stretches *stretches, int64_t number, const tk_moment *moment, uint32_t channel)
{
    if (moment->in_file && !stretches->in_file && !begin_file(stretches, number)) {
        return false;
    }
    if (!moment->in_file && stretches->in_file) {
        end_file(stretches);
    }
    stretches->in_file = moment->in_file;
    tk_data_run *run = &stretches->run;
    if (run->suspect != moment->in_suspect && !end_run(stretches)) {
        return false;
    }
    const bool sure = !moment->in_file && moment->words > 0 && moment->sure_words == moment->words;
    stretches->sure_moments = sure ? stretches->sure_moments + 1 : 0;
    if (moment->in_file) {
        stretches->file_last = number;
        stretches->file_moments += moment->words > 0;
        stretches->file_power_sum += moment->words > 0 ? moment->probe.power : 0;
    } else if (moment->in_suspect || tk_moment_weight(moment) > 0) {
        extend_run(run, number, moment, channel);
    } else {
        run->score -= run->score > 0 && !(sure && run->varied);
        if (run->sustained ? number - run->last >= LONGEST_HOLE_MOMENTS : run->score == 0) {
            return end_run(stretches);
        }
    }
    if (!run->sustained && run->varied && stretches->sure_moments >= SURE_MOMENTS) {
        const int64_t first = number + 1 - stretches->sure_moments;
        run->first = first < run->first ? first : run->first;
        run->last = number;
        run->sustained = true;
    }
    return true;
}

bool tk_stretches_end_recording(tk_stretches *stretches)
{
    if (stretches->in_file) {
        end_file(stretches);
    }
    const bool ended = end_run(stretches);
    judge_levels(stretches, 0);
    stretches->recording++;
    stretches->sure_moments = 0;
    stretches->file_power = 0;
    stretches->in_file = false;
    return ended;
}
