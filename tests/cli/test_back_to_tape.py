"""What decode wrote goes back to tape as what it was: with its addresses, and with its damage."""
from support import RATE, Case, payload, silence, write_wav

DATA = payload(300)


def block_statuses(files):
    (file,) = files
    return [block["status"] for block in file["blocks"]]


class BackToTape(Case):
    def again(self, *arguments, status=0):
        """The files that are on tape after encoding."""
        self.tapekit("encode", *arguments, "-o", "again.wav", "--force", status=status)
        return self.files_on("again.wav")

    def files_on(self, recording):
        return self.report("list", recording, status=None)["files"]

    def facts(self, *arguments):
        return [(file["format"], file["name"], file["load"], file["status"]) for file in self.again(*arguments)]


class Addresses(BackToTape):
    def test_the_manifest_beside_a_file_tells_them(self):
        self.join("side.wav", self.encode("a.wav", DATA),
                  self.encode("b.wav", DATA, "--load", "6000", format="supertape"))
        self.tapekit("decode", "side.wav", "-o", "out")
        self.assertEqual(self.facts("out/GAME-2.COM", "out/GAME.COM"),
                         [("supertape", "GAME.COM", 0x6000, "ok"), ("vtape", "GAME.COM", 0x4000, "ok")])
        self.assertEqual(self.facts("out/GAME.COM", "-f", "ac1"), [("ac1", "GAME.COM", 0x4000, "ok")])
        self.tapekit("encode", "out/GAME.COM", "--container", "raw", "-o", "b.csw", status=2)

    def test_basicode_text_goes_back_as_basicode(self):
        self.write("a.txt", b"1000 REM GAME\n1010 PRINT 1\n")
        self.tapekit("encode", "a.txt", "-f", "basicode", "-o", "a.csw")
        self.tapekit("decode", "a.csw", "-o", "out")
        self.assertEqual(self.facts("out/GAME.txt"), [("basicode", "GAME", None, "ok")])

    def test_an_edited_file_keeps_them_and_a_stranger_gets_none(self):
        self.tapekit("decode", self.encode("a.wav", DATA), "-o", "out")
        self.write("out/GAME.COM", b"!" + DATA[1:])
        self.assertEqual(self.facts("out/GAME.COM"), [("vtape", "GAME.COM", 0x4000, "ok")])
        self.tapekit("verify", "again.wav", "out/GAME.COM")
        for name, data in (("out/GAME.COM", DATA[1:]), ("out/OTHER.COM", DATA[::-1])):
            self.tapekit("encode", self.write(name, data), "-o", "b.csw", status=2)


class Damage(BackToTape):
    def test_a_file_that_stops_between_two_blocks(self):
        blocks = self.files_on(self.encode("a.wav", DATA, format="z1013"))[0]["blocks"]
        write_wav(self.folder / "cut.wav", silence(1) + self.samples("a.wav")[:round(RATE * blocks[5]["end"]) + 100])
        self.tapekit("restore", "--keep-damaged", "cut.wav", "-o", "kept.wav", status=1)
        self.assertEqual(block_statuses(self.files_on("kept.wav")), 5 * ["ok"] + ["damaged"])

    def test_a_mark_in_the_name_holds_in_every_format(self):
        self.write("GAME.COM.damaged", DATA[:40])
        formats = [format["name"] for format in self.report("formats")["formats"] if "basic" not in format["name"]]
        for format in formats:
            with self.subTest(format):
                self.tapekit("encode", "GAME.COM.damaged", "-f", format, "-o", f"{format}.wav", status=1)
                self.assertLessEqual({file["status"] for file in self.files_on(f"{format}.wav")}, {"damaged"})
        (file,) = self.again("GAME.COM.damaged", "-f", "vtape", "--seal", status=1)
        self.assertEqual((file["name"], file["status"]), ("GAME.COM", "ok"))

    def test_convert_writes_and_warns(self):
        self.write("GAME.COM.doubtful", DATA)
        self.tapekit("convert", "GAME.COM.doubtful", "-f", "z9001", "--as", "tap", "-o", "out/", status=1)
        self.assertEqual(self.listing("out"), ["GAME.COM.doubtful.tap"])
        self.tapekit("verify", "out/GAME.COM.doubtful.tap", status=1)
        self.assertIn("is doubtful", self.tapekit("convert", "out/GAME.COM.doubtful.tap", "-o", "a.bin", status=1).err)
        self.assertEqual(self.read("a.bin"), DATA)

    def test_the_manifest_tells_which_blocks_are_bad(self):
        self.tapekit("decode", self.erase_block(self.encode("a.wav", DATA), "hole.wav", 1), "-o", "out", status=1)
        before = block_statuses(self.files_on("hole.wav"))
        self.assertEqual(block_statuses(self.again("out/GAME.COM.damaged", status=1)), before)
        (moved,) = self.again("out/GAME.COM.damaged", "--name", "NEW.COM", status=1)
        self.assertEqual(moved["status"], "damaged")
        (self.folder / "out/GAME.COM.damaged").rename(self.folder / "out/mine")
        self.assertEqual(self.again("out/mine", status=1)[0]["status"], "damaged")

    def test_a_format_without_checksums_needs_seal(self):
        self.write("GAME.damaged", b"\x09\x04\x0a\x00\x9e\x20\x31\x00\x00\x00")
        self.assertIn("--seal", self.tapekit("encode", "GAME.damaged", "-f", "ac1-basic", "-o", "a.wav", status=2).err)
        self.tapekit("encode", "GAME.damaged", "-f", "ac1-basic", "--seal", "-o", "a.wav", status=1)
