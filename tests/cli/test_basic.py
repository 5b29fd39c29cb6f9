"""BASIC listings through the commands."""
import unicodedata

from support import Case

TEXT = '10 PRINT "Grüße"\n20 GOTO 10\n'
PROGRAM = b'\x0f\x04\x0a\x00\x9e "Gr}~e"\x00\x18\x04\x14\x00\x88 10\x00\x00\x00'
LONG = "".join(f'{10 * n} PRINT "LINE {n}"\n' for n in range(1, 41))


class Basic(Case):
    def tokenise(self, text, *options, status=0):
        self.write("in.bas", text if isinstance(text, bytes) else text.encode())
        return self.tapekit("convert", "in.bas", "-o", "-", "--as", "raw", *(options or ("-f", "kc-basic")),
                            status=status)

    def test_a_text_gives_one_program_however_it_is_saved(self):
        crlf = TEXT.replace("\n", "\r\n")
        texts = {
            **{code: crlf.encode(code)
               for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
            "CR": TEXT.replace("\n", "\r"),
            "no last line end": TEXT.rstrip(),
            "CP/M": crlf.encode("cp1252") + b"\x1a\xe5\xe5",
            "decomposed": unicodedata.normalize("NFD", TEXT),
            "as typed": '# a comment\n\n  20\tgo to 10  \n\n010? "Grüße"\n',
        }
        for way, text in texts.items():
            with self.subTest(way):
                self.assertEqual(self.tokenise(text).stdout, PROGRAM)

    def test_a_bad_line_is_refused_with_its_number(self):
        for line, cause in [("PRINT 1", "no line number"), ("65530 END", "above 65529"), ("30", "nothing but"),
                            ("10 END", "so has line 1"), ("30 PRINT “A”", "U+201C"), ("30 Ü=1", "U+00DC"),
                            ("30 A={1G}", "no escape"), ("? 30 END", "mark of damage"), ("30 END\0", "U+0000"),
                            ("# tapekit dialect=c64", "dialect=c64")]:
            with self.subTest(line):
                error = self.tokenise(TEXT + line, status=2).err
                self.assertIn("in.bas: line 3 ", error)
                self.assertIn(cause, error)

    def test_a_listing_goes_to_tape_and_back(self):
        self.write("hello.bas", TEXT.encode())
        self.assertIn("ac1-basic (8K BASIC)", self.tapekit("encode", "hello.bas", "-o", "a.wav", status=2).err)
        self.assertIn("KC 85", self.tapekit("encode", "hello.bas", "-o", "a.wav", "-f", "kc-basic").err)
        self.tapekit("decode", "a.wav", "-o", "out", "--as", "bas")
        self.assertEqual(self.read("out/HELLO.bas").decode(),
                         '# tapekit format=kc-basic dialect=kc85 type=D3 base=0401 name="HELLO"\n' + TEXT)
        self.tapekit("convert", "out/HELLO.bas", "-o", "again.tap")
        self.assertEqual(self.tapekit("convert", "again.tap", "-o", "-", "--as", "raw").stdout, PROGRAM)
        self.tapekit("verify", "a.wav", "out/HELLO.bas")

    def test_a_tap_needs_no_format(self):
        self.write("hello.bas", TEXT.encode())
        self.tapekit("convert", "hello.bas", "-o", "hello.tap")
        self.assertEqual(self.tapekit("convert", "hello.tap", "-o", "-", "--as", "raw").stdout, PROGRAM)

    def test_the_listing_of_basicode_is_its_text(self):
        self.write("long.bas", LONG.encode())
        self.tapekit("encode", "long.bas", "-o", "a.wav", "-f", "basicode")
        self.assertEqual(self.tapekit("decode", "a.wav", "-o", "-", "--as", "bas").out, LONG)

    def test_other_files_on_a_tape_keep_their_usual_container(self):
        self.write("hello.bas", TEXT.encode())
        self.tapekit("encode", "hello.bas", "-o", "a.wav", "-f", "kc-basic")
        self.join("side.wav", "a.wav", self.encode("b.wav", b"\xc9" * 50, format="z9001"))
        self.tapekit("decode", "side.wav", "-o", "out", "--as", "bas")
        self.assertEqual(self.listing("out"), ["GAME.COM.tap", "HELLO.bas", "side.manifest.json"])
        self.assertIn("no BASIC", self.tapekit("convert", "out/GAME.COM.tap", "-o", "game.bas", status=2).err)

    def test_damage_is_marked_and_must_be_mended(self):
        self.write("long.bas", LONG.encode())
        self.tapekit("encode", "long.bas", "-o", "a.wav", "-f", "kc-basic")
        self.tapekit("decode", self.erase_block("a.wav", "b.wav", 2), "-o", "out", "--as", "bas", status=1)
        lines = self.read("out/LONG.damaged.bas").decode().splitlines(keepends=True)
        sure = [line for line in lines if line[0].isdigit()]
        self.assertLessEqual(set(sure), set(LONG.splitlines(keepends=True)))
        self.assertGreaterEqual(len(sure), 31)  # a block touches up to nine lines
        self.assertIn("mark of damage", self.tapekit("convert", "out/LONG.damaged.bas", "-o", "x.tap", status=2).err)
        self.assertEqual(self.tokenise(lines[0] + LONG).stdout, self.tokenise(LONG).stdout)

    def test_a_listing_moves_to_another_machine(self):
        listing = '# tapekit format=kc-basic dialect=kc85 base=0401\n10 LOCATE(1,2)\n'
        self.assertEqual(self.tokenise(listing, "-f", "ac1-turbo").stdout, b"\x02\x61\x0a\x00\xd3(1,2)\x00\x00\x00\x00")

    def test_text_is_never_taken_for_tokens(self):
        for options in (["-f", "kc-basic"], ["-f", "ac1-basic"], ["-f", "headersave", "--type", "B"]):
            refusal = self.tokenise("My game\nby me\n10 END\n", *options, status=2).err
            self.assertIn("line 1 has no line number", refusal)
        self.assertIn("tokenised only for", self.tokenise(TEXT, "-f", "z9001", "--load", "400").err)

    def test_text_stays_text_where_that_is_meant(self):
        self.assertEqual(self.tokenise(TEXT, "-f", "supertape").stdout, TEXT.encode())
        self.assertEqual(self.tokenise(TEXT, "-f", "headersave", "--type", "T", "--load", "100").stdout, TEXT.encode())
        end = b"\r\n" + bytes(10)
        self.assertEqual(self.tokenise(TEXT, "-f", "kc-basic", "--variant", "listing").stdout,
                         end + b'10 PRINT "Gr}~e"' + end + b"20 GOTO 10" + end)
