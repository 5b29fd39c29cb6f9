"""Measures how the speed, level and treble of a real cassette change, from a capture of a Nascom file.

Its zeros are 1200 Hz and its ones 2400 Hz, so it is a test tape that measures both tones hundreds of times a second.
The captures are someone else's. TAPEKIT_CAPTURES names their folder.
"""
import os
from functools import cache
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import]
from numpy.typing import ArrayLike, NDArray
from scipy import signal  # type: ignore[import]

from cassette import RATE, Trace
from edges import Floats

NAMES = ("BLS-maanelander", "lunar-clip", "pc-usb-lunar")
DATA_SECONDS = (5, 35)  # all three hold data in between
BIT_SAMPLES = 16


def captures() -> list[Path]:
    folder = os.environ.get("TAPEKIT_CAPTURES")
    return [Path(folder) / f"{name}.wav" for name in NAMES] if folder else []


def _smooth(x: ArrayLike, width: int) -> Floats:
    window = np.hanning(width + 2)[1:-1]
    return signal.fftconvolve(x, window / window.sum(), "same")


def _bits_passed(x: Floats, rate: float) -> Floats:
    """For each sample, by the phase of the 1200 Hz line over 25 ms."""
    hz, power = signal.welch(x, rate, nperseg=16384)
    steady = hz[np.argmax(power)] * np.arange(len(x)) / rate
    line = _smooth(x * np.exp(-2j * np.pi * steady), int(0.025 * rate))
    return steady + np.unwrap(np.angle(line)) / (2 * np.pi)


def _strengths(samples: Floats) -> Floats:
    """The amplitudes of both tones in each bit. Bits begin where the lower one varies most."""
    spectra = (np.fft.rfft(np.roll(samples, -shift).reshape(-1, BIT_SAMPLES))[:, 1:3] for shift in range(BIT_SAMPLES))
    return max((abs(each.T) for each in spectra), key=lambda tones: tones[0].var())


def _course(strength: Floats, sent: NDArray[np.bool_]) -> Floats:
    """dB against the median, from the bits between two equal ones: a neighbour of the other kind spills over."""
    places = np.flatnonzero(sent & np.roll(sent, 1) & np.roll(sent, -1))
    db = 20 * np.log10(_smooth(np.interp(np.arange(len(sent)), places, strength[places]), 5))
    return db - np.median(db)


@cache
def measure(capture: Path) -> Trace:
    x, rate = soundfile.read(capture)
    x = x[DATA_SECONDS[0] * rate:DATA_SECONDS[1] * rate]
    x, t = x - x.mean(), np.arange(len(x)) / rate
    passed = _bits_passed(x, rate)
    times = np.interp(np.arange(np.ceil(passed[0]) + 30, np.floor(passed[-1]) - 30, 1 / BIT_SAMPLES), passed, t)
    low, high = _strengths(np.interp(times, t, x))
    balance = np.lib.stride_tricks.sliding_window_view(np.pad(high - low, 5, "edge"), 11)  # a frame has both bits
    ones = high - low > (balance.min(axis=1) + balance.max(axis=1)) / 2
    times = times[::BIT_SAMPLES]
    speed = 1 / np.gradient(times)
    grid = np.arange(times[0], times[-1], 1 / RATE)
    return Trace(*(np.interp(grid, times, each)
                   for each in (speed / speed.mean(), _course(low, ~ones), _course(high, ones))))


def describe(trace: Trace) -> list[str]:
    """Speed error in percent rms; then for each tone the fades of over 6 dB: how many a second, how long, how deep."""
    row = [f"{100 * trace.speed.std():.2f} %"]
    for db in (trace.level, trace.treble):
        turns = np.flatnonzero(np.diff(np.r_[False, db < -6, False])).reshape(-1, 2)
        length = np.median(np.diff(turns)) / RATE if len(turns) else 0
        row.append(f"{len(turns) * RATE / len(db):.1f} a second, {1000 * length:.0f} ms, to {db.min():.0f} dB")
    return row
