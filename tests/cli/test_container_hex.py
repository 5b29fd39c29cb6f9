"""Intel HEX as assemblers, compilers and editors leave it, and plain bytes."""
import json

from made_up import ContainerCase, hex_record, hex_records
from support import payload

DATA = payload(100)
END = hex_record(0, kind=1)
LINES = hex_records(0x4000, DATA)
AC1 = ("--format", "ac1")


def text(lines, newline="\n"):
    return (newline.join(lines) + newline).encode()


class IntelHex(ContainerCase):
    def test_spellings(self):
        plain = text(LINES + [END])
        spellings = {
            "CRLF": text(LINES + [END], "\r\n"),
            "CR": text(LINES + [END], "\r"),
            "lower case": plain.lower(),
            "unordered": text(LINES[::-1] + [END]),
            "1A and the rest of the sector": plain + b"\x1a:10 old\xe5\xe5",
            "no last newline": plain.rstrip(),
            "comments and empty lines": text(["; by hand", ""] + [f"  {line} " for line in LINES] + [END]),
            "punched tape": bytes(40) + plain + bytes(40),
            "CP/M's end record": text(LINES + [hex_record(0)]),
            "linear base": text([hex_record(0, bytes(2), 4)] + LINES + [END]),
            "segment base": text([hex_record(0, b"\x04\0", 2)] + hex_records(0, DATA) + [END]),
            **{code: plain.decode().encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
        }
        for spelling, data in spellings.items():
            with self.subTest(spelling):
                self.check(data, DATA, *AC1, load=0x4000, notes="")

    def test_titles(self):
        for title in (["PROG V1.2"], ["", "Größe: 100", ": by hand", "built 20240101120000 at the club"]):
            for code in ("utf-8", "utf-16"):
                data = text(title + LINES + [END], "\r\n").decode().encode(code)
                self.check(data, DATA, *AC1, load=0x4000, note=f"before line {len(title) + 1} was taken for a title")
        self.check(text(LINES[:2] + [END, "PART 2"] + LINES[2:] + [END, "Done."]), DATA, *AC1,
                   note="after an end record")

    def test_start_address(self):
        for last in ([hex_record(0x4003, kind=1)], [hex_record(0x4003)],
                     [hex_record(0, b"\x04\0\0\x03", 3), END], [hex_record(0, b"\0\0\x40\x03", 5), END]):
            self.assertEqual(self.files_in(text(LINES + last), *AC1)[0]["start"], 0x4003)

    def test_gaps_stay_where_the_format_has_areas(self):
        data = text(LINES + hex_records(0x4100, b"tail") + [END], "\r\n")
        self.assertEqual(self.convert(data, "hex").stdout, data)
        for format_name in ("ac1", "vtape"):
            self.assertEqual(self.convert(data, "hex", "--format", format_name, "--load", "5000").stdout,
                             text(hex_records(0x5000, DATA) + hex_records(0x5100, b"tail") + [END], "\r\n"))

    def test_gaps_are_filled_elsewhere(self):
        data = text(LINES + hex_records(0x4100, b"tail") + [END])
        image = DATA.ljust(0x100, b"\0") + b"tail"
        self.check(data, image, "--format", "z9001", load=0x4000, note="zeros in the gaps")
        self.assertEqual(self.convert(data, "raw").stdout, image)
        self.assertEqual(self.convert(data, "z80", *AC1).stdout[32:], image)

    def test_oddities_are_remarked(self):
        self.check(text(LINES), DATA, *AC1, note="no end record")
        self.check(text(LINES + [hex_record(0x4000, b"!"), END]), b"!" + DATA[1:], *AC1, note="8 overwrites")
        self.check(text(LINES[:2] + [END] + LINES[2:] + [END]), DATA, *AC1, note="after an end record")

    def test_faults_name_their_line(self):
        faults = {
            "checksum of line 2": [LINES[0], LINES[1][:-2] + "00", END],
            "line 2 is not a whole": [LINES[0], LINES[1][:20]],
            "line 3 is not a whole": [LINES[0], LINES[1], "oops", END],
            "line 1 is not a whole": [LINES[0][1:], LINES[1], END],
            "checksum of line 2 ": ["TITLE", LINES[1][:-2] + "00", END],
            "line 1 has data past address FFFF": [hex_record(0xFFFF, b"ab"), END],
            "line 2 has data past address FFFF": [hex_record(0, b"\0\1", 4), LINES[0], END],
            "type 06": [hex_record(0, b"a", 6), END],
            "no data": [END],
        }
        for cause, lines in faults.items():
            self.assertRegex(self.refusal(text(lines, "\r\n"), *AC1), f"input: .*{cause}")

    def test_the_machine_must_be_chosen(self):
        for data in (text(LINES + [END]), DATA):
            self.assertRegex(self.refusal(data), r"(?s)vtape.*z9001.*--format")

    def test_the_name_comes_from_the_path(self):
        self.check(text(LINES + [END]), DATA, *AC1, path="Game.ihx", name="Game")
        self.check(DATA, DATA, "--format", "vtape", path="game.com", name="GAME.COM")
        piped = self.tapekit("convert", "-", "-o", "-", "--as", "manifest", *AC1, input=DATA)
        self.assertEqual(json.loads(piped.out)["files"][0]["name"], "")


class PlainBytes(ContainerCase):
    def test_a_text_is_remarked(self):
        source = "\tORG 100H ; Größe\r\n\tRET\r\n"
        for data in (b"S1130000285F245F2212226A000424290008237C2A", b"RET\n", source.encode("cp437") + b"\x1a\xe5\1",
                     source.encode() + bytes(40), source.encode("utf-16")):
            self.check(data, data, *AC1, "--load", "2000", note="This is a text")

    def test_code_is_not(self):
        for data in (DATA, b"AB", b"HELLO, THIS IS A PROGRAM\0\xc3\0\1", bytes(100), b"\xff" * 100):
            self.check(data, data, *AC1, "--load", "2000", notes="")


class Command(ContainerCase):
    def test_extension_chooses_the_container(self):
        self.write("a.hex", text(LINES + [END]))
        self.tapekit("convert", "a.hex", "-o", "A.BIN")
        self.tapekit("convert", "a.hex", "-o", "a.json", *AC1)
        self.assertEqual(self.read("A.BIN"), DATA)
        self.assertEqual(json.loads(self.read("a.json"))["files"][0]["size"], len(DATA))
        self.assertIn("--as", self.tapekit("convert", "a.hex", "-o", "a.wav", status=2).err)

    def test_nothing_is_overwritten(self):
        self.write("a.hex", text(LINES + [END]))
        self.write("a.bin", b"mine")
        self.tapekit("convert", "a.hex", "-o", "a.bin", status=2)
        self.tapekit("convert", "a.hex", "-o", "a.hex", "--force", status=2)
        self.assertEqual((self.read("a.bin"), self.read("a.hex")), (b"mine", text(LINES + [END])))

    def test_several_files_need_room(self):
        self.write("one", DATA)
        self.write("two", DATA[::-1])
        self.assertIn("folder", self.tapekit("convert", "one", "two", "-o", "x.z80", *AC1, status=2).err)
        self.tapekit("convert", "one", "two", "-o", "out/", *AC1)
        self.assertEqual(self.listing("out"), ["one.z80", "two.z80"])
        self.assertEqual(self.read("out/two.z80")[32:], DATA[::-1])
