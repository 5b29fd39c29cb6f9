"""Recordings that other programs made: from phones and cameras, through pipes, and with parts that cannot be read."""
import shutil
import subprocess
import unittest

from support import Case, not_on_windows, payload

DATA = payload(200)


class Recordings(Case):
    def setUp(self):
        super().setUp()
        self.encode("a.wav", DATA, "--rate", "2400")

    def assert_read(self, *arguments, **options):
        self.assertEqual(self.tapekit("decode", *arguments, "--raw", "-o", "-", **options).stdout[:len(DATA)], DATA)


class Unread(Recordings):
    def test_audio_that_is_left_out_gives_status_1(self):
        self.write("both.wav", self.read("a.wav") + self.read(self.encode("b.wav", DATA, "--sample-rate", "48000")))
        report = self.report("list", "both.wav", status=1)
        self.assertEqual([file["status"] for file in report["files"]], ["ok"])
        self.assertTrue(report["recordings"][0]["incomplete"])
        self.assertIn(f"starts at byte {len(self.read('a.wav'))}", report["recordings"][0]["notes"][0])

    def test_an_mp3_is_read_on_behind_long_damage(self):
        sound = self.read(self.encode("a.mp3", DATA, "--rate", "2400"))
        self.write("torn.mp3", sound + payload(9000) + sound)
        run = self.tapekit("list", "torn.mp3", status=1)
        self.assertEqual(run.out.count("GAME.COM"), 2)
        self.assertIn("are left out", run.err)


@unittest.skipUnless(shutil.which("ffmpeg"), "ffmpeg is not installed")
@not_on_windows("Debian has no ffmpeg.exe")
class ThroughFfmpeg(Recordings):
    def convert(self, *outputs):
        subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-i", "a.wav", *outputs], cwd=self.folder, check=True)

    def test_ogg_flac_and_adpcm_through_a_pipe(self):
        self.convert("flac.oga", "-codec:a", "adpcm_ima_wav", "ima.wav")
        self.assert_read("flac.oga")
        self.assert_read("-", input=self.read("ima.wav"))

    def test_joined_ones(self):
        self.convert("-b:a", "128k", "memo.m4a", "-b:a", "128k", "voice.wma", "-codec:a", "alac", "alac.caf",
                     "-codec:a", "adpcm_ima_wav", "ima.wav")
        self.write("both.m4a", 2 * self.read("memo.m4a"))
        for name in ("both.m4a", "voice.wma", "alac.caf", "ima.wav"):
            with self.subTest(name):
                source, piped = (name, b"") if name == "both.m4a" else ("-", 2 * self.read(name))
                files = self.report("list", source, input=piped)["files"]
                self.assertEqual([file["status"] for file in files], ["ok", "ok"])

    def test_a_name_is_never_a_command_or_a_protocol(self):
        self.convert("-b:a", "128k", "clip.webm")
        name = "concat:$(touch made); -i.webm"
        (self.folder / "clip.webm").rename(self.folder / name)
        self.assert_read(name)
        self.assertNotIn("made", self.listing())

    def test_a_playlist_is_not_followed(self):
        self.write("list.m4a", b"\0\0\0\x08ftyp\nffconcat version 1.0\nfile a.wav\n")
        self.assertIn("ffmpeg finds no audio", self.tapekit("list", "list.m4a", status=2).err)
