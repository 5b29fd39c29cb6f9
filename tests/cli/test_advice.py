"""Advice names the mishap that was applied, and no other. `tests/bench/run advice` does the same at length."""
import array
import math
import random

from signals import biphase
from support import RATE, Case, payload, reference_samples, silence, write_wav

CAUSES = {"buzz", "whine", "microphone", "sticking", "older-recording"}
LEVEL = 6000
HISS = random.Random(1).choices(range(-80, 81), k=10007)


def added(samples, other):
    return [x + other[i % len(other)] for i, x in enumerate(samples)]


def buzzing(samples):
    """A rectifier's spike in each half of the mains period."""
    return added(samples, [2 * LEVEL * math.exp(-i / 6) for i in range(RATE // 100)])


def whining(samples):
    return added(samples, [0.3 * LEVEL * math.sin(2 * math.pi * i / 35) for i in range(35)])


def echoing(samples):
    heard = samples
    for delay, gain in ((311, 0.14), (703, -0.11), (1409, 0.08)):
        heard = [x + gain * y for x, y in zip(heard, [0] * delay + samples)]
    return heard


def played(samples, lag):
    places = (i - lag(i / RATE) * RATE for i in range(9, len(samples) - 9))
    return [samples[int(at)] + at % 1 * (samples[int(at) + 1] - samples[int(at)]) for at in places]


def squealing(samples):
    return played(samples, lambda t: 2e-5 * math.sin(2 * math.pi * 1130 * t + 20 * math.sin(5 * t)))


def jerking(samples):
    """Slows by a fifth for a moment, twice a second."""
    return played(samples, lambda t: 0.005 * (int(2 * t) + 0.5 + 0.5 * math.tanh((t % 0.5 - 0.25) / 0.0125)))


def badly_erased(samples):
    return added(samples, biphase(2400, 2, LEVEL // 6))


def hissing(samples):
    return added(samples, random.Random(2).choices(range(-2000, 2001), k=len(samples)))


class Advice(Case):
    def recording(self, mishap):
        self.encode("clean.wav", payload(900), "--volume", "25")
        samples = mishap(list(silence(0.5) + self.samples("clean.wav") + silence(0.5)))
        write_wav(self.folder / "worn.wav", array.array("h", map(round, added(samples, HISS))))
        return "worn.wav"

    def traits(self, *arguments, status=0):
        return [each["trait"] for each in self.report(*arguments, status=status)["advice"]]

    def test_each_cause_comes_first_and_alone(self):
        for mishap, trait in ((buzzing, "buzz"), (whining, "whine"), (echoing, "microphone"), (squealing, "sticking"),
                              (jerking, "sticking"), (badly_erased, "older-recording"), (hissing, "noise")):
            with self.subTest(mishap.__name__):
                traits = self.traits("analyze", self.recording(mishap))
                self.assertEqual(traits[:1], [trait])
                self.assertEqual(CAUSES & set(traits[1:]), set())

    def test_a_lead_in_is_no_whine(self):
        write_wav(self.folder / "short.wav", reference_samples("poly880")[2 * RATE:-RATE // 2])
        self.assertEqual(CAUSES & set(self.traits("analyze", "short.wav", status=None)), set())

    def test_decode_advises_only_where_a_file_has_failed(self):
        self.assertEqual(self.traits("decode", self.recording(echoing), "-o", "out"), [])
        self.erase_block("worn.wav", "holed.wav", 3)
        self.assertIn("microphone", self.traits("decode", "holed.wav", "-o", "out", status=1))
        self.assertRegex(self.tapekit("decode", "holed.wav", "-o", "out", status=1).err, "holed.wav: .* with a cable")
        self.erase_block("clean.wav", "holed.wav", 3)
        self.assertEqual(CAUSES & set(self.traits("decode", "holed.wav", "-o", "out", status=1)), set())
