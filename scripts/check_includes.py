#!/usr/bin/env python3
"""check_includes.py [ROOT]: checks that the product's includes go the way that docs/architecture.md says.

It reports
- a circle among modules (NAME.c with NAME.h) or among folders;
- an include that the page's table of folders does not allow, and a folder that the table lacks or invents;
- a header of the operating system outside the platform folders.

A row of the table may include the rows under "Uses", and what those use. Its last cell lists its own folders,
each of which may include those before it. A `*` there stands for all the others, which may not include each
other. A `.` stands for the files at the row's top, which otherwise come last.
"""
import graphlib
import posixpath
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

PAGE = "docs/architecture.md"

# Where the compiler looks for the includes of each part of the product.
SEARCH_PATHS = {
    "libtape": ["libtape/include", "libtape", "formats"],
    "formats": ["libtape/include", "libtape", "formats"],
    "cli": ["cli", ".", "libtape/include"],
}

# Standard C without signal.h and threads.h, our libraries, and the compilers' vector instructions.
PORTABLE_HEADER = re.compile(
    r"(assert|complex|ctype|errno|fenv|float|inttypes|limits|locale|math|string|time"
    r"|std(align|arg|atomic|bool|def|int|io|lib|noreturn)"
    r"|fftw3|jansson|nettle/\w+|portaudio|sndfile|zlib|getopt"
    r"|\w+mmintrin|arm_neon|wasm_simd128)\.h")
SYSTEM_FOLDER = re.compile(r"(libtape|cli)/platform/[^/]+/")
INCLUDE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)')


@dataclass(frozen=True)
class Row:
    folder: PurePosixPath
    uses: list[str]
    order: list[str]

    def subfolder(self, file: PurePosixPath) -> str:
        return str(file.parent.relative_to(self.folder)).split("/")[0]

    def rank(self, subfolder: str) -> int | None:
        order = self.order + ["."]
        return next((order.index(name) for name in (subfolder, "*") if name in order), None)


@dataclass(frozen=True)
class Include:
    file: PurePosixPath
    line: int
    name: str
    target: PurePosixPath | None  # if it is a file of the product

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: includes {self.name}"


class Table:
    def __init__(self, page: str) -> None:
        self.rows: list[Row] = []
        for line in page.splitlines():
            cells = [re.findall(r"`([^`]+)`", cell) for cell in line.split("|")[1:-1]]
            if len(cells) == 4 and cells[0] and cells[0][0].split("/")[0] in SEARCH_PATHS:
                self.rows.append(Row(PurePosixPath(cells[0][0]), uses=cells[2], order=cells[3]))

    def row_of(self, file: PurePosixPath) -> Row | None:
        return next((row for row in self.rows if row.folder in file.parents), None)

    def allowed_to(self, row: Row) -> list[Row]:
        found = [row]
        for user in found:
            found += [used for used in self.rows if used.folder.name in user.uses and used not in found]
        return found

    def faults(self, root: Path, files: list[PurePosixPath]) -> Iterator[str]:
        names = {row.folder.name for row in self.rows}
        for row in self.rows:
            for folder in [row.folder] + [row.folder / name for name in row.order if name != "*"]:
                if not (root / folder).is_dir():
                    yield f"{PAGE}: there is no folder {folder}"
            yield from (f"{PAGE}: {row.folder} uses {name}, which has no row" for name in row.uses if name not in names)
        for folder, file in {file.parent: file for file in files}.items():
            owner = self.row_of(file)
            if owner is None or owner.rank(owner.subfolder(file)) is None:
                yield f"{PAGE}: the table lacks {folder}"

    def allows(self, file: PurePosixPath, target: PurePosixPath) -> bool:
        """What the table lacks is allowed here, since `faults` reports it once."""
        row, target_row = self.row_of(file), self.row_of(target)
        if row is None or target_row is None:
            return True
        if row != target_row:
            return target_row in self.allowed_to(row)
        source, used = row.subfolder(file), row.subfolder(target)
        high, low = row.rank(source), row.rank(used)
        return source == used or high is None or low is None or high > low


def read_includes(root: Path, files: list[PurePosixPath]) -> Iterator[Include]:
    known = set(files)
    for file in files:
        for number, line in enumerate((root / file).read_text(encoding="utf-8").splitlines(), 1):
            if match := INCLUDE.match(line):
                is_quoted, name = match[1] == '"', match[2]
                folders = [str(file.parent)] * is_quoted + SEARCH_PATHS[file.parts[0]]
                places = (PurePosixPath(posixpath.normpath(f"{folder}/{name}")) for folder in folders)
                yield Include(file, number, name, next((place for place in places if place in known), None))


def circles(includes: list[Include], kind: str, node_of: Callable[[PurePosixPath], PurePosixPath]) -> Iterator[str]:
    """Takes one edge out of each circle that it finds, until none is left."""
    edges: dict[PurePosixPath, dict[PurePosixPath, Include]] = {}
    for include in includes:
        if include.target is not None and node_of(include.target) != node_of(include.file):
            edges.setdefault(node_of(include.file), {}).setdefault(node_of(include.target), include)
    while True:
        try:
            graphlib.TopologicalSorter(edges).prepare()
            return
        except graphlib.CycleError as error:
            nodes = error.args[1][::-1]
            steps = "".join(f"\n    {edges[user][used]}" for user, used in zip(nodes, nodes[1:]))
            yield f"a circle of {kind}:{steps}"
            del edges[nodes[0]][nodes[1]]


def faults(root: Path) -> Iterator[str]:
    files = sorted(PurePosixPath(path.relative_to(root).as_posix())
                   for part in SEARCH_PATHS for path in (root / part).rglob("*.[ch]"))
    table = Table((root / PAGE).read_text(encoding="utf-8"))
    includes = list(read_includes(root, files))
    yield from table.faults(root, files)
    for include in includes:
        if include.target is not None:
            if not table.allows(include.file, include.target):
                yield f"{include}, against the direction in {PAGE}"
        elif include.name.endswith(".h") and not PORTABLE_HEADER.fullmatch(include.name):
            if not SYSTEM_FOLDER.match(str(include.file)):
                yield f"{include}, a system header outside the platform folders"
    yield from circles(includes, "modules", lambda file: file.with_suffix(""))
    yield from circles(includes, "folders", lambda file: file.parent)


def main() -> int:
    found = list(faults(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent))
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
