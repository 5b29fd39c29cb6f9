"""The signals of the original save routines in tests/data/reference, and what a decoder must make of them."""
import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "data/reference"


@dataclass(frozen=True)
class Reference:
    id: str
    rate: float  # bit/s
    edges: Path
    payload: bytes
    header: dict[str, str | int]  # as in the JSON report; without what the format does not store


@cache
def references() -> dict[str, Reference]:
    found = {}
    with (FOLDER / "index.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            header: dict[str, str | int] = {key: row[key] for key in ("format", "name") if row[key] != "-"}
            header |= {key: int(row[key], 16) for key in ("load", "start") if row[key] != "-"}
            name = row["id"]
            payload = (FOLDER / f"{name}.bin").read_bytes()
            found[name] = Reference(name, float(row["rate"]), FOLDER / f"{name}.edges.gz", payload, header)
    return found
