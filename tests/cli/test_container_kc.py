"""The containers of the Z9001 and the KC 85, with each oddity that published files have."""
import shutil
import subprocess
import unittest

from made_up import TAP_SIGNATURE, ContainerCase, basic_program, kc_header, padded, records, sss, tap
from support import payload

DATA = payload(300)
FULL = payload(384)
NAME = b"GAME\0\0\0\0COM"
LETTER = b"LETTER\0\0TXT"
Z9001 = kc_header(NAME, 0x300, 0x42B, 0x303) + DATA
CAOS = kc_header(b"GAME       ", 0x300, 0x42C, 0x303, 3) + DATA
PROGRAM = basic_program(0x0401)
BASIC_HEAD = b"\xd3\xd3\xd3TEST    "
BASIC = BASIC_HEAD + sss(PROGRAM)
WITH_DUMMY = tap(bytes(128) + BASIC, 0, None)
STUB = kc_header(b"LOADER\0\0COM", 0x300, 0x37F) + FULL[:128]


def numbered(stream, *numbers):
    return TAP_SIGNATURE + records(stream, numbers)


def z9001(end, data=FULL, name=NAME, **fields):
    return kc_header(name, 0x300, end, **fields) + data


# The image, its format, and its payload.
WHOLE_TAPS = {
    "Z9001": (tap(Z9001), "z9001", DATA),
    "CAOS": (tap(CAOS, 1), "kc85", DATA),
    "no FF": (tap(Z9001, last=None), "z9001", DATA),
    "FF twice": (numbered(padded(Z9001) + FULL[:128], 0, 1, 2, 255, 255), "z9001", DATA),
    "second header": (numbered(STUB + Z9001, 0, 255, 0, 1, 2, 255), "z9001", FULL[:128]),
    "second part": (numbered(STUB + FULL, 0, 255, 1, 2, 255), "z9001", FULL[:128]),
    "exclusive end": (tap(z9001(0x480)), "z9001", FULL),
    "more blocks": (tap(z9001(0x310)), "z9001", FULL),
    "end below load": (tap(z9001(0)), "z9001", FULL),
    "odd header": (tap(z9001(0x47F, name=b"game    TXT", addresses=85, leftovers=b"\1" + DATA[:104])), "z9001", FULL),
    "CAOS without a name": (tap(kc_header(bytes(11), 0x300, 0x480) + FULL, 1), "kc85", FULL),
    "CAOS with a block for its last byte": (tap(z9001(0x400, FULL[:257]), 1), "kc85", FULL[:257]),
    "data file": (tap(kc_header(LETTER, 0x2000, 0xBFFF) + FULL), "z9001", FULL),
    "BASIC": (tap(BASIC, 1, None), "kc-basic", PROGRAM),
    "BASIC ends on FF": (tap(BASIC, 1), "kc-basic", PROGRAM),
    "BASIC with a surplus block": (tap(padded(BASIC) + FULL[:128], 1, None), "kc-basic", PROGRAM),
    "BASIC without 03": (tap(BASIC_HEAD + sss(PROGRAM, b"\x55"), 1, None), "kc-basic", PROGRAM),
    "protected BASIC": (tap(b"\xd7\xd7\xd7" + BASIC[3:], 1, None), "kc-basic", PROGRAM),
}
SHORT_TAPS = [tap(z9001(0x5FF)), tap(BASIC[:256].replace(b"TEST", b"HALF"), 1, None)]


class Tap(ContainerCase):
    def test_oddities(self):
        for oddity, (image, format_name, content) in WHOLE_TAPS.items():
            with self.subTest(oddity):
                self.check(image, content, format=format_name, status="ok")
                self.assertEqual(self.convert(image, "tap").stdout, image)

    def test_record_for_record_through_audio(self):
        side = b"".join([image for image, _, _ in WHOLE_TAPS.values()] + SHORT_TAPS)
        self.write("side.tap", side)
        self.tapekit("encode", "side.tap", "-o", "side.wav", "--sample-rate", 16000, status=None)
        files = self.report("decode", "side.wav", "-o", "out", status=1)["files"]
        self.assertEqual([self.read(file["path"])[16:] for file in files], side.split(TAP_SIGNATURE)[1:])

    def test_fewer_blocks_than_announced(self):
        for image in SHORT_TAPS:
            self.assertEqual(self.convert(image, "tap", status=1).stdout, image)

    def test_numbers_wrap(self):
        data = payload(300 * 128)
        self.check(tap(kc_header(NAME, 0x300, 0x300 + len(data) - 1) + data), data, status="ok")

    def test_a_lost_block_keeps_its_place(self):
        holed = numbered(Z9001[:128] + DATA[128:], 0, 2, 255)
        expected = padded(Z9001[:128] + bytes(128) + DATA[128:])
        self.assertEqual(self.convert(holed, "tap", status=1).stdout, tap(expected))
        self.assertEqual(self.convert(holed, "kcc", status=1).stdout, expected)

    def test_the_signature_counts_only_between_records(self):
        data = TAP_SIGNATURE + FULL[16:]
        self.check(tap(z9001(0x47F, data)), data)

    def test_cut_off(self):
        self.assertIn("no whole block", self.convert(tap(Z9001)[:-9], "raw", status=1).err)
        self.assertIn("cut off", self.refusal(tap(Z9001)[:100]))

    def test_limits(self):
        self.assertIn("more files than the limit", self.refusal(tap(STUB) * 10001))
        self.assertIn("more blocks than the limit", self.refusal(tap(STUB + bytes(128 * 8192))))
        self.assertIn("in all", self.refusal(tap(kc_header(NAME, 0, 0xFFFF), last=None) * 1100))

    def test_without_signature(self):
        entries = tap(CAOS, 1)[16:]
        blocks = (entries[i:i + 129] for i in range(0, len(entries), 129))
        for image in (entries, b"".join(block + bytes([sum(block[1:]) % 256]) for block in blocks)):
            self.check(image, DATA, format="kc85")

    def test_a_new_name_changes_nothing_else(self):
        image = WHOLE_TAPS["second part"][0]
        self.assertEqual(self.convert(image, "tap", "--name", "new.com").stdout,
                         image.replace(b"LOADER", b"NEW\0\0\0"))
        self.assertEqual(self.convert(WITH_DUMMY, "tap", "--name", "NEW").stdout,
                         tap(BASIC.replace(b"TEST    ", b"NEW     "), 1, None))

    def test_the_dummy_block_goes_to_tape_but_into_no_tap(self):
        self.assertEqual([block["number"] for block in self.check(WITH_DUMMY, PROGRAM)["blocks"]][:2], [0, 1])
        self.assertEqual(self.convert(WITH_DUMMY, "tap").stdout, tap(BASIC, 1, None))

    def test_a_new_header_counts_its_addresses(self):
        for format_name in ("z9001", "kc85"):
            for options, count in (((), 2), (("--start", "310"), 3)):
                self.assertEqual(self.convert(DATA, "kcc", "-f", format_name, *options).stdout[16], count)

    def test_the_addresses_of_a_data_file_mean_nothing(self):
        for load, end in ((0xFFFF, 0xFFFF), (0x2000, 0xBFFF)):
            self.check(tap(kc_header(LETTER, load, end, 0x2000) + FULL), FULL, status="ok", load=None, start=None)
            self.check(tap(kc_header(LETTER, load, end, addresses=0) + FULL, 1), FULL, status="ok", format="kc85")
        self.check(tap(kc_header(LETTER, 0, 0) + FULL), FULL, status="ok")

    def test_a_data_file_still_needs_all_its_blocks(self):
        letter = kc_header(LETTER, 0x2000, 0xBFFF) + FULL
        for image in (tap(letter, last=None), numbered(letter, 0, 1, 3, 255), letter[:-5]):
            self.convert(image, "raw", "--container", "tap" if image.startswith(TAP_SIGNATURE) else "kcc", status=1)

    def test_a_last_byte_that_a_kc85_would_not_load(self):
        saved = NAME + bytes([0, 0, sum(NAME) % 256])
        for header, data, rest in ((kc_header(NAME, 0x300, 0x3FF, 0), FULL[:256], b""),
                                   (kc_header(NAME, 0x300, 0x42B, 0), DATA, b""),
                                   (kc_header(NAME, 0x300, 0x42B), DATA, FULL[:84]),
                                   (kc_header(NAME, 0x300, 0x42B, 0x303), DATA, FULL[:84]),
                                   (kc_header(saved, 0x300, 0x42B, 0), DATA, FULL[:84])):
            image, note = tap(header + data + rest, 1), f"end address, {data[-1]:02X}, is left out"
            self.check(image, data[:-1], format="kc85", note=note)
            self.check(image, data[:-1], "-f", "vtape", note=note)
            self.check(image, data, "-f", "z9001", notes="")

    def test_leftovers_are_no_last_byte(self):
        for rest in (b"", FULL[:84]):
            self.check(tap(CAOS + rest, 1), DATA, notes="")

    def test_a_name_that_cannot_be_typed_is_remarked(self):
        self.check(WHOLE_TAPS["odd header"][0], FULL, note="cannot ask for it")

    def test_other_machines(self):
        for format_name in ("kc85", "vtape", "headersave"):
            self.check(tap(Z9001), DATA, "-f", format_name,
                       format=format_name, name="GAME.COM", load=0x300, start=0x303)
        self.assertIn("z9001, kc85", self.refusal(tap(Z9001), "-f", "vtape", container="tap"))

    @unittest.skipUnless(shutil.which("castool"), "MAME's castool is not installed")
    def test_audio_from_castool(self):
        for kind in ("Z9001", "CAOS", "BASIC"):
            self.write("in.tap", WHOLE_TAPS[kind][0])
            subprocess.run(["castool", "convert", "kc85", "in.tap", "in.wav"], cwd=self.folder, check=True,
                           stdout=subprocess.DEVNULL)
            self.assertEqual(self.tapekit("decode", "in.wav", "-o", "-").stdout, WHOLE_TAPS[kind][0])


class Kcc(ContainerCase):
    def test_the_machine_is_told_and_said(self):
        self.check(padded(Z9001), DATA, format="z9001", start=0x303, note="taken as z9001")
        self.check(CAOS, DATA, format="kc85", start=0x303, note="taken as kc85")
        self.check(z9001(0x480), FULL, format="kc85", note="end address")
        saved_text = b"NOTES\0\0\0TXT\0\0" + bytes([sum(b"NOTESTXT") % 256])
        self.check(z9001(0x47F, name=saved_text, start=0), FULL, format="z9001")
        self.check(z9001(0x400, FULL[:257], b"Game"), FULL[:257], format="z9001", name="GAME")

    def test_blank_and_binary_names(self):
        for name in (bytes(11), b"\xcd\x03\xf0#\x7f\x7fGO\x01"):
            self.check(kc_header(name, 0x300, 0x42C, 0x303, 3) + DATA, DATA, format="kc85")
        self.check(kc_header(b"\xcd", 0x300, 0x310, 0x303, 3) + FULL, FULL[:16], format="kc85")

    def test_header_that_does_not_fit(self):
        self.check(z9001(0), FULL, format="z9001")
        self.check(z9001(0x47F, addresses=85), FULL, format="z9001")
        self.assertEqual(self.convert(z9001(0x5FF), "raw", status=1).stdout, FULL)

    def test_cut_off_in_the_last_record(self):
        self.check(Z9001[:-5], DATA[:-5] + bytes(5), note="stops 5 bytes before")

    def test_a_wish_corrects_the_guess_or_converts(self):
        self.check(Z9001, DATA[:-1], "-f", "kc85", format="kc85")
        self.check(z9001(0x480), FULL, "-f", "z9001", format="z9001")

    def test_what_we_write_comes_back_as_it_was(self):
        for image in (tap(Z9001), tap(Z9001, 1), tap(CAOS), tap(CAOS, 1)):
            self.assertEqual(self.convert(self.convert(image, "kcc").stdout, "tap").stdout, image)

    def test_other_files_are_not_taken_for_one(self):
        program = b"\xc3\x98\x27\xc3\xc6\x07\xc3\xd5\x07\xc3\xdb\x07\xc3\xe1\x07\xc3\x03\xc3\x08\x0d\x08"
        for data in (padded(program + FULL), b"WELCOME COMRADES, " * 64, bytes(1024), b"\xd3" * 1024):
            self.assertIn("--format", self.refusal(data))
            self.check(data, data, "-f", "vtape", path="cpm.com", name="CPM.COM")


class Basic(ContainerCase):
    def test_sss(self):
        for image in (padded(sss(PROGRAM)), sss(PROGRAM), sss(PROGRAM, b""), padded(sss(PROGRAM, b"\x1a"))):
            self.check(image, PROGRAM, path="hello.Sss", format="kc-basic", name="HELLO", type=0xD3)
        self.assertEqual(self.convert(sss(PROGRAM), "tap", "-n", "TEST").stdout, tap(BASIC, 1, None))
        self.assertEqual(self.convert(BASIC, "sss").stdout, padded(sss(PROGRAM)))

    def test_sss_at_other_addresses(self):
        for program in (basic_program(0x2C01, 1), basic_program(0x6001), PROGRAM + b"code"):
            self.check(sss(program), program, format="kc-basic")

    def test_zbs_whatever_it_is_called(self):
        self.check(padded(BASIC), PROGRAM, path="other.sss", format="kc-basic", name="TEST")
        self.assertEqual(self.convert(tap(bytes(128) + BASIC, 0, None), "zbs").stdout, padded(BASIC))

    def test_an_array_has_no_sss(self):
        body = b"\x0a\0\1\2\3\4"
        self.check(padded(b"\xd4\xd4\xd4VALUES  " + body + b"\3"), body, type=0xD4)
        self.assertIn("programs", self.refusal(b"\xd4\xd4\xd4VALUES  " + body + b"\3", container="sss"))
