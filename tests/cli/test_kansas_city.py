"""BASICODE and Nascom against minimodem, and on captures of a real cassette if TAPEKIT_CAPTURES names their folder."""
import functools
import hashlib
import operator
import os
import shutil
import subprocess
import unittest
from pathlib import Path

from support import Case

TEXT = b"1000 A=100:GOTO 20:REM ** TAFEL **\n" + b"".join(
    b'%d PRINT "%d MAL 7 IST";%d*7\n' % (1010 + 10 * i, i, i) for i in range(12))
MINIMODEM = ["minimodem", "--quiet", "--mark", "2400", "--space", "1200", "--stopbits", "2", "1200"]
CAPTURES = os.environ.get("TAPEKIT_CAPTURES")
CAPTURED_SHA256 = "8a9eb5c80d8b6d0e6387b74019d9de5564a835e173bf7d8267a2eae09df72097"


def as_sent(text):
    block = bytes(byte | 0x80 for byte in b"\x02" + text.replace(b"\n", b"\r") + b"\x03")
    return block + bytes([functools.reduce(operator.xor, block)])


class Text(Case):
    def test_a_program_comes_back_as_a_text_file_with_its_title(self):
        self.write("in.bas", TEXT.replace(b"\n", b"\r\n"))
        self.tapekit("encode", "in.bas", "--format", "basicode", "-o", "tape.wav")
        self.tapekit("decode", "tape.wav", "-o", "out")
        self.assertEqual(self.read("out/TAFEL.txt"), TEXT)
        self.tapekit("verify", "tape.wav", "in.bas")

    def test_two_damaged_takes_merge(self):
        self.encode("tape.wav", TEXT, format="basicode")
        samples = self.read("tape.wav")
        for name, place in (("a.wav", len(samples) // 20 * 12), ("b.wav", len(samples) // 20 * 14)):
            self.write(name, samples[:place] + bytes(6000) + samples[place + 6000:])
        self.assertEqual(self.report("list", "a.wav", status=1)["files"][0]["status"], "damaged")
        self.tapekit("decode", "--merge", "a.wav", "b.wav", "-o", "out")
        self.assertEqual(self.read("out/TAFEL.txt"), TEXT)


@unittest.skipUnless(shutil.which("minimodem"), "minimodem is not installed")
class Minimodem(Case):
    def test_we_read_what_it_writes(self):
        subprocess.run([*MINIMODEM, "--tx", "--file", self.folder / "tape.wav"], input=as_sent(TEXT), check=True)
        self.tapekit("decode", "tape.wav", "-o", "out")
        self.assertEqual(self.read("out/TAFEL.txt"), TEXT)

    def test_it_reads_what_we_write(self):
        self.encode("tape.wav", TEXT, format="basicode")
        heard = subprocess.run([*MINIMODEM, "--rx", "--file", self.folder / "tape.wav"], capture_output=True)
        self.assertEqual(heard.stdout.lstrip(b"\xff"), as_sent(TEXT))  # it takes the onset for a start bit


@unittest.skipUnless(CAPTURES, "TAPEKIT_CAPTURES is not set")
class RealCassette(Case):
    def test_the_hard_captures_are_whole(self):
        """Their channel has a null that wanders between the two tones."""
        self.tapekit("decode", Path(CAPTURES) / "BLS-maanelander.wav", "-o", "good")
        payload = self.read("good/unnamed")
        for name in ("lunar-clip", "pc-usb-lunar"):
            with self.subTest(name):
                self.tapekit("decode", Path(CAPTURES) / f"{name}.wav", "-o", name)
                self.assertEqual(self.read(f"{name}/unnamed"), payload)

    def test_the_good_capture_is_whole(self):
        self.tapekit("decode", Path(CAPTURES) / "BLS-maanelander.wav", "-o", "out")
        self.assertEqual(hashlib.sha256(self.read("out/unnamed")).hexdigest(), CAPTURED_SHA256)
