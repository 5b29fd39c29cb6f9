"""crosscheck with the original ROMs. Runs only if TAPEKIT_ROMS names a folder that holds them all."""
import os
import shutil
import sys
import unittest

from support import payload, references
from test_crosscheck import CrosscheckCase

EXIT_SKIPPED = 77


class WithRoms(CrosscheckCase):
    roms = os.path.abspath(os.environ.get("TAPEKIT_ROMS", ""))

    def test_each_original_loader_takes_its_own_saver_s_signal(self):
        names = [name for name in references() if not name.startswith("supertape")]
        for name in names:
            self.record(name, path=f"{name}.wav")
        checks = self.checks(*(f"{name}.wav" for name in names))
        self.assertEqual([(check["routines"], check["outcome"]) for check in checks],
                         [("original", "agrees")] * len(names))

    def test_a_rom_is_known_by_its_content(self):
        found = {rom["summary"]: rom["found"] for rom in self.report("crosscheck", "--roms")["roms"]}
        folder = self.folder / "data/tapekit/roms"
        folder.mkdir(parents=True)
        shutil.copy(found["Z9001 OS 1.3"], folder / "mon_202.bin")
        self.record("z9001")
        for way in ({"env": {"TAPEKIT_ROMS": ""}}, {}):
            given = [] if way else ["--rom", folder / "mon_202.bin"]
            self.assertEqual([check["machine"] for check in self.checks("side.wav", *given, **way)], ["z9001-1.3"])

    def test_a_ram_disk_is_read_back(self):
        self.write("disk.bin", payload(126976))
        self.tapekit("encode", "disk.bin", "--format", "vtape", "--variant", "ram-disk", "--sample-rate", 22050,
                     "-o", "disk.wav")
        for machine in ("pcm-2.11", "pcm-3.30", "pcm-3.30-80"):
            self.assertEqual([check["outcome"] for check in self.checks("disk.wav", "--machine", machine)], ["agrees"])

    def test_a_file_does_not_load_where_there_is_no_ram(self):
        self.write("a.bin", payload(200))
        for name in ("z9001", "kc85"):
            self.tapekit("encode", "a.bin", "--format", name, "--load", "C000", "-o", f"{name}.wav")
            [check] = self.checks(f"{name}.wav", status=1)
            self.assertEqual((check["loads"], check["outside_free_memory"]), (False, True))

    def test_a_worn_recording_loads_after_restore(self):
        for name in ("vtape-3600", "ac1", "z9001"):
            self.assert_restore_makes_it_load(name)


if __name__ == "__main__":
    if not os.environ.get("TAPEKIT_ROMS"):
        print("skipped: TAPEKIT_ROMS is not set")
        sys.exit(EXIT_SKIPPED)
    unittest.main()
