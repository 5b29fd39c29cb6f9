"""Data that is in no file."""
import json

from signals import biphase
from support import RATE, Case, payload, silence, write_wav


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
        for options in (["--from", self.end], ["--to", self.begin], ["--name", "GAME.*"]):
            with self.subTest(options):
                self.assertEqual(self.report("list", side, *options)["unread"], [])
        self.check_place(self.report("list", side, "--from", self.begin - 0.5, status=1)["unread"])
        self.check_place(self.report("list", side, "--name", "OTHER", status=1)["unread"])

    def test_another_capture_supplies_it(self):
        lost = self.samples(self.encode("lost.wav", payload(300, 2), name="LOST.COM"))
        self.side(lost, "good.wav")
        self.side(silence(len(lost) / RATE - 2) + biphase(1700, 2), "bad.wav")
        self.assertEqual(self.report("list", "--merge", "bad.wav", "good.wav")["unread"], [])
        self.assertEqual(len(self.report("list", "--merge", "bad.wav", "bad.wav", status=1)["unread"]), 1)
