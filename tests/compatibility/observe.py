"""How the command is observed, alike when a release is recorded and when today's build is held against it."""
import array
import hashlib
import json
import math
import random
import re
import shlex
from pathlib import Path

from sound_card import CONFIGURATION
from support import BUILD, RATE, Case, payload, silence, write_wav

HERE = Path(__file__).resolve().parent
RELEASES = sorted(archive.parent for archive in HERE.glob("*/files.tar.gz"))
JSON_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "integer", float: "number",
              type(None): "null"}
GAME = payload(300)


def unpacked(release):
    """Where the build has put the release's archive."""
    return BUILD / "tests/compatibility" / release.name


def typed_keys(value, path=""):
    """Each key's path, such as .files[].name, with a type that it has."""
    yield path, JSON_TYPES[type(value)]
    if isinstance(value, dict):
        for key, item in value.items():
            yield from typed_keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from typed_keys(item, f"{path}[]")


class Observer(Case):
    def options_of(self, command):
        """As the help spells them, such as "-o --output DIR"."""
        text = self.tapekit(command, "--help").out
        return [" ".join(filter(None, words))
                for words in re.findall(r"^  (?:(-\w),|   ) (--[a-z-]+)(?: ([A-Z]\S*))?", text, re.M)]

    def spoil(self, recording, output, index, place, seconds, gain=0.0):
        """Copies a recording, with another level for a moment at `place`, from 0 to 1, in one of its blocks."""
        block = self.report("list", recording)["files"][0]["blocks"][index]
        begin = round(RATE * (block["begin"] + place * (block["end"] - block["begin"])))
        samples = self.samples(recording)
        for at in range(begin, begin + round(RATE * seconds)):
            samples[at] = round(gain * samples[at])
        write_wav(self.folder / output, samples)

    def make_inputs(self):
        """The files that the recorded command lines name."""
        self.write("game.bin", GAME)
        self.write("other.bin", GAME[:-1] + bytes([GAME[-1] ^ 1]))
        self.write("junk.wav", b"This is no recording.")
        self.tapekit("convert", "game.bin", "-o", "moved.hex", "--load", "5000")
        self.encode("good.wav", GAME, "--start", "4003", "--volume", "50")
        self.encode("turbo.wav", GAME, format="ac1-turbo")
        self.write("cut.wav", self.read("good.wav")[:RATE])
        self.spoil("good.wav", "hole.wav", 0, 0.5, 0.02)
        self.spoil("good.wav", "other-hole.wav", 0, 0.8, 0.02)
        self.spoil("good.wav", "weak-bit.wav", 0, 0.5, 1 / 3600, gain=-0.2)
        good, dice = self.samples("good.wav"), random.Random(1)
        write_wav(self.folder / "hum.wav", array.array("h", (
            round(sample + 3000 * math.sin(2 * math.pi * 50 * at / RATE)) for at, sample in enumerate(good))))
        write_wav(self.folder / "silence.wav", silence(0.5))
        unknown = [level for _ in range(1500) for half in [dice.choice((9, 31))]
                   for level in [9000] * half + [-9000] * half]
        write_wav(self.folder / "unknown.wav", array.array("h", unknown))
        self.write("feed.raw", (good + silence(10)).tobytes())
        self.environment = {"ALSA_CONFIG_PATH": str(self.write("asound.conf", CONFIGURATION.encode())),
                            "JACK_DEFAULT_SERVER": "tapekit-test-none", "JACK_NO_START_SERVER": "1",
                            "TAPEKIT_ROMS": "", "XDG_DATA_HOME": str(self.folder)}

    def outcome_of(self, line):
        run = self.tapekit(*shlex.split(line), status=None, env=self.environment)
        keys = {}
        for path, kind in sorted(set(typed_keys(json.loads(run.out)))) if "--json" in line else []:
            keys[path] = f"{keys.get(path, '')} {kind}".strip()
        return {"exit_status": run.returncode, "keys": keys}

    def content_of(self, path):
        """What the command reads from a container of one file."""
        run = self.tapekit("convert", path, "-o", "-", "--as", "manifest", status=None)
        self.assertIn(run.returncode, (0, 1), run.err)
        [file] = json.loads(run.out)["files"]
        data = self.tapekit("convert", path, "-o", "-", "--as", "raw", status=run.returncode).stdout
        return {**{key: file[key] for key in ("format", "rate", "name", "type", "load", "start", "size", "status")},
                "blocks": " ".join(block["status"] for block in file["blocks"]),
                "sha256": hashlib.sha256(data).hexdigest(), "exit_status": run.returncode}
