"""The gauntlet's model of a worn cassette: one fixed filter, white noise and sinusoidal wow."""
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft  # type: ignore[import]

from edges import Floats, square_wave


@dataclass(frozen=True)
class Wear:
    """The defaults are a good tape on a good deck. Levels are relative to the undamaged signal."""

    snr: float = 35  # dB over white noise, across the whole band
    speed: float = 1  # playback speed
    wow: float = 0.2  # peak speed error in percent, at 1.3 to 3 Hz
    flutter: float = 0.3  # the same, at 12 to 45 Hz
    treble: float = 0  # dB lost at 5 kHz, growing with frequency: head spacing and azimuth
    bass: float = 60  # corner of a first-order high-pass, Hz
    phase: float = 0  # degrees by which every frequency is turned
    dropout: float = 0  # depth in dB of dips 10 to 60 ms long, two a second
    hum: float = -99  # dB of 50 Hz mains and its third harmonic
    bias: float = 0  # percent of the shortest half-wave that the high level gains
    crosstalk: float = -99  # dB of the same recording, backwards
    clicks: float = 0  # peak of 0.1 ms clicks, five a second, in signal amplitudes
    sample_rate: float = 44100
    seed: float = 0  # also picks the polarity


def _move_edges(edges: Floats, wear: Wear, rng: Generator) -> Floats:
    t = edges - edges[0] + rng.uniform(0.5, 1)
    t[::2] -= wear.bias / 100 * np.percentile(np.diff(t), 5)
    t = t / wear.speed
    for hz, depth in ((rng.uniform(1.3, 3), wear.wow), (rng.uniform(12, 45), wear.flutter)):
        t = t + depth / 100 / (2 * np.pi * hz) * np.sin(2 * np.pi * (hz * t + rng.random()))
    return t


def _deck(square: Floats, count: int, wear: Wear) -> Floats:
    """Filters the oversampled square wave, and leaves `count` samples of it."""
    f = fft.rfftfreq(count, 1 / wear.sample_rate)
    s = 1j * f / 12000
    response = 1j * f / (wear.bass + 1j * f) / (1 + np.sqrt(2) * s + s * s)
    response *= 10 ** (-wear.treble * f / 5000 / 20) * np.exp(1j * np.radians(wear.phase))
    return fft.irfft(fft.rfft(square)[:len(f)] * response, count) * count / len(square)


def render(edges: Floats, wear: Wear) -> Floats:
    rng = np.random.default_rng(int(wear.seed))
    rate = wear.sample_rate
    t = _move_edges(edges, wear, rng)
    count = fft.next_fast_len(int((t[-1] + 0.7) * rate), real=True)
    x = _deck(square_wave(t, 3 * count, 3 * rate), count, wear)
    seconds = count / rate
    x += 10 ** (wear.crosstalk / 20) * x[::-1]
    lost = np.zeros(count)
    for _ in range(int(2 * seconds) if wear.dropout else 0):
        width = int(rng.uniform(0.01, 0.06) * rate)
        at = rng.integers(count - width)
        lost[at:at + width] = np.maximum(lost[at:at + width], np.hanning(width) * wear.dropout)
    x *= 10 ** (-lost / 20)
    for at in rng.integers(count - 99, size=int(5 * seconds) if wear.clicks else 0):
        width = max(1, round(1e-4 * rate))
        x[at:at + width] += wear.clicks * rng.choice((-1, 1))
    mains = 2 * np.pi * 50 * np.arange(count) / rate
    x += 10 ** (wear.hum / 20) * (np.sin(mains) + np.sin(3 * mains) / 3) * np.sqrt(1.8)
    x += 10 ** (-wear.snr / 20) * rng.standard_normal(count)
    return x * (-0.7 if int(wear.seed) % 2 else 0.7) / np.abs(x).max()
