"""The other system's build gives the files and verdicts of the native one."""
import sys

import corpus
from support import TAPEKIT, Case


class Corpus(Case):
    def compare(self, cases):
        count, unlike = 0, []
        for case in cases(self.folder):
            with self.subTest(case[0].name):
                native, other = corpus.decode(case), corpus.decode(case, tapekit=TAPEKIT)
                self.assertEqual(corpus.differences(native, other), [])
                count += 1
                unlike += [case[0].stem] * (native.report != other.report)
        print(f"\n{count} agree; a figure of the report differs in {len(unlike)}", *unlike, file=sys.stderr)

    def test_references(self):
        self.compare(corpus.references)

    def test_samples(self):
        self.compare(corpus.samples)

    def test_worn_recordings(self):
        self.compare(corpus.worn)
