"""What `play` sends through the real PortAudio."""
import array

from sound_card import CardCase, original_signal
from support import RATE, payload, read_wav, write_wav

BINARY = ("game.com", "--format", "vtape", "--load", "4000")


class Play(CardCase):
    def setUp(self):
        super().setUp()
        self.write("game.com", payload(700))

    def played(self):
        return array.array("h", self.read("played.raw"))

    def assert_played(self, samples):
        """All of them, and then enough silence to push the last out of any buffer."""
        played = self.played()
        self.assertTrue(played[:len(samples)] == samples)
        self.assertGreater(len(played) - len(samples), RATE // 2)
        self.assertFalse(any(played[len(samples):]))

    def decode_played(self):
        write_wav(self.folder / "heard.wav", self.played())
        files = self.report("decode", "heard.wav", "--raw", "-o", "out")["files"]
        return [(file["format"], self.read(file["path"])) for file in files]

    def test_a_binary_decodes_to_itself(self):
        run = self.tapekit("play", *BINARY)
        self.assertRegex(run.err, r"Playing GAME.COM: vtape at \d+ bit/s, 700 bytes, [\d:.]+\n\Z")
        self.assertEqual(self.decode_played(), [("vtape", payload(700))])

    def test_it_is_the_signal_of_encode(self):
        options = ("--volume", "40", "--invert", "--sample-rate", "48000")
        self.tapekit("encode", *BINARY, *options, "-o", "game.wav")
        self.tapekit("play", *BINARY, *options)
        self.assert_played(read_wav(self.folder / "game.wav")[0])

    def test_a_split_recording_that_ran_backwards(self):
        samples = array.array("h", payload(20000))
        write_wav(self.folder / "1.wav", samples[::-1][:6000], 2 * RATE)
        write_wav(self.folder / "2.wav", samples[::-1][5000:], 2 * RATE)
        self.tapekit("play", "--join", "1.wav", "2.wav", "--reverse", "--speed", "2")
        self.assert_played(samples)

    def test_containers_and_recordings_follow_each_other(self):
        self.tapekit("encode", "game.com", "--format", "z9001", "--load", "300", "-o", "game.flac")
        tap = self.report("decode", "game.flac", "-o", "tap")["files"][0]["path"]
        self.tapekit("encode", *BINARY, "-o", "vtape.flac")
        self.tapekit("play", tap, "vtape.flac", tap)
        self.assertEqual(self.decode_played(), [(name, payload(700)) for name in ("z9001", "vtape", "z9001")])

    def test_a_recording_is_untouched_unless_asked(self):
        samples = original_signal("supertape-7200")
        write_wav(self.folder / "a.wav", samples)
        self.tapekit("play", "a.wav")
        self.assert_played(samples)
        self.tapekit("play", "-", "--invert", "--volume", "50", "--from", "1", input=self.read("a.wav"))
        self.assert_played(array.array("h", (-sample // 2 for sample in samples[RATE:])))

    def test_stereo_stays_stereo_unless_a_channel_is_chosen(self):
        samples = array.array("h", range(1, 20001))
        write_wav(self.folder / "a.wav", samples, channels=2)
        self.tapekit("play", "a.wav")
        self.assert_played(samples)
        self.tapekit("play", "a.wav", "--channel", "right")
        self.assert_played(samples[1::2])
        self.assertIn("has only 2 channels", self.tapekit("play", "a.wav", "--channel", "3", status=2).err)

    def test_a_mistake_in_any_file_stops_it_before_the_first_sound(self):
        write_wav(self.folder / "a.wav", original_signal("supertape-7200"))
        self.write("b.wav", b"<html>")
        for second, cause in (("absent", "No such file"), ("game.com", "--format"), ("b.wav", "is text")):
            self.assertIn(cause, self.tapekit("play", "a.wav", second, status=2).err)
            self.assertFalse((self.folder / "played.raw").exists() and self.played())

    def test_a_terminal_shows_block_and_time_left(self):
        terminal = self.terminal()
        self.assertEqual(terminal.wait_for_exit(self.start("play", *BINARY, **terminal.options())), 0)
        self.assertRegex(terminal.text(), r"0:0\d\.\d left  GAME.COM, block 1")

    def test_faults_of_the_card_are_reported(self):
        self.assertIn("broke off at 0:01.0", self.tapekit("play", *BINARY, env=self.faults(gap_at=45100), status=1).err)
        self.assertIn("ceased to play", self.tapekit("play", *BINARY, env=self.faults(fails_at=RATE), status=2).err)
