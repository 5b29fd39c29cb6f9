"""What else lies between the files of a cassette: other computers' data, and sounds that are no data."""
from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator
from scipy import signal  # type: ignore[import]

from cassette import RATE
from edges import Floats

SECONDS = 6


def _bits(rng: Generator, count: int, framed: bool = False) -> Iterable[int]:
    """Bytes of which a third are zero, as in programs. `framed` adds a start bit and two stop bits."""
    for byte in rng.integers(0, 256, count // 8) * (rng.random(count // 8) > 1 / 3):
        yield from [0] * framed + [int(byte) >> i & 1 for i in range(8)] + [1, 1] * framed


def _pulses(rng: Generator, zero: list[int], one: list[int], framed: bool = False) -> Floats:
    """Edges, from the microseconds between them for each bit. A lead-in of zeros, or of stop bits, comes first."""
    bits = [int(framed)] * int(1e6 / sum(zero)) + list(_bits(rng, 4000 * SECONDS, framed))
    edges = np.cumsum([each for bit in bits for each in (one if bit else zero)]) / 1e6
    return edges[edges < SECONDS]


def _bk0010(rng: Generator) -> Floats:
    """Each bit is followed by a short period, and each field follows a few short ones and a very long one."""
    halves: list[int] = []
    for lead_in, bits in ((4096, 0), (8, 160), (8, 2400)):
        halves += [1, 1] * lead_in + [4, 4, 2, 2, 1, 1]
        halves += [half for bit in _bits(rng, bits) for half in (1 + bit, 1 + bit, 1, 1)]
    return np.cumsum(halves + [1, 1] * 256) * rng.uniform(180e-6, 280e-6)


def _commodore(rng: Generator) -> Floats:
    short, medium, long = [182] * 2, [262] * 2, [342] * 2
    halves: list[int] = []
    for index, bit in enumerate(_bits(rng, 1000 * SECONDS)):
        halves += (long + medium if index % 9 == 0 else []) + (medium + short if bit else short + medium)
    return np.cumsum(halves) / 1e6


def _keyed(rng: Generator, baud: int, space: float, mark: float) -> Floats:
    """Two tones with no jump in phase, as a modem sends them."""
    bits = np.array(list(_bits(rng, baud * SECONDS, framed=True)))[:baud * SECONDS]
    half_turns = np.cumsum(np.where(bits, mark, space)) * 2 / baud
    return np.interp(np.arange(2, half_turns[-1]), half_turns, np.arange(len(bits)) / baud)


# The guess that is due, and the edges.
COMPUTERS: dict[str, tuple[str | None, Callable[[Generator], Floats]]] = {
    "zx-spectrum": ("zx-spectrum", lambda rng: _pulses(rng, [244] * 2, [489] * 2)),
    "commodore": ("commodore", _commodore),
    "kansas-city-300": ("kansas-city", lambda rng: _pulses(rng, [417] * 8, [208] * 16, framed=True)),
    "kansas-city-1200": ("kansas-city", lambda rng: _pulses(rng, [417] * 2, [208] * 4, framed=True)),
    "atari": (None, lambda rng: _keyed(rng, 600, 3995, 5327)),
    "modem-300": (None, lambda rng: _keyed(rng, 300, 1070, 1270)),
    "two-tones-300": (None, lambda rng: _keyed(rng, 300, 1700, 3000)),
    "amstrad": (None, lambda rng: _pulses(rng, [333] * 2, [667] * 2)),
    "turbo-loader": (None, lambda rng: _pulses(rng, [105] * 2, [160] * 2)),
    "bk-0010": (None, _bk0010),
    "zx81": (None, lambda rng: _pulses(rng, [150] * 7 + [1450], [150] * 17 + [1450])),
}


def _tune(rng: Generator, seconds: float, wave: Callable[[Floats], Floats], fading: float,
          chord: tuple[int, ...] = (0,)) -> Floats:
    """One voice, with notes of this length. A sound chip plays the semitones of a chord in turn, 50 a second."""
    t = np.arange(SECONDS * RATE) / RATE
    pitches = 440 * 2 ** (rng.integers(-5, 24, int(SECONDS / seconds) + 1) / 12)
    hz = pitches[(t / seconds).astype(int)] * 2 ** (np.take(chord, (50 * t).astype(int), mode="wrap") / 12)
    return wave(2 * np.pi * np.cumsum(hz) / RATE) * np.exp(-fading * (t % seconds))


def _hiss(rng: Generator, low: float, high: float) -> Floats:
    band = signal.butter(2, (low, high), "bandpass", fs=RATE, output="sos")
    return np.asarray(signal.sosfilt(band, rng.normal(size=SECONDS * RATE)))


_T = np.arange(SECONDS * RATE) / RATE

SOUNDS: dict[str, Callable[[Generator], Floats]] = {
    "plucked": lambda rng: sum((_tune(rng, 0.25 * n, signal.sawtooth, 5) for n in (2, 4)), _tune(rng, 0.25, np.sin, 9)),
    "beeper": lambda rng: _tune(rng, 0.12, signal.square, 0),
    "arpeggio": lambda rng: _tune(rng, 0.24, signal.square, 0, (0, 4, 7)),
    "vibrato": lambda rng: np.sin(2 * np.pi * rng.uniform(800, 2500) * _T + 12 * np.sin(2 * np.pi * 6 * _T)),
    "tone": lambda rng: signal.square(2 * np.pi * rng.uniform(300, 4000) * _T),
    "two-tones": lambda rng: np.sin(2 * np.pi * 1200 * _T) + rng.uniform(0.3, 1) * np.sin(2 * np.pi * 2410 * _T),
    "sweep": lambda rng: signal.chirp(_T, 100, SECONDS, rng.uniform(5000, 15000), "logarithmic"),
    "ringing": lambda rng: np.sin(2 * np.pi * rng.uniform(1500, 3500) * _T) * (rng.uniform(20, 300) * _T % 1 < 0.5),
    "buzz": lambda rng: signal.square(2 * np.pi * 50 * _T, rng.uniform(0.02, 0.5)),
    "hiss": lambda rng: _hiss(rng, 100, 15000),
    "narrow-hiss": lambda rng: _hiss(rng, 1200, 2400),
    "clipped-hiss": lambda rng: np.clip(_hiss(rng, 300, 5000), -0.3, 0.3),
}
