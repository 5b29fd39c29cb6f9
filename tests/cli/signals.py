"""Data that no format of ours reads."""
import array
import random

from support import LEVEL, RATE


def square(half_periods, level=LEVEL):
    """A square wave from the seconds between its edges."""
    samples = array.array("h")
    time = 0
    for seconds in half_periods:
        time += seconds
        samples.extend([level] * (round(time * RATE) - len(samples)))
        level = -level
    return samples


def bits(count):
    return random.Random(1).choices((0, 1), k=count)


def periods(zero, one, seconds):
    """Whole periods of these frequencies for each bit."""
    count = round(seconds / sum(1 / tone for tone in zero + one) * 2)
    return square(0.5 / tone for bit in bits(count) for tone in (one if bit else zero) for _ in range(2))


def bursts(seconds):
    """A ZX81's four or nine periods for each bit, with silence between them."""
    zero, one = (square([150e-6] * edges) + square([1300e-6], 0) for edges in (8, 18))
    return array.array("h", (sample for bit in bits(400 * seconds)
                             for sample in (one if bit else zero)))[:seconds * RATE]


def biphase(rate, seconds, level=LEVEL):
    """Random bits, with no lead-in and no sync."""
    return square((half for bit in bits(rate * seconds) for half in ([1 / rate] if bit else [0.5 / rate] * 2)), level)
