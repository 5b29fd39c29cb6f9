"""A sound card made of ALSA's file plugin: it hears feed.raw and plays into played.raw, with no clock."""
import array
import contextlib
import fcntl
import gzip
import os
import pty
import select
import subprocess
import termios
import time
import unittest

from support import BUILD, RATE, REFERENCE, TAPEKIT, TIMEOUT, Case, not_on_windows

FAULTY_CARD = BUILD / "tests/faulty_card/libfaulty_card.so"
HAS_SOUND = "TAPEKIT_PORTAUDIO:BOOL=OFF" not in (BUILD / "CMakeCache.txt").read_text().upper()
PIECE = 4096  # bytes; a FIFO hands over no less at a time, and the plugin takes a short read for a whole one

PLAYBACK = '{ type file slave.pcm { type null } format raw file "%s" }'
CAPTURE = '{ type file slave.pcm { type null } format raw file "/dev/null" infile "feed.raw" }'
CONFIGURATION = f"""
pcm.!default {{ type asym playback.pcm {PLAYBACK % "played.raw"} capture.pcm {CAPTURE} }}
pcm.deck_one {{ type asym playback.pcm {PLAYBACK % "one.raw"} }}
pcm.deck_two {{ type asym playback.pcm {PLAYBACK % "two.raw"} }}
"""


def original_signal(reference, level=12000):
    """What an original routine wrote, as a square wave with half a second of silence at each end."""
    with gzip.open(REFERENCE / f"{reference}.edges.gz", "rt") as lines:
        clock = float(lines.readline().split()[1])
        ticks = [float(word) for word in lines.read().split()]
    samples = array.array("h", bytes(RATE))
    for index, tick in enumerate(ticks[1:] + [ticks[-1] + clock / 100]):
        end = RATE // 2 + round((tick - ticks[0]) / clock * RATE)
        samples.extend([-level if index % 2 else level] * (end - len(samples)))
    return samples + array.array("h", bytes(RATE))


def wait_for(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("it never happened")
        time.sleep(0.01)


class Terminal:
    """A pseudo-terminal to run tapekit in."""

    def __init__(self):
        self.outside, self.inside = pty.openpty()
        self.shown = b""

    def options(self):
        return {"stdin": self.inside, "stdout": self.inside, "stderr": self.inside, "start_new_session": True,
                "preexec_fn": lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)}

    def text(self):
        while select.select([self.outside], [], [], 0)[0]:
            self.shown += os.read(self.outside, 65536)
        return self.shown.decode(errors="replace")

    def wait_for_exit(self, process):
        wait_for(lambda: self.text() is not None and process.poll() is not None)
        return process.returncode

    def close(self):
        os.close(self.outside)
        os.close(self.inside)


@unittest.skipUnless(HAS_SOUND, "built without PortAudio")
@not_on_windows("cross/test_windows tests the sound card")
class CardCase(Case):
    def setUp(self):
        super().setUp()
        self.environment = {"ALSA_CONFIG_PATH": str(self.write("asound.conf", CONFIGURATION.encode())),
                            "JACK_DEFAULT_SERVER": "tapekit-test-none", "JACK_NO_START_SERVER": "1", "TERM": "xterm"}

    def tapekit(self, *arguments, env=None, **options):
        return super().tapekit(*arguments, env={**self.environment, **(env or {})}, **options)

    def faults(self, **frames):
        """The environment for a card that has a gap at, or fails at, a frame."""
        sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0:exitcode=99"
        return {"LD_PRELOAD": str(FAULTY_CARD), "ASAN_OPTIONS": sanitizer,
                **{f"CARD_{name.upper()}": str(frame) for name, frame in frames.items()}}

    def terminal(self):
        terminal = Terminal()
        self.addCleanup(terminal.close)
        return terminal

    def start(self, *arguments, **options):
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen([TAPEKIT, *map(str, arguments)], cwd=self.folder,
                                   env={**os.environ, **self.environment}, **{**streams, **options})
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def open_live_feed(self):
        """Makes the card hear only what `send` gives it, and wait in between."""
        with contextlib.suppress(FileNotFoundError):
            os.remove(self.folder / "feed.raw")
        os.mkfifo(self.folder / "feed.raw")
        self.feed = os.open(self.folder / "feed.raw", os.O_RDWR | os.O_NONBLOCK)
        self.addCleanup(os.close, self.feed)

    def send(self, samples, meanwhile=lambda: None):
        """Returns what was sent, padded to whole pieces, once the card has taken all of it."""
        data = samples.tobytes()
        data += bytes(-len(data) % PIECE)

        def has_room():
            meanwhile()
            return select.select([], [self.feed], [], 0.05)[1]

        for at in range(0, len(data), PIECE):
            wait_for(has_room)
            os.write(self.feed, data[at:at + PIECE])
        wait_for(lambda: has_room() and not select.select([self.feed], [], [], 0)[0])
        return array.array("h", data)
