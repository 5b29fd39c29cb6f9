"""Input past a limit is refused by name, without first taking the memory that it asks for."""
import json
import resource
import struct
import subprocess
import zlib

from support import TAPEKIT, Case, payload

ADDRESS_SPACE = 2 << 30
CSW = b"Compressed Square Wave\x1a\2\0"
KC_TAP = b"\xc3KC-TAPE by AF. "


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))


def wav(rate, channels):
    layout = struct.pack("<IHHIIHH", 16, 1, channels, rate, 0, 2 * channels & 0xFFFF, 16)
    return b"RIFF\xff\xff\xff\xffWAVEfmt " + layout + b"data\xff\xff\xff\xff" + bytes(4096)


def csw(pulses, compression=1):
    return CSW + struct.pack("<IIBBB", 44100, 1, compression, 0, 0) + bytes(16) + pulses


class Limits(Case):
    @classmethod
    def setUpClass(cls):
        # The sanitizers reserve terabytes of addresses, so their builds go without the cap.
        starts = subprocess.run([TAPEKIT, "--version"], preexec_fn=cap_memory, capture_output=True).returncode == 0
        cls.options = {"preexec_fn": cap_memory} if starts else {}

    def assert_refused(self, limit, *arguments):
        run = self.tapekit(*arguments, "input", "-o", "out.wav", status=2, **self.options)
        self.assertRegex(run.err, f"tapekit: (input|INPUT).*limit.*{limit}")
        self.assertEqual(self.listing(), ["input"])

    def test_recordings(self):
        recordings = [("768000 Hz", wav(2_000_000_000, 1)), ("4000 to", wav(1, 1)), ("1 to 8", wav(44100, 65535)),
                      ("14400 seconds", csw(b"\0\xff\xff\xff\xff")),
                      ("14400 seconds", b"ZXTape!\x1a\1\x14" + b"\x12\xff\xff\xff\xff" * 12),
                      ("for its size", b"ZXTape!\x1a\1\x14" + b"\x12\x4f\0\xff\xff" * 20000),
                      ("67108864 bytes", csw(zlib.compress(b"\1" * (65 << 20), 1), compression=2))]
        for limit, recording in recordings:
            with self.subTest(limit):
                self.write("input", recording)
                self.assert_refused(limit, "restore")

    def test_files_larger_than_the_memory(self):
        for head, command in ((csw(b""), ["restore"]), (KC_TAP, ["encode"])):
            with open(self.folder / "input", "wb") as file:
                file.write(head)
                file.truncate(3 << 30)
            self.assert_refused("64 MiB", *command)

    def test_files_in_a_container(self):
        self.write("input", (KC_TAP + b"\0" + b"A" * 128 + b"\xff" + bytes(128)) * 10001)
        self.assert_refused("10000", "encode")

    def test_a_small_manifest_that_asks_for_hours_of_lead_in(self):
        self.write("input", payload(128))
        text = self.tapekit("convert", "input", "--format", "z9001", "--as", "manifest", "-o", "-").out
        manifest = json.loads(text)
        file = manifest["files"][0]
        file["blocks"][1:] = [{**file["blocks"][-1], "slot": slot, "lead_in": 65535} for slot in range(1, 600)]
        self.write("input", json.dumps(manifest).encode())
        self.assert_refused("67108864", "encode")
