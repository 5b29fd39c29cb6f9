"""What the Z9001's commands FCB, CSAVE and CLOAD can do."""
from made_up import ContainerCase, hex_record, hex_records, kc_header, padded, tap
from support import payload

DATA = payload(128 * 27)
NAME = b"GAME\0\0\0\0COM"
GAME = tap(kc_header(NAME, 0x300, 0x107F, 0x310, leftovers=b"\1") + DATA)


class Fcb(ContainerCase):
    def test_fields_as_on_tape(self):
        data_file = tap(kc_header(b"BRIEF\x1b\0\0TXT", 0x2000, 0xBFFF) + DATA[:128])
        caos = tap(kc_header(NAME + b"\1", 0x200, 0x280, 0, 2) + DATA[:128], 1)
        for image, line in ((GAME, "GAME     COM  first 0300  last 107F  start 0310  protection 01"),
                            (data_file, "BRIEF.   TXT  first 2000  last BFFF  start FFFF  protection 00"),
                            (caos, "GAME     COM  first 0200  last 0280  start 0000  protection 01")):
            self.assertIn(line, self.tapekit("dump", "-", input=image).out)
        self.assertEqual(self.report("dump", "-", input=GAME)["files"][0]["fcb"],
                         {"name": "GAME", "type": "COM", "first": 0x300, "last": 0x107F, "start": 0x310,
                          "protection": 1})


class BlockNumbers(ContainerCase):
    def test_spellings(self):
        for typed, numbers in (("FF", [255]), ("0x1A", [26]), ("1Ah", [26]), ("1a", [26]), ("10h", [16]), ("10", [10]),
                               ("25-1A", [25, 26]), ("$1A-", [26, 255]), ("0FFH", [255])):
            blocks = self.report("dump", "-", "--block", typed, input=GAME)["files"][0]["blocks"]
            self.assertEqual([block["number"] for block in blocks], numbers, typed)
        for typed in ("1G", "0x", "h", "10000h", "1A-25"):
            self.assertIn("block number", self.tapekit("dump", "-", "--block", typed, input=GAME, status=2).err)

    def test_first_block(self):
        (file,) = self.files_in(DATA[:99], "-f", "vtape", "--first-block", "1Ah")
        self.assertEqual(file["blocks"][0]["number"], 26)


class Csave(ContainerCase):
    def test_the_header_is_set_apart_from_the_data(self):
        for options, addresses in ((("--header-first", "4000", "--header-last", "4D7F"), "00407F4D"),
                                   (("--header-last", "3FF"), "0003FF03"), (("--header-last", "BFFF"), "0003FFBF"),
                                   (("--header-first", "2000"), "00207F10")):
            written = self.convert(GAME, "tap", *options).stdout
            self.assertEqual(written, GAME[:34] + bytes.fromhex(addresses) + GAME[38:])

    def test_on_tape(self):
        self.tapekit("encode", "-", "-o", "a.wav", "-f", "z9001", "-n", "A.COM", "--header-last", "7FF",
                     input=DATA[:200])
        (file,) = self.report("dump", "a.wav", status=1)["files"]
        self.assertEqual((file["fcb"]["first"], file["fcb"]["last"]), (0x300, 0x7FF))
        self.assertEqual([(b["number"], b["status"]) for b in file["blocks"]], [(0, "ok"), (1, "ok"), (255, "ok")])
        self.assertEqual(self.tapekit("decode", "a.wav", "--raw", "-o", "-", status=1).stdout, padded(DATA[:200]))

    def test_refusals(self):
        self.assertIn("not in vtape", self.refusal(DATA, "-f", "vtape", "--header-first", "300"))
        self.assertIn("damaged", self.refusal(GAME[:-129], "--header-last", "FFF"))


class Cload(ContainerCase):
    def test_a_window_of_the_new_addresses(self):
        for options, load, size in ((("--load", "8000", "--window", "8100-81FF"), 0x8100, 256),
                                    (("--window", "0-30F"), 0x300, 16),
                                    (("--load", "FF00", "--window", "FFF0-"), 0xFFF0, 16),
                                    (("--load", "0", "--window", "10-1F"), 0x10, 16),
                                    (("--block", "2", "--load", "8000", "--window", "7000-800F"), 0x8000, 16)):
            (file,) = self.report("verify", "-", *options, input=GAME)["files"]
            self.assertEqual((file["load"], file["size"]), (load, size), options)
        self.assertIn("nothing in the range", self.tapekit("dump", "-", "--load", "8000", "--window", "300-3FF",
                                                           input=GAME, status=None).err)

    def test_the_bytes(self):
        self.encode("a.wav", DATA[:300], format="z9001")
        run = self.tapekit("decode", "a.wav", "--load", "8000", "--window", "8081-80FF", "--as", "hex", "-o", "-")
        self.assertEqual(run.out.split(), hex_records(0x8081, DATA[0x81:0x100]) + [hex_record(0, kind=1)])
