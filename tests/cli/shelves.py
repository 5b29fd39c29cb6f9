"""Small boxes of recordings, and a test case that looks at the shelves that are made of them."""
import array
import csv
import hashlib
import io
import json

import support
from support import Case, payload, read_wav, write_wav

SAMPLE_RATE = 22050
TEXT = b"\0 Mondlandung Version 2\0\x21\x00\xf0PUNKTE:\xc9"
GAME = TEXT + payload(900)
PATCHED = GAME[:500] + b"moved on" + GAME[500:]
STRANGER = payload(700, seed=5)
MADE = {}


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def program(*extra):
    lines = [f'{10 * n} PRINT "ZEILE {n} VON {n * n}":A({n})=B*{n + 3}' for n in range(1, 16)]
    return "\n".join([*extra, *lines]).encode()


class ShelfCase(Case):
    def side(self, path, *files, holes=()):
        """A recording of (name, bytes) or (name, bytes, format). A hole is the index of a file and of its block."""
        key = (files, holes)
        if key not in MADE:
            samples = array.array("h")
            for index, (name, data, *kind) in enumerate(files):
                self.tapekit("encode", "-", "-o", "part.wav", "--force", f"--name={name}", "--sample-rate", SAMPLE_RATE,
                             *(["-f", *kind] if kind else ["-f", "vtape", "--load", "4000"]), input=data)
                part = read_wav(self.folder / "part.wav")[0]
                for number in [block for file, block in holes if file == index]:
                    block = self.report("list", "part.wav")["files"][0]["blocks"][number]
                    begin, end = (round(SAMPLE_RATE * (block["begin"] + share * (block["end"] - block["begin"])))
                                  for share in (0.5, 0.9))
                    part[begin:end] = array.array("h", bytes(2 * (end - begin)))
                samples += part + support.silence(1, SAMPLE_RATE)
            write_wav(self.folder / "part.wav", samples or support.silence(1, SAMPLE_RATE), SAMPLE_RATE)
            MADE[key] = self.read("part.wav")
            (self.folder / "part.wav").unlink()
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        return self.write(path, MADE[key])

    def archive(self, *arguments, status=0, **options):
        """The folders of the sides that were read anew."""
        report = self.report("archive", *(arguments or ["box"]), "-o", "shelf", status=status, **options)
        return [side["folder"] for side in report["sides"] if side["new"]]

    def rows(self, *columns, shelf="shelf"):
        text = self.read(f"{shelf}/catalogue.csv").decode("utf-8-sig")
        rows = list(csv.DictReader(io.StringIO(text, newline=""), strict=True))
        self.assertTrue(all(None not in row and None not in row.values() for row in rows))
        return [tuple(row[column] for column in columns) for row in rows] if columns else rows

    def contents(self, shelf="shelf"):
        """All that is on a shelf, apart from its hidden folder."""
        top = self.folder / shelf
        return {str(path.relative_to(top)): path.read_bytes() for path in top.rglob("*")
                if path.is_file() and path.relative_to(top).parts[0] != ".tapekit"}

    def change_json(self, name, change):
        document = json.loads(self.read(name))
        change(document)
        self.write(name, json.dumps(document).encode())
