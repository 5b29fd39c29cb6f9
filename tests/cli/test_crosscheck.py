"""crosscheck without ROMs: the built-in routines, the reports and the refusals."""
import array
import math
import os
import random
import threading

from support import (ON_WINDOWS, RATE, Case, not_on_windows, payload, read_wav, reference_samples, references, silence,
                     write_wav)


class CrosscheckCase(Case):
    roms = ""

    def tapekit(self, *arguments, env=None, **options):
        found = {"TAPEKIT_ROMS": self.roms, "XDG_DATA_HOME": str(self.folder / "data")}
        return super().tapekit(*arguments, env={**found, **(env or {})}, **options)

    def record(self, *names, path="side.wav"):
        write_wav(self.folder / path, sum(map(reference_samples, names), silence(0)))

    def checks(self, *arguments, **options):
        return [file["crosscheck"] for file in self.report("crosscheck", *arguments, **options)["files"]]

    def assert_restore_makes_it_load(self, name):
        """Under hum as strong as the signal, a comparator loses every edge at the crests."""
        dice = random.Random(6)
        hum = 2 * math.pi * 100 / RATE
        clean = reference_samples(name)
        level = max(clean)
        worn = (x / level * 6000 + 9000 * math.sin(hum * i) + dice.gauss(0, 400) for i, x in enumerate(clean))
        write_wav(self.folder / "worn.wav", array.array("h", map(round, worn)))
        self.assertEqual([check["loads"] for check in self.checks("worn.wav", status=1)], [False])
        self.tapekit("restore", "worn.wav", "-o", "clean.wav", "--force")
        self.assertEqual([check["outcome"] for check in self.checks("clean.wav")], ["agrees"])
        self.assertEqual(self.tapekit("decode", "clean.wav", "--raw", "-o", "-").stdout, references()[name]["payload"])


class Loading(CrosscheckCase):
    def test_built_in_loaders_take_the_signals_of_the_original_savers(self):
        names = ["vtape-2400", "vtape-3600-distance", "vtape-4800", "supertape-3600", "supertape-7200-c64",
                 "ac1", "ac1-scch", "ac1-basic", "z9001", "kc85", "kc-basic"]
        self.record(*names)
        files = self.report("crosscheck", "side.wav")["files"]
        self.assertEqual([file["name"] for file in files], [references()[name]["name"] for name in names])
        for file in files:
            self.assertEqual((file["crosscheck"]["routines"], file["crosscheck"]["outcome"]), ("built-in", "agrees"))

    def test_a_good_recording_passes_and_one_that_is_far_too_slow_fails(self):
        """V-Tape is at its lowest rate, since a slow recording at another is a good one at the rate below."""
        self.write("a.bin", payload(200))
        for name, rate in (("vtape", 1200), ("supertape", 3600), ("ac1", 1500), ("z9001", 1200)):
            self.tapekit("encode", "a.bin", "--format", name, "--rate", rate, "--sample-rate", 22050,
                         "-o", f"{name}.wav")
            samples = read_wav(self.folder / f"{name}.wav")[0]
            write_wav(self.folder / "slow.wav", samples, rate=22050 * 64 // 100)
            for path, loads in ((f"{name}.wav", True), ("slow.wav", False)):
                [file] = self.report("crosscheck", path, status=0 if loads else 1)["files"]
                self.assertEqual((file["format"], file["status"]), (name, "ok"))
                self.assertEqual((file["crosscheck"]["routines"], file["crosscheck"]["loads"]), ("built-in", loads))

    def test_built_in_routines_are_never_called_original(self):
        self.record("supertape-7200")
        self.write("a.bin", payload(20))
        for arguments in (["side.wav"], ["--save", "a.bin", "--format", "vtape"]):
            for style in ([], ["--json"]):
                run = self.tapekit("crosscheck", *arguments, *style)
                self.assertIn("built-in", run.out)
                self.assertNotIn("original", run.out + run.err)

    def test_a_hole_is_put_down_to_its_block(self):
        self.record("vtape-4800")
        block = self.report("list", "side.wav")["files"][0]["blocks"][3]
        samples = reference_samples("vtape-4800")
        at = round((block["begin"] + 0.2) * RATE)
        samples[at:at + RATE // 10] = silence(0.1)
        write_wav(self.folder / "side.wav", samples)
        self.assertEqual([(c["loads"], c["block"]) for c in self.checks("side.wav", status=1)], [(False, 3)])
        self.assertRegex(self.tapekit("crosscheck", "side.wav", status=1).out, "FAILS.*block 3")

    def test_a_loader_that_waits_ends_with_the_audio(self):
        write_wav(self.folder / "cut.wav", reference_samples("vtape-4800")[: 4 * RATE])
        self.assertEqual([check["outcome"] for check in self.checks("cut.wav", status=1)], ["waits"])

    def test_margin_counts_from_the_speed_of_the_recording(self):
        self.record("supertape-7200")
        write_wav(self.folder / "fast.wav", reference_samples("supertape-7200"), rate=RATE * 5 // 4)
        usual, fast = (check["margin"] for check in self.checks("side.wav", "fast.wav", "--margin", status=None))
        self.assertLess(usual["slowest"], 85)
        self.assertGreater(usual["fastest"], 115)
        for limit in ("slowest", "fastest"):
            self.assertAlmostEqual(fast[limit], usual[limit] / 1.25, delta=2)

    def test_the_channel_with_the_signal_is_played(self):
        right = reference_samples("supertape-7200")
        both = array.array("h", bytes(4 * len(right)))
        both[1::2] = right
        write_wav(self.folder / "side.wav", both, channels=2)
        self.assertEqual([check["outcome"] for check in self.checks("side.wav")], ["agrees"])

    @not_on_windows("needs a FIFO")
    def test_pipes_are_read_and_leave_nothing_behind(self):
        self.record("supertape-7200", "vtape-4800")
        os.mkfifo(self.folder / "pipe")
        threading.Thread(target=self.write, args=("pipe", self.read("side.wav")), daemon=True).start()
        checks = self.checks("-", "pipe", input=self.read("side.wav"), env={"TMPDIR": str(self.folder)})
        self.assertEqual([check["outcome"] for check in checks], ["agrees"] * 4)
        self.assertEqual(self.listing(), ["pipe", "side.wav"])

    def test_parts_that_overwrite_each_other_are_compared_in_turn(self):
        self.write("big.bin", payload(33024))
        self.write("disk.bin", payload(1024))
        for name, variant in (("big.bin", "copy"), ("disk.bin", "ram-disk")):
            self.tapekit("encode", name, "--format", "vtape", "--rate", 4800, "--variant", variant,
                         "--sample-rate", 22050, "-o", f"{variant}.wav")
            self.assertEqual([check["outcome"] for check in self.checks(f"{variant}.wav")], ["agrees"])

    def test_a_worn_recording_loads_after_restore(self):
        self.assert_restore_makes_it_load("vtape-3600")

    def test_a_format_without_a_loader_is_not_passed(self):
        self.record("ac1-turbo")
        self.assertRegex(self.tapekit("crosscheck", "side.wav", status=2).out, "not checked: .*SCCH monitor 8.0")
        self.record("ac1-turbo", "supertape-7200")
        self.assertEqual([check["outcome"] for check in self.checks("side.wav", status=1)], ["no-loader", "agrees"])

    def test_silence_and_missing_recordings(self):
        write_wav(self.folder / "quiet.wav", silence(1))
        self.assertEqual(self.checks("quiet.wav", status=1), [])
        self.assertIn("absent.wav", self.tapekit("crosscheck", "absent.wav", status=2).err)


class Saving(CrosscheckCase):
    def test_timing_is_reported_and_the_signal_decodes(self):
        self.write("a.bin", payload(700))
        for name, rate in (("vtape", 2400), ("supertape", 7200)):
            [check] = self.checks("--save", "a.bin", "--format", name, "--rate", rate, "--load", "4000",
                                  "--name", "A.COM", "-o", f"{name}.wav", "--sample-rate", 48000)
            half = check["intervals"][0]["saver"]["mean"]
            self.assertAlmostEqual(half["microseconds"], 0.5e6 / rate, delta=0.01)
            self.assertEqual(half["t_states"], check["clock"] / 2 / rate)
            self.assertEqual(check["bit_rate"]["saver"], rate)
            self.assertLess(abs(check["largest_deviation"]["microseconds"]), 70)
            self.assertEqual(read_wav(self.folder / f"{name}.wav")[1], 48000)
            [file] = self.report("verify", f"{name}.wav", "a.bin")["files"]
            self.assertEqual((file["name"], file["load"], file["rate"]), ("A.COM", 0x4000, rate))

    def test_output_is_not_overwritten_unasked(self):
        self.write("a.bin", payload(10))
        self.write("old.wav", b"keep")
        saving = ("crosscheck", "--save", "a.bin", "--format", "vtape", "-o")
        self.tapekit(*saving, "old.wav", status=2)
        self.tapekit(*saving, "low.wav", "--sample-rate", 4000, status=2)
        self.assertEqual((self.read("old.wav"), self.listing()), (b"keep", ["a.bin", "old.wav"]))


class Roms(CrosscheckCase):
    def test_missing_roms_are_listed_with_their_source(self):
        report = self.report("crosscheck", "--roms")
        self.assertTrue(all(rom["found"] is None and rom["published"].startswith("https://") for rom in report["roms"]))
        ready = {machine["machine"]: sorted(machine["ready_for"])
                 for machine in report["machines"] if machine["ready_for"]}
        self.assertEqual(ready, {"built-in": ["ac1", "ac1-basic", "kc-basic", "kc85", "supertape", "vtape", "z9001"]})
        folder = r"AppData\Roaming\tapekit\roms" if ON_WINDOWS else "data/tapekit/roms"
        self.assertIn(folder, self.tapekit("crosscheck", "--roms").err)

    def test_an_unknown_rom_is_refused(self):
        self.write("os12.bin", payload(4096))
        self.assertRegex(self.tapekit("crosscheck", "--roms", "--rom", "os12.bin", status=2).err,
                         "os12.bin is not a known ROM")
        self.assertIn("holds no known ROM", self.tapekit("crosscheck", "--roms", "--rom", ".", status=2).err)
        run = self.tapekit("crosscheck", "--roms", env={"TAPEKIT_ROMS": "absent"}, status=2)
        self.assertIn("TAPEKIT_ROMS", run.err)

    def test_options_that_do_not_go_together(self):
        for arguments in ([], ["--save"], ["a.wav", "--roms"], ["a.wav", "-o", "b.wav"], ["--save", "a", "--margin"]):
            self.assertEqual(self.tapekit("crosscheck", *arguments, status=2).out, "")
