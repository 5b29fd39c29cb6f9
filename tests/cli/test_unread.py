"""Data that is in no file."""
import array
import json
import math
import random

from made_up import basic_program
from signals import biphase, bits, bursts, periods, square
from support import LEVEL, RATE, Case, payload, silence, write_wav


class Unread(Case):
    def side(self, middle, output="side.wav"):
        """A file on either side of `middle`, whose times go to self.begin and self.end."""
        file = self.samples(self.encode("file.wav", payload(200)))
        self.begin = len(file) / RATE + 1
        self.end = self.begin + len(middle) / RATE
        write_wav(self.folder / output, file + silence(1) + middle + silence(1) + file)
        return output

    def check_place(self, stretches):
        self.assertEqual(len(stretches), 1, stretches)
        self.assertAlmostEqual(stretches[0]["begin"], self.begin, delta=0.3)
        self.assertAlmostEqual(stretches[0]["end"], self.end, delta=0.3)

    def test_every_command_reports_it(self):
        side = self.side(biphase(1700, 2))
        for command in ("list", "verify", "decode"):
            with self.subTest(command):
                self.assertRegex(self.tapekit(command, side, status=1).out, r"0:0\d\.\d +0:0\d\.\d +unknown +unread")
        report = self.report("decode", side, "-o", "out", status=1)
        self.assertEqual([file["status"] for file in report["files"]], ["ok", "ok"])
        self.check_place(report["unread"])
        self.assertEqual([report["unread"][0][key] for key in ("recording", "channel", "guess", "faint")],
                         [side, 1, "unknown", False])
        self.check_place(json.loads(self.read("out/side.manifest.json"))["unread"])
        self.tapekit("encode", "out/side.manifest.json", "-o", "again.wav")

    def test_a_tape_without_files_gets_a_manifest(self):
        write_wav(self.folder / "side.wav", biphase(1700, 2))
        self.tapekit("decode", "side.wav", "-o", "out", status=1)
        manifest = json.loads(self.read("out/side.manifest.json"))
        self.assertEqual((manifest["files"], len(manifest["unread"])), ([], 1))

    def test_what_options_leave_out_is_no_result(self):
        side = self.side(biphase(1000, 2))
        for options in (["--from", self.end], ["--to", self.begin], ["--name", "GAME.*"], ["--format", "vtape"]):
            with self.subTest(options):
                self.assertEqual(self.report("list", side, *options)["unread"], [])
        self.check_place(self.report("list", side, "--from", self.begin - 0.5, status=1)["unread"])
        self.check_place(self.report("list", side, "--name", "OTHER", status=1)["unread"])

    def test_a_long_block_is_in_its_file_from_its_start(self):
        for format, data in (("ac1-basic", basic_program(0x60F7, 900)), ("basicode", b"1000 PRINT 12345\r" * 300),
                             ("supertape", payload(20000))):
            with self.subTest(format):
                self.tapekit("encode", "-", "--container", "raw", "-f", format, "--name", "LONG", "--load", "2000",
                             "--sample-rate", "22050", "-o", "long.wav", "--force", input=data)
                report = self.report("list", "long.wav")
                self.assertGreater(report["files"][0]["end"], 40)
                self.assertEqual(report["unread"], [])

    def test_guesses(self):
        commodore = square(0.5 / tone for index, bit in enumerate(bits(2000))
                           for tone in [1450, 1900] * (index % 9 == 0) + ([1900, 2700] if bit else [2700, 1900])
                           for _ in range(2))
        for guess, samples in (("zx-spectrum", periods([2047], [1023], 2)),
                               ("commodore", commodore),
                               ("kansas-city", periods([1200] * 4, [2400] * 8, 2)),
                               ("kansas-city", periods([1200], [2400] * 2, 2)),
                               ("unknown", periods([4000] * 7, [5300] * 9, 2)),
                               ("unknown", periods([1070] * 4, [1270] * 4, 2)),
                               ("vtape", biphase(4800, 2))):
            with self.subTest(guess):
                stretches = self.report("list", self.side(samples), status=1)["unread"]
                self.check_place(stretches)
                self.assertEqual(stretches[0]["guess"], guess)

    def test_bursts_of_one_tone(self):
        self.check_place(self.report("list", self.side(bursts(2)), status=1)["unread"])

    def test_a_format_is_sought_in_its_own_tones(self):
        side = self.side(periods([1200], [2400] * 2, 2))
        self.tapekit("encode", "-", "-o", "basicode.wav", "-f", "basicode", input=b"1000 A=100:GOTO 20\r")
        self.join("both.wav", side, "basicode.wav")
        self.check_place(self.report("list", "both.wav", "--format", "basicode", status=1)["unread"])

    def test_sounds_are_no_data(self):
        dice = random.Random(2)
        sounds = (lambda t: math.sin(2 * math.pi * 1500 * t + 12 * math.sin(2 * math.pi * 6 * t)),  # vibrato
                  lambda t: 0.5 * math.sin(2 * math.pi * 2050 * t + 12 * math.sin(2 * math.pi * 6 * t))
                  + dice.gauss(0, 0.15),  # in hiss
                  lambda t: math.sin(2 * math.pi * (300 * t + 400 * t * t)),  # a sweep
                  lambda t: 0.7 * math.sin(2 * math.pi * 1200 * t) + 0.3 * math.sin(2 * math.pi * 2410 * t),
                  lambda t: sum(math.sin(2 * math.pi * 110 * n * t) for n in (4, 5, 6)) / 3 * (1 - 4 * t % 1),
                  lambda t: 1 if 50 * t % 1 < 0.1 else -0.1,  # buzz
                  lambda t: dice.gauss(0, 0.3))
        samples = array.array("h", (round(LEVEL * sound(i / RATE)) for sound in sounds for i in range(2 * RATE)))
        self.assertEqual(self.report("list", self.side(samples))["unread"], [])

    def test_arpeggios_are_no_data(self):
        """Octaves and fifths fit a line code, and chords of four notes sound like two keyed tones."""
        notes = [(root * 2 ** (step / 12), frames)
                 for root, chord, frames in ((600, (0, 12), 50), (590, (0, 7), 50), (1100, (0, 7, 12), 60),
                                             (440, (0, 4, 7, 12), 50), (880, (0, 12), 60))
                 for step in chord * (2 * frames // len(chord))]
        samples = square(0.5 / tone for tone, frames in notes for _ in range(round(2 * tone / frames)))
        self.assertEqual(self.report("list", self.side(samples))["unread"], [])

    def test_a_ringing_tone_is_no_data(self):
        """Some paces fit a line code, and with others the sidebands pass for data."""
        for rate in (RATE, 8000):
            with self.subTest(rate):
                samples = array.array("h", (
                    round(LEVEL * math.sin(2 * math.pi * tone * i / rate) * (pace * i / rate % 1 < 0.5))
                    for tone, pace in ((1633, 89), (1875, 123), (1583, 135), (2523, 148), (1687, 90), (1535, 121))
                    for i in range(3 * rate)))
                write_wav(self.folder / "ringing.wav", samples, rate)
                report = self.report("list", "ringing.wav", status=1)
                self.assertEqual((report["files"], report["unread"]), ([], []))

    def test_a_faint_signal_is_only_remarked_on(self):
        stretches = self.report("list", self.side(biphase(1700, 2, LEVEL // 20)))["unread"]
        self.check_place(stretches)
        self.assertTrue(stretches[0]["faint"])

    def test_another_capture_supplies_it(self):
        lost = self.samples(self.encode("lost.wav", payload(300, 2), name="LOST.COM"))
        self.side(lost, "good.wav")
        self.side(silence(len(lost) / RATE - 2) + biphase(1700, 2), "bad.wav")
        self.assertEqual(self.report("list", "--merge", "bad.wav", "good.wav")["unread"], [])
        self.assertEqual(len(self.report("list", "--merge", "bad.wav", "bad.wav", status=1)["unread"]), 1)
