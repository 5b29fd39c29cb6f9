"""Short files of every kind, each on a cassette with two of the shoebox's mishaps, to see if any comes back wrong."""
import random
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import]

import cache
from edges import write_edges
from references import Reference
from suites import SHOEBOX, Case

RATE = 192000
LEAD_IN_SECONDS = 0.5  # the rest would only cost time
PAYLOADS = 8  # for each signal

# Format, bit rate and bytes, for a second or two of data. BASICODE has the weakest check, and so comes thrice.
SIGNALS = (("vtape", 3600, 512), ("vtape", 4800, 768), ("supertape", 3600, 512), ("supertape", 7200, 1024),
           ("ac1", 1500, 128), ("ac1-turbo", 4000, 384), ("z9001", 1200, 128), ("headersave", 2600, 256),
           ("nascom", 1200, 128), ("basicode", 1200, 100), ("basicode", 1200, 150), ("basicode", 1200, 200))


def _record(path: Path, tapekit: Path, name: str, rate: int, payload: bytes) -> None:
    options = [] if name == "basicode" else ["--container", "raw", "--load", "2000"]
    with tempfile.TemporaryDirectory() as folder:
        source, sound = Path(folder) / "PAIR", Path(folder) / "pair.wav"
        source.write_bytes(payload)
        subprocess.run([tapekit, "encode", source, "-o", sound, "-f", name, "-r", str(rate), "--sample-rate", str(RATE),
                        *options], check=True, capture_output=True)
        samples = soundfile.read(sound)[0]
    loud = np.flatnonzero(abs(samples) > 0.2)
    edges = loud[np.diff(samples[loud] > 0, prepend=samples[loud[0]] < 0)]
    inner = edges[10:-10]  # a signal may start and end with odd intervals
    intervals = np.diff(inner)
    changes = inner[2:-1][abs(intervals[2:] / intervals[:-2] - 1) > 0.3]
    edges = edges[(edges > changes[0] - LEAD_IN_SECONDS * RATE) & (edges < changes[-1] + LEAD_IN_SECONDS * RATE)]
    write_edges(path, RATE, edges)


def _reference(tapekit: Path, name: str, rate: int, size: int, number: int) -> Reference:
    dice = random.Random(f"{name} {rate} {size} {number}")
    payload = dice.randbytes(size)
    if name == "basicode":
        payload = b"1000 REM " + bytes(ord(" ") + byte % 59 for byte in payload[10:]) + b"\r"
    edges = cache.cached(cache.place(Path(__file__), name, rate, payload).with_suffix(".gz"),
                         lambda path: _record(path, tapekit, name, rate, payload))
    return Reference(f"{name}-{rate}", rate, edges, payload, {})


def cases(tapekit: Path, first: int, count: int) -> list[Case]:
    files = [_reference(tapekit, *signal, number) for signal in SIGNALS for number in range(PAYLOADS)]
    chosen = []
    for number in range(first, first + count):
        dice = random.Random(number)
        one, other = (dice.choice(ladder) for ladder in dice.sample(list(SHOEBOX.ladders.values()), 2))
        chosen.append(Case(SHOEBOX, dice.choice(files), "any", one | other, number))
    return chosen
