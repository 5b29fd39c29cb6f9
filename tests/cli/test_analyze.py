"""tapekit analyze: its text, its JSON and its page. tests/unit/test_analysis.c checks the figures."""
import array
import base64
import struct
from html.parser import HTMLParser

from support import BUILD, RATE, Case, not_on_windows, payload, silence, write_wav

HOSTILE = '<b>&"'


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags = []
        self.texts = []
        self.feed(data.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]


class Analyze(Case):
    def game(self, output="game.wav", size=300, **options):
        return self.encode(output, payload(size), **{"format": "supertape", **options})

    def test_a_good_recording_has_nothing_to_improve(self):
        out = self.tapekit("analyze", self.game()).out
        self.assertIn("GAME.COM, supertape", out)
        self.assertRegex(out, r"speed +1\.00\d\n")
        self.assertTrue(out.endswith("Advice\n  nothing to improve\n"), out)

    def test_the_files_are_those_of_list_with_a_signal_for_each_channel(self):
        left = self.samples(self.game())
        both = array.array("h", (value for sample in left for value in (0, sample)))
        write_wav(self.folder / "stereo.wav", both, channels=2)
        report = self.report("analyze", "stereo.wav")
        dead, live = report["files"][0].pop("signal")
        self.assertEqual(report["files"], self.report("list", "stereo.wav")["files"])
        self.assertEqual((dead["channel"], dead["level_db"], dead["snr_db"]), (1, None, None))
        self.assertAlmostEqual(live["treble_loss_db"], 0, delta=1)
        self.assertEqual((report["advice"], report["undecoded"], report["html"]), ([], [], None))
        only = self.report("analyze", "stereo.wav", "--channel", "right")
        self.assertEqual(only["files"][0]["signal"], [live])

    def test_a_pipe_and_a_part_of_the_side(self):
        self.join("side.wav", self.game(), self.game("chess.wav", name="CHESS.COM"))
        first, second = self.report("analyze", "-", input=self.read("side.wav"))["files"]
        for option in (("--from", first["end"] + 0.5), ("--name", "CH*")):
            report = self.report("analyze", "side.wav", *option)
            self.assertEqual([file["name"] for file in report["files"]], ["CHESS.COM"])
            self.assertAlmostEqual(report["files"][0]["begin"], second["begin"], delta=0.05)
            self.assertGreater(report["files"][0]["signal"][0]["snr_db"], 30)
            self.assertEqual(report["undecoded"], [])

    def test_a_signal_without_files_gives_its_tone_and_interval(self):
        write_wav(self.folder / "tone.wav", array.array("h", ([9000] * 21 + [-9000] * 21) * 2000))
        report = self.report("analyze", "tone.wav", "--html", "tone.html", status=1)
        (signal,) = report["undecoded"]
        self.assertAlmostEqual(signal["tones"][0]["hz"], RATE / 42, delta=10)
        self.assertAlmostEqual(signal["intervals"][0]["microseconds"], 21e6 / RATE, delta=6)
        self.assertEqual(report["advice"][0]["trait"], "undecoded")
        self.assertRegex(self.tapekit("analyze", "tone.wav", status=1).out, r"tones 10\d\d Hz .*intervals 4\d\d us")
        self.assertIn("Signals that gave no file", Page(self.read("tone.html")).texts)

    def test_silence_has_a_page_too(self):
        write_wav(self.folder / "silence.wav", silence(0.5))
        page = self.tapekit("analyze", "silence.wav", "--html", "-", status=1).out
        self.assertTrue(page.startswith("<!DOCTYPE html>") and page.endswith("</html>\n"))
        self.assertIn("no computer signal", page)
        self.assertNotRegex(page, r"[ :>\"]-?(nan|inf)\b")

    @not_on_windows("no file can be named <i>.wav")
    def test_the_page_stands_alone_and_keeps_names_as_text(self):
        self.erase_block(self.game(size=600, format="ac1", name=HOSTILE), "<i>.wav", 2)
        blocks = self.report("analyze", "<i>.wav", "--html", "side.html", status=1)["files"][0]["blocks"]
        data = self.read("side.html")
        self.assertNotIn(HOSTILE.encode(), data)
        page = Page(data)
        for text in (HOSTILE, "<i>.wav", "Bad spots", "Eyes", "Intervals"):
            self.assertIn(text, page.texts)
        cells = [attributes["class"] for tag, attributes in page.tags if tag == "i" and "title" in attributes]
        self.assertEqual(cells, [block["status"] for block in blocks])
        self.assertIn("damaged", cells)
        self.assertIn("Outline of the waveform", page.values("aria-label"))
        self.assertFalse({"script", "link"} & {tag for tag, _ in page.tags})
        self.assertEqual(page.values("href"), ["#file-1"])
        self.assertEqual(len(page.values("src")), 3)
        for source in page.values("src"):
            image = base64.b64decode(source.removeprefix("data:image/bmp;base64,"), validate=True)
            self.assertEqual(struct.unpack_from("<2sI", image), (b"BM", len(image)))

    def test_the_page_harms_no_file(self):
        self.game()
        self.write("old.html", b"old")
        self.assertIn("old.html", self.tapekit("analyze", "game.wav", "--html", "old.html", status=2).err)
        self.assertEqual(self.read("old.html"), b"old")
        self.tapekit("analyze", "game.wav", "--html", "game.wav", "--force", status=2)
        self.tapekit("analyze", "game.wav", "--html", "-", "--json", status=2)
        self.assertIn("absent.wav", self.report("analyze", "absent.wav", "--html", "new.html", status=2)
                      ["recordings"][0]["error"])
        self.assertEqual(self.listing(), ["game.wav", "old.html"])
        self.tapekit("analyze", "game.wav", "--html", "old.html", "--force")
        self.assertIn(b"Nothing to improve", self.read("old.html"))

    def test_a_failed_allocation_leaves_no_page(self):
        arguments = ("analyze", self.game(size=20), "-j1", "--html", "side.html")

        def run(failing):
            return self.tapekit(*arguments, status=None, executable=BUILD / "tapekit-faulty",
                                env={"FAULT_ALLOCATION": str(failing)})

        count = int(run(0).err.split()[-1])
        whole = self.read("side.html")
        (self.folder / "side.html").unlink()
        for failing in range(1, count, count // 30):
            status = run(failing).returncode
            if status == 0:
                self.assertEqual(self.read("side.html"), whole)
                (self.folder / "side.html").unlink()
            else:
                self.assertEqual((status, self.listing()), (2, ["game.wav"]), failing)
