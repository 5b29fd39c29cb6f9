"""Holds the causes that tapekit names against the mishap that a recording of the shoebox was given."""
import json
import subprocess
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import markdown
from programs import Contender
from suites import Case

# The trait that each mishap calls for. The other mishaps call for none of these.
CAUSES = {"buzz": "buzz", "whine": "whine", "room": "microphone", "squeal": "sticking", "jerks": "sticking",
          "leftover": "older-recording"}
TRAITS = list(dict.fromkeys(CAUSES.values()))


def named(tapekit: Path, command: str, recording: Path) -> list[str]:
    """The causes in the advice, the most useful first."""
    run = subprocess.run([tapekit, command, "-j1", "--json", recording], capture_output=True)
    return [each["trait"] for each in json.loads(run.stdout).get("advice", []) if each["trait"] in TRAITS]


def confusion(cases: Sequence[Case], contender: Contender, jobs: int, misses: bool) -> None:
    tapekit = contender.tapekit()
    with ThreadPoolExecutor(jobs) as pool:
        results = list(zip(cases, pool.map(lambda case: named(tapekit, "analyze", case.recording()), cases)))
    sizes = Counter(case.ladder for case in cases)
    counts = Counter((case.ladder, trait) for case, traits in results for trait in traits or ["none"])
    found = sum(CAUSES.get(case.ladder) in traits for case, traits in results)
    false = sum(any(trait != CAUSES.get(case.ladder) for trait in traits) for case, traits in results)
    markdown.paragraph(f"{contender} names the cause in **{found} of {sum(sizes[name] for name in CAUSES)}** "
                       f"recordings that have one, and a cause that is not there in **{false} of {len(cases)}**.")
    columns = [*TRAITS, "none"]
    markdown.table(["Mishap", "Cases", *columns],
                   ([name, size, *(counts[name, trait] for trait in columns)] for name, size in sizes.items()))
    wrong = [[case, ", ".join(traits) or "none", case.place()] for case, traits in results
             if traits != ([CAUSES[case.ladder]] if case.ladder in CAUSES else [])]
    if misses and wrong:
        markdown.table(["Case", "Named", "Recording"], wrong)
