/* Recordings of every kind are read in full, from files and from pipes, whatever their headers claim. */
#include "support/audio_files.h"

#include "core/base.h"

#include <fcntl.h>
#include <math.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define FRAMES ((size_t)2 * AUDIO_RATE)
#define WAV_16 (SF_FORMAT_WAV | SF_FORMAT_PCM_16)
#define FLAC_16 (SF_FORMAT_FLAC | SF_FORMAT_PCM_16)
#define MP3 (SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III)
#define VORBIS (SF_FORMAT_OGG | SF_FORMAT_VORBIS)
#define WAV_DATA_SIZE_AT 40
#define WAV_HEADER_BYTES 44
#define LOSSY 0.2F

static const char list_chunk[] = "LIST\x0C\0\0\0INFOINAM\0\0\0\0";
#define LIST_CHUNK_BYTES (sizeof list_chunk - 1)

static const struct {
    int format;
    float tolerance;
    const char *kind;
} kinds[] = {
    {WAV_16, 0, "WAV, 16 bit"},
    {SF_FORMAT_WAV | SF_FORMAT_PCM_U8, 0.01F, "WAV, 8 bit"},
    {SF_FORMAT_WAV | SF_FORMAT_PCM_24, 0, "WAV, 24 bit"},
    {SF_FORMAT_WAV | SF_FORMAT_PCM_32, 0, "WAV, 32 bit"},
    {SF_FORMAT_WAV | SF_FORMAT_FLOAT, 0, "WAV, 32 bit float"},
    {SF_FORMAT_WAV | SF_FORMAT_DOUBLE, 0, "WAV, 64 bit float"},
    {SF_FORMAT_WAV | SF_FORMAT_ULAW, 0.02F, "WAV, U-Law"},
    {SF_FORMAT_WAV | SF_FORMAT_MS_ADPCM, LOSSY, "WAV, Microsoft ADPCM"},
    {WAV_16 | SF_ENDIAN_BIG, 0, "WAV, 16 bit"},
    {SF_FORMAT_WAVEX | SF_FORMAT_PCM_24, 0, "WAV, 24 bit"},
    {SF_FORMAT_RF64 | SF_FORMAT_PCM_16, 0, "RF64, 16 bit"},
    {FLAC_16, 0, "FLAC, 16 bit"},
    {SF_FORMAT_FLAC | SF_FORMAT_PCM_24, 0, "FLAC, 24 bit"},
    {SF_FORMAT_AIFF | SF_FORMAT_PCM_16, 0, "AIFF, 16 bit"},
    {SF_FORMAT_AU | SF_FORMAT_PCM_16, 0, "AU, 16 bit"},
    {VORBIS, LOSSY, "Ogg, Vorbis"},
    {MP3, LOSSY, "MP3, MPEG Layer III"},
};

/* Odd runs of a looped test read through a pipe. */
static const audio_reading *read_either_way(int run, const char *path)
{
    return audio_read(run % 2 != 0 ? audio_pipe_from(path) : path);
}

static void set_data_size(const char *path, uint32_t size)
{
    const uint8_t bytes[] = {(uint8_t)size, (uint8_t)(size >> 8), (uint8_t)(size >> 16),
                             (uint8_t)(size >> 24)};
    file_patch(path, WAV_DATA_SIZE_AT, bytes, sizeof bytes);
}

static off_t size_of(const char *path)
{
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    return status.st_size;
}

START_TEST(every_kind_is_read_whole)
{
    audio_make("a", kinds[_i / 2].format, AUDIO_RATE, 2, FRAMES);
    const audio_reading *reading = read_either_way(_i, "a");
    audio_assert_samples(reading, 2000, 2 * FRAMES - 4000, kinds[_i / 2].tolerance);
    ck_assert_str_eq(reading->kind, kinds[_i / 2].kind);
    ck_assert_uint_eq(reading->info.sample_rate, AUDIO_RATE);
    ck_assert_uint_eq(reading->info.channels, 2);
    ck_assert_str_eq(reading->notes, "");
    if (kinds[_i / 2].tolerance == 0) {
        ck_assert_uint_eq(reading->frames, FRAMES);
        audio_assert_samples(reading, 0, 2 * FRAMES, 0);
    }
}

START_TEST(skipping_lands_on_the_right_frame)
{
    audio_make("a", _i / 2 == 0 ? WAV_16 : FLAC_16, AUDIO_RATE, 2, FRAMES);
    tape_source *source = NULL;
    ck_assert_int_eq(tape_source_open(_i % 2 != 0 ? audio_pipe_from("a") : "a", &source, NULL), TAPE_OK);
    float frame[2];
    size_t frames = 0;
    ck_assert_int_eq(tape_source_read(source, frame, 1, &frames, NULL), TAPE_OK);
    ck_assert_int_eq(tape_source_skip(source, 50000, NULL), TAPE_OK);
    ck_assert_int_eq(tape_source_read(source, frame, 1, &frames, NULL), TAPE_OK);
    ck_assert_float_eq(frame[1], audio_sample(2 * 50001 + 1));
    ck_assert_int_eq(tape_source_skip(source, UINT64_MAX, NULL), TAPE_OK);
    ck_assert_int_eq(tape_source_read(source, frame, 1, &frames, NULL), TAPE_OK);
    ck_assert_uint_eq(frames, 0);
    ck_assert_uint_eq(tape_source_get_info(source)->note_count, 0);
    tape_source_destroy(source);
}

START_TEST(a_dash_is_standard_input)
{
    audio_make("a", WAV_16, AUDIO_RATE, 1, FRAMES);
    dup2(open(_i != 0 ? audio_pipe_from("a") : "a", O_RDONLY), STDIN_FILENO);
    audio_assert_samples(audio_read("-"), 0, FRAMES, 0);
}

START_TEST(a_pipe_that_stays_open_can_be_left)
{
    audio_make("a", SF_FORMAT_AU | SF_FORMAT_PCM_16, AUDIO_RATE, 1, 10000);
    const file_bytes file = file_load("a");
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    ck_assert_int_eq(write(ends[1], file.bytes, file.size), (ssize_t)file.size);
    free(file.bytes);
    dup2(ends[0], STDIN_FILENO);
    tape_source *source = NULL;
    ck_assert_int_eq(tape_source_open("-", &source, NULL), TAPE_OK);
    tape_source_destroy(source);
}

static const struct {
    uint32_t size;
    bool noted_in_file;
    bool noted_in_pipe;
} wrong_sizes[] = {
    {0, true, false}, {5000, true, true}, {0xFFFFFFFF, false, false}, {0x7FFFF000, false, false}};

START_TEST(a_wav_is_read_past_a_wrong_length)
{
    audio_make("a", WAV_16, AUDIO_RATE, 1, FRAMES);
    set_data_size("a", wrong_sizes[_i / 2].size);
    const audio_reading *reading = read_either_way(_i, "a");
    audio_assert_samples(reading, 0, FRAMES, 0);
    ck_assert_uint_eq(reading->frames, FRAMES);
    ck_assert_int_eq(strstr(reading->notes, "too small a length") != NULL,
                     _i % 2 != 0 ? wrong_sizes[_i / 2].noted_in_pipe : wrong_sizes[_i / 2].noted_in_file);
}

START_TEST(chunks_after_the_audio_are_no_audio)
{
    audio_make("a", WAV_16, AUDIO_RATE, 1, FRAMES);
    file_patch("a", size_of("a"), list_chunk, LIST_CHUNK_BYTES);
    const audio_reading *reading = read_either_way(_i, "a");
    ck_assert_uint_eq(reading->frames, FRAMES);
    ck_assert_str_eq(reading->notes, "");
    set_data_size("a", 0);
    ck_assert_uint_eq(audio_read("a")->frames, FRAMES);
}

START_TEST(a_wav_is_read_past_4_gib)
{
    const int64_t data_bytes = ((int64_t)1 << 32) + 2000;
    audio_make("a", WAV_16, AUDIO_RATE, 1, 1000);
    set_data_size("a", _i == 0 ? (uint32_t)data_bytes : 0xFFFFFFFF);
    file_patch("a", WAV_HEADER_BYTES + data_bytes - 2, "\0\x40", 2); /* what lies between takes no room */
    file_patch("a", WAV_HEADER_BYTES + data_bytes, list_chunk, LIST_CHUNK_BYTES);
    tape_source *source = NULL;
    ck_assert_int_eq(tape_source_open("a", &source, NULL), TAPE_OK);
    ck_assert_int_eq(tape_source_get_info(source)->frames, data_bytes / 2);
    ck_assert_int_eq(tape_source_skip(source, (uint64_t)data_bytes / 2 - 1, NULL), TAPE_OK);
    float samples[8];
    size_t frames = 0;
    ck_assert_int_eq(tape_source_read(source, samples, 8, &frames, NULL), TAPE_OK);
    ck_assert_uint_eq(frames, 1);
    ck_assert_float_eq(samples[0], 0.5F);
    tape_source_destroy(source);
}

START_TEST(a_wrong_frame_size_is_ignored)
{
    audio_make("a", WAV_16, AUDIO_RATE, 2, FRAMES);
    file_patch("a", 32, "\x02\0", 2);
    audio_assert_samples(audio_read("a"), 0, 2 * FRAMES, 0);
}

static const int cut_formats[] = {WAV_16,
                                  SF_FORMAT_RF64 | SF_FORMAT_PCM_16,
                                  FLAC_16,
                                  SF_FORMAT_AIFF | SF_FORMAT_PCM_16,
                                  SF_FORMAT_AU | SF_FORMAT_PCM_16,
                                  SF_FORMAT_W64 | SF_FORMAT_PCM_16,
                                  VORBIS,
                                  MP3};

START_TEST(a_file_that_is_cut_off_gives_what_it_has)
{
    audio_make("a", cut_formats[_i], AUDIO_RATE, 1, 3 * FRAMES);
    ck_assert_int_eq(truncate("a", size_of("a") * 2 / 3 + 1), 0);
    const audio_reading *reading = audio_read("a");
    audio_assert_samples(reading, 2000, FRAMES, LOSSY);
    assert_mentions(reading->notes, "cut off");
}

START_TEST(a_wav_cut_off_in_a_pipe_says_where)
{
    audio_make("a", WAV_16, AUDIO_RATE, 1, FRAMES);
    ck_assert_int_eq(truncate("a", WAV_HEADER_BYTES + AUDIO_RATE), 0);
    ck_assert_str_eq(audio_read(audio_pipe_from("a"))->notes,
                     "the file is cut off: it ends at 0:00.5, but its header gives a length of 0:02.0\n");
    audio_make("a", WAV_16, AUDIO_RATE, 1, FRAMES);
    ck_assert_int_eq(truncate("a", size_of("a") - 1), 0);
    assert_mentions(audio_read(audio_pipe_from("a"))->notes, "a moment shorter");
}

START_TEST(a_flac_is_read_on_after_damage)
{
    audio_make("a", FLAC_16, AUDIO_RATE, 1, FRAMES);
    file_patch("a", size_of("a") / 2, "damaged", 7);
    const audio_reading *reading = audio_read("a");
    ck_assert_uint_eq(reading->frames, FRAMES);
    audio_assert_samples(reading, 0, FRAMES * 4 / 10, 0);
    audio_assert_samples(reading, FRAMES * 6 / 10, FRAMES * 4 / 10, 0);
    assert_mentions(reading->notes, "damaged from 0:0");
    assert_mentions(audio_read(audio_pipe_from("a"))->notes, "damaged");
}

/* Noise, which takes large frames, and then silence; written to a pipe, so that it gets no Xing header. */
static void make_mp3_without_length(const char *path)
{
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND, 0600);
    tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
    options.type = TAPE_AUDIO_MP3;
    tape_sink *sink = NULL;
    ck_assert_int_eq(tape_sink_open(descriptor, path, &options, &sink, NULL), TAPE_OK);
    float *samples = calloc(3 * FRAMES, sizeof *samples);
    for (size_t i = 0; i < FRAMES / 2; i++) {
        samples[i] = audio_sample(i * i);
    }
    ck_assert_int_eq(tape_sink_write(sink, samples, 3 * FRAMES, NULL), TAPE_OK);
    ck_assert_int_eq(tape_sink_finish(sink, NULL), TAPE_OK);
    tape_sink_destroy(sink);
    free(samples);
    close(descriptor);
}

static void append(const char *path, const char *other)
{
    const file_bytes added = file_load(other);
    file_patch(path, size_of(path), added.bytes, added.size);
    free(added.bytes);
}

static const int joinable[] = {
    WAV_16, FLAC_16, SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_AU | SF_FORMAT_PCM_16, VORBIS, MP3};

START_TEST(joined_files_are_one_recording)
{
    audio_make("a", joinable[_i / 2], AUDIO_RATE, 1, FRAMES / 2);
    audio_make("b", joinable[_i / 2], AUDIO_RATE, 1, FRAMES / 4);
    append("a", "b");
    append("a", "b");
    const audio_reading *reading = read_either_way(_i, "a");
    audio_assert_samples(reading, 0, FRAMES / 2, LOSSY);
    ck_assert_uint_eq(reading->frames, FRAMES);
    ck_assert_str_eq(reading->notes, "");
    ck_assert(!reading->info.incomplete);
}

static const int rarer[] = {SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_AIFF | SF_FORMAT_IMA_ADPCM,
                            WAV_16 | SF_ENDIAN_BIG, SF_FORMAT_W64 | SF_FORMAT_PCM_24,
                            SF_FORMAT_CAF | SF_FORMAT_PCM_16};

START_TEST(short_and_rare_files_can_be_joined)
{
    for (size_t frames = 1001; frames < AUDIO_RATE; frames *= 30) {
        audio_make("a", rarer[_i / 2], AUDIO_RATE, 1, frames);
        audio_make("b", rarer[_i / 2], AUDIO_RATE, 1, frames);
        const size_t each = audio_read("a")->frames; /* in whole blocks */
        ck_assert_uint_ge(each, frames);
        append("a", "b");
        append("a", "b");
        const audio_reading *reading = read_either_way(_i, "a");
        ck_assert_uint_eq(reading->frames, 3 * each);
        ck_assert_str_eq(reading->notes, "");
    }
}

START_TEST(a_joined_file_of_another_rate_is_named)
{
    audio_make("a", joinable[_i / 2], AUDIO_RATE, 1, FRAMES / 2);
    audio_make("b", joinable[_i / 2], AUDIO_RATE / 2, 1, FRAMES / 4);
    append("a", "b");
    const audio_reading *reading = read_either_way(_i, "a");
    ck_assert_uint_eq(reading->frames, FRAMES / 2);
    assert_mentions(reading->notes, "is not read: it has another sample rate");
    ck_assert(reading->info.incomplete);
}

START_TEST(a_file_that_ends_at_its_own_start_is_not_found_again)
{
    static const char no_header_length[45] = ".snd\0\0\0\0\x80\0\0\x18\0\0\0\3\0\0\xAC\x44\0\0\0\1";
    file_store("broken", no_header_length, sizeof no_header_length);
    assert_mentions(read_either_way(_i, "broken")->error.message, "holds no audio");
    audio_make("a", WAV_16, AUDIO_RATE, 1, FRAMES / 2);
    audio_make("b", WAV_16, AUDIO_RATE, 1, FRAMES / 2);
    append("a", "broken");
    append("a", "b");
    ck_assert_uint_eq(read_either_way(_i, "a")->frames, FRAMES);
}

/* Where libsndfile puts the length of a short mono file. */
static const struct {
    int format;
    int64_t at[2];
} counted[] = {{FLAC_16, {22, 22}},
               {SF_FORMAT_AIFF | SF_FORMAT_PCM_16, {22, 42}},
               {SF_FORMAT_AU | SF_FORMAT_PCM_16, {8, 8}}};

START_TEST(a_header_that_counts_too_few_samples_is_read_past)
{
    audio_make("a", counted[_i / 2].format, AUDIO_RATE, 1, FRAMES);
    for (size_t field = 0; field < 2; field++) {
        file_patch("a", counted[_i / 2].at[field], "\0\0\x10\0", 4);
    }
    const audio_reading *reading = read_either_way(_i, "a");
    ck_assert_uint_eq(reading->frames, FRAMES);
    audio_assert_samples(reading, 0, FRAMES, 0);
    assert_mentions(reading->notes, "too small a length");
    ck_assert(!reading->info.incomplete);
}

START_TEST(an_mp3_without_a_length_is_read_to_its_end)
{
    make_mp3_without_length("a");
    const audio_reading *reading = read_either_way(_i, "a");
    ck_assert_uint_ge(reading->frames, 3 * FRAMES);
    ck_assert_str_eq(reading->notes, "");
}

START_TEST(a_large_tag_and_padding_are_passed_over)
{
    audio_make("plain", _i / 2 == 0 ? MP3 : FLAC_16, AUDIO_RATE, 1, FRAMES);
    const file_bytes plain = file_load("plain");
    file_store("a", "ID3\x03\0\0\0\x20\0\0", 10); /* 512 KiB follow */
    file_patch("a", 10 + (512 << 10) + (_i / 2 == 0 ? 100 : 0), plain.bytes, plain.size);
    free(plain.bytes);
    audio_assert_samples(read_either_way(_i, "a"), 2000, FRAMES - 4000, LOSSY);
}

START_TEST(opus_has_the_rate_that_it_decodes_to)
{
    audio_make("a", SF_FORMAT_OGG | SF_FORMAT_OPUS, 48000, 1, 48000);
    const audio_reading *reading = read_either_way(_i, "a");
    ck_assert_uint_eq(reading->info.sample_rate, 48000);
    ck_assert_uint_eq(reading->frames, 48000);
}

START_TEST(samples_that_are_no_numbers_become_silence)
{
    const float odd[] = {NAN, INFINITY, -INFINITY, 1e30F, 1e-42F, -3.5F, 30000};
    audio_make("a", SF_FORMAT_WAV | SF_FORMAT_FLOAT, AUDIO_RATE, 1, FRAMES);
    file_patch("a", size_of("a") - (off_t)sizeof(float) * AUDIO_RATE, odd, sizeof odd);
    const audio_reading *reading = audio_read("a");
    const float expected[] = {0, 0, 0, 0, 0, -3.5F, 30000};
    ck_assert_mem_eq(reading->samples + AUDIO_RATE, expected, sizeof expected);
    ck_assert_uint_eq(reading->info.note_count, 1);
    assert_mentions(reading->notes, "NaN, infinite or absurdly large, the first at 0:01.0");
}

START_TEST(a_mislabelled_file_is_read_by_its_content)
{
    audio_make("a.WAV", FLAC_16, AUDIO_RATE, 1, FRAMES);
    const audio_reading *reading = audio_read("a.WAV");
    audio_assert_samples(reading, 0, FRAMES, 0);
    assert_mentions(reading->notes, "named .WAV but holds FLAC");
    audio_make("b.wav", SF_FORMAT_RF64 | SF_FORMAT_PCM_16, AUDIO_RATE, 1, FRAMES);
    ck_assert_str_eq(audio_read("b.wav")->notes, "");
}

START_TEST(a_pulse_image_plays_as_audio)
{
    static const char csw[] = "Compressed Square Wave\x1A\x01\x01\x44\xAC\x01\0\0\0\0"
                              "\x64\x64\x64\x64";
    file_store("a", csw, sizeof csw - 1);
    const audio_reading *reading = read_either_way(_i, "a");
    ck_assert_msg(reading->result == TAPE_OK, "%s", reading->error.message);
    assert_mentions(reading->kind, "CSW");
    ck_assert_int_eq((int64_t)reading->frames, reading->info.frames);
    ck_assert_float_ge((float)reading->frames / (float)reading->info.sample_rate, 400.0F / AUDIO_RATE);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("audio source");
    TCase *sound = audio_case(suite, "sound files");
    tcase_add_loop_test(sound, every_kind_is_read_whole, 0, 2 * TK_COUNT_OF(kinds));
    tcase_add_loop_test(sound, skipping_lands_on_the_right_frame, 0, 4);
    tcase_add_loop_test(sound, a_dash_is_standard_input, 0, 2);
    tcase_add_test(sound, a_pipe_that_stays_open_can_be_left);
    tcase_add_loop_test(sound, a_large_tag_and_padding_are_passed_over, 0, 4);
    tcase_add_loop_test(sound, opus_has_the_rate_that_it_decodes_to, 0, 2);
    tcase_add_loop_test(sound, a_pulse_image_plays_as_audio, 0, 2);

    TCase *faulty = audio_case(suite, "faulty files");
    tcase_add_loop_test(faulty, a_wav_is_read_past_a_wrong_length, 0, 2 * TK_COUNT_OF(wrong_sizes));
    tcase_add_loop_test(faulty, chunks_after_the_audio_are_no_audio, 0, 2);
    tcase_add_loop_test(faulty, a_wav_is_read_past_4_gib, 0, 2);
    tcase_add_test(faulty, a_wrong_frame_size_is_ignored);
    tcase_add_loop_test(faulty, a_file_that_is_cut_off_gives_what_it_has, 0, TK_COUNT_OF(cut_formats));
    tcase_add_test(faulty, a_wav_cut_off_in_a_pipe_says_where);
    tcase_add_test(faulty, a_flac_is_read_on_after_damage);
    tcase_add_loop_test(faulty, an_mp3_without_a_length_is_read_to_its_end, 0, 2);
    tcase_add_loop_test(faulty, joined_files_are_one_recording, 0, 2 * TK_COUNT_OF(joinable));
    tcase_add_loop_test(faulty, a_file_that_ends_at_its_own_start_is_not_found_again, 0, 2);
    tcase_add_loop_test(faulty, short_and_rare_files_can_be_joined, 0, 2 * TK_COUNT_OF(rarer));
    tcase_add_loop_test(faulty, a_joined_file_of_another_rate_is_named, 0, 2 * TK_COUNT_OF(joinable));
    tcase_add_loop_test(faulty, a_header_that_counts_too_few_samples_is_read_past, 0,
                        2 * TK_COUNT_OF(counted));
    tcase_add_test(faulty, samples_that_are_no_numbers_become_silence);
    tcase_add_test(faulty, a_mislabelled_file_is_read_by_its_content);
    return suite;
}
