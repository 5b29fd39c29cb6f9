"""The check of includes passes a tidy tree, and fails on each kind of fault."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/check_includes.py"

TIDY = {
    "docs/architecture.md": """
| Folder | Job | Uses | Its folders, lowest first |
|---|---|---|---|
| `libtape/platform/` | | | `.` `*` |
| `libtape/core/` | | `platform` | |
| `formats/` | | `core` | `framing` `*` |
| `cli/` | | `platform` | |
""",
    "libtape/platform/io.h": "#include <stdint.h>",
    "libtape/platform/posix/io.c": '#include "platform/io.h"\n#include <unistd.h>',
    "libtape/core/block.h": "",
    "libtape/core/file.h": '#include "core/block.h"',
    "formats/framing/scan.h": '#include "platform/io.h"',
    "formats/ac1/reader.h": '#include "framing/scan.h"',
    "formats/kc/reader.h": '#include "core/file.h"',
    "formats/registry.c": '#include "kc/reader.h"',
    "cli/main.c": '#include "libtape/platform/io.h"',
}


def check(changes):
    with tempfile.TemporaryDirectory() as root:
        for name, text in {**TIDY, **changes}.items():
            if text is not None:
                Path(root, name).parent.mkdir(parents=True, exist_ok=True)
                Path(root, name).write_text(text)
        return subprocess.run([sys.executable, "-B", SCRIPT, root], capture_output=True, text=True)


class CheckIncludes(unittest.TestCase):
    def assert_finds(self, changes, complaint):
        result = check(changes)
        self.assertEqual((result.returncode, result.stderr), (1, ""))
        self.assertIn(complaint, result.stdout)

    def test_a_tidy_tree_passes(self):
        result = check({})
        self.assertEqual((result.returncode, result.stdout, result.stderr), (0, "", ""))

    def test_a_circle_of_modules(self):
        self.assert_finds({"libtape/core/block.c": '#include "core/file.h"'}, "a circle of modules")

    def test_a_circle_of_folders(self):
        self.assert_finds({"formats/kc/basic/list.h": '#include "kc/reader.h"',
                           "formats/kc/kc85.c": '#include "kc/basic/list.h"'}, "a circle of folders")

    def test_includes_against_the_direction(self):
        for file, header in [("libtape/core/file.c", "kc/reader.h"), ("cli/main.c", "../libtape/core/file.h"),
                             ("formats/framing/scan.c", "kc/reader.h"), ("formats/ac1/ac1.c", "kc/reader.h")]:
            with self.subTest(file):
                self.assert_finds({file: f'#include "{header}"'}, f"{file}:1: includes {header}, against")

    def test_a_system_header_in_portable_code(self):
        for file in "cli/main.c", "libtape/platform/io.h":
            with self.subTest(file):
                self.assert_finds({file: "#include <unistd.h>"}, f"{file}:1: includes unistd.h, a system header")

    def test_a_stale_table(self):
        self.assert_finds({"libtape/dsp/fft.c": ""}, "the table lacks libtape/dsp")
        self.assert_finds({"cli/main.c": None}, "there is no folder cli")
