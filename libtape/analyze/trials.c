#include "analyze/trials.h"

#include "core/base.h"
#include "recover/unread/crosstalk.h"
#include "recover/verdict/block_quality.h"

#include <math.h>
#include <tape/decoder.h>
#include <tape/limits.h>

#define TRIAL_SECONDS 9.0 /* of tape: a margin, a lead-in and a block or two */

/* Beyond these, the pauses of a format no longer fit its bits. */
#define SLOWEST_SPEED 0.68
#define FASTEST_SPEED 1.4

enum {
    CHUNK_SAMPLES = 4096,
    LEAST_PROOF = 6 /* varied bytes, as in the shortest header */
};

/* The likeliest first. The receiver follows a third to each side, so octaves leave next to no gap. */
static const tk_playing trials[] = {{true, 1},  {false, 2},    {false, 0.5}, {true, 2},    {true, 0.5},
                                    {false, 4}, {false, 0.25}, {true, 4},    {true, 0.25}, {false, 8}};

bool tk_is_off_speed(double speed)
{
    return speed > 0 && (speed < SLOWEST_SPEED || speed > FASTEST_SPEED);
}

/* Only by its blocks between these times. */
static bool is_proof(const tape_file *file, double begin, double end)
{
    size_t proof = 0;
    for (const tk_block *block = file->blocks; block < file->blocks + file->info.block_count; block++) {
        /* A format of one long block shows only its start and a clear signal. */
        const bool goes_on = file->start_seen && block->info.cause == TAPE_CAUSE_CUT_OFF;
        if (block->info.bytes != NULL && block->info.end > begin && block->info.begin < end &&
            (tk_block_passes(block) || goes_on)) {
            proof += tk_block_variety(block);
        }
    }
    return proof >= LEAST_PROOF && !tk_is_unproven(file);
}

/* Worn data may be read by luck in a trial, at another of its format's rates or at another speed. */
static bool could_be_right(const tape_file *file, tk_playing playing)
{
    const tape_format_info *format = tape_format_get_info(file->info.format);
    for (size_t i = 0; !playing.reversed && i < format->rate_count; i++) {
        if (!tk_is_off_speed(playing.speed * file->info.rate / format->rates[i])) {
            return true;
        }
    }
    return false;
}

static tape_result feed(tape_decoder *decoder, const tk_span *sound, size_t count, bool reversed,
                        tape_error *error)
{
    tape_result result = TAPE_OK;
    float chunk[CHUNK_SAMPLES];
    for (size_t done = 0; result == TAPE_OK && done < count; done += CHUNK_SAMPLES) {
        const size_t size = tk_min_size(count - done, CHUNK_SAMPLES);
        for (size_t i = 0; i < size; i++) {
            chunk[i] = sound->samples[reversed ? sound->count - 1 - done - i : done + i];
        }
        result = tape_decoder_feed(decoder, chunk, size, error);
    }
    return result;
}

static tape_result try_playing(const tk_trial_sound *given, tk_playing trial, tk_playing *found,
                               tape_error *error)
{
    const tk_span *sound = &given->span;
    const double rate = round(sound->rate / trial.speed);
    if (rate < TAPE_MIN_SAMPLE_RATE || rate > TAPE_MAX_SAMPLE_RATE) {
        return TAPE_OK;
    }
    /* The margin before the data is one of the capture, and so lasts longer on a fast tape. */
    const size_t count = tk_min_size(sound->count, (size_t)(TRIAL_SECONDS * fmax(rate, sound->rate)));
    tape_decoder *decoder = NULL;
    tape_result result = tape_decoder_create(NULL, &decoder, error);
    result = result == TAPE_OK ? tape_decoder_begin(decoder, (uint32_t)rate, 1, 0, error) : result;
    result = result == TAPE_OK ? feed(decoder, sound, count, trial.reversed, error) : result;
    result = result == TAPE_OK ? tape_decoder_finish(decoder, error) : result;
    const double begin = (trial.reversed ? given->after : given->before) * trial.speed;
    const double end =
        ((double)sound->count / sound->rate - (trial.reversed ? given->before : given->after)) * trial.speed;
    const tape_file *file;
    for (size_t i = 0;
         result == TAPE_OK && (file = tape_file_list_at(tape_decoder_files(decoder), i)) != NULL; i++) {
        const tk_playing playing = {trial.reversed,
                                    trial.speed * (file->info.speed > 0 ? file->info.speed : 1)};
        if (is_proof(file, begin, end) && !could_be_right(file, playing)) {
            *found = playing;
            break;
        }
    }
    tape_decoder_destroy(decoder);
    return result;
}

tape_result tk_find_playing(const tk_trial_sound *sound, tk_playing *found, tape_error *error)
{
    *found = (tk_playing){false, 0};
    tape_result result = TAPE_OK;
    for (size_t i = 0; result == TAPE_OK && found->speed == 0 && i < TK_COUNT_OF(trials); i++) {
        /* Beside files that were read, two faults at once are too unlikely for the time that they take. */
        if (!(sound->beside_files && trials[i].reversed && trials[i].speed != 1)) {
            result = try_playing(sound, trials[i], found, error);
        }
    }
    return result;
}
