/* What is no recording gets one sentence that names the file and the cause, and nothing on standard error. */
#include "support/audio_files.h"

#include "core/base.h"

#include <tape/limits.h>

#include <fcntl.h>
#include <sndfile.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define WAV_16 (SF_FORMAT_WAV | SF_FORMAT_PCM_16)
#define BYTES(text) text, sizeof(text) - 1

static void assert_refused(const char *path, tape_result result, const char *cause)
{
    const int usual = dup(STDERR_FILENO);
    const int log = open("stderr", O_RDWR | O_CREAT | O_TRUNC, 0600);
    dup2(log, STDERR_FILENO);
    const audio_reading *reading = audio_read(path);
    dup2(usual, STDERR_FILENO);
    assert_mentions(reading->error.message, cause);
    assert_mentions(reading->error.message, path);
    ck_assert_int_eq(reading->result, result);
    ck_assert_int_eq(lseek(log, 0, SEEK_END), 0);
    close(log);
    close(usual);
}

static const struct {
    const char *bytes;
    size_t size;
    const char *cause;
} foreign[] = {
    {BYTES(""), "is empty"},
    {BYTES("\0\0\0\x20"
           "ftypM4A \0\0\0\0"),
     "M4A or MP4, which cannot be read: convert it"},
    {BYTES("PK\x03\x04\x14\0\0\0"), "ZIP archive"},
    {BYTES("<html>404</html>\r\n"), "is text"},
    {BYTES("RIFF\x24\0"), "cut off"},
    {BYTES("ID3\x03\0\0\0\0\0\x02xx no frames here"), "no audio follows its tag"},
    {BYTES("\xFF\xFB\x90\x64 one MPEG header, and then junk"), "not a recording of a known kind"},
    {BYTES("\x01\x04 is LD BC on the Z80, and starts an Akai sample \0\x01\x02\x03"),
     "not a recording of a known kind"},
    {BYTES(":02400000AFC946\r\n:00000001FF\r\n"), "container of the kind 'hex'"},
    {BYTES("\xC3KC-TAPE by AF. \0GAME\0\0\0\0COM"), "container of the kind 'tap'"},
};

START_TEST(foreign_content_is_named)
{
    ck_assert_int_eq(setenv("PATH", "/nowhere", 1), 0); /* as if ffmpeg were not installed */
    file_store("a.mp3", foreign[_i / 2].bytes, foreign[_i / 2].size);
    assert_refused(_i % 2 != 0 ? audio_pipe_from("a.mp3") : "a.mp3", TAPE_ERROR_UNRECOGNISED,
                   foreign[_i / 2].cause);
}

START_TEST(endless_junk_is_refused)
{
    assert_refused("/dev/zero", TAPE_ERROR_UNRECOGNISED, "not a recording");
}

START_TEST(missing_files_and_folders)
{
    assert_refused("absent.wav", TAPE_ERROR_IO, "No such file");
    ck_assert_int_eq(mkdir("side.wav", 0700), 0);
    assert_refused("side.wav", TAPE_ERROR_IO, "is a folder");
}

START_TEST(a_header_without_audio)
{
    audio_make("a.wav", WAV_16, AUDIO_RATE, 1, 0);
    assert_refused("a.wav", TAPE_ERROR_CORRUPT, "holds no audio: it is empty");
    audio_make("a.wav", WAV_16, AUDIO_RATE, 1, 100);
    ck_assert_int_eq(truncate("a.wav", 44), 0);
    assert_refused("a.wav", TAPE_ERROR_CORRUPT, "holds no audio: it is cut off");
}

static const int formats[] = {WAV_16, SF_FORMAT_RF64 | SF_FORMAT_PCM_16, SF_FORMAT_FLAC | SF_FORMAT_PCM_16,
                              SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_OGG | SF_FORMAT_VORBIS};

START_TEST(a_header_that_is_cut_off)
{
    audio_make("a", formats[_i], AUDIO_RATE, 1, 100);
    for (off_t size = 43; size >= 12; size--) {
        ck_assert_int_eq(truncate("a", size), 0);
        assert_refused("a", TAPE_ERROR_CORRUPT, "cut off");
        assert_refused(audio_pipe_from("a"), TAPE_ERROR_CORRUPT, "cut off");
    }
}

/* Not for Ogg, where libsndfile leaks a little when it gives up. */
START_TEST(no_broken_header_does_harm)
{
    audio_make("whole", formats[_i], AUDIO_RATE, 2, 500);
    const file_bytes whole = file_load("whole");
    for (int at = 0; at < 100; at++) {
        for (int value = 0; value <= 0xFF; value += 0xFF) {
            file_store("a", whole.bytes, whole.size);
            file_patch("a", at, &(uint8_t){(uint8_t)value}, 1);
            const audio_reading *reading = audio_read("a");
            ck_assert(reading->result == TAPE_OK ? reading->frames > 0 : reading->error.message[0] == 'a');
        }
    }
    free(whole.bytes);
}

START_TEST(limits_are_named)
{
    audio_make("a", formats[_i], TAPE_MIN_SAMPLE_RATE - 1, 1, 100);
    assert_refused("a", TAPE_ERROR_LIMIT, "3999 Hz; the limits are 4000 to 768000 Hz");
}

START_TEST(the_limits_themselves_are_allowed)
{
    audio_make("a", WAV_16, TAPE_MAX_SAMPLE_RATE, TAPE_MAX_CHANNELS, 100);
    audio_assert_samples(audio_read("a"), 0, (size_t)100 * TAPE_MAX_CHANNELS, 0);
    audio_make("a", WAV_16, TAPE_MAX_SAMPLE_RATE + 1, 1, 100);
    assert_refused("a", TAPE_ERROR_LIMIT, "768001 Hz");
    audio_make("a", WAV_16, AUDIO_RATE, TAPE_MAX_CHANNELS + 1, 100);
    assert_refused("a", TAPE_ERROR_LIMIT, "9 channels");
    file_patch("a", 22, "\0\0", 2);
    assert_refused("a", TAPE_ERROR_LIMIT, "0 channels");
}

START_TEST(a_huge_pulse_image_is_not_loaded)
{
    file_store("a.csw", BYTES("Compressed Square Wave\x1A\x01\x01\x44\xAC\x01\0\0\0\0"));
    ck_assert_int_eq(truncate("a.csw", (off_t)1 << 32), 0);
    assert_refused("a.csw", TAPE_ERROR_LIMIT, "limit of 64 MiB");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("audio refusals");
    TCase *refusals = audio_case(suite, "refusals");
    tcase_add_loop_test(refusals, foreign_content_is_named, 0, 2 * TK_COUNT_OF(foreign));
    tcase_add_test(refusals, endless_junk_is_refused);
    tcase_add_test(refusals, missing_files_and_folders);
    tcase_add_test(refusals, a_header_without_audio);
    tcase_add_loop_test(refusals, a_header_that_is_cut_off, 0, TK_COUNT_OF(formats));
    tcase_add_loop_test(refusals, no_broken_header_does_harm, 0, TK_COUNT_OF(formats) - 1);
    tcase_add_loop_test(refusals, limits_are_named, 0, TK_COUNT_OF(formats));
    tcase_add_test(refusals, the_limits_themselves_are_allowed);
    tcase_add_test(refusals, a_huge_pulse_image_is_not_loaded);
    return suite;
}
