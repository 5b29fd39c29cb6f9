"""The arm64 package, as tests/cross/run has unpacked it."""
import os
import re
import subprocess
from pathlib import Path

from support import ROOT, Case, payload

PACKAGE = Path(os.environ["TAPEKIT_UNPACKED"])
LIBRARIES = PACKAGE / "usr/lib"
SYSROOT = os.environ["QEMU_LD_PREFIX"]


class Package(Case):
    def test_it_names_its_architecture_and_what_it_runs_with(self):
        control = dict(re.findall(r"^(\w+): (.*)", (PACKAGE / "DEBIAN/control").read_text(), re.M))
        self.assertEqual(control["Architecture"], "arm64")
        self.assertEqual({entry.split()[0] for entry in control["Depends"].split(", ")},
                         {"libc6", "libsndfile1", "libfftw3-single3", "libjansson4", "libnettle8", "libportaudio2",
                          "zlib1g"})

    def test_it_has_the_manual(self):
        for path in ("man/man1/tapekit.1.gz", "doc/tapekit/copyright", "bash-completion/completions/tapekit"):
            self.assertGreater((PACKAGE / "usr/share" / path).stat().st_size, 0)

    def test_the_command_writes_a_tape_and_reads_it(self):
        self.encode("game.flac", payload(256), format="supertape")
        self.assertEqual(self.tapekit("decode", "game.flac", "-o", "-").stdout, payload(256))

    def test_a_program_links_with_the_library(self):
        subprocess.run(["aarch64-linux-gnu-gcc", f"--sysroot={SYSROOT}", ROOT / "samples/list.c", f"-L{LIBRARIES}",
                        f"-I{PACKAGE}/usr/include", "-ltape", "-Wl,--allow-shlib-undefined", "-o", "list"],
                       cwd=self.folder, check=True)
        run = ["qemu-aarch64", "-E", f"LD_LIBRARY_PATH={LIBRARIES}", "./list", self.encode("game.wav", b"x")]
        self.assertIn(b"GAME.COM", subprocess.check_output(run, cwd=self.folder))
