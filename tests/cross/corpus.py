"""The recordings on which every build must agree with the native one, and what agreeing means.

The native build is the one in $TAPEKIT_BUILD. With $TAPEKIT_SMOKE set, the corpus is a few of each kind.
"""
import array
import csv
import json
import os
import struct
import subprocess
import tempfile
import wave
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NATIVE = Path(os.environ.get("TAPEKIT_BUILD", ROOT / "build")).resolve()
SMOKE = bool(os.environ.get("TAPEKIT_SMOKE"))
WORN_COUNT = 50
GAINS = [1 - step / 100000 for step in range(1, 21)]  # which change nothing but how the arithmetic rounds


@dataclass(frozen=True)
class Outcome:
    """What came of a decode."""
    report: dict  # as --json prints it
    files: dict  # the bytes of each file in the report, by its name

    def verdicts(self):
        """What must be equal. Times, speeds and risks may differ a little."""
        return {"files": [{**{key: file.get(key) for key in ("format", "name", "load", "start", "size", "status")},
                           "blocks": [block["status"] for block in file["blocks"]]} for file in self.report["files"]],
                "unread": len(self.report["unread"])}

    def whole(self):
        """The names of the files that are called good."""
        return {Path(file["path"]).name for file in self.report["files"] if file["status"] in ("ok", "repaired")}


def made(folder, kind, which):
    path = Path(folder) / f"{kind}-{which}.wav"
    subprocess.run([NATIVE / "make_corpus", kind, str(which), path], check=True)
    return [path]


# Each of these three yields cases. A case is a list of recordings; several are takes to be merged.

def references(folder):
    with open(ROOT / "tests/data/reference/index.tsv", newline="") as index:
        names = [row["id"] for row in csv.DictReader(index, delimiter="\t")]
    return (made(folder, "reference", name) for name in (["supertape-7200"] if SMOKE else names))


def samples(_folder):
    takes = [ROOT / "samples/take-1.flac", ROOT / "samples/take-2.flac"]
    return [takes] if SMOKE else [takes, takes[:1], takes[1:], [ROOT / "samples/worn-side.flac"]]


def worn(folder):
    return (made(folder, "worn", seed) for seed in range(2 if SMOKE else WORN_COUNT))


def decode(case, *options, tapekit=NATIVE / "tapekit"):
    """Gives the Outcome of a command line, by default the native one."""
    with tempfile.TemporaryDirectory(prefix="tapekit-test-") as folder:
        for recording in case:
            os.symlink(recording, Path(folder) / recording.name)
        command = [tapekit, "decode", *(recording.name for recording in case), "--json", *options]
        run = subprocess.run(command + ["--merge"] * (len(case) > 1), cwd=folder, stdin=subprocess.DEVNULL,
                             capture_output=True)
        assert run.returncode in (0, 1), f"{command}: {run.returncode}\n{run.stderr.decode()}"
        report = json.loads(run.stdout)
        paths = [Path(folder, file["path"].replace("\\", "/")) for file in report["files"] if file["path"]]
        return Outcome(report, {path.name: path.read_bytes() for path in paths})


def differences(native, other):
    """A sentence for each way in which two Outcomes disagree."""
    found = [f"{name} differs" for name in sorted({*native.files, *other.files})
             if native.files.get(name) != other.files.get(name)]
    if native.verdicts() != other.verdicts():
        found.append(f"the verdicts are {other.verdicts()}, not {native.verdicts()}")
    return found


def is_marginal(case, native, *options):
    """Whether rounding alone changes the native build's Outcome. Only a worn recording may be."""
    if not case[0].name.startswith("worn-") or case[0].suffix != ".wav":
        return False
    with wave.open(str(case[0])) as file:
        rate, levels = file.getframerate(), array.array("h", file.readframes(file.getnframes()))
    with tempfile.TemporaryDirectory(prefix="tapekit-test-") as folder:
        scaled = Path(folder, case[0].name)
        for gain in GAINS:
            data = array.array("f", (level * gain / 32768 for level in levels)).tobytes()
            scaled.write_bytes(struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", 36 + len(data), b"WAVEfmt ", 16, 3, 1, rate,
                                           4 * rate, 4, 32, b"data", len(data)) + data)
            if differences(native, decode([scaled], *options)):
                return True
    return False


def faults(case, native, other, *options):
    """The differences that rounding does not excuse. It never excuses two whole files with different bytes."""
    found = differences(native, other)
    if found and is_marginal(case, native, *options):
        return [f"{name} differs" for name in native.whole() & other.whole() if native.files[name] != other.files[name]]
    return found
