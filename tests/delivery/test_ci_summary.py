"""The summary that CI ends with, on what ctest reports of a made-up project."""
import sys

from delivered import Delivered
from support import ROOT

CASES = '''
import unittest
class Some(unittest.TestCase):
    def test_runs(self): pass
    @unittest.skip("needs a deck")
    def test_deck(self): """A docstring."""
@unittest.skip("needs a card")
class All(unittest.TestCase):
    def test_card(self): pass
'''
TESTS = {"good": "true", "bad": "false", "roms": 'sh -c "echo skipped: no ROMs; exit 77"', "absent": "./absent",
         "some": f"{sys.executable} -B -m unittest -v cases.Some",
         "all": f"{sys.executable} -B -m unittest -v cases.All"}


class Summary(Delivered):
    def stage(self, name, status, **tests):
        (self.folder / f"{name}.status").write_text(f"{status}\n")
        if tests:
            (self.folder / "cases.py").write_text(CASES)
            (self.folder / "CTestTestfile.cmake").write_text("".join(
                f"add_test({test} {TESTS[kind]})\nset_tests_properties({test} PROPERTIES SKIP_RETURN_CODE 77)\n"
                for test, kind in tests.items()))
            self.call("ctest", "--output-junit", self.folder / f"{name}.xml", status=status)

    def summary(self, *stages, status):
        return self.call(ROOT / ".ci/summary", self.folder, *stages, status=status).stdout.splitlines()

    def test_a_stage_tells_how_it_ran(self):
        self.stage("arm64", 0, a="good")
        (self.folder / "arm64.note").write_text("under QEMU\n")
        self.assertEqual(self.summary("arm64", status=0)[0],
                         "stage arm64: ok (tests: 1 passed, 0 failed, 0 skipped), under QEMU")

    def test_each_test_counts_once_and_skips_are_named(self):
        self.stage("lint", 0)
        self.stage("gcc", 0, a="good", b="roms", c="some", d="all", e="roms")
        self.stage("clang", 0, a="good", b="roms", e="good")
        self.assertEqual(self.summary("lint", "gcc", "clang", status=0), [
            "stage lint: ok",
            "stage gcc: ok (tests: 2 passed, 0 failed, 3 skipped)",
            "stage clang: ok (tests: 2 passed, 0 failed, 1 skipped)",
            "skipped: b: no ROMs",
            "skipped in part: c, Some.test_deck: needs a deck",
            "skipped: d: needs a card",
            "3 passed, 0 failed, 2 skipped"])

    def test_a_failure_in_any_build_or_outside_the_tests_counts(self):
        self.stage("first", 0, a="good", b="good")
        self.stage("second", 8, a="bad", b="good", c="absent")
        self.stage("broken", 1)
        self.assertEqual(self.summary("first", "second", "broken", "killed", status=1)[-5:], [
            "failed: a (in second)", "failed: c (in second)", "failed: stage broken", "failed: stage killed",
            "1 passed, 4 failed, 0 skipped"])
