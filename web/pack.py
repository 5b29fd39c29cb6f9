#!/usr/bin/env python3
"""Packs the page into one file, since a page that is opened from a disk may not load others."""
import argparse
import base64
import hashlib
import html
import re
import subprocess
from pathlib import Path

WEB = Path(__file__).resolve().parent

# Debian's copyright files only refer to the first two. The last is for the C library.
FURTHER_LICENCES = [WEB.parent / "LICENSE", Path("/usr/share/common-licenses/LGPL-2.1"),
                    Path("/usr/share/doc/emscripten/copyright")]


def bundle(entry: str) -> str:
    command = ["esbuild", entry, "--bundle", "--target=es2022", "--charset=utf8", "--log-level=warning"]
    return subprocess.run(command, cwd=WEB, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def packed(data: bytes) -> str:
    return base64.b64encode(data).decode()


def permit(text: str) -> str:
    """What lets the content security policy accept this one script or style sheet."""
    return f"'sha256-{packed(hashlib.sha256(text.encode()).digest())}'"


def licences(folder: Path) -> str:
    files = FURTHER_LICENCES[:1] + sorted(folder.iterdir()) + FURTHER_LICENCES[1:]
    return html.escape("\n\n".join(file.read_text(encoding="utf-8") for file in files), quote=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in "--library", "--sample", "--licences":
        parser.add_argument(option, type=Path, required=True)
    parser.add_argument("--version", required=True)
    parser.add_argument("page", type=Path)
    options = parser.parse_args()
    script = bundle("page/main.js")
    style = (WEB / "page/style.css").read_text(encoding="utf-8")
    fields = {"script": script, "script_hash": permit(script), "style": style, "style_hash": permit(style),
              "worker": packed(bundle("worker/main.js").encode()), "library": packed(options.library.read_bytes()),
              "sample": packed(options.sample.read_bytes()), "licences": licences(options.licences),
              "version": options.version}
    template = (WEB / "page/index.html").read_text(encoding="utf-8")
    options.page.write_text(re.sub(r"\{\{(\w+)\}\}", lambda field: fields[field[1]], template), encoding="utf-8")


if __name__ == "__main__":
    main()
