"""Takes each distinct BASIC program in some folders to text and back, and prints the table of docs/basic.md.

    python3 tests/bench/listings.py build/tapekit OUT FOLDER...

OUT receives the listings. Whether a file is a program is decided here by its header, and not by the lister.
"""
import hashlib
import pathlib
import re
import subprocess
import sys

KC_PROGRAM = re.compile(rb"(\xc3KC-TAPE by AF\. (.{129})?.)?(\xd3{3}|\xd6{3})", re.DOTALL)
HEADERSAVE_PROGRAM = re.compile(rb".{12}[Bb](\xd3{3}|\.{3})", re.DOTALL)
CONTAINERS = {".tap", ".853", ".855", ".zbs", ".sss", ".z80"}


def is_program(path: pathlib.Path, data: bytes) -> bool:
    pattern = HEADERSAVE_PROGRAM if path.suffix.lower() == ".z80" else KC_PROGRAM
    return path.suffix.lower() == ".sss" or pattern.match(data) is not None


def convert(tapekit: str, source: pathlib.Path, container: str) -> bytes:
    """Raises ValueError with tapekit's last word if the file is refused or not whole."""
    run = subprocess.run([tapekit, "convert", source, "-o", "-", "--as", container], capture_output=True, check=False)
    if run.returncode != 0:
        raise ValueError(run.stderr.decode().splitlines()[-1])
    return run.stdout


def go_round(tapekit: str, program: pathlib.Path, listing: pathlib.Path) -> None:
    listing.write_bytes(convert(tapekit, program, "bas"))
    if convert(tapekit, listing, "raw") != convert(tapekit, program, "raw"):
        raise ValueError("it came back with other bytes")


def main(tapekit: str, out: pathlib.Path, folders: list[pathlib.Path]) -> None:
    out.mkdir(exist_ok=True)
    print("| Collection | Programs | Same after text |\n|---|---|---|")
    for folder in folders:
        files = {path.read_bytes(): path for path in sorted(folder.rglob("*"))
                 if path.suffix.lower() in CONTAINERS and path.is_file()}
        programs = {data: path for data, path in files.items() if is_program(path, data)}
        same = 0
        for data, path in programs.items():
            try:
                go_round(tapekit, path, out / f"{hashlib.sha256(data).hexdigest()[:16]}.bas")
                same += 1
            except ValueError as error:
                print(f"{path}: {error}", file=sys.stderr)
        print(f"| `{folder.name}` | {len(programs)} | {same} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(sys.argv[1], pathlib.Path(sys.argv[2]), [pathlib.Path(name) for name in sys.argv[3:]])
