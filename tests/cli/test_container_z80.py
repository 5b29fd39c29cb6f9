"""Headersave files, of the Z1013 and of the AC1."""
from made_up import ContainerCase, basic_program, z80
from support import payload, references

DATA = payload(101)
BASIC_AT = 0x60F7
PROGRAM = basic_program(BASIC_AT)


class Lengths(ContainerCase):
    def test_exact_and_padded(self):
        for padding in (b"", b"\xff" * 27):
            self.check(z80(DATA + padding, 0x2000, len(DATA)), DATA, format="ac1", load=0x2000, notes="")

    def test_more_than_padding(self):
        self.check(z80(DATA + payload(27, seed=2), 0x2000, len(DATA)), DATA, format="ac1", note="27 bytes that fill")

    def test_far_longer(self):
        self.check(z80(DATA + bytes(2016), 0x2000, len(DATA)), DATA, note="2016 bytes after")

    def test_too_short(self):
        for lacking in (1, 48):
            self.check(z80(DATA, 0x2000, len(DATA) + lacking), DATA, note="only 101 are there")

    def test_end_before_load(self):
        self.check(z80(DATA, 0x2000, -5), DATA, note="end address lies before")

    def test_header_alone(self):
        self.assertIn("ends after its header", self.refusal(z80(b"", 0x2000, 10)))


class LastBlock(ContainerCase):
    """The Z1013 and Turbo-Tape load whole blocks of 32 bytes, whatever the end address."""
    WHOLE = payload(128)
    IMAGES = [z80(WHOLE, 0x100, 101, tag=b"Z1013 ", kind=b"C"), z80(WHOLE, 0x2000, 101, tag=b"AC1TT ", kind=b"D")]

    def test_through_audio(self):
        for image in self.IMAGES:
            self.check(image, self.WHOLE[:101], notes="")
            self.tapekit("encode", "input", "-o", "tape.wav", "--force")
            self.assertEqual(self.tapekit("decode", "tape.wav", "-o", "-").stdout, image)

    def test_through_changes(self):
        manifest = self.convert(self.IMAGES[0], "manifest").stdout
        for source in (self.IMAGES[0], manifest):
            for options in (("--name", "NEW"), ("--load", "4001"), ("--format", "ac1-turbo")):
                self.assertEqual(self.convert(source, "z80", *options).stdout[32:], self.WHOLE)
            self.check(source, self.WHOLE[:101], "--format", "vtape", note="27 bytes that fill the last block")

    def test_more_than_the_block(self):
        run = self.convert(self.IMAGES[0] + b"more", "z80")
        self.assertEqual(run.stdout, self.IMAGES[0])
        self.assertIn("4 bytes after", run.err)


class Dots(ContainerCase):
    def test_in_place_of_the_mark(self):
        for load, size in ((0x100, 101), (0x4141, 101), (0x100, 200)):
            image = z80(DATA, load, size, tag=b"ambras", kind=b"C")
            self.check(image.replace(b"\xd3" * 3, b"...", 1), DATA, format="headersave", name="Test", note="dots")
        image = z80(DATA, 0x100, tag=b"ambras", kind=b"C")
        self.assertEqual(self.convert(image.replace(b"\xd3" * 3, b"...", 1), "z80").stdout, image)

    def test_a_text_with_dots_is_none(self):
        for text in (b"Wait a moment... and go on.\n" * 9, b"." * 33):
            self.check(text, text, "--format", "vtape")


class Machines(ContainerCase):
    def test_grafik_basic_ends_one_byte_late(self):
        data = z80(PROGRAM + b"\x55", BASIC_AT, kind=b"B")
        self.check(data, PROGRAM + b"\x55", format="ac1-turbo", type=ord("B"), note="ac1-basic")
        self.check(data, PROGRAM, "--format", "ac1-basic", note="left out")

    def test_basic_that_lacks_the_extra_byte(self):
        self.check(z80(PROGRAM, BASIC_AT, len(PROGRAM) + 1, kind=b"B"), PROGRAM, format="ac1-turbo")

    def test_basic_with_broken_links(self):
        self.check(z80(DATA, BASIC_AT, kind=b"B", tag=b"MO11.0"), DATA, format="ac1-turbo")

    def test_8k_basic_ends_with_its_program(self):
        self.check(z80(PROGRAM, BASIC_AT, kind=b"B"), PROGRAM, format="ac1-basic", note="ac1-turbo")

    def test_mini_basic(self):
        self.check(z80(DATA, 0x18C0, start=0x0803, kind=b"b"), DATA, format="ac1", load=0x18C0, start=0x0803)

    def test_no_machine_named(self):
        self.check(z80(DATA, 0x2000, tag=b"JKCEMU"), DATA, format="ac1", note="headersave")
        self.check(z80(b"SCH" + DATA, 0x2000, tag=bytes(6), kind=b"M"), b"SCH" + DATA, format="ac1")
        self.check(z80(DATA, 0x2000, tag=bytes(6), kind=b"M"), DATA, format="headersave", note="ac1")

    def test_z1013_header_is_kept_whole(self):
        data = z80(DATA, 0x100, start=0x103, tag=b"M\x81ller", kind=b"C", name=b"Gr\x94\xe1e")
        self.check(data, DATA, format="headersave", type=ord("C"), start=0x103, notes="")
        self.assertEqual(self.convert(data, "z80").stdout, data)

    def test_names(self):
        for name in (b"sixteen letters!", b'a/b\\c*:?"<>|', b""):
            self.check(z80(DATA, 0x2000, name=name), DATA, "--format", "ac1-turbo", name=name.decode())

    def test_what_we_write_tells_its_format_and_rate(self):
        rows = {(row["format"], int(row["rate"])) for row in references().values()} | {("headersave", 1300)}
        for format_name, rate in rows:
            with self.subTest(format=format_name, rate=rate):
                data = self.convert(DATA[:96], "z80", "--format", format_name, "--rate", rate).stdout
                self.check(data, DATA[:96], format=format_name, rate=rate)

    def test_z1013_pascal_is_not_taken_for_an_ac1_program(self):
        data = self.convert(DATA, "z80", "--format", "headersave", "--type", "P").stdout
        self.check(data, DATA, format="headersave", type=ord("P"))


class Wishes(ContainerCase):
    def test_other_format(self):
        self.check(z80(DATA, 0x2000, start=0x2001), DATA, "--format", "vtape", "--rate", 1200,
                   format="vtape", rate=1200, name="TEST", load=0x2000, start=0x2001)

    def test_relocation_leaves_the_start(self):
        data = z80(DATA, 0x2000, start=0x2001)
        self.check(data, DATA, "--load", "3000", load=0x3000, start=0x2001, note="start address stays 2001")
        self.assertIn("past FFFF", self.refusal(data, "--load", "FFF0"))
