"""BASICODE programs as minimodem writes them, worn by random mishaps of the shoebox."""
import functools
import operator
import random
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import]

import cache
from edges import write_edges
from references import Reference
from suites import REPLAY, SHOEBOX, Case

RATE = 48000
HALF_PERIOD = RATE // 4800  # samples, of the tone on which the line idles
IDLE_EDGES = (2 * 4800, 4800)  # before and behind the program: minimodem sends only a few bits
PROGRAM_SIZES = range(200, 4000)  # bytes; up to 37 s
LADDERS = SHOEBOX.ladders | {name: REPLAY.ladders[name] for name in ("nicks", "tracks")}


def _record(path: Path, text: bytes) -> None:
    block = bytes(byte | 0x80 for byte in b"\x02" + text.replace(b"\n", b"\r") + b"\x03")
    with tempfile.NamedTemporaryFile(suffix=".wav") as sound:
        subprocess.run(["minimodem", "--tx", "--mark", "2400", "--space", "1200", "--stopbits", "2", "--samplerate",
                        str(RATE), "--file", sound.name, "1200"],
                       input=block + bytes([functools.reduce(operator.xor, block)]), check=True)
        samples = soundfile.read(sound.name)[0]
    levels = samples[HALF_PERIOD // 2::HALF_PERIOD] > 0
    edges = IDLE_EDGES[0] + np.flatnonzero(np.diff(levels, prepend=~levels[0]))
    edges = np.r_[np.arange(IDLE_EDGES[0]), edges, edges[-1] + 1 + np.arange(IDLE_EDGES[1])]
    write_edges(path, RATE // HALF_PERIOD, edges)


def reference(name: str, text: bytes) -> Reference:
    edges = cache.cached(cache.place(Path(__file__), text).with_suffix(".gz"), lambda path: _record(path, text))
    return Reference(name, 1200, edges, text.replace(b"\n", b"\r"), {"format": "basicode"})


def programs(folder: Path) -> dict[str, bytes]:
    """The short ones, each once."""
    texts = {path.read_bytes().replace(b"\r\n", b"\n"): path.name for path in sorted(folder.rglob("*.bc*"))}
    return {name: text for text, name in texts.items()
            if len(text) in PROGRAM_SIZES and text[:4].isdigit() and all(32 <= c < 127 or c == 10 for c in text)}


def cases(folder: Path, seeds: list[int], count: int, mishaps: int) -> list[Case]:
    found = list(programs(folder).items())
    chosen = []
    for seed in seeds:
        dice = random.Random(seed)
        for name, text in dice.sample(found, min(count, len(found))):
            steps = [dice.choice(LADDERS[ladder]) for ladder in dice.sample(list(LADDERS), mishaps)]
            chosen.append(Case(SHOEBOX, reference(name, text), "any", functools.reduce(operator.or_, steps, {}), seed))
    return chosen
