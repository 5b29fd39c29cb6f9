"""Runs the examples of the README, the manual and --help, each on made-up files of the names that it uses."""
import fnmatch
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import made_up
from signals import biphase
from sound_card import CAPTURE, CONFIGURATION, HAS_SOUND, PLAYBACK
from support import RATE, ROOT, TAPEKIT, TIMEOUT, Case, payload, write_wav

PAGES = [ROOT / "README.md", ROOT / "samples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = r"(?:tapekit|samples/demo +[^ #]|cmp |cp /usr/share|cpmls |cpmcp |head )"
GAME = payload(2048)
NOTES = b"Load GAME.COM first.\r\n" * 8
LISTING = b'10 PRINT "HELLO"\n'
LATE_FILE = ["first.tap", "--gap", "390", "--sample-rate", "16000"]  # a third file, after 13 minutes
HEARD_SECONDS = 12  # enough for the game

# test_source.py runs the real demo. The made-up sound card hears no end, and has no key to press.
SHELL = f"""
set -e -o pipefail
tapekit() {{ if [[ $1 == record ]]; then "$TAPEKIT" "$@" --duration {HEARD_SECONDS}; else "$TAPEKIT" "$@"; fi; }}
samples/demo() {{ tapekit decode -o decoded "$@"; }}
"""


def examples_in(page):
    text = page.read_text()
    fenced = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S))
    return re.findall(rf"^{EXAMPLE}.*", fenced, re.M) + re.findall(rf"^    ({EXAMPLE}.*)", text, re.M)


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Manual(Case):
    recordings = {}  # most examples read the same few
    tried = set()  # examples that leave nothing for a later one need run only once

    def make_recording(self, name, *options):
        key = (Path(name).suffix, options)
        if key not in self.recordings:
            self.write("first", GAME)
            self.tapekit("convert", "first", "-o", "first.tap", "-f", "z9001", "-n", "GAME.COM",
                         "--load", "4000", "--force")
            self.write("second", NOTES)
            self.tapekit("encode", "first.tap", "second", "-o", name, "-f", "vtape", "--force", *options)
            self.recordings[key] = self.read(name)
        self.write(name, self.recordings[key])

    def make_program(self, name):
        self.tapekit("convert", "-", "-o", name, "-f", "headersave" if name.endswith("z80") else "z9001",
                     "-n", "GAME.COM", "--load", "4000", input=GAME)

    def make_manifest(self, name):
        self.make_recording("side-a.wav")
        self.tapekit("decode", "side-a.wav", "-o", Path(name).parent)

    def make_disk(self, name):
        self.tapekit("encode", "-", "-o", name, "-f", "vtape", "-r", "4800", "--variant", "ram-disk", "-n", "DISK.IMG",
                     input=self.disk_with_one_file())

    @staticmethod
    def disk_with_one_file():
        entry = b"\0GAME    COM" + bytes([0, 0, 0, 16, 2, 3]) + bytes(14)
        return (entry.ljust(2048, b"\xE5") + GAME).ljust(126976, b"\xE5")

    def make_input(self, name, words):
        late = LATE_FILE if "--from" in words else []
        makers = {"disk.wav": self.make_disk,
                  "shoebox": lambda name: self.make_input("shoebox/side-a.wav", words),
                  "side-b.wav": lambda name: write_wav(self.folder / name, biphase(1700, 2)),
                  "*.manifest.json": self.make_manifest,
                  "*.bas": lambda name: self.write(name, LISTING),
                  "hello.tap": lambda name: self.tapekit("convert", "-", "-o", name, "-f", "kc-basic", input=LISTING),
                  "*.wav": lambda name: self.make_recording(name, *late),
                  "*.flac": lambda name: self.make_recording(name, *late),
                  "both.tap": lambda name: self.write(name, self.two_programs()),
                  "*.tap": self.make_program, "*.kcc": self.make_program, "*.hex": self.make_program,
                  "*.z80": self.make_program,
                  "notes.*": lambda name: self.write(name, NOTES),
                  "memory.bin": lambda name: self.write(name, payload(0x2000)),
                  "*.bin": lambda name: self.write(name, GAME), "*.com": lambda name: self.write(name, GAME)}
        maker = next((maker for pattern, maker in makers.items() if fnmatch.fnmatchcase(name, pattern)), None)
        if maker is not None and (late or not (self.folder / name).exists()):
            (self.folder / name).parent.mkdir(exist_ok=True)
            maker(name)

    @staticmethod
    def two_programs():
        return b"".join(made_up.tap(made_up.kc_header(name, 0x4000, 0x47FF) + GAME) for name in (b"ONE", b"TWO"))

    def prepare(self, words):
        """Makes what the example reads, and clears the way for what it writes."""
        for before, word in zip(words, words[1:]):
            if before in ("-o", "--html", ">"):
                if (self.folder / word).is_file():
                    (self.folder / word).unlink()
                (self.folder / word).with_suffix(".labels.txt").unlink(missing_ok=True)
            elif not word.startswith(("*", "samples/")):
                self.make_input(word.replace("*", "one"), words)
        if words[1] == "record":
            self.make_recording("heard.wav")
            mono = self.samples("heard.wav")
            stereo = mono * 2
            stereo[::2] = stereo[1::2] = mono
            self.write("feed.raw", stereo.tobytes().ljust(4 * RATE * 2 * HEARD_SECONDS, b"\0"))

    def run_examples(self, examples):
        card = CONFIGURATION + f"pcm.USB {{ type asym playback.pcm {PLAYBACK % 'usb.raw'} capture.pcm {CAPTURE} }}\n"
        environment = {**os.environ, "TAPEKIT": TAPEKIT,
                       "ALSA_CONFIG_PATH": str(self.write("asound.conf", card.encode())),
                       "JACK_DEFAULT_SERVER": "tapekit-test-none", "JACK_NO_START_SERVER": "1"}
        for example in examples:
            with self.subTest(example):
                words = shlex.split(example, comments=True)
                if words[1] in ("play", "record", "devices") and not HAS_SOUND:
                    self.skipTest("built without PortAudio")
                if "--rom" in words:
                    self.skipTest("needs a ROM")
                if words[0].startswith("cpm") and not shutil.which(words[0]):
                    self.skipTest("needs cpmtools")
                if words[0] == "tapekit" and not {"-o", ">", "decode"} & set(words):
                    if tuple(words) in self.tried:
                        continue
                    self.tried.add(tuple(words))
                self.prepare(words)
                line = example.replace("/usr/share/tapekit", shlex.quote(str(ROOT / "share")))
                run = subprocess.run(["bash", "-c", SHELL + line], cwd=self.folder, env=environment, timeout=TIMEOUT,
                                     stdin=subprocess.DEVNULL, capture_output=True, text=True)
                self.assertEqual(run.returncode, 0, run.stderr)

    def start_afresh(self):
        self.setUp()
        (self.folder / "samples").symlink_to(ROOT / "samples")

    def test_examples_of_the_pages(self):
        self.assertGreater(sum(len(examples_in(page)) for page in PAGES), 40)
        for page in PAGES:
            self.start_afresh()
            self.run_examples(examples_in(page))

    def test_examples_of_the_help(self):
        commands = [path.stem for path in (ROOT / "cli/commands").glob("*.c")]
        self.assertIn("decode", commands)
        for command in commands:
            self.start_afresh()
            examples = self.tapekit(command, "--help").out.split("Examples:")[1]
            self.run_examples(re.findall(r"^  (tapekit .*)", examples, re.M))

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(page=page.name, target=target, anchor=anchor):
                    linked = page.parent / target if target else page
                    self.assertTrue(linked.exists())
                    if anchor:
                        self.assertIn(anchor, anchors_in(linked))

    def test_the_readme_lists_every_page(self):
        readme = (ROOT / "README.md").read_text()
        self.assertEqual([page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme], [])
