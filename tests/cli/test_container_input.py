"""Containers in place of a recording."""
import json

from made_up import ContainerCase, basic_program, hex_record, hex_records, kc_header, padded, sss, tap, z80
from support import payload

DATA = payload(256)
PROGRAM = basic_program(0x401, 3)
KCC = kc_header(b"GAME\0\0\0\0COM", 0x300, 0x3FF) + DATA
BASIC = b"\xd3\xd3\xd3TEST    " + sss(PROGRAM)
HEX = "\n".join(hex_records(0x4000, DATA) + [hex_record(0, kind=1)]).encode()
NO_ROMS = {"TAPEKIT_ROMS": "", "HOME": "/nonexistent", "XDG_DATA_HOME": "/nonexistent"}
CONTAINERS = {
    "tap": (tap(KCC), "z9001", DATA),
    "kcc": (KCC, "z9001", DATA),
    "zbs": (padded(BASIC), "kc-basic", PROGRAM),
    "sss": (sss(PROGRAM), "kc-basic", PROGRAM),
    "z80": (z80(DATA, 0x2000), "ac1", DATA),
    "hex": (HEX, "ac1", DATA),
}


class Input(ContainerCase):
    def test_every_container(self):
        manifest = self.convert(tap(KCC), "manifest").stdout
        for kind, (image, format_name, content) in {**CONTAINERS, "manifest": (manifest, "z9001", DATA)}.items():
            with self.subTest(kind):
                self.write("input", image)
                self.write("content", content)
                report = self.report("verify", "input", "content")
                self.assertEqual([(f["format"], f["size"], f["status"]) for f in report["files"]],
                                 [(format_name, len(content), "ok")])
                self.assertEqual([(r["kind"], r["sample_rate"]) for r in report["recordings"]], [(kind, None)])
                self.assertIn(format_name, self.tapekit("list", "-", input=image).out)
                shown = self.tapekit("dump", "input").out
                self.assertIn(content[:4].hex(" ").upper(), shown)
                self.assertNotIn("nan", shown)

    def test_among_recordings(self):
        self.write("a.tap", tap(KCC))
        files = self.report("list", "a.tap", self.encode("b.wav", DATA), "a.tap")["files"]
        self.assertEqual([(f["recording"], f["format"]) for f in files],
                         [("a.tap", "z9001"), ("b.wav", "vtape"), ("a.tap", "z9001")])

    def test_name_and_format_choose(self):
        self.write("both", tap(KCC) + tap(BASIC, 1, None))
        for options, names in ((("--name", "G*.COM"), ["GAME.COM"]), (("--format", "kc-basic"), ["TEST"])):
            self.assertEqual([f["name"] for f in self.report("list", "both", *options)["files"]], names)
        self.assertIn("none is named 'X'", self.tapekit("list", "both", "--name", "X", status=1).err)
        self.tapekit("list", "both", "--format", "kc85", status=1)

    def test_format_settles_what_is_open(self):
        for image, format_name in ((HEX, "vtape"), (kc_header(b"GAME\0\0\0\0COM", 0x300, 0x3F0) + DATA, "kc85")):
            (file,) = self.report("list", "-", "-f", format_name, input=image)["files"]
            self.assertEqual(file["format"], format_name)
        self.assertIn("names no machine", self.tapekit("list", "-", input=HEX).err)
        self.tapekit("list", "-", "--format", "vtape", input=KCC, status=1)

    def test_flaws_show(self):
        self.write("cut.tap", tap(KCC)[:-129])
        self.write("a.tap", tap(KCC))
        self.write("other", DATA[:200] + bytes(56))
        self.assertIn("GAME.COM is damaged", self.tapekit("list", "cut.tap", status=1).err)
        self.assertIn("03C8", self.tapekit("verify", "a.tap", "other", status=1).out)
        self.assertIn("FAILS", self.tapekit("crosscheck", "cut.tap", env=NO_ROMS, status=1).out)

    def test_a_manifest_remembers_unread_data(self):
        manifest = json.loads(self.convert(tap(KCC), "manifest").out)
        for faint in (False, True):
            manifest["unread"] = [{"begin": 20.0, "end": 31.5, "guess": "unknown", "faint": faint}]
            run = self.tapekit("list", "-", input=json.dumps(manifest).encode(), status=0 if faint else 1)
            self.assertEqual("in no file" in run.err, not faint)

    def test_crosscheck(self):
        run = self.tapekit("crosscheck", "-", "--json", input=tap(KCC) + tap(BASIC, 1, None), env=NO_ROMS)
        self.assertEqual([f["crosscheck"]["outcome"] for f in json.loads(run.out)["files"]], ["agrees"] * 2)
        untypable = tap(kc_header(b"game    COM", 0x300, 0x3FF) + DATA)
        self.assertIn("FAILS", self.tapekit("crosscheck", "-", input=untypable, env=NO_ROMS, status=1).out)

    def test_refusals(self):
        self.write("a.tap", tap(KCC))
        for options in (("--from", "3"), ("--channel", "left"), ("--merge",)):
            self.assertIn("do not apply", self.tapekit("list", "a.tap", *options, status=2).err)
        self.assertIn("not a recording", self.tapekit("list", "-", input=DATA, status=2).err)
        self.assertIn("line 2", self.tapekit("list", "-", input=HEX[:60], status=2).err)
