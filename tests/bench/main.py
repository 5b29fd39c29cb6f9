"""Measures tapekit and prints the manual's tables as Markdown: one table, or all of them if none is named.

The exit status is 1 after a wrong file, a crash, or fewer files than --least asks for. See docs/benchmarks.md.
"""
import dataclasses
import os
import shutil
import subprocess
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Collection
from pathlib import Path

import advice
import alarms
import basicode
import markdown
import pairs
import recovery
import shelf
import stopwatch
import traces
import verdicts
from programs import Contender
from references import references
from sides import SIDES
from suites import GAUNTLET, SHOEBOX, SUITES, Case, Ladders, Suite

# The receiver is never developed on these, so that the manual's figures hold for recordings that it has not met.
MANUAL_SEEDS = [212, 213, 214]


def contenders(options: Namespace) -> list[Contender]:
    return [Contender(options.tapekit)] + ([Contender(options.against)] if options.against else [])


def score(options: Namespace, suite: Suite, ladders: Ladders) -> bool:
    cases = [Case(suite, references()[signal], name, step, seed)
             for seed in options.seeds for signal in options.signals for name in ladders for step in ladders[name]]
    return recovery.score(cases, contenders(options), options.jobs, options.misses, options.least)


def run_suite(options: Namespace) -> bool:
    suite = SUITES[options.command]
    return score(options, suite, {name: suite.ladders[name] for name in options.traits})


def run_unworn(options: Namespace) -> bool:
    return score(options, GAUNTLET, {"unworn": [{}]})


def run_traces(options: Namespace) -> bool:
    if traces.captures():
        markdown.table(["Capture", "Speed error, rms", "Fades of 1.2 kHz", "Fades of 2.4 kHz"],
                       ([path.stem, *traces.describe(traces.measure(path))] for path in traces.captures()))
    else:
        markdown.paragraph("TAPEKIT_CAPTURES is not set.")
    return True


def run_basicode(options: Namespace) -> bool:
    if options.programs is None:
        markdown.paragraph("No folder of programs was given.")
        return True
    cases = basicode.cases(options.programs, options.seeds, options.cases, options.mishaps)
    if not cases:
        sys.exit(f"{options.programs} holds no short BASICODE program")
    return recovery.score(cases, contenders(options), options.jobs, options.misses, 0)


def run_pairs(options: Namespace) -> bool:
    cases = pairs.cases(contenders(options)[0].tapekit(), options.first, options.cases)
    return recovery.score(cases, contenders(options), options.jobs, False, 0)


def run_speed(options: Namespace) -> bool:
    stopwatch.speed(contenders(options), options.sides, options.minutes, options.seed, options.rounds)
    return True


def run_threads(options: Namespace) -> bool:
    return stopwatch.threads(contenders(options), options.minutes, options.seed, options.rounds)


def run_memory(options: Namespace) -> bool:
    stopwatch.memory(contenders(options), options.sides, options.minutes, options.seed)
    return True


def run_shelf(options: Namespace) -> bool:
    return all([shelf.measure(each, options.sides, options.seed, options.keep) for each in contenders(options)])


def run_verdicts(options: Namespace) -> bool:
    changes = {name: getattr(options, name) for name in ("cases", "first") if getattr(options, name) is not None}
    trials = {name: dataclasses.replace(verdicts.TRIALS[name], **changes) for name in options.trials}
    return verdicts.check(contenders(options), trials, options.jobs)


def run_alarms(options: Namespace) -> bool:
    return alarms.check(contenders(options), options.tapes, options.seeds)


def run_program(options: Namespace) -> bool:
    """For a table that a program of the same name prints."""
    for contender in contenders(options):
        program = contender.benchmark(f"bench_{options.command}")
        markdown.paragraph(f"Measured on {contender}.")
        subprocess.run([program, str(options.seed)], check=True)
        print()
    return True


def run_advice(options: Namespace) -> bool:
    cases = [Case(SHOEBOX, references()[signal], name, step, seed) for seed in options.seeds
             for signal in options.signals for name in options.traits for step in SHOEBOX.ladders[name]]
    for contender in contenders(options):
        advice.confusion(cases, contender, options.jobs, options.misses)
    return True


def run_record(options: Namespace) -> bool:
    if options.output.exists():
        sys.exit(f"{options.output} exists already")
    try:
        SUITES[options.suite].write(options.output, references()[options.signal], dict(options.traits))
    except TypeError as unknown_trait:
        sys.exit(f"{unknown_trait}; the traits are listed in {SUITES[options.suite].model}")
    return True


def program(text: str) -> Path:
    found = shutil.which(text)
    if found is None:
        raise ArgumentTypeError(f"{text} is not a program")
    return Path(found)


def count(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError("must be 1 or more")
    return int(text)


def seeds(text: str) -> list[int]:
    return [int(word) for word in text.split(",")]


def trait(text: str) -> tuple[str, float]:
    name, value = text.split("=")
    return name, float(value)


def add_choice(parser: ArgumentParser, flag: str, known: Collection[str], default: Collection[str]) -> None:
    def names(text: str) -> list[str]:
        chosen = list(known if text == "all" else dict.fromkeys(text.split(",")))
        if unknown := [name for name in chosen if name not in known]:
            raise ArgumentTypeError(f"{unknown[0]} is not one of {', '.join(known)}")
        return chosen

    usual = "all" if len(default) == len(known) else ", ".join(default)
    parser.add_argument(flag, type=names, default=list(default), metavar="A,B",
                        help=f"all, or some of {', '.join(known)} (default: {usual})")


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument("-j", "--jobs", type=count, default=os.cpu_count() or 1, metavar="N",
                        help="cases at a time (default: one for each processor)")


def add_scoring(parser: ArgumentParser, signals: Collection[str], usual_seeds: list[int], least: float) -> None:
    add_choice(parser, "--signals", references(), signals)
    add_jobs(parser)
    parser.add_argument("--seeds", type=seeds, default=usual_seeds, metavar="N,M", help="default: %(default)s")
    parser.add_argument("--misses", action="store_true", help="list each case that is not recovered")
    parser.add_argument("--least", type=float, default=least, metavar="PERCENT", help="fail below this share")


def add_timing(parser: ArgumentParser, minutes: float, repeated: bool) -> None:
    parser.add_argument("--minutes", type=float, default=minutes, help="of a side (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    if repeated:
        parser.add_argument("--rounds", type=count, default=5, metavar="N", help="take the median of N (default: 5)")


def make_parser() -> tuple[ArgumentParser, list[str]]:
    """The parser, and the names of the tables."""
    parser = ArgumentParser("tests/bench/run", description=__doc__)
    commands = parser.add_subparsers(dest="command")
    tables = []

    def add_table(name: str, run: Callable[[Namespace], bool], summary: str) -> ArgumentParser:
        table = commands.add_parser(name, help=summary, description=summary)
        table.set_defaults(run=run, title=f"## {name.capitalize()}: {summary}")
        table.add_argument("--tapekit", type=program, metavar="PATH", help="measure this one, and not the checkout")
        table.add_argument("--against", type=program, metavar="PATH", help="measure this one too, and compare")
        tables.append(name)
        return table

    add_scoring(add_table("unworn", run_unworn, "every reference signal from a good tape"), references(), [0], 100)
    for name, summary in (("gauntlet", "files recovered after one kind of wear"),
                          ("shoebox", "files recovered from an old cassette with one mishap"),
                          ("replay", "files recovered from what a real cassette did"),
                          ("stereo", "files recovered from two tracks with faults of their own")):
        table = add_table(name, run_suite, summary)
        add_scoring(table, SUITES[name].signals, MANUAL_SEEDS, 0)
        add_choice(table, "--traits", SUITES[name].ladders, SUITES[name].ladders)

    add_table("traces", run_traces, "the speed and the fades of a real cassette")
    table = add_table("basicode", run_basicode, "programs that minimodem wrote, recovered from an old cassette")
    table.add_argument("--programs", type=Path, metavar="DIR", help="where to look for *.bc, *.bc2 and *.bc3")
    table.add_argument("--cases", type=count, default=20, metavar="N", help="for each seed (default: %(default)s)")
    table.add_argument("--mishaps", type=int, choices=range(4), default=2, help="in each (default: %(default)s)")
    table.add_argument("--seeds", type=seeds, default=MANUAL_SEEDS, metavar="N,M", help="default: %(default)s")
    table.add_argument("--misses", action="store_true", help="list each case that is not recovered")
    add_jobs(table)

    table = add_table("pairs", run_pairs, "wrong files from old cassettes with two mishaps each")
    table.add_argument("--cases", type=count, default=5000, metavar="N", help="default: %(default)s")
    table.add_argument("--first", type=int, default=300000, metavar="SEED", help="default: %(default)s")
    add_jobs(table)

    table = add_table("verdicts", run_verdicts, "wrong files, and the estimated risk against the true one")
    add_choice(table, "--trials", verdicts.TRIALS, verdicts.TRIALS)
    add_jobs(table)
    table.add_argument("--cases", type=count, metavar="N", help="in each trial")
    table.add_argument("--first", type=int, metavar="SEED", help="of each trial")

    table = add_table("alarms", run_alarms, "what is reported of sounds and foreign data between the files")
    add_choice(table, "--tapes", alarms.TAPES, alarms.TAPES)
    table.add_argument("--seeds", type=seeds, default=MANUAL_SEEDS, metavar="N,M", help="default: %(default)s")

    table = add_table("analysis", run_program, "how far the figures of tapekit analyze are from the truth")
    table.add_argument("--seed", type=int, default=1, metavar="N")
    table = add_table("slicer", run_program, "how many of the fast path's sure symbols are wrong")
    table.add_argument("--seed", type=int, default=1, metavar="N")

    table = add_table("advice", run_advice, "the causes that are named, against the mishap that was applied")
    add_choice(table, "--signals", references(), SHOEBOX.signals)
    add_choice(table, "--traits", SHOEBOX.ladders, SHOEBOX.ladders)
    add_jobs(table)
    table.add_argument("--seeds", type=seeds, default=MANUAL_SEEDS[:1], metavar="N,M", help="default: %(default)s")
    table.add_argument("--misses", action="store_true", help="list each case with a cause too many or too few")

    table = add_table("speed", run_speed, "processor time for a side")
    add_choice(table, "--sides", SIDES, SIDES)
    add_timing(table, 10, repeated=True)
    add_timing(add_table("threads", run_threads, "what a second thread gains"), 10, repeated=True)
    table = add_table("memory", run_memory, "peak memory for a side, and for ten")
    add_choice(table, "--sides", SIDES, ("clean", "worn"))
    add_timing(table, 45, repeated=False)

    table = add_table("shelf", run_shelf, "tapekit archive on a box of short sides")
    table.add_argument("--sides", type=count, default=200, metavar="N", help="default: %(default)s")
    table.add_argument("--seed", type=int, default=MANUAL_SEEDS[0], metavar="N")
    table.add_argument("--keep", type=Path, metavar="DIR", help="work in this new folder, and leave it")

    record = commands.add_parser("record", help="write one worn recording")
    record.set_defaults(run=run_record)
    record.add_argument("suite", choices=SUITES, help="whose model to use")
    record.add_argument("signal", choices=references())
    record.add_argument("output", type=Path, help="a new WAV or FLAC file")
    record.add_argument("traits", type=trait, nargs="*", metavar="TRAIT=VALUE", help="such as buzz=-6 seed=3")
    return parser, tables


def main() -> int:
    parser, tables = make_parser()
    passed = True
    for arguments in [sys.argv[1:]] if sys.argv[1:] else [[name] for name in tables]:
        options = parser.parse_args(arguments)
        if "title" in options:
            markdown.paragraph(options.title)
        passed &= options.run(options)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
