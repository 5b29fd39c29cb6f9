"""The other system's build gives the files and verdicts of the native one."""
import sys

import corpus
from support import TAPEKIT, Case


class Corpus(Case):
    def compare(self, cases):
        for case in cases(self.folder):
            with self.subTest(case[0].name):
                native, other = corpus.decode(case), corpus.decode(case, tapekit=TAPEKIT)
                self.assertEqual(corpus.faults(case, native, other), [])
                for difference in corpus.differences(native, other):
                    print(f"\n{case[0].stem} is marginal: {difference}", file=sys.stderr)

    def test_references(self):
        self.compare(corpus.references)

    def test_samples(self):
        self.compare(corpus.samples)

    def test_worn_recordings(self):
        self.compare(corpus.worn)
