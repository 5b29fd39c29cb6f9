"""What the command-line tests share. Derive from Case: each test gets an empty folder and runs tapekit in it."""
import array
import csv
import gzip
import json
import os
import random
import subprocess
import tempfile
import unittest
import wave
from pathlib import Path

TAPEKIT = os.path.abspath(os.environ["TAPEKIT"])
BUILD = Path(os.environ.get("TAPEKIT_BUILD", Path(TAPEKIT).parent))
ROOT = Path(__file__).resolve().parents[2]
REFERENCE = ROOT / "tests/data/reference"
RATE = 44100
LEVEL = 16000
TIMEOUT = 120
ON_WINDOWS = "TAPEKIT_EXE" in os.environ  # tests/cross/run has put Wine in the place of the command
ENCODED = {}  # most tests start from the same few recordings


def not_on_windows(reason):
    return unittest.skipIf(ON_WINDOWS, reason)


def references():
    """The rows of the reference index by id, each with its payload."""
    with open(REFERENCE / "index.tsv", newline="") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    return {row["id"]: {**row, "payload": (REFERENCE / f"{row['id']}.bin").read_bytes()} for row in rows}


def reference_samples(name, rate=RATE):
    """What the original save routine wrote, as a square wave with a little silence around it."""
    with gzip.open(REFERENCE / f"{name}.edges.gz", "rt") as file:
        clock = int(file.readline().split()[1])
        edges = [int(line) * rate / clock for line in file]
    samples = array.array("h")
    level = -LEVEL
    for edge in edges[1:]:
        level = -level
        samples.extend([level] * (int(edge) - len(samples)))
        samples.append(round(level * (2 * (edge % 1) - 1)))
    return silence(0.3, rate) + samples + array.array("h", [-level] * (rate // 500)) + silence(0.3, rate)


def payload(size, seed=1):
    return random.Random(seed).randbytes(size)


def silence(seconds, rate=RATE):
    return array.array("h", bytes(2 * round(seconds * rate)))


def write_wav(path, samples, rate=RATE, channels=1):
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, 2, rate, 0, "NONE", ""))
        file.writeframes(samples.tobytes())


def read_wav(path):
    """The 16-bit samples and the sample rate."""
    with wave.open(str(path), "rb") as file:
        return array.array("h", file.readframes(file.getnframes())), file.getframerate()


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="tapekit-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def tapekit(self, *arguments, status=0, env=None, **options):
        """Runs it and checks its exit status, unless that is None. The result has bytes in stdout and stderr,
        and the same as text in out and err. `env` adds to the environment."""
        if ON_WINDOWS and "executable" in options:
            self.skipTest("needs a native program with faults")
        defaults = {"cwd": self.folder, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": TIMEOUT}
        if "input" not in options:
            defaults["stdin"] = subprocess.DEVNULL
        # A sanitizer's finding must not pass for one of our own exit statuses.
        sanitizers = {name: os.environ.get(name, "") + ":exitcode=99" for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS")}
        command = [TAPEKIT, *(a if isinstance(a, bytes) else str(a) for a in arguments)]
        run = subprocess.run(command, env={**os.environ, **sanitizers, **(env or {})}, **{**defaults, **options})
        run.out = (run.stdout or b"").decode(errors="replace")
        run.err = (run.stderr or b"").decode()
        if status is not None:
            self.assertEqual(run.returncode, status, f"{command}\n{run.err}")
        return run

    def report(self, *arguments, **options):
        """Runs it with --json and returns the object."""
        return json.loads(self.tapekit(*arguments, "--json", **options).stdout.decode())

    def encode(self, output, data, *options, format="vtape", name="GAME.COM"):
        """Makes a recording of one file that loads at 4000."""
        key = (Path(os.fsdecode(output)).suffix, data, options, format, name)
        if key not in ENCODED:
            self.tapekit("encode", "-", "-o", output, "--format", format, "--name", name, "--load", "4000", *options,
                         input=data)
            ENCODED[key] = self.read(os.fsdecode(output))
        self.write(os.fsdecode(output), ENCODED[key])
        return output

    def samples(self, name):
        return read_wav(self.folder / name)[0]

    def join(self, output, *recordings):
        """Puts mono recordings one after another."""
        write_wav(self.folder / output, sum((self.samples(name) + silence(1) for name in recordings), silence(0)))
        return output

    def erase_block(self, recording, output, index):
        """Copies a recording of one file with a hole in the second half of one of its blocks."""
        block = self.report("list", recording)["files"][0]["blocks"][index]
        begin, end = (round(RATE * (block["begin"] + share * (block["end"] - block["begin"]))) for share in (0.6, 0.8))
        samples = self.samples(recording)
        samples[begin:end] = array.array("h", [0] * (end - begin))
        write_wav(self.folder / output, samples)
        return output

    def write(self, name, data):
        path = self.folder / name
        path.write_bytes(data)
        return path

    def read(self, name):
        return (self.folder / name).read_bytes()

    def listing(self, name="."):
        """The names in a folder, hidden ones too."""
        return sorted(os.listdir(self.folder / name))
