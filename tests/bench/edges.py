"""The square wave that a save routine wrote, from which both wear models start."""
import gzip
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def read_edges(path: Path) -> Floats:
    """Seconds of each level change. The file is "clock HZ", then a T-state a line; the line starts low."""
    with gzip.open(path, "rt") as lines:
        clock = float(lines.readline().split()[1])
        return np.array(lines.read().split(), dtype=float) / clock


def write_edges(path: Path, clock: int, ticks: Iterable[int]) -> None:
    """As read_edges reads them. The same edges give the same bytes, which the cache goes by."""
    path.write_bytes(gzip.compress("\n".join([f"clock {clock}", *map(str, ticks)]).encode(), mtime=0))


def square_wave(edges: Floats, count: int, rate: float) -> Floats:
    """Each sample is the mean level over its span, so that edges keep their exact times."""
    times = np.r_[0, edges, edges[-1] + 0.05, count / rate]  # the last level is held for 50 ms
    levels = np.where(np.arange(len(times) - 1) % 2, 1.0, -1.0)
    levels[[0, -1]] = 0
    area = np.r_[0, np.cumsum(levels * np.diff(times))]
    return np.diff(np.interp(np.arange(count + 1) / rate, times, area)) * rate
