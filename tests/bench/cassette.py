"""The shoebox's model: a cassette's way from the computer to the sound card, with the mishaps of each stage.

wear.py applies one fixed linear filter. Here the recorder compresses and saturates, losses depend on wavelength and
change with time, noise is coloured and follows the signal, and the speed is a random process. The seed picks an
ordinary deck from the ranges measured on six real cassettes of other computers. It is still a simulation.

All stages draw from one generator. A new mishap must draw only when it is applied, or it changes every recording.
"""
import io
import subprocess
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import TypeVar

import numpy as np
import soundfile  # type: ignore[import]
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import fft, signal  # type: ignore[import]

from edges import Floats, square_wave

RATE = 44100

Level = TypeVar("Level", float, Floats)


@dataclass(frozen=True)
class Mishaps:
    """The defaults are an ordinary old cassette. Levels are relative to the signal."""

    dubs: float = 0  # further generations, each copied from deck to deck
    drive: float = 1  # how far into saturation the tape was recorded
    dropouts: float = 8  # dB lost at 2.5 kHz, in proportion to frequency, where the tape lifts off: twice a second
    clog: float = 0  # dB at 2.5 kHz that a clogging head has lost by the end
    weave: float = 0  # dB at 2.5 kHz that come and go twice a second
    grain: float = -30  # dB of noise that follows the signal
    leftover: float = -99  # dB of an older recording that was not erased
    music: float = -99  # dB of music beneath the signal
    azimuth: float = 0  # microseconds between the two tracks of a stereo head, mixed to mono
    tracks: float = 0  # the same with narrow tracks, an eighth more and less as the reel turns; each has its dropouts
    nicks: float = 0  # dB lost at 2.5 kHz for 3 to 12 ms, three times a second
    squeal: float = 0  # percent by which a sticky tape's speed swings, at 0.7 to 2 kHz
    jerks: float = 0  # percent of speed lost for 30 to 90 ms, once a second
    slide: float = 0  # percent of speed lost from start to end
    buzz: float = -99  # dB of mains spikes, with harmonics up to a few kHz
    whine: float = -99  # dB of a steady tone and its harmonics, such as a USB bus's 1 kHz
    room: float = 99  # dB of direct over reflected sound, from a loudspeaker to a microphone
    overload: float = 0  # dB by which the input is driven into clipping
    mp3: float = 0  # kbit/s
    seed: float = 0


@dataclass(frozen=True)
class Trace:
    """What a real cassette did, sample by sample."""

    speed: Floats  # about 1
    level: Floats  # dB at 1.2 kHz
    treble: Floats  # dB at 2.4 kHz


def _shaped(x: Floats, response: Callable[[Floats], ArrayLike]) -> Floats:
    """Filters by a response that is given as a function of Hz."""
    size = fft.next_fast_len(len(x), real=True)
    return fft.irfft(fft.rfft(x, size) * response(fft.rfftfreq(size, 1 / RATE)), size)[:len(x)]


def _unit(x: Floats) -> Floats:
    return x / x.std()


def _band(rng: Generator, count: int, low: float, high: float) -> Floats:
    """Noise of rms 1 between two frequencies."""
    return _unit(_shaped(rng.standard_normal(count), lambda f: (f >= low) * (f <= high)))


def _gain(db: Level) -> Level:
    return 10 ** (db / 20)


def _level(x: Floats) -> float:
    """The rms where there is signal."""
    return np.sqrt(np.percentile(np.mean(x[:len(x) // 2205 * 2205].reshape(-1, 2205) ** 2, axis=1), 70))


def _envelope(x: Floats, seconds: float) -> Floats:
    pole = np.exp(-1 / (seconds * RATE))
    return np.sqrt(signal.lfilter([1 - pole], [1, -pole], x * x))


def _bumps(rng: Generator, count: int, per_second: float, shortest: float, longest: float) -> Floats:
    """Smooth bumps of a height up to 1, at random places; their lengths are in seconds."""
    out = np.zeros(count)
    for _ in range(int(per_second * count / RATE)):
        width = int(rng.uniform(shortest, longest) * RATE)
        at = rng.integers(count - width)
        out[at:at + width] = np.maximum(out[at:at + width], np.hanning(width) * rng.uniform(0.4, 1))
    return out


def _at_speed(x: Floats, speed: Floats) -> Floats:
    fine = signal.resample_poly(x, 4, 1)
    places = 4 * np.cumsum(speed)
    return np.interp(places[places < len(fine) - 1], np.arange(len(fine)), fine)


def _transport(rng: Generator, count: int) -> Floats:
    """An ordinary deck's speed: an offset, random wow, and flutter with a few lines."""
    t = np.arange(count) / RATE
    lines = sum(np.sin(2 * np.pi * (hz * t + rng.random())) for hz in rng.uniform(6, 60, 3)) / np.sqrt(1.5)
    flutter = rng.uniform(0.002, 0.006) * (lines + _band(rng, count, 6, 150)) / np.sqrt(2)
    return rng.uniform(0.98, 1.02) + rng.uniform(0.001, 0.003) * _band(rng, count, 0.2, 6) + flutter


def _lift_off(x: Floats, lost: Floats) -> Floats:
    """Spacing loss: `lost` dB at 2.5 kHz for each sample, in proportion to frequency."""
    depths = np.linspace(0, lost.max() + 1e-9, int(lost.max() / 4) + 2)
    out = np.zeros(len(x))
    for depth in depths:
        out += np.clip(1 - abs(lost - depth) / depths[1], 0, 1) * _shaped(x, lambda f: _gain(-depth * f / 2500))
    return out


def _tune(rng: Generator, count: int) -> Floats:
    """Plucked notes, eight a second."""
    out, t = np.zeros(count), np.arange(int(0.5 * RATE)) / RATE
    for at in rng.integers(count - len(t), size=int(8 * count / RATE)):
        hz = 110 * 2 ** (rng.integers(40) / 12)
        out[at:at + len(t)] += np.exp(-5 * t) * sum(np.sin(2 * np.pi * k * hz * t) / k for k in range(1, 8))
    return _unit(out)


def _comb(cycles: Floats, harmonics: NDArray[np.complex128]) -> Floats:
    """A periodic wave of rms 1, from its phase in cycles and its complex harmonics."""
    period = fft.irfft(np.r_[0, harmonics], 4096)
    return _unit(np.interp(cycles % 1, np.arange(4096) / 4096, period, period=1))


def _record(x: Floats, rng: Generator, drive: float) -> Floats:
    """Automatic level, pre-emphasis, and a tape that saturates earlier on one side."""
    x = x / np.maximum(_envelope(x, rng.uniform(0.05, 0.3)), 0.3 * _level(x))
    zero, offset = rng.uniform(2000, 4000), rng.uniform(-0.15, 0.15)
    x = _shaped(x, lambda f: (1 + 1j * f / zero) / (1 + 1j * f / 9000))
    x = signal.resample_poly(np.tanh(0.5 * drive * signal.resample_poly(x, 2, 1) / _level(x) + offset), 1, 2)
    x = _shaped(x, lambda f: (1 + 1j * f / 9000) / (1 + 1j * f / zero) * 1j * f / (40 + 1j * f))
    return x / _level(x)


def _play(x: Floats, rng: Generator, grain: float, speed: Floats | float = 1) -> Floats:
    """The head's losses and phase, the tape's noise, the amplifier's corners."""
    count = len(x)
    x = x * (1 + _gain(grain) * _band(rng, count, 20, 2500))
    treble, turn, bass = rng.uniform(1, 7), np.radians(rng.uniform(5, 55)), rng.uniform(60, 250)
    x = _shaped(
        x, lambda f: _gain(-treble * f / 5000) * np.exp(1j * turn) * 1j * f / (bass + 1j * f) / (1 + 1j * f / 9000))
    hiss = _unit(_shaped(rng.standard_normal(count), lambda f: np.sqrt(1 + 800 / (f + 30)) / (1 + (f / 9000) ** 2)))
    return _at_speed(x + _gain(rng.uniform(-42, -34)) * hiss, np.resize(_transport(rng, count) * speed, 2 * count))


def _room(x: Floats, rng: Generator, direct: float) -> Floats:
    t = np.arange(int(0.3 * RATE)) / RATE
    tail = rng.standard_normal(len(t)) * np.exp(-t / 0.045) * (t > 0.002)
    tail *= _gain(-direct) / np.linalg.norm(tail)
    tail[0] = 1
    loudspeaker = signal.butter(2, 350, "high", fs=RATE, output="sos")
    return signal.fftconvolve(signal.sosfilt(loudspeaker, x), tail)[:len(x)]


def _mp3(x: Floats, kbit: float) -> Floats:
    command = ["sox", "-t", "f64", "-r", str(RATE), "-c", "1", "-", "-C", str(int(kbit)), "-t", "mp3", "-"]
    packed = subprocess.run(command, input=x.tobytes(), capture_output=True, check=True).stdout
    y, rate = soundfile.read(io.BytesIO(packed))
    return signal.resample_poly(y, RATE, rate)


def _computer(edges: Floats, rng: Generator) -> Floats:
    """The signal at the computer's socket, with a second of silence at each end."""
    t = edges - edges[0] + 1
    square = signal.resample_poly(square_wave(t, int((t[-1] + 1) * RATE) * 3, 3 * RATE), 1, 3)
    coupling = rng.uniform(30, 200)
    return _shaped(square, lambda f: 1j * f / (coupling + 1j * f) / (1 + 1j * f / 10000))


def _saving(x: Floats, rng: Generator, m: Mishaps) -> Floats:
    """What is on the tape."""
    for _ in range(int(m.dubs)):
        x = _play(_record(x, rng, 1.5), rng, -30)
    x = _at_speed(_record(x, rng, m.drive), _transport(rng, len(x)))
    count = len(x)
    older = np.roll(_at_speed(x, np.full(2 * count, 1.013)), count // 3)
    x = x + _gain(m.leftover) * np.resize(older, count)
    if m.music > -99:
        x += _gain(m.music) * _tune(rng, count)
    return x


def _two_tracks(x: Floats, rng: Generator, microseconds: float) -> Floats:
    """Their sum has a null, beyond which the signal is inverted. Two real captures have it near 2 kHz."""
    count = len(x)
    places, fine = np.arange(count), signal.resample_poly(x, 4, 1)
    wander = np.sin(2 * np.pi * rng.uniform(0.5, 0.8) * places / RATE) / 8 + _band(rng, count, 2, 40) / 50
    delay = microseconds * 1e-6 * RATE * (1 + wander) / 2
    first, second = (np.interp(4 * (places + sign * delay), np.arange(len(fine)), fine)
                     * (1 - _bumps(rng, count, 0.25, 0.01, 0.04)) for sign in (-1, 1))
    return (first + second) / 2


def _retrace(x: Floats, trace: Trace) -> Floats:
    """The trace runs back and forth. Above 2.4 kHz, a loss grows with the frequency as a spacing loss does."""
    speed, level, treble = (np.resize(np.r_[each, each[::-1]], len(x)) for each in astuple(trace))
    bands = 1200.0 * np.arange(7)
    courses = [0 * level, level] + [treble + np.minimum(treble, 0) * (hz / 2400 - 1) for hz in bands[2:]]
    out = np.zeros(len(x))
    for shape, db in zip(np.eye(len(bands)), courses):
        out += _gain(db) * _shaped(x, lambda f: np.interp(f, bands, shape))
    return _at_speed(out, speed)


def _playback(x: Floats, rng: Generator, m: Mishaps) -> Floats:
    """What leaves the deck."""
    count = len(x)
    t, along = np.arange(count) / RATE, np.linspace(0, 1, count)
    weave = m.weave * (1 + np.sin(2 * np.pi * rng.uniform(1.5, 2.5) * t)) / 2
    x = _lift_off(x, m.dropouts * _bumps(rng, count, 2, 0.008, 0.05) + m.clog * along + weave)
    x = _shaped(x, lambda f: np.cos(np.pi * f * m.azimuth * 1e-6) * np.sinc(f * m.azimuth * 0.67e-6))
    if m.tracks:
        x = _two_tracks(x, rng, m.tracks)
    if m.nicks:
        x = _lift_off(x, m.nicks * _bumps(rng, count, 3, 0.003, 0.012))
    speed = (1 - m.slide / 100 * along) * (1 - m.jerks / 100 * _bumps(rng, count, 1, 0.03, 0.09))
    pitch = rng.uniform(700, 2000) * (1 + 0.03 * _band(rng, count, 0.2, 5))
    return _play(x, rng, m.grain, speed * (1 + m.squeal / 100 * np.sin(2 * np.pi * np.cumsum(pitch) / RATE)))


def _capture(x: Floats, rng: Generator, m: Mishaps) -> Floats:
    """What the sound card stores."""
    t, level = np.arange(len(x)) / RATE, _level(x)
    if m.buzz > -99:
        cycles = np.cumsum(rng.choice((50, 60, 100, 120)) * (1 + 0.0003 * _band(rng, len(x), 0.01, 0.3))) / RATE
        x += level * _gain(m.buzz) * _comb(cycles, (1 + 1j * np.arange(1, 50) * cycles[-1] / t[-1] / 1500) ** -2)
    if m.whine > -99:
        cycles = rng.choice((1000, rng.uniform(400, 3000))) * t
        x += level * _gain(m.whine) * _comb(cycles, np.exp(7j * rng.random(5)) / np.arange(1, 6))
    if m.room < 99:
        x = _room(x, rng, m.room)
    x *= rng.choice((-0.7, 0.7)) / np.abs(x).max()
    if m.overload:
        x = signal.resample_poly(np.clip(signal.resample_poly(x, 2, 1) * _gain(m.overload), -0.7, 0.6), 1, 2)
    return _mp3(x, m.mp3) if m.mp3 else x


def render(edges: Floats, mishaps: Mishaps, trace: Trace | None = None) -> Floats:
    rng = np.random.default_rng(int(mishaps.seed))
    x = _saving(_computer(edges, rng), rng, mishaps)
    if trace is not None:
        x = _retrace(x, trace)
    return _capture(_playback(x, rng, mishaps), rng, mishaps)
