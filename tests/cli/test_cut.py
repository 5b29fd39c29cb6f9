"""Cutting a program's audio out of a recording."""
import array
import wave

from signals import biphase
from support import RATE, Case, payload, silence, write_wav


class Cut(Case):
    def setUp(self):
        super().setUp()
        self.first = self.samples(self.encode("first.wav", payload(200), name="A/B.COM"))
        self.second = self.samples(self.encode("second.wav", payload(300, 2)))
        self.side = self.first + self.second + silence(1) + biphase(1700, 2) + silence(3)
        write_wav(self.folder / "side.wav", self.side)

    def check_samples(self, cut):
        first = round(cut["begin"] * RATE)
        samples = self.samples(cut["path"])
        self.assertAlmostEqual(len(samples) / RATE, cut["end"] - cut["begin"], delta=0.001)
        self.assertTrue(any(self.side[at:at + len(samples)] == samples for at in range(max(first - 3, 0), first + 4)))

    def test_one_file_unchanged_and_without_its_neighbours(self):
        cut, = self.report("cut", "side.wav", "--name", "GAME.COM", "--margin", 20, "-o", "game.wav")["cuts"]
        self.check_samples(cut)
        self.assertEqual(self.tapekit("decode", "game.wav", "--raw", "-o", "-").stdout, payload(300, 2))

    def test_what_would_not_decode(self):
        cut, = self.report("cut", "side.wav", "--unread", "-o", "odd.wav")["cuts"]
        self.check_samples(cut)
        report = self.report("list", "odd.wav", status=1)
        self.assertEqual(report["files"], [])
        self.assertAlmostEqual(report["unread"][0]["end"] - report["unread"][0]["begin"], 2, delta=0.3)

    def test_everything_into_a_folder(self):
        self.tapekit("cut", "side.wav", "-o", "cuts")
        self.assertEqual(self.listing("cuts"), ["01-A_B.COM.wav", "02-GAME.COM.wav", "03-unread-unknown.wav"])
        self.assertIn("exists", self.tapekit("cut", "side.wav", "-o", "cuts", status=2).err)

    def test_by_time_and_through_pipes(self):
        self.write("at.wav", self.tapekit("cut", "-", "--at", 2, "-o", "-", input=self.read("side.wav")).stdout)
        self.assertEqual([file["name"] for file in self.report("list", "at.wav")["files"]], ["A/B.COM"])
        self.tapekit("cut", "side.wav", "--from", 1, "--to", 2, "-o", "part.wav")
        self.assertTrue(self.samples("part.wav") == self.side[RATE:2 * RATE])

    def test_keeps_rate_channels_and_24_bits(self):
        frames = payload(6 * 8000)
        with wave.open(str(self.folder / "fine.wav"), "wb") as file:
            file.setparams((2, 3, 16000, 0, "NONE", ""))
            file.writeframes(frames)
        self.tapekit("cut", "fine.wav", "--from", 0.25, "-o", "both.wav")
        self.assertTrue(self.read("both.wav").endswith(frames[6 * 4000:]))
        write_wav(self.folder / "pair.wav", array.array("h", [1, -32768, 2, 32767] * RATE), channels=2)
        self.tapekit("cut", "pair.wav", "--to", 1, "--channel", "right", "-o", "right.wav")
        self.assertTrue(self.samples("right.wav") == array.array("h", [-32768, 32767] * (RATE // 2)))

    def test_refusals_write_nothing(self):
        before = self.listing()
        for status, message, *options in ((2, "choose one", "-o", "x.wav"),
                                          (1, "no such file", "--name", "OTHER", "-o", "x.wav"),
                                          (2, "no sound at 1:00", "--from", 60, "-o", "x.wav"),
                                          (2, "no channel 2", "--from", 1, "--channel", 2, "-o", "x.wav"),
                                          (2, "without loss", "--at", 2, "-o", "x.mp3"),
                                          (2, "side.wav", "--at", 2, "--force", "-o", "side.wav")):
            self.assertIn(message, self.tapekit("cut", "side.wav", *options, status=status).err)
        self.assertEqual(self.listing(), before)
