"""A benchmark that misjudges a file, or that decodes stale recordings, would mislead without a sign."""
import unittest

from cache import fingerprint
from outcome import Outcome, judge
from references import references

REFERENCE = references()["z9001"]


def file(status, content=REFERENCE.payload, **header):
    return {"format": "z9001", "name": "PNCCA.COM", "load": 0x2000, "start": 0x200C, **header,
            "status": status, "bytes": content}


class Judging(unittest.TestCase):
    def test_outcomes(self):
        for files, outcome in (([file("repaired"), file("damaged", b"?")], Outcome.RECOVERED),
                               ([file("ok"), file("unchecked", b"?")], Outcome.WRONG),
                               ([file("ok"), file("ok")], Outcome.UNSURE),
                               ([file("doubtful")], Outcome.UNSURE),
                               ([file("doubtful", b"?")], Outcome.LOST),
                               ([], Outcome.LOST),
                               (None, Outcome.CRASHED)):
            self.assertEqual(judge(files, REFERENCE), outcome)

    def test_header(self):
        self.assertEqual(judge([file("ok")], REFERENCE, check_header=True), Outcome.RECOVERED)
        self.assertEqual(judge([file("ok", load=0)], REFERENCE, check_header=True), Outcome.MISLABELLED)


class CacheKeys(unittest.TestCase):
    PLAIN = "def gain(db):\n    return 10 ** (db / 20)\n"

    def test_ignore_comments_and_layout(self):
        dressed = '"""A."""\ndef gain(db: float) -> float:\n  """B."""\n  return 10**(db/20)  # C\n'
        self.assertEqual(fingerprint(dressed), fingerprint(self.PLAIN))

    def test_follow_the_code(self):
        self.assertNotEqual(fingerprint(self.PLAIN.replace("20", "10")), fingerprint(self.PLAIN))
