"""Decodes one recording with no options, and compares the result with the truth."""
import json
import subprocess
import tempfile
from enum import Enum
from pathlib import Path
from typing import Any

from references import Reference

WHOLE = ("ok", "repaired", "unchecked")
LONGEST_DECODE = 120  # seconds

File = dict[str, Any]  # an entry of the JSON report, with the file's content under "bytes"


class Outcome(Enum):
    RECOVERED = "recovered"  # one file is called whole, and it is right
    UNSURE = "unsure"  # the right bytes are there, but not as the one file that is called whole
    LOST = "lost"
    MISLABELLED = "mislabelled"  # recovered, but with another format, name or address
    WRONG = "wrong"  # other bytes are called whole
    CRASHED = "crashed"  # or hung, or left a broken report


FAULTS = (Outcome.MISLABELLED, Outcome.WRONG, Outcome.CRASHED)


def decode(tapekit: Path, recording: Path) -> list[File] | None:
    """None if tapekit crashed."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            run = subprocess.run([tapekit, "decode", "-j1", "--raw", "--json", "-o", folder, recording],
                                 capture_output=True, timeout=LONGEST_DECODE)
            files: list[File] = json.loads(run.stdout)["files"]
            for file in files:
                file["bytes"] = Path(file["path"]).read_bytes() if file["path"] else b""
        except (subprocess.TimeoutExpired, ValueError, KeyError, OSError):
            return None
    return files if run.returncode in (0, 1) else None


def judge(files: list[File] | None, reference: Reference, check_header: bool = False) -> Outcome:
    if files is None:
        return Outcome.CRASHED
    whole = [file for file in files if file["status"] in WHOLE]
    if any(file["bytes"] != reference.payload for file in whole):
        return Outcome.WRONG
    if len(whole) != 1:
        return Outcome.UNSURE if any(file["bytes"] == reference.payload for file in files) else Outcome.LOST
    if check_header and any(whole[0].get(key) != value for key, value in reference.header.items()):
        return Outcome.MISLABELLED
    return Outcome.RECOVERED
