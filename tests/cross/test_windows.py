"""What is peculiar to Windows, tried under Wine on the unpacked zip."""
import array
import os
import re
import shutil
import signal
import struct
import subprocess
import termios
import unittest
from pathlib import Path

from corpus import SMOKE
from sound_card import CONFIGURATION, Terminal, wait_for
from support import BUILD, RATE, ROOT, TAPEKIT, TIMEOUT, Case, payload, silence

EXE = Path(os.environ["TAPEKIT_EXE"])
DATA = b"\r\n\n\x1a\r" + payload(251)  # text mode would change the first five
NAME = "Jörgs Кассета 磁带 📼"
ENCODE = ["encode", "-", "--format", "supertape", "--load", "4000"]


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class WindowsCase(Case):
    def setUp(self):
        super().setUp()
        self.encode("game.wav", DATA, format="supertape")

    def start(self, *arguments, env=None, **options):
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen([TAPEKIT, *arguments], cwd=self.folder, env={**os.environ, **(env or {})},
                                   **{**streams, **options})
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def start_in_console(self, *arguments, **options):
        """The program is alone in its console, as when Explorer has started it."""
        console = Terminal()
        self.addCleanup(console.close)
        return console, self.start(*arguments, **{**console.options(), **options})

    def wait_for_words(self, console, words):
        """Wine draws spaces by moving the cursor."""
        wait_for(lambda: re.search(words.replace(" ", r"(\s|\x1b\[[\d;?]*\w)+"), console.text()))


class Zip(Case):
    def test_the_program_needs_only_what_windows_has(self):
        headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", EXE], text=True)
        self.assertEqual(set(re.findall(r"dll name: (\w+)", headers.lower())),
                         {"kernel32", "msvcrt", "ntdll", "shell32", "winmm"})

    def test_every_library_has_its_licence(self):
        libraries = {path.stem for path in (ROOT / "cmake/cross/libraries").glob("*.cmake")}
        for name in libraries | {"tapekit", "mingw-w64", "gcc", "GPL-2", "LGPL-2.1"}:
            self.assertIn("copyright", (EXE.parent / f"licences/{name}.txt").read_text().lower())

    def test_the_manual_is_whole_and_its_links_lead_somewhere(self):
        for source in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
            page = EXE.parent / source.relative_to(ROOT).with_suffix(".html")
            for target, anchor in re.findall(r'(?:href|src)="(?!https?:)([^"#]*)#?([^"]*)"', page.read_text()):
                with self.subTest(page=page.name, target=target, anchor=anchor):
                    linked = page.parent / target if target else page
                    self.assertTrue(linked.exists())
                    self.assertTrue(not anchor or f'id="{anchor}"' in linked.read_text())


class Paths(WindowsCase):
    def test_umlauts_and_other_scripts(self):
        (self.folder / NAME).mkdir()
        self.tapekit(*ENCODE, "-o", f"{NAME}.flac", input=DATA, cwd=self.folder / NAME)
        [file] = self.report("decode", windows_path(self.folder / NAME / f"{NAME}.flac"), "-o", f"{NAME}\\ß")["files"]
        self.assertEqual(self.read(file["path"].replace("\\", "/")), DATA)
        self.assertTrue(file["path"].startswith(f"{NAME}\\ß\\"))

    def test_far_more_than_260_characters(self):
        deep = "/".join([100 * "ä"] * 5)
        self.tapekit("decode", "game.wav", "-o", deep)
        self.tapekit("restore", "game.wav", "-o", f"{deep}/clean.wav")
        self.tapekit("verify", f"{deep}/*.wav", "\\\\?\\" + windows_path(self.folder / deep / "GAME.COM"))
        self.assertEqual(self.read(f"{deep}/GAME.COM"), DATA)

    def test_reserved_names_are_refused(self):
        for arguments in (["restore", "-o", "aux.wav"], ["restore", "-o", "Com1 .flac"], ["decode", "-o", "con\\x"]):
            self.assertIn("keeps for a device", self.tapekit(*arguments, "game.wav", status=2).err)
        self.tapekit("convert", "-", "--as", "raw", "-o", "NUL", input=DATA)
        self.assertEqual(self.listing(), ["game.wav"])

    def test_a_reserved_name_on_tape_is_changed(self):
        self.tapekit("decode", self.encode("tape.wav", DATA, format="supertape", name="PRN.COM"))
        self.assertEqual(self.read("_PRN.COM"), DATA)

    def test_wildcards(self):
        for name in ("box 2/b.WAV", "box 1/ö.wav", "box 1/a.wav", "box 1/a.wav-old", "box 1/.hidden.wav"):
            (self.folder / name).parent.mkdir(exist_ok=True)
            self.write(name, self.read("game.wav"))
        recordings = self.report("list", "box ?\\*.wav", "g*")["recordings"]
        self.assertEqual([recording["path"] for recording in recordings],
                         ["box 1\\a.wav", "box 1\\ö.wav", "box 2\\b.WAV", "game.wav"])
        self.assertRegex(self.tapekit("list", "*.flac", status=2).err, r"\*\.flac: No such file")


class Pipes(WindowsCase):
    def test_the_pipes_and_redirections_of_the_command_prompt_are_binary(self):
        self.write("in.bin", DATA)
        os.symlink(EXE, self.folder / "tapekit.exe")
        self.write("run.bat", f"tapekit {' '.join(ENCODE)} -o - <in.bin | tapekit decode - -o - >out.bin\r\n".encode())
        self.tapekit("/c", "run.bat", env={"TAPEKIT_EXE": "cmd"})
        self.assertEqual(self.read("out.bin"), DATA)

    def test_ffmpeg_beside_the_program_gets_the_recording_and_is_heard(self):
        """Its stand-in gives back all but the first 24 bytes, the headers of two boxes."""
        (self.folder / NAME).mkdir()
        moved = {"TAPEKIT_EXE": shutil.copy(EXE, self.folder / NAME)}
        sound = self.read("game.wav")
        self.write("phone.m4a", struct.pack(">I12sI4s", 16, b"ftypM4A ", 8 + len(sound), b"mdat") + sound)
        self.assertIn("install ffmpeg", self.tapekit("list", "phone.m4a", env=moved, status=2).err)
        subprocess.run(["x86_64-w64-mingw32-gcc-win32", "-xc", "-", "-o", self.folder / NAME / "ffmpeg.exe"], input=b"""
            #include <fcntl.h>
            #include <stdio.h>
            int main(void) {
                _setmode(0, _O_BINARY), _setmode(1, _O_BINARY);
                for (int i = 0, byte; (byte = getchar()) != EOF; i++) if (i >= 24) putchar(byte);
            }""", check=True)
        self.assertEqual(self.tapekit("decode", "phone.m4a", "-o", "-", env=moved).stdout, DATA)


class Console(WindowsCase):
    def test_shows_any_script_and_colour(self):
        self.write("Köln-Кассета.wav", self.read("game.wav"))
        console, process = self.start_in_console("list", "game.wav", "Köln-Кассета.wav")
        self.assertEqual(console.wait_for_exit(process), 0)
        self.assertIn("Köln-Кассета.wav", console.text())
        self.assertIn("\x1b[92mok", console.text())

    def test_shows_progress(self):
        console, process = self.start_in_console("list", "-", stdin=subprocess.PIPE, preexec_fn=None)
        with process.stdin:
            process.stdin.write(self.read("game.wav")[:-100])
            process.stdin.flush()
            self.wait_for_words(console, "standard input")
            process.stdin.write(self.read("game.wav")[-100:])
        self.assertEqual(console.wait_for_exit(process), 0)

    def test_ctrl_c_leaves_the_old_file_and_no_other(self):
        self.write("game.bin", DATA)
        self.write("side.flac", b"mine")
        before = self.listing()
        console, process = self.start_in_console("encode", *["game.bin"] * 100, *ENCODE[2:], "--gap", "60",
                                                 "-o", "side.flac", "--force")
        wait_for(lambda: console.text() is not None and self.listing() != before)
        os.write(console.outside, b"\x03")
        self.assertNotEqual(console.wait_for_exit(process), 0)
        wait_for(lambda: self.listing() == before)  # Windows removes an open file when its process is gone
        self.assertEqual(self.read("side.flac"), b"mine")

    def test_a_file_is_replaced_and_never_written_over(self):
        os.link(self.write("side.wav", b"mine"), self.folder / "link")
        self.tapekit(*ENCODE, "-o", "side.wav", input=DATA, status=2)
        self.tapekit(*ENCODE, "-o", "side.wav", "--force", input=DATA)
        self.assertEqual((self.read("side.wav")[:4], self.read("link")), (b"RIFF", b"mine"))
        self.assertEqual(self.listing(), ["game.wav", "link", "side.wav"])


class Dropping(WindowsCase):
    def drop(self, *names):
        console, process = self.start_in_console(*(windows_path(self.folder / name) for name in names))
        self.wait_for_words(console, "Press Enter")
        wait_for(lambda: not termios.tcgetattr(console.inside)[3] & termios.ICANON)  # now Wine listens
        self.assertIsNone(process.poll())
        os.write(console.outside, b"\r")
        return console.wait_for_exit(process), console

    def test_each_recording_is_decoded_into_a_folder_beside_it(self):
        (self.folder / NAME).mkdir()
        self.write(f"{NAME}/Seite A.wav", self.read("game.wav"))
        self.assertEqual(self.drop("game.wav", f"{NAME}/Seite A.wav")[0], 0)
        for folder in ("game-decoded", f"{NAME}/Seite A-decoded"):
            self.assertEqual(self.read(f"{folder}/GAME.COM"), DATA)

    def test_a_double_click_or_a_folder_gets_a_hint(self):
        for names in ([], ["."]):
            status, console = self.drop(*names)
            self.assertEqual(status, 2)
            self.wait_for_words(console, "drop it on")


class SoundCard(WindowsCase):
    """Wine's card is ALSA's file plugin here."""

    def setUp(self):
        super().setUp()
        self.card = {"ALSA_CONFIG_PATH": str(self.write("asound.conf", CONFIGURATION.encode())),
                     "LD_PRELOAD": str(BUILD / "tests/cross/libpaced_card.so")}
        self.write("feed.raw", (self.samples("game.wav") + silence(60)).tobytes())

    def test_play_sends_every_sample(self):
        devices = self.report("devices", env=self.card)["devices"]
        self.assertTrue(any(device["default_output"] for device in devices))
        self.tapekit("play", "game.wav", env=self.card)
        played = array.array("h", self.read("played.raw"))  # Wine adds silence, and silent channels
        self.assertTrue(list(filter(None, played)) == list(filter(None, self.samples("game.wav"))))

    @unittest.skipIf(SMOKE, "on a busy machine Wine's card loses samples")
    def test_record_decodes_and_ctrl_c_finishes_the_recording(self):
        process = self.start("record", "--channels", "1", "-o", "side.wav", env=self.card)
        capture, sent = self.folder / "side.wav", self.samples("game.wav")
        wait_for(lambda: capture.exists() and capture.stat().st_size > 2 * len(sent) + RATE)
        process.send_signal(signal.SIGINT)  # Wine makes a Ctrl-C of it
        self.assertEqual(process.wait(TIMEOUT), 0)
        self.assertIn(sent.tobytes().strip(b"\0"), self.samples("side.wav").tobytes())
        self.assertEqual(self.read("side/GAME.COM"), DATA)
