"""The page gives the files and statuses of the native build. tests/web/run runs this."""
import json
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "cross"))
import corpus  # noqa: E402


class Agreement(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.page = cls.enterClassContext(subprocess.Popen(["node", HERE / "decode.mjs"], stdin=subprocess.PIPE,
                                                          stdout=subprocess.PIPE, text=True))
        cls.addClassCleanup(cls.page.stdin.close)

    def decode(self, case):
        print(json.dumps([str(path) for path in case]), file=self.page.stdin, flush=True)
        answer = json.loads(self.page.stdout.readline())
        self.assertEqual(answer["incidents"], [])
        files = {}
        if answer["zip"]:
            with zipfile.ZipFile(answer["zip"]) as archive:
                files = {name: archive.read(name) for name in archive.namelist() if not name.endswith(".manifest.json")}
        return corpus.Outcome(answer["report"], files)

    def agree(self, cases):
        with tempfile.TemporaryDirectory(prefix="tapekit-test-") as folder:
            for case in cases(folder):
                with self.subTest(case=[path.name for path in case]):
                    native, page = corpus.decode(case), self.decode(case)
                    self.assertEqual(corpus.faults(case, native, page), [])
                    if corpus.differences(native, page):
                        print(f"\n{case[0].name} is marginal: {list(page.files)}, natively {list(native.files)}")

    def test_references(self):
        self.agree(corpus.references)

    def test_samples(self):
        self.agree(corpus.samples)

    def test_worn_recordings(self):
        self.agree(corpus.worn)


if __name__ == "__main__":
    unittest.main()
