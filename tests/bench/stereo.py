"""The two tracks of one cassette, each with faults of its own."""
from dataclasses import dataclass

import numpy as np

from cassette import RATE
from edges import Floats

FAULTS_PER_TRACK = 3
MOST_DELAY = 7  # samples by which a skewed head makes one track late


@dataclass(frozen=True)
class Faults:
    seed: float
    left: float = 0.0  # milliseconds of each dropout, on the left track alone
    both: float = 0.0  # the same on both tracks, at different times
    clicks: float = 0.0  # their height over the signal's rms level
    hiss: float = -40.0  # dB against the signal


def _wear_track(samples: Floats, faults: Faults, milliseconds: float, dice: np.random.Generator) -> Floats:
    level = np.std(samples)
    track = samples.copy()
    for place in dice.uniform(0.5, 0.9, FAULTS_PER_TRACK) * len(track):  # behind the lead-in
        begin, length = int(place), int(milliseconds / 1000 * RATE)
        track[begin:begin + length] *= 1 - np.minimum(np.hanning(length) * dice.choice([1.5, 100]), 1)
        track[begin:begin + 40] += faults.clicks * level * np.sin(np.arange(40) / 2) * np.exp(-np.arange(40) / 12)
    return track + dice.normal(0, level * 10 ** (faults.hiss / 20), len(track))


def render(samples: Floats, faults: Faults) -> Floats:
    """One column for each track, with peaks below 1."""
    dice = np.random.default_rng(int(faults.seed))
    right = dice.choice([-0.7, 0.7]) * np.roll(samples, dice.integers(-MOST_DELAY, MOST_DELAY + 1))
    tracks = np.column_stack((_wear_track(samples, faults, faults.left + faults.both, dice),
                              _wear_track(right, faults, faults.both, dice)))
    scaled: Floats = 0.9 * tracks / np.abs(tracks).max()
    return scaled
