"""Counts the files that come back from worn recordings."""
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import markdown
from outcome import FAULTS, Outcome, decode, judge
from programs import Contender
from suites import Case

Results = list[tuple[Case, list[Outcome]]]  # an outcome for each contender


def _try_all(cases: Sequence[Case], contenders: Sequence[Contender], jobs: int) -> Results:
    programs = [contender.tapekit() for contender in contenders]

    def try_one(case: Case) -> list[Outcome]:
        # A worn tape may not tell which of two formats wrote it, so only a good one must give the header.
        return [judge(decode(program, case.recording()), case.reference, not case.step) for program in programs]

    results = []
    with ThreadPoolExecutor(jobs) as pool:
        for result in zip(cases, pool.map(try_one, cases)):
            results.append(result)
            if sys.stderr.isatty():
                print(f"{len(results)} of {len(cases)}\r" if len(results) < len(cases) else "\x1b[K",
                      end="", file=sys.stderr, flush=True)
    return results


def _print_groups(head: str, groups: Sequence[str], results: Results, contenders: Sequence[Contender]) -> None:
    """`groups` has the row that each result belongs to."""
    sizes = Counter(groups)
    won = Counter((group, index) for group, (_, outcomes) in zip(groups, results)
                  for index, outcome in enumerate(outcomes) if outcome is Outcome.RECOVERED)
    heads = ["Recovered"] if len(contenders) == 1 else [f"Recovered by {each}" for each in contenders]
    if 1 < len(sizes) < len(groups):
        markdown.table([head, "Cases", *heads],
                       ([group, size, *(won[group, i] for i in range(len(heads)))] for group, size in sizes.items()))


def _print_total(contender: Contender, counts: Counter[Outcome]) -> None:
    won = counts[Outcome.RECOVERED]
    others = ", ".join(f"{counts[each]} {each.value}" for each in Outcome
                       if each is Outcome.WRONG or counts[each] and each is not Outcome.RECOVERED)
    markdown.paragraph(
        f"Recovered by {contender}: **{won:,} of {counts.total():,} ({100 * won / counts.total():.1f} %)**; {others}.")


def score(cases: Sequence[Case], contenders: Sequence[Contender], jobs: int, misses: bool, least: float) -> bool:
    """Whether the first contender recovered `least` percent, with no fault."""
    results = _try_all(cases, contenders, jobs)
    totals = [Counter(column) for column in zip(*(outcomes for _, outcomes in results))]
    for contender, counts in zip(contenders, totals):
        _print_total(contender, counts)
    _print_groups("Signal", [case.reference.id for case in cases], results, contenders)
    _print_groups("Trait", [case.ladder for case in cases], results, contenders)
    _print_groups("Seed", [str(case.seed) for case in cases], results, contenders)

    def is_listed(outcomes: list[Outcome]) -> bool:
        won = outcomes.count(Outcome.RECOVERED)
        return any(each in FAULTS for each in outcomes) or won < len(outcomes) and (misses or won > 0)

    listed = [[case, *(each.value for each in outcomes), case.place()]
              for case, outcomes in results if is_listed(outcomes)]
    if listed:
        markdown.table(["Case", *map(str, contenders), "Recording"], listed)
    return not any(totals[0][fault] for fault in FAULTS) and 100 * totals[0][Outcome.RECOVERED] >= least * len(cases)
