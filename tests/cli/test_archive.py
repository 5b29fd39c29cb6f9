"""What tapekit archive puts on a shelf."""
import os
import shutil

import signals
from shelves import GAME, PATCHED, STRANGER, ShelfCase, program, sha256
from sound_card import Terminal
from support import ON_WINDOWS, payload, write_wav

ONE = ("GAME.COM", GAME)
OTHER = ("OTHER.COM", STRANGER)
BASIC = ("ZEILEN", program(), "kc-basic")


class Catalogue(ShelfCase):
    def test_a_side_gets_what_decode_writes_and_its_listings(self):
        self.side("box/b.wav", ONE, BASIC)
        self.side("box/a.wav", OTHER)
        report = self.report("archive", "box", "-o", "shelf")
        self.assertEqual([file["path"] for file in report["files"]],
                         ["shelf/a/OTHER.COM", "shelf/b/GAME.COM", "shelf/b/ZEILEN.tap"])
        self.assertEqual(self.rows("recording", "format", "name", "status", "path", "listing"),
                         [("box/a.wav", "vtape", "OTHER.COM", "ok", "a/OTHER.COM", ""),
                          ("box/b.wav", "vtape", "GAME.COM", "ok", "b/GAME.COM", ""),
                          ("box/b.wav", "kc-basic", "ZEILEN", "ok", "b/ZEILEN.tap", "b/ZEILEN.bas")])
        tokens = self.tapekit("convert", "shelf/b/ZEILEN.bas", "-o", "-", "--as", "raw").stdout
        self.assertEqual(self.rows("size", "sha256"), [(str(len(x)), sha256(x)) for x in (STRANGER, GAME, tokens)])
        for (begin,), file in zip(self.rows("begin"), report["files"]):
            self.assertAlmostEqual(float(begin), file["begin"], delta=0.01)
        self.tapekit("decode", "box/b.wav", "-o", "decoded")
        self.assertLess(self.contents("decoded").items(), self.contents("shelf/b").items())
        self.assertIn(program(), self.read("shelf/b/ZEILEN.bas"))
        self.assertIn(sha256(self.read("box/b.wav")).encode(), self.read("shelf/b/origin.json"))
        self.assertIn(b"Mondlandung Version 2\nPUNKTE:<", self.read("shelf/index.html"))

    def test_names_stay_text_in_a_spreadsheet(self):
        names = {"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "-2+3": "'-2+3", "007": "'007", "1E5": "'1E5",
                 "MAI 85": "'MAI 85", "A;=1+1": "A;'=1+1", 'A,"B"': 'A,"B"', "3D-PLOT": "3D-PLOT", "MARIO2": "MARIO2"}
        files = [(name, payload(32, i), "headersave", "--load", "100") for i, name in enumerate(names)]
        self.side("+Größe.wav", *files)
        self.archive("+Größe.wav")
        self.assertEqual(self.rows("recording", "name"), [("./+Größe.wav", name) for name in names.values()])
        self.assertTrue(self.read("shelf/catalogue.csv").startswith(b"\xef\xbb\xbfrecording,"))
        for (path,) in self.rows("path"):
            self.assertTrue(path.startswith("./+Größe/") and (self.folder / "shelf" / path).is_file(), path)

    def test_no_name_takes_the_place_of_another(self):
        for path in ("box/1/a.wav", "box/2/a.wav", "box/2/A.flac", "box/replaced.wav", "box/index.html.wav"):
            self.side(path, ONE)
        odd = "box/磁带.wav" if ON_WINDOWS else os.fsdecode(b"box/\xff\n.wav")
        self.side(odd, ("card.json", GAME, "supertape", "--load", "100"))
        self.archive("box", "./box/1/a.wav")
        paths = [path for (path,) in self.rows("path")]
        self.assertEqual(len({path.lower() for path in paths}), 6)
        self.assertEqual({self.read(f"shelf/{path}") for path in paths}, {GAME})
        self.assertEqual(self.archive(), [])

    def test_duplicates_versions_and_copies(self):
        self.side("box/1.wav", ONE, BASIC)
        self.side("box/2.wav", ("COPY.COM", GAME), ("NEU", program("5 CLS"), "kc-basic"))
        self.side("box/3.wav", ("GAME.COM", PATCHED), ("GAME.COM", STRANGER))
        self.side("box/4.wav", ONE, holes=((0, 1),))
        self.side("box/5.wav", ("GAME.COM", GAME[:-1] + b"?"), holes=((0, 1),))
        sides = self.report("archive", "box", "-o", "shelf", status=1)["sides"]
        self.assertEqual(self.rows("status", "duplicates", "versions", "whole_copy"),
                         [("ok", "1", "2", ""), ("ok", "0", "1", ""), ("ok", "1", "2", ""), ("ok", "0", "1", ""),
                          ("ok", "0", "4", ""), ("ok", "0", "0", ""), ("damaged", "0", "2", "1/GAME.COM"),
                          ("damaged", "0", "4", "")])
        self.assertEqual([side["capture"] for side in sides], ["needless"] * 3 + ["optional", "needed"])
        self.assertRegex(sides[3]["reasons"][0], r"GAME.COM at 0:0.* is damaged, but the shelf has a whole copy")

    def test_a_file_without_its_start_finds_its_copy(self):
        whole = self.side("box/1.wav", ("GAME.COM", GAME * 2 + STRANGER, "z9001", "--load", "300")).read_bytes()
        self.write("box/2.wav", whole[:44] + whole[len(whole) // 4 * 2:])
        self.archive(status=1)
        self.assertEqual(self.rows("status", "whole_copy"), [("ok", ""), ("damaged", "1/GAME.COM.tap")])

    def test_nothing_in_the_box_vanishes(self):
        self.side("box/blank.wav")
        self.side("box/no-extension", ONE)
        write_wav(self.folder / "box/foreign.wav", signals.biphase(1700, 2))
        for name in ("broken.wav", "notes.txt", "._blank.wav"):
            self.write(f"box/{name}", b"not audio")
        run = self.tapekit("archive", "box", "absent.wav", "-o", "box/shelf", status=2)
        self.assertIn("box/notes.txt is no recording", run.err)
        self.assertIn("cannot read absent.wav", run.err)
        before = self.contents("box/shelf")
        sides = self.report("archive", "box", "-o", "box/shelf", status=2)["sides"]
        self.assertEqual(self.contents("box/shelf"), before)
        self.assertEqual([(side["folder"], side["files"], side["capture"]) for side in sides],
                         [("blank", 0, "optional"), ("broken", 0, "needed"), ("foreign", 0, "needed"),
                          ("no-extension", 1, "needless")])
        for side, words in zip(sides, ("No files", "could not be read", "is in no file")):
            self.assertIn(words, side["reasons"][0])
            self.assertIn(words.encode(), before["index.html"])

    def test_a_terminal_shows_progress(self):
        self.side("box/a.wav", ONE)
        self.side("box/b.wav", OTHER)
        terminal = Terminal()
        self.addCleanup(terminal.close)
        self.tapekit("archive", "box", "-o", "shelf", env={"TERM": "xterm"}, **terminal.options())
        self.assertRegex(terminal.text(), r"(?s)box/a.wav -> shelf/a: 1 file.*\[#+\.+\]  50% .* box/b.wav")

    def test_refusals(self):
        self.side("a.wav", ONE)
        self.assertIn("-o", self.tapekit("archive", "a.wav", status=2).err)
        self.assertIn("save it as a file", self.tapekit("archive", "-", "-o", "shelf", status=2).err)
        self.write("index.html", b"mine")
        self.assertIn("is text", self.tapekit("archive", "index.html", "-o", "shelf", status=2).err)
        self.assertIn("is no shelf", self.tapekit("archive", "a.wav", "-o", ".", status=2).err)
        self.assertEqual((self.listing(), self.read("index.html")), (["a.wav", "index.html"], b"mine"))


class FurtherRuns(ShelfCase):
    def setUp(self):
        super().setUp()
        self.side("box/a.wav", ONE)
        self.side("box/b.wav", OTHER)
        self.assertEqual(self.archive(), ["a", "b"])

    def test_only_what_is_new_is_read(self):
        def times():
            return {name: (self.folder / "shelf" / name).stat().st_mtime_ns for name in self.contents()}
        before = times()
        self.assertEqual(self.archive(self.folder / "box"), [])
        self.assertEqual(times(), before)
        self.side("other/a.wav", ONE)
        self.assertEqual(self.archive("other"), ["other_a"])
        self.assertEqual(self.rows("recording"), [("box/a.wav",), ("box/b.wav",), ("other/a.wav",)])

    def test_recordings_and_shelves_may_be_moved(self):
        os.utime(self.folder / "box/a.wav", (1, 1))
        self.assertEqual(self.archive(), [])
        (self.folder / "box").rename(self.folder / "attic")
        (self.folder / "shelf/a").rename(self.folder / "shelf/Opas Spiele")
        shutil.rmtree(self.folder / "shelf/.tapekit")
        self.assertEqual(self.archive("attic"), [])
        self.assertEqual(self.rows("recording", "path"),
                         [("attic/a.wav", "Opas Spiele/GAME.COM"), ("attic/b.wav", "b/OTHER.COM")])

    def test_a_changed_recording_replaces_its_side_and_nothing_is_deleted(self):
        self.write("shelf/a/notes.txt", b"mine")
        self.write("shelf/catalogue.csv", b"with my remarks")
        old = (self.folder / "box/a.wav").stat()
        changed = self.side("box/a.wav", ("GAME.COM", GAME[::-1]))
        os.truncate(changed, old.st_size)
        os.utime(changed, ns=(old.st_atime_ns, old.st_mtime_ns))
        self.assertEqual(self.archive(status=None), ["a"])
        self.assertEqual(self.rows("sha256"), [(sha256(GAME[::-1]),), (sha256(STRANGER),)])
        replaced = self.contents("shelf/replaced")
        self.assertEqual([replaced[name] for name in ("a/GAME.COM", "a/notes.txt", "catalogue.csv")],
                         [GAME, b"mine", b"with my remarks"])
        self.assertEqual(self.archive("box/a.wav", "--force", status=None), ["a"])
        self.assertEqual(self.listing("shelf/replaced"), ["2-a", "a", "catalogue.csv"])

    def test_what_is_lost_or_spoilt_is_made_again(self):
        expected = self.rows()
        for spoil in (lambda: (self.folder / "shelf/a/GAME.COM").unlink(),
                      lambda: shutil.rmtree(self.folder / "shelf/a"),
                      lambda: self.write("shelf/a/card.json", b"{"),
                      lambda: self.change_json("shelf/a/card.json", lambda card: card["files"][0].update(sha256='">'))):
            spoil()
            self.assertEqual(self.archive(), ["a"])
            self.assertEqual(self.rows(), expected)
        self.write("shelf/a/card.json", b"[]")
        self.assertIn("shelf/a is left out", self.tapekit("archive", "box/b.wav", "-o", "shelf").err)

    def test_takes_are_merged_into_one_side_that_lasts(self):
        self.side("box/c1.wav", ONE, holes=((0, 2),))
        self.side("box/c2.wav", ONE, holes=((0, 1),))
        self.assertEqual(self.archive(status=1), ["c1", "c2"])
        self.assertEqual(self.archive(status=1), [])
        self.assertEqual(self.archive("--merge", "box/c1.wav", "box/c2.wav"), ["c1"])
        self.assertEqual(self.archive(), [])
        self.assertEqual(self.rows("status", "sha256")[2:], [("repaired", sha256(GAME))])
        self.side("box/c2.wav", OTHER)
        self.archive(status=1)
        self.assertEqual(self.rows("recording", "status")[2:], [("box/c1.wav", "damaged"), ("box/c2.wav", "ok")])

    def test_parts_are_joined_into_one_side(self):
        self.assertEqual(self.archive("--join", "box/a.wav", "box/b.wav"), ["a"])
        self.assertEqual(self.archive(), [])
        self.assertEqual(self.rows("path"), [("a/GAME.COM",), ("a/OTHER.COM",)])
