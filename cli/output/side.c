#include "output/side.h"

#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"
#include "libtape/platform/libc.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>
#include <tape/audio.h>
#include <tape/limits.h>

enum {
    CHUNK_FRAMES = 16384,
    CHUNKS_PER_REDRAW = 64,
    FASTEST_VTAPE = 4800, /* bit/s */
    EMULATOR_SAMPLE_RATE = 48000,
    LONGEST_GAP = 600 /* seconds */
};

static const struct side_type {
    const char *word;
    bool is_pulse_image;
    tape_audio_type audio;
    tape_pulse_type pulses;
} side_types[] = {
    {.word = "wav", .audio = TAPE_AUDIO_WAV},
    {.word = "flac", .audio = TAPE_AUDIO_FLAC},
    {.word = "aiff", .audio = TAPE_AUDIO_AIFF},
    {.word = "au", .audio = TAPE_AUDIO_AU},
    {.word = "ogg", .audio = TAPE_AUDIO_OGG},
    {.word = "mp3", .audio = TAPE_AUDIO_MP3},
    {.word = "csw", .is_pulse_image = true, .pulses = TAPE_PULSE_CSW},
    {.word = "csw1", .is_pulse_image = true, .pulses = TAPE_PULSE_CSW1},
    {.word = "csw-zlib", .is_pulse_image = true, .pulses = TAPE_PULSE_CSW_ZLIB},
    {.word = "tzx", .is_pulse_image = true, .pulses = TAPE_PULSE_TZX},
};

static const char *type_word(size_t index)
{
    return index < sizeof side_types / sizeof *side_types ? side_types[index].word : NULL;
}

static const cli_value_kind type_kind = {.parse = cli_parse_word, .word = type_word};

static const char *bits_word(size_t index)
{
    static const char *const words[] = {"8", "16", "24"};
    return index < sizeof words / sizeof *words ? words[index] : NULL;
}

static const cli_value_kind bits_kind = {.parse = cli_parse_word, .word = bits_word};

const cli_option cli_signal_options[] = {
    {"sample-rate", 0, "HZ", "samples a second (default: 44100)",
     CLI_INTEGER(cli_signal, sample_rate, TAPE_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE)},
    {"volume", 0, "PERCENT", "the peak level (default: 80)", CLI_NUMBER(cli_signal, volume, 1, 100)},
    {"gap", 0, "SECONDS", "the silence between files (default: 2)",
     CLI_NUMBER(cli_signal, gap, 0, LONGEST_GAP)},
    {"invert", 0, NULL, "turn the signal upside down", CLI_FLAG(cli_signal, invert)},
    {"seal", 0, NULL, "give damaged and doubtful blocks a valid checksum, so that they load as if good",
     CLI_FLAG(cli_signal, seal)},
    CLI_END_OF_OPTIONS,
};

const cli_option cli_destination_options[] = {
    {"output", 'o', "OUT", "the file to write, or - for standard output", CLI_PATH(cli_destination, path)},
    {"as", 0, "TYPE", "wav, flac, aiff, au, ogg, mp3, csw, csw1, csw-zlib or tzx (default: by the extension)",
     CLI_VALUE(type_kind, int32_t, cli_destination, type, 0, 0)},
    {"bits", 0, "N", "bits in a sample: 8, 16 (the default) or 24",
     CLI_VALUE(bits_kind, int32_t, cli_destination, bits, 0, 0)},
    {"force", 0, NULL, CLI_FORCE_HELP, CLI_FLAG(cli_destination, force)},
    CLI_END_OF_OPTIONS,
};

tape_encoder_options cli_encoder_options(const cli_signal *signal)
{
    tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
    options.sample_rate = signal->sample_rate > 0 ? (uint32_t)signal->sample_rate : options.sample_rate;
    options.level = signal->volume > 0 ? signal->volume / 100 : options.level;
    options.gap = signal->gap >= 0 ? signal->gap : options.gap;
    options.invert = signal->invert;
    options.seal = signal->seal;
    return options;
}

static bool is_left_out(const cli_signal *signal, const tape_file *file)
{
    return !signal->seal && tape_file_restoring(file) == TAPE_RESTORE_SEALED;
}

tape_encoder *cli_make_side(const cli_signal *signal, const tape_file_list *files)
{
    const tape_encoder_options options = cli_encoder_options(signal);
    tape_encoder *encoder = NULL;
    tape_error error;
    if (tape_encoder_create(&options, &encoder, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
        return NULL;
    }
    const tape_file *file;
    for (size_t i = 0; (file = tape_file_list_at(files, i)) != NULL; i++) {
        if (is_left_out(signal, file)) {
            cli_warn("%s is %s, and is left out; only --seal would write it, as it has no checksums",
                     tape_file_title(file), tape_status_name(tape_file_get_info(file)->status));
        } else if (tape_encoder_add(encoder, file, &error) != TAPE_OK) {
            cli_fail("%s: %s", tape_file_title(file), error.message);
            tape_encoder_destroy(encoder);
            return NULL;
        }
    }
    if (tape_encoder_file(encoder, 0) == NULL) {
        cli_fail("no file is left to write");
        tape_encoder_destroy(encoder);
        return NULL;
    }
    return encoder;
}

/* NULL after a message. A path without an extension, such as a pipe's, gets the first type. */
static const struct side_type *type_of(const cli_destination *destination)
{
    const char *extension = cli_extension(destination->path);
    if (destination->type != TAPE_NONE || *extension == '\0') {
        return &side_types[destination->type != TAPE_NONE ? destination->type : 0];
    }
    tape_audio_type audio;
    bool is_audio = tape_audio_type_of_path(destination->path, &audio);
    for (size_t i = 0; type_word(i) != NULL; i++) {
        const struct side_type *type = &side_types[i];
        if (type->is_pulse_image ? tk_strcasecmp(extension + 1, type->word) == 0
                                 : is_audio && audio == type->audio) {
            return type;
        }
    }
    cli_fail("%s: '%s' is not a kind of recording; end the name in .wav, .flac, .csw or .tzx, or use --as",
             destination->path, extension);
    if (tape_container_find(extension + 1) != NULL) {
        cli_note("'tapekit convert' and 'tapekit decode --as' write containers.");
    }
    return NULL;
}

bool cli_check_destination(const cli_destination *destination)
{
    if (destination->path == NULL) {
        cli_fail("say where to write, such as -o side.wav");
        return false;
    }
    return cli_output_check(destination->path, destination->force) && type_of(destination) != NULL;
}

static tape_result pour(tape_encoder *encoder, tape_sink *sink, const tape_sink_options *options,
                        const char *name, tape_error *error)
{
    float *samples = cli_resize(NULL, CHUNK_FRAMES, sizeof *samples);
    tape_result result;
    size_t count = 0;
    double done = 0;
    for (size_t chunk = 1;
         (result = tape_encoder_read(encoder, samples, CHUNK_FRAMES, &count, error)) == TAPE_OK &&
         count > 0 && (result = tape_sink_write(sink, samples, count, error)) == TAPE_OK;
         chunk++) {
        done += (double)count;
        if (chunk % CHUNKS_PER_REDRAW == 0) {
            cli_progress(name, done / (double)options->frames, done / options->sample_rate);
        }
    }
    free(samples);
    return result == TAPE_OK ? tape_sink_finish(sink, error) : result;
}

static bool write_audio(tape_encoder *encoder, const cli_signal *signal, tape_audio_type type, int32_t bits,
                        const cli_output *output)
{
    tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
    options.type = type;
    options.bits = bits != TAPE_NONE ? (uint32_t)strtoul(bits_word((size_t)bits), NULL, 10) : options.bits;
    options.sample_rate = cli_encoder_options(signal).sample_rate;
    options.frames = (int64_t)tape_encoder_frames(encoder);
    tape_sink *sink = NULL;
    tape_error error;
    bool written = tape_sink_open(output->descriptor, output->name, &options, &sink, &error) == TAPE_OK &&
                   pour(encoder, sink, &options, output->name, &error) == TAPE_OK;
    tape_sink_destroy(sink);
    if (!written) {
        cli_fail_with(output->name, &error);
    }
    return written;
}

static bool write_pulses(const tape_encoder *encoder, tape_pulse_type type, cli_output *output)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    tape_error error;
    if (tape_pulse_image_write(encoder, type, &bytes, &size, &error) != TAPE_OK) {
        cli_fail_with(output->name, &error);
        return false;
    }
    bool written = cli_output_write(output, bytes, size);
    tape_free(bytes);
    return written;
}

static void warn_of_idle_options(const tape_encoder *encoder, const cli_signal *signal,
                                 const cli_destination *destination, const struct side_type *type)
{
    const bool is_lossy = type->audio == TAPE_AUDIO_OGG || type->audio == TAPE_AUDIO_MP3;
    if (destination->bits != TAPE_NONE && (type->is_pulse_image || is_lossy)) {
        cli_warn("--bits has no effect on %s, which holds no samples", type->word);
    }
    if (signal->volume > 0 && type->is_pulse_image) {
        cli_warn("--volume has no effect on %s, which holds only the times of edges", type->word);
    }
    if (signal->sample_rate > 0 && type->is_pulse_image && type->pulses == TAPE_PULSE_TZX) {
        cli_warn("--sample-rate has no effect on %s, which has a rate of its own", type->word);
    }
    if (signal->gap >= 0 && tape_encoder_file(encoder, 1) == NULL) {
        cli_warn("--gap has no effect on a side of one file");
    }
}

bool cli_write_side(tape_encoder *encoder, const cli_signal *signal, const cli_destination *destination)
{
    const struct side_type *type = type_of(destination);
    cli_output output;
    if (type == NULL || !cli_output_open(&output, destination->path, destination->force)) {
        return false;
    }
    warn_of_idle_options(encoder, signal, destination, type);
    bool written =
        (type->is_pulse_image ? write_pulses(encoder, type->pulses, &output)
                              : write_audio(encoder, signal, type->audio, destination->bits, &output)) &&
        cli_output_commit(&output);
    cli_output_discard(&output);
    return written;
}

static void warn_of_flaw(const tape_file *file, const cli_signal *signal)
{
    if (is_left_out(signal, file)) {
        return;
    }
    const tape_file_info *info = tape_file_get_info(file);
    const char *effect = "its bad blocks keep failing checksums";
    if (!tape_format_get_info(info->format)->has_checksum) {
        effect = "its format has no checksum that would tell the machine";
    } else if (signal->seal) {
        effect = "it now has valid checksums, and its errors will load unnoticed";
    }
    cli_warn("%s is %s; %s", tape_file_title(file), tape_status_name(info->status), effect);
}

/* A real PC/M takes any sample rate, so the default stays. */
static void advise_for_emulator(const tape_encoder *encoder)
{
    const tape_file *file;
    for (size_t i = 0; (file = tape_encoder_file(encoder, i)) != NULL; i++) {
        const tape_file_info *info = tape_file_get_info(file);
        if (info->format == tape_format_find("vtape") && info->rate == FASTEST_VTAPE &&
            tape_encoder_get_options(encoder)->sample_rate < EMULATOR_SAMPLE_RATE) {
            cli_note(
                "The emulator JKCEMU loads V-Tape at %d bit/s only from audio made with --sample-rate %d.",
                FASTEST_VTAPE, EMULATOR_SAMPLE_RATE);
            return;
        }
    }
}

cli_status cli_describe_side(const tape_encoder *encoder, const tape_file_list *files,
                             const cli_signal *signal, const cli_destination *destination, bool as_table)
{
    if (as_table && !cli_output_is_same(destination->path, "-")) {
        cli_listing listing = {0};
        size_t count = 0;
        for (; tape_encoder_file(encoder, count) != NULL; count++) {
            cli_list_file(&listing, tape_encoder_file(encoder, count), NULL, NULL);
        }
        double seconds = (double)tape_encoder_frames(encoder) / cli_encoder_options(signal).sample_rate;
        cli_note("%s: %s, %s long", destination->path, cli_count(count, "file").text,
                 cli_clock(seconds).text);
    }
    advise_for_emulator(encoder);
    cli_status status = CLI_WHOLE;
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        const tape_file *file = tape_file_list_at(files, i);
        if (!tape_status_is_whole(tape_file_get_info(file)->status)) {
            warn_of_flaw(file, signal);
            status = CLI_FLAWED;
        }
    }
    return status;
}
