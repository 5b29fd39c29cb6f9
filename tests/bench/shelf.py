"""Archives a box of short simulated sides, and holds the catalogue against what was put on them."""
import csv
import hashlib
import os
import random
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import]
from scipy.signal import butter, lfilter  # type: ignore[import]

import markdown
from edges import Floats
from outcome import WHOLE
from programs import Contender

RATE = 22050
KILLS = 10
FORMATS = ("vtape", "supertape", "z9001", "kc-basic", "headersave", "ac1")
WORDS = ("MOND", "LANDUNG", "SPIEL", "PUNKTE", "TASTE", "WURM", "KARTE", "ZAHL", "RATEN", "MAUER", "ENDE", "START")


@dataclass(frozen=True)
class Program:
    name: str
    format: str
    sha256: str
    samples: Floats


@dataclass(frozen=True)
class Save:
    recording: str
    begin: float
    end: float
    program: Program
    spoilt: bool


def _programs(tapekit: Path, dice: random.Random, number: int, folder: Path) -> list[Program]:
    """A program and a later version of it."""
    kind = FORMATS[number % len(FORMATS)]
    name = f"{dice.choice(WORDS)[:5]}{number}" + (".COM" if kind in ("vtape", "supertape", "z9001") else "")
    phrases = [" ".join(dice.sample(WORDS, 3)) for _ in range(24)]
    if kind == "kc-basic":
        lines = [f'{10 * i + 10} PRINT "{words}";A{i % 9}*{dice.randrange(999)}' for i, words in enumerate(phrases)]
        texts = ["\n".join(lines).encode(), "\n".join(["5 CLS", *lines]).encode()]
    else:
        code = b"".join(dice.randbytes(180) + b"\0" + words.encode() + b"\0" for words in phrases[:4])
        texts = [code[:768], code[:300] + dice.randbytes(32) + code[300:768]]
    programs = []
    for text in texts:
        options = ["-f", kind, "-n", name, *([] if kind == "kc-basic" else ["--load", "2000"])]
        subprocess.run([tapekit, "encode", "-", "-o", folder / "part.wav", "--force", "--sample-rate", str(RATE),
                        *options], input=text, check=True, capture_output=True)
        if kind == "kc-basic":
            text = subprocess.run([tapekit, "convert", "-", "-o", "-", "--as", "raw", *options], input=text, check=True,
                                  capture_output=True).stdout
        programs.append(Program(name, kind, hashlib.sha256(text).hexdigest(), soundfile.read(folder / "part.wav")[0]))
    return programs


def _fill_box(tapekit: Path, sides: int, seed: int, folder: Path) -> list[Save]:
    """Three files on a side, with less treble and some hiss. One in twenty has a dropout of 0.1 s near its end."""
    dice, noise = random.Random(seed), np.random.default_rng(seed)
    families = [_programs(tapekit, dice, number, folder) for number in range(max(sides // 2, 3))]
    saves = []
    for side in range(sides):
        recording = f"box/tape-{side // 2:03}/{'ab'[side % 2]}.wav"
        parts: list[Floats] = []
        for family in dice.sample(families, 3):
            program, spoilt = dice.choice(family), dice.random() < 0.05
            begin = sum(map(len, parts)) / RATE
            parts += [program.samples.copy(), np.zeros(RATE)]
            if spoilt:
                end = np.flatnonzero(program.samples)[-1] - RATE // 4
                parts[-2][end - RATE // 10:end] = 0
            saves.append(Save(recording, begin, sum(map(len, parts)) / RATE, program, spoilt))
        samples = 0.6 * lfilter(*butter(1, 7000, fs=RATE), np.concatenate(parts))
        (folder / recording).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(folder / recording, samples + noise.normal(0, 0.01, len(samples)), RATE, "PCM_16")
    return saves


def _rows(shelf: Path) -> list[dict[str, str]]:
    with open(shelf / "catalogue.csv", encoding="utf-8-sig", newline="") as table:
        return list(csv.DictReader(table))


def _is_right(row: dict[str, str], save: Save, rows: list[dict[str, str]], shelf: Path) -> bool:
    program = save.program
    whole = [other for other in rows if other["status"] in WHOLE]
    copies = [other["path"] for other in whole if other["sha256"] == program.sha256]
    if (row["recording"], row["format"], row["name"]) != (save.recording, program.format, program.name):
        return False
    if not (save.begin <= float(row["begin"]) < save.end and (shelf / row["path"]).is_file()):
        return False
    if row["status"] not in WHOLE:
        return save.spoilt and row["whole_copy"] in (copies or [""])
    has_version = any(other["name"] == program.name and other["sha256"] != program.sha256 for other in whole)
    is_alone = all(other["name"] != program.name or other["path"] in copies for other in rows)
    return (row["sha256"] == program.sha256 and int(row["duplicates"]) == len(copies) - 1
            and (int(row["versions"]) > 0 if has_version else row["versions"] == "0" or not is_alone))


def _archive(tapekit: Path, folder: Path, box: str, shelf: str) -> tuple[float, float]:
    """Seconds of processor time, and MiB at the peak."""
    run = subprocess.run(["time", "-q", "-f", "%U %S %M", "-o", "usage", tapekit, "archive", "-j2", box, "-o", shelf],
                         cwd=folder, capture_output=True)
    if run.returncode not in (0, 1):
        raise SystemExit(run.stderr.decode())
    user, system, peak = map(float, (folder / "usage").read_text().split())
    return user + system, peak / 1024


def _archive_with_kills(tapekit: Path, folder: Path, sides: int, dice: random.Random) -> int:
    """The number of runs that were killed, each a little after it had shelved some sides."""
    kills = 0
    for _ in range(KILLS):
        with subprocess.Popen([tapekit, "archive", "-j2", "box", "-o", "killed/shelf"], cwd=folder,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            assert process.stdout is not None
            for _ in range(dice.randrange(sides // KILLS + 1)):
                process.stdout.readline()
            time.sleep(dice.uniform(0, 0.1))
            process.kill()
        kills += process.returncode == -signal.SIGKILL
    _archive(tapekit, folder, "box", "killed/shelf")
    return kills


def _contents(shelf: Path) -> dict[Path, bytes]:
    return {path.relative_to(shelf): path.read_bytes() for path in shelf.rglob("*")
            if path.is_file() and ".tapekit" not in path.parts}


def _measure_in(folder: Path, contender: Contender, sides: int, seed: int) -> bool:
    tapekit = contender.tapekit()
    saves = _fill_box(tapekit, sides, seed, folder)
    recordings = sorted(folder.glob("box/*/*"))
    minutes = sum(soundfile.info(path).duration for path in recordings) / 60
    runs = {f"the first, of {sides} sides": _archive(tapekit, folder, "box", "shelf"),
            "the second": _archive(tapekit, folder, "box", "shelf"),
            "2 of the sides alone": _archive(tapekit, folder, "box/tape-000", "small")}
    os.mkdir(folder / "long")
    for half in (0, 1):
        subprocess.run(["sox", *recordings[half::2], folder / f"long/{half}.wav"], check=True)
    runs["all the audio as 2 sides"] = _archive(tapekit, folder, "long", "large")
    rows = _rows(folder / "shelf")
    right = sum(_is_right(row, save, rows, folder / "shelf") for row, save in zip(rows, saves))
    kills = _archive_with_kills(tapekit, folder, sides, random.Random(seed))
    unharmed = _contents(folder / "killed/shelf") == _contents(folder / "shelf")

    markdown.paragraph(f"Measured on {contender} with two threads and the seed {seed}, on {minutes:.0f} minutes.")
    markdown.table(["Run", "Processor time", "Peak memory"],
                   ([name, f"{seconds:.2f} s", f"{peak:.0f} MiB"] for name, (seconds, peak) in runs.items()))
    markdown.paragraph(f"The catalogue has {len(rows)} rows for {len(saves)} files, and {right} are right. "
                       f"{sum(row['status'] not in WHOLE for row in rows)} files are not whole, and "
                       f"{sum(row['whole_copy'] != '' for row in rows)} of them point to a whole copy. "
                       f"After {kills} kills, the shelf is {'the same' if unharmed else '**different**'}.")
    return unharmed and right == len(rows) == len(saves)


def measure(contender: Contender, sides: int, seed: int, keep: Path | None) -> bool:
    """Whether the catalogue is right, and kills change nothing."""
    if keep is not None:
        keep.mkdir()
        return _measure_in(keep.resolve(), contender, sides, seed)
    with tempfile.TemporaryDirectory() as folder:
        return _measure_in(Path(folder), contender, sides, seed)
