"""Prints results in the form in which the manual has them."""
from collections.abc import Iterable, Sequence


def paragraph(text: str) -> None:
    print(f"{text}\n", flush=True)


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is known."""
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(f'{cell:,}' if isinstance(cell, int) else str(cell) for cell in row)} |", flush=True)
    print(flush=True)
