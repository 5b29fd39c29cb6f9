"""Keeps recordings in the temporary folder, since making one takes longer than decoding it."""
import ast
import hashlib
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

FOLDER = Path(tempfile.gettempdir()) / "tapekit-bench"


def fingerprint(source: str) -> str:
    """Changes with Python code, but not with its comments, docstrings, type annotations or layout."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, (ast.Module, ast.ClassDef, ast.FunctionDef)) and ast.get_docstring(node) is not None:
            del node.body[0]
        for field in ("annotation", "returns"):
            if hasattr(node, field):
                setattr(node, field, None)
    return hashlib.sha256(ast.dump(tree).encode()).hexdigest()


@cache
def _digest(ingredient: Path) -> str:
    content = ingredient.read_bytes()
    return fingerprint(content.decode()) if ingredient.suffix == ".py" else hashlib.sha256(content).hexdigest()


def place(*ingredients: object) -> Path:
    """Where the recording that is made of these is kept. A path stands for the content of its file."""
    key = repr([_digest(each) if isinstance(each, Path) else each for each in ingredients])
    return FOLDER / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.wav"


def cached(path: Path, write: Callable[[Path], object]) -> Path:
    """Has the recording written unless it is there. Other runs never see half of it."""
    if not path.exists():
        FOLDER.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
            part = Path(scratch) / path.name
            write(part)
            part.replace(path)
    return path
