"""Whole cassette sides, on which speed and memory are measured."""
import itertools
import subprocess
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import]
from scipy.signal import resample_poly  # type: ignore[import]

import cache
import cassette
import edges
from programs import built
from references import references
from suites import GAUNTLET

SIDES = {
    "cassette": "ordinary old cassettes",
    "stereo": "the same in stereo",
    "96k": "the same in mono at 96 kHz and 24 bits",
    "z9001": "ordinary old cassettes of the Z9001 alone",
    "clean": "a signal that has never been on tape",
    "worn": "a worn tape",
    "hiss": "hiss",
    "music": "music",
    "speech": "speech",
}


def _write_cassettes(path: Path, minutes: float, seed: int, kind: str) -> None:
    """The gauntlet's signals in turn, each from another deck, with no mishap. The last file is left whole."""
    signals = itertools.cycle([kind] if kind in references() else GAUNTLET.signals)
    parts: list[edges.Floats] = []
    while sum(map(len, parts)) < minutes * 60 * cassette.RATE:
        signal = edges.read_edges(references()[next(signals)].edges)
        parts.append(cassette.render(signal, cassette.Mishaps(seed=1000 * seed + len(parts))))
    samples = np.concatenate(parts)
    if kind == "96k":
        soundfile.write(path, resample_poly(samples, 96000, cassette.RATE), 96000, "PCM_24")
        return
    if kind == "stereo":  # the right track is weaker, a little late, and has hiss of its own
        right = 0.7 * np.roll(samples, 1) + np.random.default_rng(seed).normal(0, 0.004, len(samples))
        samples = np.column_stack((samples, right))
    soundfile.write(path, samples, cassette.RATE, "PCM_16")


def make_side(kind: str, minutes: float, seed: int, folder: Path) -> Path:
    """What bench_side writes depends on the library's encoder, so it goes to `folder` and is not cached."""
    if kind in ("cassette", "stereo", "96k", "z9001"):
        sources = [Path(name) for name in (__file__, cassette.__file__, edges.__file__)]
        signals = [references()[name].edges for name in GAUNTLET.signals]
        return cache.cached(cache.place(*sources, *signals, kind, float(minutes), seed),
                            lambda path: _write_cassettes(path, minutes, seed, kind))
    path = folder / f"{kind}-{seed}.wav"
    with path.open("wb") as side:
        subprocess.run([built("bench_side"), kind, str(minutes), str(seed)], stdout=side, check=True)
    return path
