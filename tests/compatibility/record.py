"""record.py INCLUDE_FOLDER. Records the promises of the release that $TAPEKIT is; README.md says when."""
import hashlib
import json
import re
import shutil
import subprocess
import sys

import made_up
from observe import HERE, Observer
from support import payload

COMMAND_LINES = """
analyze hum.wav --html page.html --json
analyze hole.wav --json
analyze unknown.wav --json
convert game.bin -o game.tap -f z9001
convert game.bin -o other.bin
crosscheck good.wav --json
crosscheck good.wav --margin --json
crosscheck hole.wav --json
crosscheck turbo.wav --json
crosscheck --save game.bin -f vtape --load 4000 --json
crosscheck --roms --json
decode good.wav turbo.wav -o whole --json
decode hole.wav -o damaged --json
decode --merge hole.wav other-hole.wav -o merged --json
decode good.wav junk.wav -o batch --json
devices --json
dump good.wav --json
dump hole.wav --block 1 --json
encode game.bin -o game.wav -f vtape
encode game.bin -o no-format.wav
formats --json
list weak-bit.wav --json
list hole.wav --json
list cut.wav --json
list silence.wav --json
list nowhere.wav --json
list
play game.bin -f vtape
record -o heard.wav --channels 1 --sample-rate 44100 --duration 5 --json
restore good.wav -o clean.wav --json
restore hole.wav -o kept.wav --keep-damaged --json
verify good.wav game.bin --json
verify good.wav other.bin --json
verify good.wav moved.hex --json
verify silence.wav game.bin --json
""".strip().splitlines()
DATA = payload(320)  # whole blocks in the formats that hold no length


class Recorder(Observer):
    def write_manifests(self, format, written):
        recording = self.encode(f"{format}.wav", DATA, format=format)
        blocks = self.report("list", recording)["files"][0]["blocks"]
        index = max(range(len(blocks)), key=lambda index: (blocks[index]["size"] or 0, index == 1))
        self.spoil(recording, "one.wav", index, 0.6, 0.01)
        self.spoil(recording, "two.wav", index, 0.85, 0.01)
        for state, recordings in (("whole", [recording]), ("repaired", ["--merge", "one.wav", "two.wav"]),
                                  ("damaged", ["one.wav"])):
            [manifest] = self.report("decode", *recordings, "-o", f"{format}-{state}", status=None)["manifests"]
            shutil.copy(self.folder / manifest, written / f"{format}-{state}.manifest.json")

    def write_files(self, written):
        self.write("data", DATA)
        for format in self.report("formats")["formats"]:
            name = format["name"]
            self.write_manifests(name, written)
            for rate in format["rates"]:
                self.tapekit("convert", "data", "-o", written / f"{name}-{rate}.z80", "-f", name, "-r", rate,
                             "-n", "GAME.COM", "--load", "4000")
        for format in ("z9001", "kc85"):
            for name in ("GAME.COM", "GAME.BIN"):
                self.tapekit("convert", "data", "-o", written / f"{format}-{name}.kcc", "-f", format, "-n", name,
                             "--load", "4000", "--start", "4003")
        # A name in lower case would be taken for a KC 85's, so this one needs its tag.
        self.write("odd.tap", made_up.tap(made_up.kc_header(b"game", 0x4000, 0x4000 + len(DATA) - 1) + DATA))
        self.tapekit("convert", "odd.tap", "-o", written / "z9001-game-in-lower-case.kcc")

    def record(self, include):
        release = HERE / self.tapekit("--version").out.split()[1]
        release.mkdir()
        written = self.folder / "written"
        written.mkdir()
        self.write_files(written)
        shutil.copytree(include, self.folder / "include")
        subprocess.run(["tar", "--sort=name", "--owner=0", "--group=0", "--numeric-owner", "-czf",
                        release / "files.tar.gz", "include", "written"], cwd=self.folder, check=True)
        contents = {path.name: self.content_of(path) for path in sorted(written.iterdir())}
        for name, content in contents.items():
            self.assertEqual(content["sha256"] == hashlib.sha256(DATA).hexdigest(), "damaged" not in name, name)
        self.make_inputs()
        commands = re.findall(r"^  ([a-z]+)  ", self.tapekit("--help").out, re.M)
        for name, record in (("written", contents),
                             ("options", {command: self.options_of(command) for command in commands}),
                             ("reports", {line: self.outcome_of(line) for line in COMMAND_LINES})):
            lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
            (release / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    recorder = Recorder()
    recorder.setUp()
    try:
        recorder.record(sys.argv[1])
    finally:
        recorder.doCleanups()
