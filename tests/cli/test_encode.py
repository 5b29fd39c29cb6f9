"""encode and restore."""
from support import Case, payload, read_wav, reference_samples, references, silence, write_wav

DATA = payload(700)


class Tapes(Case):
    def blocks(self, recording, **options):
        return [(file["format"], file["rate"], [(block["number"], block["bytes"]) for block in file["blocks"]])
                for file in self.report("dump", recording, **options)["files"]]

    def only_file(self, recording):
        (file,) = self.report("decode", recording, "--raw")["files"]
        return {**file, "data": self.read(file["path"])}


class Encode(Tapes):
    def test_addresses_as_people_type_them(self):
        self.write("a.bin", b"a")
        sides = {self.tapekit("encode", "a.bin", "-o", "-", "-f", "supertape", "--load", address).stdout
                 for address in ("4a00", "0x4A00", "4A00h", "$4A00", "04A00H")}
        (side,) = sides
        self.assertEqual(self.report("list", "-", input=side)["files"][0]["load"], 0x4A00)

    def test_header_options(self):
        file = self.only_file(self.encode("a.wav", DATA, "--rate", "4800", "--start", "4003", "--first-block", "7",
                                          "--variant", "distance"))
        self.assertEqual((file["name"], file["rate"], file["start"], file["data"]), ("GAME.COM", 4800, 0x4003, DATA))
        self.assertEqual([block["number"] for block in file["blocks"]], [7, 8, 9])
        file = self.only_file(self.encode("b.wav", DATA[:32], "--type", "T", format="headersave", name="Text"))
        self.assertEqual(file["type"], ord("T"))

    def test_signal_options(self):
        plain, rate = read_wav(self.folder / self.encode("a.wav", b"x", "--sample-rate", "48000", "--volume", "50"))
        inverted = self.samples(self.encode("b.wav", b"x", "--sample-rate", "48000", "--volume", "50", "--invert"))
        self.assertEqual(rate, 48000)
        self.assertAlmostEqual(max(plain) / 32768, 0.5, delta=0.08)
        self.assertLessEqual(max(abs(a + b) for a, b in zip(plain, inverted)), 1)

    def test_output_types(self):
        for output, options, magic in (("a.FLAC", [], b"fLaC"), ("a.aif", [], b"FORM"), ("a.csw", [], b"Compressed"),
                                       ("a.tzx", [], b"ZXTape!"), ("a.dat", ["--as", "au"], b".snd")):
            with self.subTest(output):
                self.encode(output, DATA[:20], *options)
                self.assertTrue(self.read(output).startswith(magic))
                self.assertEqual(self.only_file(output)["data"], DATA[:20])

    def test_several_files_keep_their_order_and_names(self):
        for name in ("two.txt", "one.com"):
            self.write(name, name.encode())
        self.tapekit("encode", "two.txt", "one.com", "-o", "side.wav", "-f", "vtape", "--load", "100")
        self.assertEqual([file["name"] for file in self.report("list", "side.wav")["files"]], ["TWO.TXT", "ONE.COM"])

    def test_memory_areas(self):
        areas = ["--format", "ac1", "--area", "2100-210F", "--area", "2000-2003"]
        self.write("joined.bin", DATA[256:272] + DATA[:4])
        self.write("image.bin", DATA)
        self.tapekit("encode", "joined.bin", "-o", "joined.wav", *areas)
        self.tapekit("encode", "image.bin", "-o", "image.wav", "--load", "2000", *areas)
        for recording in ("joined.wav", "image.wav"):
            file = self.only_file(recording)
            found = {area["address"]: file["data"][area["offset"]:][:area["size"]] for area in file["areas"]}
            self.assertEqual(found, {0x2100: DATA[256:272], 0x2000: DATA[:4]})
        self.assertIn("--load", self.tapekit("encode", "image.bin", "-o", "x.wav", *areas, status=2).err)

    def test_refusals_give_the_reason_and_write_nothing(self):
        self.write("empty.bin", b"")
        self.write("a.bin", DATA)
        with open(self.folder / "huge.bin", "wb") as huge:
            huge.truncate(1 << 32)
        cases = {"empty.bin -f vtape": "empty.bin is empty", "a.bin": "--format", "a.bin -f ac1 --load FF00": "FFFF",
                 "a.bin -f vtape --load 0 --rate 300": "1200", "a.bin -f vtape --load 0 --variant x": "distance",
                 "a.bin absent.bin -f vtape --load 0": "absent.bin", ". -f vtape": "is a folder",
                 "huge.bin -f vtape": "huge.bin is larger than the limit of 64 MiB"}
        for arguments, reason in cases.items():
            with self.subTest(arguments):
                self.assertIn(reason, self.tapekit("encode", *arguments.split(), "-o", "x.wav", status=2).err)
        self.assertEqual(self.listing(), ["a.bin", "empty.bin", "huge.bin"])

    def test_manifest_makes_the_original_routines_blocks_again(self):
        names = {row["format"]: name for name, row in references().items()}.values()
        write_wav(self.folder / "side.wav", sum((reference_samples(name) for name in names), silence(0)))
        (manifest,) = self.report("decode", "side.wav")["manifests"]
        self.tapekit("encode", manifest, "-o", "again.wav")
        blocks = self.blocks("side.wav")
        self.assertEqual(len(blocks), len(names))
        self.assertEqual(self.blocks("again.wav"), blocks)

    def test_damage_in_a_manifest_stays_damage(self):
        self.erase_block(self.encode("a.wav", DATA), "hole.wav", 1)
        (manifest,) = self.report("decode", "hole.wav", status=1)["manifests"]
        self.assertIn("GAME.COM is damaged", self.tapekit("encode", manifest, "-o", "b.wav", status=1).err)
        self.assertEqual(self.report("list", "b.wav", status=1)["files"][0]["status"], "damaged")


class Restore(Tapes):
    def setUp(self):
        super().setUp()
        self.encode("game.wav", DATA, "--first-block", "0")
        self.erase_block("game.wav", "hole.wav", 1)
        self.join("side.wav", self.encode("1.wav", b"1", format="supertape", name="ONE.COM"), "hole.wav",
                  self.encode("3.wav", b"3", format="ac1", name="THREE"))

    def statuses(self, recording, status):
        return [(file["name"], file["status"]) for file in self.report("list", recording, status=status)["files"]]

    def test_leaves_out_what_is_not_whole_and_says_so(self):
        run = self.tapekit("restore", "side.wav", "-o", "clean.wav", status=1)
        self.assertRegex(run.err, r"(?s)GAME.COM.*left out")
        self.assertEqual(self.blocks("clean.wav"), self.blocks("1.wav") + self.blocks("3.wav"))
        labels = [line.split("\t") for line in self.read("clean.labels.txt").decode().splitlines()]
        self.assertEqual([label[2] for label in labels],
                         ["ONE.COM (supertape)", "left out: GAME.COM (vtape, damaged)", "THREE (ac1)"])
        for label, file in zip(labels[::2], self.report("list", "clean.wav")["files"]):
            self.assertLess(float(label[0]), file["blocks"][0]["begin"])
            self.assertAlmostEqual(float(label[1]), file["end"], delta=0.2)

    def test_kept_damage_still_fails_unless_sealed(self):
        self.tapekit("restore", "side.wav", "-o", "kept.wav", "--keep-damaged", status=1)
        self.assertEqual(self.statuses("kept.wav", 1)[1], ("GAME.COM", "damaged"))
        self.assertIn("valid checksums",
                      self.tapekit("restore", "side.wav", "-o", "sealed.wav", "--seal", status=1).err)
        self.assertEqual(self.statuses("sealed.wav", 0)[1], ("GAME.COM", "ok"))

    def test_merge(self):
        self.erase_block("game.wav", "other.wav", 2)
        report = self.report("restore", "hole.wav", "other.wav", "--merge", "-o", "clean.flac", "--labels", "l.txt")
        self.assertEqual((report["output"], report["labels"], report["files"][0]["restored"]),
                         ("clean.flac", "l.txt", True))
        self.assertEqual(self.blocks("clean.flac"), self.blocks("game.wav"))

    def test_writes_nothing_when_it_cannot(self):
        self.write("taken.labels.txt", b"mine")
        before = self.listing()
        self.assertIsNone(self.report("restore", "hole.wav", "-o", "clean.wav", status=1)["output"])
        self.tapekit("restore", "game.wav", "-o", "taken.wav", status=2)
        self.tapekit("restore", "game.wav", "-o", "x.wav", "--labels", "./x.wav", "--force", status=2)
        self.assertEqual(self.listing(), before)

    def test_pipe(self):
        before = self.listing()
        side = self.tapekit("restore", "-", "-o", "-", input=self.read("game.wav")).stdout
        self.assertEqual(self.blocks("-", input=side), self.blocks("game.wav"))
        self.assertEqual(self.listing(), before)
