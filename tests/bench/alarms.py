"""Puts sounds and other computers' data between whole files, and counts what is reported of them."""
import json
import subprocess
import tempfile
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile  # type: ignore[import]
from numpy.random import Generator
from scipy import signal  # type: ignore[import]

import markdown
import wear
from cassette import RATE
from edges import Floats
from outcome import WHOLE
from programs import Contender
from references import references
from sides import make_side
from sounds import COMPUTERS, SECONDS, SOUNDS
from suites import GAUNTLET, SHOEBOX, Case, Suite, Traits

# How the files are worn, how other computers' data is, and the hiss beside them in dB below the signal.
TAPES: dict[str, tuple[Suite, Traits, Traits, float]] = {
    "good": (GAUNTLET, {}, {}, 35),
    "cassette": (SHOEBOX, {}, {"treble": 4, "bass": 150, "phase": 30}, 38),
    "worn": (GAUNTLET, GAUNTLET.ladders["attic"][2], GAUNTLET.ladders["attic"][2], 26),
    "hissy": (GAUNTLET, {"ebn0": 20}, {"snr": 12}, 12),
}
SIGNALS = ("vtape-3600", "z1013", "supertape-3600", "ac1-basic", "ac1-turbo", "z9001", "poly880", "headersave")
LONG_SOUNDS = ("music", "speech")  # from bench_side
LONG_MINUTES = 1
MARGIN = 0.5  # seconds by which a result may reach into its neighbour

Entry = dict[str, Any]  # of the JSON report


@dataclass
class Finding:
    """What is reported of one thing between two files."""

    name: str
    unread: list[Entry]
    files: list[Entry]


def _sound(name: str, rng: Generator, hiss: float, folder: Path) -> Floats:
    """As loud as the files or up to 12 dB softer, with a pause of up to a second on each side."""
    if name in LONG_SOUNDS:
        x = soundfile.read(make_side(name, LONG_MINUTES, int(rng.integers(1 << 30)), folder))[0]
    else:
        x = SOUNDS[name](rng)
    x = signal.sosfilt(signal.butter(1, (60, 10000), "bandpass", fs=RATE, output="sos"), x)
    x = np.pad(x * 0.7 / abs(x).max() * 10 ** rng.uniform(-0.6, 0), rng.integers(RATE, size=2))
    return np.asarray(x + rng.normal(0, 0.4 * 10 ** (-hiss / 20), len(x)))


def _side(tape: str, seed: int, between: dict[str, Floats], path: Path) -> dict[str, tuple[float, float]]:
    """Writes files with these between them, and gives their times."""
    suite, step = TAPES[tape][:2]
    files = [soundfile.read(Case(suite, references()[name], tape, step, seed).recording())[0] for name in SIGNALS]
    times = {}
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as side:
        side.write(files[-1])
        for index, (name, samples) in enumerate(between.items()):
            times[name] = side.frames / RATE, (side.frames + len(samples)) / RATE
            side.write(np.clip(np.r_[samples, files[index % len(files)]], -1, 1))
    return times


def _findings(report: Entry, times: dict[str, tuple[float, float]]) -> list[Finding]:
    def within(entries: list[Entry], begin: float, end: float) -> list[Entry]:
        return [each for each in entries if each["begin"] < end - MARGIN and each["end"] > begin + MARGIN]

    unread = [each for each in report.get("unread", []) if not each["faint"]]
    # The next file's lead-in may seem to begin with a tune's last note, so a file counts where it ends.
    return [Finding(name, within(unread, begin, end),
                    [file for file in report["files"] if begin + MARGIN < file["end"] < end + MARGIN])
            for name, (begin, end) in times.items()]


def _try(program: Path, tape: str, seed: int, folder: Path, make: Callable[[str, Generator], Floats],
         names: Sequence[str]) -> tuple[int, Entry, list[Finding]]:
    rng = np.random.default_rng(zlib.crc32(f"{tape} {seed}".encode()))
    path = folder / "side.wav"
    times = _side(tape, seed, {str(name): make(name, rng) for name in rng.permutation(names)}, path)
    run = subprocess.run([program, "list", "-j1", "--json", path], capture_output=True)
    report = json.loads(run.stdout)
    return run.returncode, report, _findings(report, times)


def _sounds(program: Path, tape: str, seed: int, folder: Path, faults: list[str]) -> Counter[str]:
    def make(name: str, rng: Generator) -> Floats:
        return _sound(name, rng, TAPES[tape][3], folder)

    status, report, findings = _try(program, tape, seed, folder, make, [*SOUNDS, *LONG_SOUNDS])
    alarms = [each.name for each in findings if each.unread or each.files]
    whole = sum(file["status"] in WHOLE for file in report["files"])
    faults += [f"{tape}, seed {seed}: {name} is reported" for name in alarms]
    if status != 0 and not alarms:
        faults.append(f"{tape}, seed {seed}: status {status}, with {whole} of {len(findings) + 1} files whole")
    return Counter({"Sides": 1, "with status 0": status == 0, "Files": len(findings) + 1, "called whole": whole,
                    "Sounds": len(findings), "**reported**": len(alarms)})


def _computers(program: Path, tape: str, seed: int, folder: Path, faults: list[str]) -> Counter[str]:
    def make(name: str, rng: Generator) -> Floats:
        return wear.render(COMPUTERS[name][1](rng), wear.Wear(**TAPES[tape][2], seed=int(rng.integers(1 << 30))))

    counts: Counter[str] = Counter()
    for each in _try(program, tape, seed, folder, make, list(COMPUTERS))[2]:
        due = COMPUTERS[each.name][0]
        found = sum(entry["end"] - entry["begin"] for entry in each.unread) > SECONDS / 4
        guessed = any(entry["guess"] == due for entry in each.unread)
        counts.update({"Recordings": 1, "reported": found, "taken for a file": bool(each.files),
                       "**for a whole one**": any(file["status"] in WHOLE for file in each.files),
                       "With known tones": due is not None, "guessed right": guessed})
        if each.files or not found:
            faults.append(f"{tape}, seed {seed}: {each.name} is {'a file' if each.files else 'not reported'}")
    return counts


def check(contenders: Sequence[Contender], tapes: Sequence[str], seeds: Sequence[int]) -> bool:
    """Whether the first contender reported no sound, and took no foreign data for a whole file."""
    passed = []
    for contender in contenders:
        faults: list[str] = []
        alarms = 0
        for title, trial in (("Sounds", _sounds), ("Other computers", _computers)):
            rows: dict[str, Counter[str]] = {tape: Counter() for tape in tapes}
            for tape in tapes:
                for seed in seeds:
                    with tempfile.TemporaryDirectory() as folder:
                        rows[tape].update(trial(contender.tapekit(), tape, seed, Path(folder), faults))
            heads = list(rows[tapes[0]])
            markdown.table([f"{title}, by {contender}", *heads],
                           ([tape, *(int(row[head]) for head in heads)] for tape, row in rows.items()))
            alarms += sum(row[head] for row in rows.values() for head in heads if head.startswith("**"))
        if faults:
            markdown.paragraph("\n".join(f"- {line}" for line in faults))
        passed.append(alarms == 0)
    return passed[0]
