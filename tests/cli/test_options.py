"""An option has its effect, or is refused or remarked on. Options and formats are the command's own lists."""
import re

from support import Case, not_on_windows, payload

DATA = payload(32)
BASIC = b"\x09\x04\x0a\x00\x9e\x20\x31\x00\x00\x00"  # 10 PRINT 1
PAYLOADS = {"kc-basic": BASIC, "ac1-basic": BASIC, "basicode": b"1000 PRINT 1\r"}

# A value for each option that is no format's default. A new option fails the tests until it is entered here.
MAKING = {"--name": "OTHER", "--type": "T", "--load": "5000", "--start": "5003", "--first-block": "5",
          "--header-first": "5100", "--header-last": "5200", "--area": "5000-501F"}
SIGNAL = {"--sample-rate": ["32000"], "--volume": ["50"], "--gap": ["1"], "--invert": [], "--bits": ["8"]}
FROM_DESCRIPTORS = {"--format", "--rate", "--variant", "--as"}
TESTED_ELSEWHERE = {"--output", "--force", "--container", "--seal", "--help"}


class Options(Case):
    def outcome(self, *arguments, data=DATA):
        run = self.tapekit(*arguments, "-", "-o", "-", status=None, input=data)
        self.assertIn(run.returncode, (0, 2), run.err)
        return run.stdout, run.err

    def assert_each_matters(self, base, options, data=DATA):
        plain = self.outcome(*base, data=data)
        self.assertTrue(plain[0], plain[1])
        for option in options:
            with self.subTest(base=base, option=option):
                self.assertTrue(self.outcome(*base, *option, data=data) != plain)

    def test_every_option_is_covered(self):
        for command in ("encode", "convert"):
            options = set(re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", self.tapekit(command, "--help").out, re.M))
            self.assertGreater(len(options), len(MAKING))
            self.assertEqual(options - {*MAKING, *SIGNAL} - FROM_DESCRIPTORS - TESTED_ELSEWHERE, set())

    def test_against_every_format(self):
        for format in self.report("formats")["formats"]:
            options = [*MAKING.items(), *(("--variant", word) for word in format["variants"]),
                       *(("--rate", rate) for rate in format["rates"] if rate != format["default_rate"])]
            base = ("encode", "--as", "csw", "--container", "raw", "--format", format["name"])
            self.assert_each_matters(base, options, PAYLOADS.get(format["name"], DATA))

    def test_against_containers(self):
        formats = {"raw": "z9001", "hex": "vtape", "z80": "ac1", "kcc": "kc85", "tap": "z9001"}
        for container, format in formats.items():
            self.assert_each_matters(("convert", "--as", container, "--format", format), MAKING.items())

    def test_against_every_kind_of_recording(self):
        for kind in ("wav", "flac", "au", "csw", "csw1", "csw-zlib", "tzx"):
            self.assert_each_matters(("encode", "--as", kind, "--format", "supertape"),
                                     [(option, *value) for option, value in SIGNAL.items()])

    def test_only_an_idle_option_is_remarked_on(self):
        _, said = self.outcome("encode", "-f", "z1013", "--load", "100")
        self.assertIn("load address that was given has no effect", said)
        for options in (("-f", "z1013", "--load", "100", "--variant", "addresses"),
                        ("-f", "vtape", "--first-block", "0", "--load", "100", "--start", "103", "--name", "A.COM")):
            self.assertNotIn("no effect", self.outcome("encode", "--as", "csw", *options)[1])

    def test_one_name_is_not_for_different_files(self):
        self.write("a", DATA)
        self.write("b", DATA)
        self.tapekit("convert", "a", "b", "-f", "vtape", "-o", "both.json")
        run = self.tapekit("encode", "both.json", "-n", "C", "-o", "c.wav", status=2)
        self.assertIn("cannot all take one name", run.err)

    def test_the_volume_is_the_peak(self):
        for rate in ("16000", "44100"):
            samples = self.samples(self.encode(f"{rate}.wav", b"x",
                                               "--volume", "80", "-r", "4800", "--sample-rate", rate))
            self.assertAlmostEqual(max(max(samples), -min(samples)) / 32768, 0.8, delta=0.001)

    def test_eight_bits(self):
        report = self.report("list", self.encode("a.wav", DATA, "--bits", "8"))
        self.assertEqual((report["recordings"][0]["kind"], report["files"][0]["status"]), ("WAV, 8 bit", "ok"))

    @not_on_windows("a file has the permissions of its folder")
    def test_force_keeps_permissions(self):
        self.write("private.bin", b"old").chmod(0o600)
        self.tapekit("convert", "-", "-o", "private.bin", "--force", input=DATA)
        self.assertEqual(self.read("private.bin"), DATA)
        self.assertEqual((self.folder / "private.bin").stat().st_mode & 0o777, 0o600)
