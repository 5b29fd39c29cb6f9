"""Nothing is lost or half written, whatever goes wrong, and names from tape stay harmless."""
import json
import os
import re
import resource
import shutil
import signal
import subprocess

from support import BUILD, TAPEKIT, Case, not_on_windows, payload

DATA = payload(600)
FAULTY = BUILD / "tapekit-faulty"
NOBODY = 65534
ENCODE = ["encode", "game.bin", "--format", "vtape", "--load", "4000"]
WRITERS = [ENCODE + ["-o", "out/side.wav"], ENCODE + ["-o", "out/side.csw"], ["decode", "game.wav", "-o", "out"],
           ["restore", "game.wav", "-o", "out/side.flac"]]


class Writing(Case):
    def setUp(self):
        super().setUp()
        self.write("game.bin", DATA)
        self.encode("game.wav", DATA)
        (self.folder / "out").mkdir()

    def faulty(self, *arguments, status, **faults):
        return self.tapekit(*arguments, status=status, executable=FAULTY,
                            env={f"FAULT_{name.upper()}": str(value) for name, value in faults.items()})

    def take_results(self):
        results = {name: self.read(f"out/{name}") for name in self.listing("out")}
        for name in results:
            (self.folder / "out" / name).unlink()
        return results


class Overwriting(Writing):
    def test_needs_force(self):
        self.write("side.wav", b"mine")
        self.assertIn("--force", self.tapekit(*ENCODE, "-o", "side.wav", status=2).err)
        self.assertEqual(self.read("side.wav"), b"mine")
        self.tapekit(*ENCODE, "-o", "side.wav", "--force")
        self.assertEqual(self.read("side.wav")[:4], b"RIFF")

    def test_an_input_is_refused_even_with_force(self):
        recording = self.read("game.wav")
        os.link(self.folder / "game.wav", self.folder / "hard.wav")
        os.symlink("game.wav", self.folder / "soft.wav")
        for output in ("game.wav", "out/../game.wav", "hard.wav", "soft.wav"):
            self.assertIn("same file", self.tapekit("restore", "game.wav", "-o", output, "--force", status=2).err)
        with open(self.folder / "game.wav", "r+b") as file:
            self.tapekit("restore", "-", "-o", "game.wav", "--force", stdin=file, status=2)
            self.tapekit("restore", "game.wav", "-o", "-", stdout=file, status=2)
        self.assertEqual(self.read("game.wav"), recording)

    def test_not_even_in_a_race_on_any_file_system(self):
        for rename in (0, 1, 2):
            with self.subTest(rename):
                self.faulty(*ENCODE, "-o", "out/side.wav", rival="out/side.wav", rename=rename, status=2)
                self.assertEqual(self.take_results(), {"side.wav": b"rival"})
                self.faulty("decode", "game.wav", "--raw", "-o", "out", rival="out/GAME.COM", rename=rename, status=0)
                self.assertEqual(self.take_results(), {"GAME.COM": b"rival", "GAME-2.COM": DATA})


class Faults(Writing):
    @not_on_windows("needs a limit on the size of files")
    def test_full_disk(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

        for arguments in WRITERS:
            with self.subTest(arguments):
                self.assertIn("out/", self.tapekit(*arguments, preexec_fn=limit, status=2).err)
                self.assertIn("No space", self.faulty(*arguments, sync=1, status=2).err)
                self.assertEqual(self.listing("out"), [])

    def test_full_disk_spares_the_file_to_be_replaced(self):
        self.write("out/side.wav", b"mine")
        self.faulty(*ENCODE, "-o", "out/side.wav", "--force", sync=1, status=2)
        self.assertEqual(self.take_results(), {"side.wav": b"mine"})

    def test_lost_standard_output(self):
        reader, closed_pipe = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, closed_pipe)
        commands = [["--help"], ["formats"], ["list", "game.wav", "--json"], ["dump", "game.wav"],
                    ["decode", "game.wav", "-o", "-"], ENCODE + ["-o", "-"]]
        with open("/dev/full", "wb") as full:
            for arguments in commands:
                for options in ({"stdout": full}, {"stdout": closed_pipe}, {"preexec_fn": lambda: os.close(1)}):
                    with self.subTest(arguments, **options):
                        self.assertIn("standard output", self.tapekit(*arguments, status=2, **options).err)

    @not_on_windows("needs a second user")
    def test_unwritable_folder(self):
        options = {}
        if os.geteuid() == 0:
            self.folder.chmod(0o755)
            options = {"user": NOBODY, "executable": shutil.copy(TAPEKIT, self.folder)}
        (self.folder / "out").chmod(0o555)
        for arguments in WRITERS:
            self.assertRegex(self.tapekit(*arguments, status=2, **options).err, "out.*Permission denied")
        self.assertEqual(self.report("decode", "game.wav", "-o", "game.bin/out", status=2)["files"], [])

    def test_signals(self):
        for arguments in WRITERS:
            with self.subTest(arguments):
                self.faulty(*arguments, signal=int(signal.SIGTERM), status=-signal.SIGTERM)
                self.assertEqual(self.listing("out"), [])
                self.faulty(*arguments, signal=int(signal.SIGKILL), status=-signal.SIGKILL)
                for name in self.take_results():
                    self.assertRegex(name, r"^\.tapekit-.*\.part$")

    def test_failed_allocations(self):
        samples = int(os.environ.get("TAPEKIT_ALLOCATION_SAMPLES", 6))
        for arguments in WRITERS + [["verify", "game.wav", "game.bin", "--json"]]:
            whole = self.faulty(*arguments, allocation=0, status=0)
            expected = self.take_results()
            count = int(re.search(r"allocations: (\d+)", whole.err)[1])
            for failing in range(1, count, max(1, count // samples)):
                with self.subTest(arguments, failing=failing):
                    run = self.faulty(*arguments, allocation=failing, status=None)
                    results = self.take_results()
                    self.assertLessEqual(results.items(), expected.items())
                    if run.returncode == 0:
                        self.assertEqual((results, run.stdout), (expected, whole.stdout))
                    else:
                        self.assertEqual(run.returncode, 2, run.err)
                        self.assertIn("memory", run.err)


class Names(Case):
    HOSTILE = {
        b"../../etc/x": "_.__._etc_x", b"..": "__", b"/": "_", b"-rf": "_rf", b"NUL": "_NUL", b"com1.txt": "_com1.txt",
        b"a\\b:c*?": "a_b_c__", b"Same": "Same", b"SAME": "SAME-2", b"dot.": "dot_",
        b"\x1b[2J\x07\n": None, b"\xff\xc3\x9b\x80": None, b'<b>&"\t%s%n': None,
    }

    def test_names_from_tape_stay_inside_the_folder_and_stay_text(self):
        for index, name in enumerate(self.HOSTILE):
            header = bytes.fromhex("0040 1F40 0000") + bytes(6) + b"C\xd3\xd3\xd3" + name.ljust(16)
            self.write(f"{index}.z80", header + payload(32, index))
        inputs = [f"{index}.z80" for index in range(len(self.HOSTILE))]
        self.tapekit("encode", *inputs, "--format", "headersave", "-o", "side.wav", "--sample-rate", "22050")
        before = self.listing()
        files = self.report("decode", "side.wav", "--raw", "-o", "out")["files"]
        self.assertEqual(self.listing(), sorted(before + ["out"]))
        self.assertEqual(len(self.listing("out")), len(self.HOSTILE))
        for file, (name, safe) in zip(files, self.HOSTILE.items()):
            self.assertEqual(bytes.fromhex(file["name_bytes"]), name.ljust(16))
            self.assertRegex(file["path"], f"^out/{re.escape(safe)}$" if safe else r"^out/\w[\w.+-]*$")
        for arguments in (["list"], ["dump"], ["restore", "-o", "clean.csw"]):
            run = self.tapekit(*arguments, "side.wav")
            self.assertNotRegex(run.stdout.decode() + run.err, r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
        labels = self.read("clean.labels.txt").decode().splitlines()
        self.assertEqual([label.count("\t") for label in labels], [2] * len(self.HOSTILE))

    def test_paths_with_spaces_umlauts_and_broken_bytes(self):
        self.encode("Übung für Jörg.wav", b"x")
        report = self.report("decode", "Übung für Jörg.wav", "-o", "große Kiste", env={"LC_ALL": "C"})
        self.assertEqual(self.read(report["files"][0]["path"]), b"x")
        self.assertEqual(report["manifests"], ["große Kiste/Übung_für_Jörg.manifest.json"])
        self.encode(b"\xff.wav", b"x")
        self.assertEqual(self.report("list", b"\xff.wav")["files"][0]["recording"], "\ufffd.wav")

    def test_german_locale(self):
        # Only the numbers matter, and a locale of just those needs no locale package.
        self.write("de", b'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3;3\nEND LC_NUMERIC\n')
        if shutil.which("localedef"):
            subprocess.run(["localedef", "-c", "-i", "./de", "./de_DE"], cwd=self.folder, capture_output=True)
        if not (self.folder / "de_DE/LC_NUMERIC").exists():
            self.skipTest("needs localedef")
        german = {"LOCPATH": str(self.folder), "LC_ALL": "", "LC_NUMERIC": "de_DE"}
        self.encode("game.wav", DATA)
        arguments = ["restore", "game.wav", "--from", "0.01", "--gap", "1.5", "-o", "out.wav", "--json", "--force"]
        results = [(self.tapekit(*arguments, env=env).stdout, self.read("out.labels.txt")) for env in ({}, german)]
        self.assertEqual(results[0], results[1])
        self.assertEqual(json.loads(results[1][0])["files"][0]["size"], len(DATA))
