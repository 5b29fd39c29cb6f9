"""Measures the time and the memory that `tapekit list` takes."""
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import soundfile  # type: ignore[import]

import markdown
from outcome import WHOLE
from programs import Contender
from sides import SIDES, make_side

BATCH_RECORDINGS = 20
LONG_SIDE_FACTOR = 10

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    cpu: float  # seconds
    wall: float
    output: bytes


def _run(command: Command) -> Run:
    begin = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        sys.exit(f"this failed: {' '.join(map(str, command))}")
    return Run(usage.ru_utime + usage.ru_stime, time.monotonic() - begin, output)


def _in_turns(commands: Sequence[Command], rounds: int) -> list[Sequence[Run]]:
    """The runs of each command. They take turns, so that a change in the machine's pace touches them alike."""
    return list(zip(*([_run(command) for command in commands] for _ in range(rounds))))


def _cpu_ratio(runs: Sequence[Run], yardstick: Sequence[Run]) -> float:
    return statistics.median(run.cpu / other.cpu for run, other in zip(runs, yardstick))


def _speed_cells(side: Path, runs: Sequence[Run], sox: Sequence[Run]) -> list[object]:
    files = json.loads(runs[0].output)["files"]
    pace = soundfile.info(side).duration / statistics.median(run.cpu for run in runs)
    return [f"{_cpu_ratio(runs, sox):.2f}", round(pace), sum(file["status"] in WHOLE for file in files)]


def speed(contenders: Sequence[Contender], kinds: Sequence[str], minutes: float, seed: int, rounds: int) -> None:
    """Processor time on one core, beside that of one pass of sox over the same side."""
    with tempfile.TemporaryDirectory() as folder:
        sides = {kind: make_side(kind, minutes, seed, Path(folder)) for kind in kinds}
        commands: dict[tuple[str, Contender | None], Command] = {}
        for kind, side in sides.items():
            commands[kind, None] = ["sox", side, "-n", "highpass", "100"]
            commands |= {(kind, each): [each.tapekit(), "list", "-j1", "--json", side] for each in contenders}
        runs = dict(zip(commands, _in_turns(list(commands.values()), rounds)))
        for each in contenders:
            markdown.paragraph(f"Measured on {each}, on one core, with sides of {minutes:g} minutes.")
            markdown.table(["Side", "Times the processor time of sox", "Times real time", "Files called whole"],
                           ([SIDES[kind], *_speed_cells(side, runs[kind, each], runs[kind, None])]
                            for kind, side in sides.items()))
            for kind, name in (("stereo", "Stereo"), ("96k", "96 kHz")):
                if {"cassette", kind} <= set(kinds):
                    ratio = _cpu_ratio(runs[kind, each], runs["cassette", each])
                    markdown.paragraph(f"{name} takes {ratio:.2f} times as long as mono at 44.1 kHz.")
    for other in contenders[1:]:
        markdown.table(["Side", f"Processor time of {contenders[0]} over that of {other}"],
                       ([SIDES[kind], f"{_cpu_ratio(runs[kind, contenders[0]], runs[kind, other]):.2f}"]
                        for kind in kinds))


def threads(contenders: Sequence[Contender], minutes: float, seed: int, rounds: int) -> bool:
    """Whether the number of threads left the results alone."""
    rows = []
    all_same = True
    with tempfile.TemporaryDirectory() as folder:
        side = make_side("worn", minutes, seed, Path(folder)).rename(Path(folder) / "side.wav")
        batch = [make_side("worn", minutes / BATCH_RECORDINGS, seed + i, Path(folder)) for i in range(BATCH_RECORDINGS)]
        for name, recordings in (("one worn side", [side]), (f"{BATCH_RECORDINGS} worn recordings", batch)):
            for each in contenders:
                one, two = _in_turns([[each.tapekit(), "list", "--json", jobs, *recordings] for jobs in ("-j1", "-j2")],
                                     rounds)
                gain = statistics.median(slow.wall / fast.wall for slow, fast in zip(one, two))
                same = len({run.output for run in (*one, *two)}) == 1
                all_same &= same
                rows.append([name, each, f"{gain:.2f}", "identical" if same else "**different**"])
    markdown.table(["Input", "tapekit", "Two threads are so many times as fast", "Results"], rows)
    return all_same


def _memory_rows(contenders: Sequence[Contender], kind: str, minutes: float, seed: int) -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        side, long_side, peak = make_side(kind, minutes, seed, folder), folder / "long.w64", folder / "peak"
        subprocess.run(["sox", *[side] * LONG_SIDE_FACTOR, long_side], check=True)
        for each in contenders:
            # Through GNU time, since a child of this script would start out with the script's own memory.
            measured: Command = ["time", "-q", "-f", "%M", "-o", peak, each.tapekit(), "list", "-j2"]
            row: list[object] = [SIDES[kind], each]
            for recording in (side, long_side):
                seconds = _run([*measured, recording]).cpu
                row.append(f"{int(peak.read_text()) / 1024:.0f} MiB, {seconds:.1f} s")
            yield row


def memory(contenders: Sequence[Contender], kinds: Sequence[str], minutes: float, seed: int) -> None:
    markdown.paragraph("Peak memory and processor time with two threads.")
    markdown.table(["Side", "tapekit", f"{minutes:g} minutes", f"{LONG_SIDE_FACTOR * minutes:g} minutes"],
                   (row for kind in kinds for row in _memory_rows(contenders, kind, minutes, seed)))
