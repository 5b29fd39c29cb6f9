"""Builds and finds the programs that are measured."""
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

PREPARE = Path(__file__).resolve().parents[2] / "scripts/prepare.sh"


@cache
def built(target: str) -> Path:
    """A program of this checkout, brought up to date."""
    script = 'source "$0"; configure "$build" -DTAPEKIT_TESTS=ON; compile "$build" "$1"; printf %s "$build/$1"'
    run = subprocess.run(["bash", "-euc", script, PREPARE, target], stdout=subprocess.PIPE, text=True)
    if run.returncode != 0:
        sys.exit(f"{target} could not be built")
    return Path(run.stdout)


@dataclass(frozen=True)
class Contender:
    """A tapekit that is measured: the one at a path, or else that of this checkout."""

    path: Path | None

    def __str__(self) -> str:
        return "this checkout" if self.path is None else f"`{self.path}`"

    def tapekit(self) -> Path:
        return built("tapekit") if self.path is None else self.path.resolve()

    def benchmark(self, name: str) -> Path:
        """A benchmark that has the library linked in. That of another tapekit must lie beside it."""
        program = built(name) if self.path is None else self.tapekit().with_name(name)
        if not program.exists():
            sys.exit(f"{program} is missing: build it beside that tapekit")
        return program
