"""Shares the cases of bench_verdicts out among the processors, and adds up what it reports."""
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import markdown
from edges import Floats
from programs import Contender


@dataclass(frozen=True)
class Trial:
    cases: int
    first: int  # seed
    options: Sequence[str] = ()


TRIALS = {
    "mixed": Trial(5000, 700000),
    "crackle": Trial(3000, 800000, ("--format", "supertape", "--crackle")),
    "merged": Trial(500, 900000, ("--captures", "2")),
}

WRONG = "**wrong, but called whole**"

# The rows of the table, and the words that follow their counts in the output of bench_verdicts.
FILE_ROWS = {
    "right, and called whole": "recovered",
    "right, but not called whole": "exact, but not called whole",
    WRONG: "wrong, but called whole",
    "wrong, and the checksums alone would pass them": "wrong, and the checksums alone",
    "wrong, in a format without checksums": "wrong, in a format without",
}

# The last row takes in all further decades.
RISK_ROWS = ("above 0.1", "0.01 to 0.1", "0.001 to 0.01", "0.0001 to 0.001", "less")


def _reports(program: Path, trial: Trial, jobs: int) -> str:
    def run_share(job: int) -> str:
        begin, end = (trial.first + trial.cases * index // jobs for index in (job, job + 1))
        run = subprocess.run([program, "--first", str(begin), "--cases", str(end - begin), *trial.options],
                             stdout=subprocess.PIPE, text=True)
        if run.returncode not in (0, 1):
            sys.exit(f"{program} failed between the seeds {begin} and {end}")
        return run.stdout

    with ThreadPoolExecutor(jobs) as pool:
        return "".join(pool.map(run_share, range(jobs)))


def _count(reports: str, row: str) -> int:
    counts = re.findall(rf"^ *(\d+) {FILE_ROWS[row]}", reports, re.MULTILINE)
    if not counts:
        sys.exit(f"bench_verdicts did not say how many files were {FILE_ROWS[row]}")
    return sum(map(int, counts))


def _risks(reports: str, jobs: int) -> Floats:
    """Blocks, blocks expected to be wrong, and wrong blocks, for each of RISK_ROWS."""
    rows = re.findall(r"^ *\S+ to \S+ +(\d+) +([\d.]+) +(\d+)$", reports, re.MULTILINE)
    decades = np.array(rows, dtype=float).reshape(jobs, -1, 3).sum(axis=0)
    return np.add.reduceat(decades, range(len(RISK_ROWS)))


def check(contenders: Sequence[Contender], trials: dict[str, Trial], jobs: int) -> bool:
    """Whether the first contender called no wrong file whole."""
    wrong = []
    for contender in contenders:
        program = contender.benchmark("bench_verdicts")
        reports = {name: _reports(program, trial, jobs) for name, trial in trials.items()}
        wrong.append(sum(_count(text, WRONG) for text in reports.values()))
        heads = [f"{name}: {trial.cases:,} cases" for name, trial in trials.items()]
        markdown.table([f"Files, by {contender}", *heads],
                       ([row, *(_count(text, row) for text in reports.values())] for row in FILE_ROWS))
        for name, text in reports.items():
            markdown.table([f"Estimated risk ({name})", "Blocks", "Expected to be wrong", "Wrong"],
                           ([row, int(blocks), f"{expected:.2f}", int(bad)]
                            for row, (blocks, expected, bad) in zip(RISK_ROWS, _risks(text, jobs))))
            if surprises := re.findall(r"^seed .*", text, re.MULTILINE):
                markdown.paragraph("\n".join(f"- {line}" for line in surprises))
    return wrong[0] == 0
