/* Makes one recording of the corpus on which other systems must agree with the native build. */
#include "support/trial.h"

#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PAYLOAD_BYTES 300 /* more than one block of any format, and still quick under emulation */
#define LEAST_SEVERITY 0.3
#define MOST_SEVERITY 1.2 /* past the decoder's limit, since it is marginal cases that may differ */

static wear_audio reference(const char *id)
{
    size_t count = 0;
    double *edges = wear_reference_edges(id, &count);
    const wear_audio audio = wear_render(edges, count, &(wear_traits)WEAR_TRAITS_INIT);
    free(edges);
    return audio;
}

/* The seeds go round the formats. */
static wear_audio worn(uint64_t seed)
{
    dice d = {seed};
    const tape_format *format = tape_format_at(seed % tape_format_count());
    const tape_format_info *info = tape_format_get_info(format);
    const uint32_t rate = info->rates[dice_below(&d, info->rate_count)];
    uint8_t payload[PAYLOAD_BYTES];
    trial_fill(&d, payload, sizeof payload);
    tape_file *file = trial_file(format, rate, payload, sizeof payload);
    const wear_traits traits = wear_mixture(seed, dice_between(&d, LEAST_SEVERITY, MOST_SEVERITY), rate);
    const wear_audio audio = trial_record(file, &traits);
    tape_file_destroy(file);
    return audio;
}

static bool save(const char *path, const wear_audio *audio)
{
    SF_INFO info = {
        .samplerate = (int)audio->sample_rate, .channels = 1, .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    if (file == NULL) {
        return false;
    }
    const bool written =
        sf_writef_float(file, audio->samples, (sf_count_t)audio->frames) == (sf_count_t)audio->frames;
    return sf_close(file) == 0 && written;
}

int main(int count, char **arguments)
{
    const bool is_worn = count == 4 && strcmp(arguments[1], "worn") == 0;
    if (!is_worn && (count != 4 || strcmp(arguments[1], "reference") != 0)) {
        (void)fputs("usage: make_corpus reference ID|worn SEED OUTPUT.wav\n", stderr);
        return EXIT_FAILURE;
    }
    const wear_audio audio = is_worn ? worn(strtoull(arguments[2], NULL, 10)) : reference(arguments[2]);
    const bool saved = save(arguments[3], &audio);
    free(audio.samples);
    if (!saved) {
        (void)fprintf(stderr, "make_corpus: cannot write %s\n", arguments[3]);
    }
    return saved ? EXIT_SUCCESS : EXIT_FAILURE;
}
