"""decode and list."""
import array
import itertools
import json
import os
import pty
import re

from support import RATE, Case, not_on_windows, payload, reference_samples, references, silence, write_wav

DATA = payload(1000)


class Originals(Case):
    def test_each_original_routines_signal_gives_its_file(self):
        rows = references()
        for name in rows:
            write_wav(self.folder / f"{name}.wav", reference_samples(name))
        files = self.report("decode", *(f"{name}.wav" for name in rows), "--raw", "-o", "new/folder")["files"]
        self.assertEqual([file["recording"] for file in files], [f"{name}.wav" for name in rows])
        for file, row in zip(files, rows.values()):
            with self.subTest(row["id"]):
                self.assertEqual(self.read(file["path"]), row["payload"])
                self.assertEqual((file["format"], file["size"]), (row["format"], len(row["payload"])))
                self.assertEqual(file["name"], None if row["name"] == "-" else row["name"])
                for key in ("load", "start"):
                    if row[key] != "-":
                        self.assertEqual(file[key], int(row[key], 16))
                self.assertAlmostEqual(file["speed"], 1, delta=0.06)
        self.assertEqual(len(self.listing("new/folder")), len(rows))


class Files(Case):
    def setUp(self):
        super().setUp()
        self.encode("game.wav", DATA)

    def test_usual_containers_and_a_manifest(self):
        self.join("side.wav", "game.wav", self.encode("kc.wav", DATA[:128], format="z9001"),
                  self.encode("ac1.wav", DATA[:50], format="ac1", name="EDITOR"))
        report = self.report("decode", "side.wav", "-o", "out")
        self.assertEqual(self.listing("out"), ["EDITOR.z80", "GAME.COM", "GAME.COM.tap", "side.manifest.json"])
        self.assertEqual(report["manifests"], ["out/side.manifest.json"])
        self.assertEqual(self.read("out/GAME.COM"), DATA)
        self.assertEqual(self.read("out/GAME.COM.tap")[:16], b"\xc3KC-TAPE by AF. ")
        self.assertEqual(self.read("out/EDITOR.z80")[13:16], b"\xd3\xd3\xd3")

    def test_text_names_the_file(self):
        run = self.tapekit("decode", "game.wav", "-o", "out")
        self.assertRegex(run.out, r"vtape +4000 .* 1000 +ok +out/GAME.COM\n")
        self.assertIn("1 file: 1 ok", run.err)
        self.assertNotIn("\x1b", run.out + run.err)

    def test_list_writes_nothing(self):
        self.assertRegex(self.tapekit("list", "game.wav").out, r"vtape +3600 +100% +4000 .* ok +GAME.COM\n")
        self.assertIsNone(self.report("list", "game.wav")["files"][0]["path"])
        self.assertEqual(self.listing(), ["game.wav"])

    def test_container_that_cannot_hold_the_file_does_not_lose_it(self):
        run = self.tapekit("decode", "game.wav", "--as", "sss", "-o", "out", status=2)
        self.assertIn("cannot be written as sss", run.err)
        self.assertEqual(self.read("out/GAME.COM"), DATA)

    def test_pipes(self):
        self.assertEqual(self.tapekit("decode", "-", "-o", "-", input=self.read("game.wav")).stdout, DATA)
        self.assertEqual(self.tapekit("decode", self.join("twice.wav", "game.wav", "game.wav"), "-o", "-").stdout, DATA)
        self.join("two.wav", "game.wav", self.encode("other.wav", b"other", name="OTHER.COM"))
        run = self.tapekit("decode", "two.wav", "-o", "-", status=2)
        self.assertEqual(run.stdout, DATA)
        self.assertIn("--name", run.err)

    def test_existing_files_are_kept_unless_forced(self):
        self.write("GAME.COM", b"mine")
        for _ in range(2):
            self.assertEqual(self.report("decode", "game.wav", "--raw")["files"][0]["path"], "GAME-2.COM")
        self.assertEqual((self.read("GAME.COM"), self.read("GAME-2.COM")), (b"mine", DATA))
        self.tapekit("decode", "game.wav", "--raw", "--force")
        self.assertEqual(self.read("GAME.COM"), DATA)

    def test_force_spares_inputs_links_and_files_of_the_same_run(self):
        recording = self.read("game.wav")
        self.write("GAME.COM", recording)
        self.write("elsewhere", b"mine")
        os.symlink("elsewhere", self.folder / "GAME-2.COM")
        self.encode("newer.wav", b"newer")
        files = self.report("decode", "GAME.COM", "newer.wav", "--raw", "--force")["files"]
        self.assertEqual([self.read(file["path"]) for file in files], [DATA, b"newer"])
        self.assertEqual((self.read("GAME.COM"), self.read("elsewhere")), (recording, b"mine"))

    def test_damaged_file_is_written_and_explained(self):
        self.erase_block("game.wav", "hole.wav", 1)
        run = self.tapekit("decode", "hole.wav", "--raw", "-o", "out", status=1)
        self.assertEqual(self.listing("out"), ["GAME.COM.damaged"])
        written = self.read("out/GAME.COM.damaged")
        self.assertEqual((written[:256], written[512:]), (DATA[:256], DATA[512:]))
        self.assertRegex(run.err, r"block 1 at 0:0\d\.\d \(bytes 256-511\) is damaged: probably a dropout")
        self.assertIn("record the tape again", run.err)
        blocks = self.report("list", "hole.wav", status=1)["files"][0]["blocks"]
        self.assertEqual([block.get("cause") for block in blocks], [None, "dropout", None, None])

    def test_merge_mends_one_capture_with_another(self):
        captures = [self.erase_block("game.wav", f"take-{index}.wav", index) for index in (1, 2)]
        self.assertEqual(len(self.report("list", *captures, status=1)["files"]), 2)
        (file,) = self.report("decode", *captures, "--merge", "--raw")["files"]
        self.assertEqual((file["status"], self.read(file["path"])), ("repaired", DATA))

    def test_parts_and_relocation(self):
        cases = [(["--block", "1-2"], DATA[256:768], 0x4100), (["--block", "3-"], DATA[768:], 0x4300),
                 (["--address", "$4010-411Fh"], DATA[16:288], 0x4010), (["--load", "0x8000"], DATA, 0x8000),
                 (["--block", "1", "--address", "-4101", "--load", "100"], DATA[256:258], 0x100)]
        for options, data, load in cases:
            with self.subTest(options):
                (file,) = self.report("decode", "game.wav", "--raw", *options)["files"]
                self.assertEqual((self.read(file["path"]), file["load"], file["size"]), (data, load, len(data)))
        run = self.tapekit("decode", "game.wav", "--address", "4000-4001", "--load", "8000", "--as", "hex", "-o", "-")
        self.assertIn(f":02800000{DATA[:2].hex().upper()}", run.out)
        self.assertIn("nothing in the range", self.tapekit("decode", "game.wav", "--block", "9", status=1).err)
        self.assertIn("do not fit", self.tapekit("decode", "game.wav", "--load", "FF00", status=2).err)

    def test_a_file_without_addresses_can_be_given_one(self):
        for format in ("ac1-basic", "poly880", "z1013"):
            self.tapekit("encode", "-", "-o", f"{format}.wav", "--format", format, "--name", "A", input=DATA[:64])
            run = self.tapekit("decode", f"{format}.wav", "--address", "2-3", "--load", "100", "--as", "hex", "-o", "-")
            self.assertIn(f":02010000{DATA[2:4].hex().upper()}", run.out)

    def test_a_part_has_its_own_verdict(self):
        self.erase_block("game.wav", "hole.wav", 1)
        self.assertEqual(self.tapekit("decode", "hole.wav", "--block", "2-3", "-o", "-").stdout, DATA[512:])
        self.tapekit("decode", "hole.wav", "--address", "40FF-4100", "-o", "-", status=1)
        end = self.report("list", "game.wav")["files"][0]["blocks"][2]["end"]
        self.tapekit("decode", "game.wav", "--to", end + 0.02, "--block", "0-1", "-o", "-")
        self.tapekit("decode", "game.wav", "--to", end + 0.02, "--block", "1-", "-o", "-", status=1)


class WeakBits(Case):
    def weaken_until(self, status, recording):
        """Turns a moment of the signal faint and upside down, in one place after another, until the file gets
        this verdict."""
        end = self.report("list", recording)["files"][0]["blocks"][0]["end"]
        for shift, length, gain in itertools.product((18, 9, 27, 0), (50, 37, 25), (-0.2, -0.1, -0.3)):
            samples = self.samples(recording)
            at = round(RATE * (end - 0.3)) + shift
            samples[at:at + length] = array.array("h", (round(gain * x) for x in samples[at:at + length]))
            write_wav(self.folder / "weak.wav", samples)
            (file,) = self.report("list", "weak.wav", status=None)["files"]
            if file["status"] == status:
                return file
        return self.fail(f"no weak spot made the file {status}")

    def test_corrected_bits_are_reported(self):
        (block,) = self.weaken_until("repaired", self.encode("a.wav", DATA[:100], "--rate", "1200"))["blocks"]
        bit = block["corrected"][0]
        address = 0x4000 + bit["byte"] - block["data_byte"]
        self.assertIn(f"corrected bit {bit['bit']} of {address:X}", self.tapekit("decode", "weak.wav").err)
        self.assertEqual(self.read("GAME.COM"), DATA[:100])
        self.assertIn(f"{DATA[address - 0x4000]:02X}!", self.tapekit("dump", "weak.wav").out)

    def test_doubtful_file_is_named_so_and_not_restored(self):
        self.tapekit("encode", "-", "-o", "a.wav", "--format", "ac1-basic", "--name", "A", input=DATA[:100])
        self.weaken_until("doubtful", "a.wav")
        self.assertEqual(self.report("decode", "weak.wav", status=1)["files"][0]["path"], "A.doubtful.z80")
        self.assertIsNone(self.report("restore", "weak.wav", "-o", "b.wav", "--keep-damaged", status=1)["output"])


class Search(Case):
    def names(self, *arguments, **options):
        return [file["name"] for file in self.report("list", *arguments, **options)["files"]]

    def test_name_format_and_time(self):
        self.join("side.wav", self.encode("1.wav", b"1", name="GAME.COM"), self.encode("2.wav", b"2", name="GATE.TXT"),
                  self.encode("3.wav", b"3", name="NOTE.TXT", format="supertape"))
        self.assertEqual(self.names("side.wav", "--name", "GA?E.*"), ["GAME.COM", "GATE.TXT"])
        self.assertEqual(self.names("side.wav", "--name", "*.TXT", "--format", "supertape"), ["NOTE.TXT"])
        self.assertIn("3 files found", self.tapekit("list", "side.wav", "--name", "X*", status=1).err)
        second = self.report("list", "side.wav")["files"][1]
        (found,) = self.report("list", "side.wav", "--from", f"0:{second['begin'] - 0.5:04.1f}",
                               "--to", second["end"] + 0.5)["files"]
        self.assertAlmostEqual(found["begin"], second["begin"], delta=0.05)

    def test_channels(self):
        left, right = (self.samples(self.encode(f"{name}.wav", b"x", name=name)) for name in ("L.COM", "R.COM"))
        write_wav(self.folder / "both.wav", array.array("h", (s for pair in zip(left, right) for s in pair)), RATE, 2)
        self.assertEqual(self.names("both.wav", "--channel", "left"), ["L.COM"])
        self.assertEqual(self.report("list", "both.wav", "--channel", "2")["files"][0]["channel"], 2)
        self.assertIn("has no channel 3", self.tapekit("list", "both.wav", "--channel", "3", status=2).err)

    def test_nothing_found(self):
        write_wav(self.folder / "blank.wav", silence(1))
        for command in ("decode", "list", "verify", "dump"):
            report = self.report(command, "blank.wav", status=1)
            self.assertEqual((report["version"], report["files"]), (1, []))

    def test_a_cut_off_file_names_just_the_blocks_that_it_lacks(self):
        whole = self.encode("whole.wav", payload(1000), format="z9001")
        blocks = self.report("list", whole)["files"][0]["blocks"]
        for kept, lacking in ((5, "blocks 5-7 and 255 after"), (7, "blocks 7 and 255 after"), (8, "block 255 after")):
            write_wav(self.folder / "cut.wav", self.samples(whole)[:round(RATE * (blocks[kept - 1]["end"] + 0.05))])
            run = self.tapekit("list", "cut.wav", status=1)
            self.assertIn(lacking, run.err)
            self.assertNotIn("not numbered FF", run.err)

    def test_bad_recordings_do_not_stop_a_batch(self):
        self.write("empty.wav", b"")
        self.write("text.wav", b"no audio at all " * 20)
        (self.folder / "shoebox").mkdir()
        names = ["empty.wav", "text.wav", "absent.wav", "shoebox", self.encode("good.wav", b"x")]
        for options in ([], ["--merge"]):
            run = self.tapekit("decode", *names, "--json", *options, status=2)
            report = json.loads(run.stdout)
            self.assertEqual([file["recording"] for file in report["files"]], ["good.wav"])
            self.assertEqual([entry["error"] is None for entry in report["recordings"]], [False] * 4 + [True])
            self.assertRegex(run.err, r"(?s)empty.wav.*empty.*text.wav.*absent.wav.*shoebox.*folder")

    def test_threads_change_nothing(self):
        self.write("a.bin", b"a")
        self.tapekit("encode", *["a.bin"] * 70, "-o", "long.wav", "-f", "supertape", "--load", "0", "--gap", "0.3",
                     "--sample-rate", "22050")
        names = [self.encode(f"{size}.wav", payload(size)) for size in (900, 1, 300)] + ["absent.wav", "long.wav"]
        runs = [self.tapekit("decode", *names, "long.wav", "--json", "--raw", "-j", jobs, status=2) for jobs in (1, 5)]
        self.assertEqual(len(json.loads(runs[0].stdout)["files"]), 143)
        self.assertEqual((runs[0].stdout, runs[0].stderr), (runs[1].stdout, runs[1].stderr))


class Terminal(Case):
    @not_on_windows("cross/test_windows tests the console")
    def test_status_is_coloured_on_a_terminal_only(self):
        self.encode("game.wav", b"x")
        for no_colour, coloured in (("", True), ("1", False)):
            master, terminal = pty.openpty()
            self.tapekit("list", "game.wav", stdout=terminal, env={"TERM": "xterm", "NO_COLOR": no_colour})
            os.close(terminal)
            self.assertEqual(bool(re.search(rb"\x1b\[32mok", os.read(master, 4096))), coloured)
            os.close(master)
