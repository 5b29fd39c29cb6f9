"""CSW, TZX and C64 TAP, read from the original routines' edges and written from the encoder's."""
import gzip
import itertools
import struct
import zlib

from support import REFERENCE, Case, payload, references

CSW = b"Compressed Square Wave\x1a"
TZX = b"ZXTape!\x1a\x01\x14"
C64_CLOCK = 985248
TZX_CLOCK = 3500000


def edge_times(reference):
    """Seconds, with a pause in front."""
    _, clock, *edges = gzip.decompress((REFERENCE / f"{reference}.edges.gz").read_bytes()).split()
    return [0.2 + int(edge) / int(clock) for edge in edges]


def lengths(times, clock):
    ticks = [0] + [round(time * clock) for time in times]
    return [b - a for a, b in zip(ticks, ticks[1:])]


def rle(pulses):
    return b"".join(bytes([n]) if 0 < n < 256 else struct.pack("<BI", 0, n) for n in pulses)


def csw2(data, rate=44100, compression=1, extension=b""):
    return CSW + struct.pack("<BBIIBBB16s", 2, 0, rate, 0, compression, 0, len(extension), b"") + extension + data


def c64_tap(cycles, version=1):
    pause = (lambda n: b"\0") if version == 0 else (lambda n: b"\0" + n.to_bytes(3, "little"))
    data = b"".join(bytes([n // 8]) if n < 2048 else pause(n) for n in cycles)
    return b"C64-TAPE-RAW" + struct.pack("<II", version, len(data)) + data


class Reading(Case):
    def check(self, image, reference):
        self.write("image", image)
        run = self.tapekit("decode", "image", "--raw", "-o", "-")
        self.assertEqual(run.stdout, references()[reference]["payload"])
        return run

    def test_csw(self):
        times = edge_times("vtape-4800")
        pulses = rle(lengths(times, 44100))
        self.check(CSW + struct.pack("<BBHBB3x", 1, 1, 44100, 1, 1) + pulses, "vtape-4800")
        self.check(csw2(pulses, extension=b"more"), "vtape-4800")
        self.check(csw2(zlib.compress(pulses), compression=2), "vtape-4800")
        self.check(csw2(rle(lengths(times, TZX_CLOCK)), TZX_CLOCK), "vtape-4800")
        self.assertIn("cut off", self.check(csw2(pulses + b"\0\1"), "vtape-4800").err)

    def test_tzx_pulses(self):
        pulses = lengths(edge_times("vtape-4800"), TZX_CLOCK)[1:]
        chunks = (pulses[i:i + 255] for i in range(0, len(pulses), 255))
        blocks = b"".join(struct.pack(f"<BB{len(chunk)}H", 0x13, len(chunk), *chunk) for chunk in chunks)
        self.check(TZX + b"\x30\x02hi" + b"\x20\x64\0" + blocks, "vtape-4800")

    def test_c64_from_either_edge_alone(self):
        for reference, first in itertools.product(("supertape-3600-c64", "supertape-7200-c64"), (0, 1)):
            with self.subTest(reference, first=first):
                self.check(c64_tap(lengths(edge_times(reference)[first::2], C64_CLOCK)), reference)

    def test_c64_at_other_speeds_and_versions(self):
        times = edge_times("supertape-7200-c64")
        for speed, version in ((0.9, 0), (1.05, 1)):
            self.check(c64_tap(lengths(times[::2], C64_CLOCK / speed), version), "supertape-7200-c64")
        self.check(c64_tap(lengths(times, C64_CLOCK), 2), "supertape-7200-c64")

    def test_refusals(self):
        faults = {
            "limit of 14400 seconds": csw2(rle([2**32 - 1] * 100)),
            "unpacks to more than the limit": csw2(zlib.compress(bytes(2**26 + 1), 1), compression=2),
            "packed pulses are broken": csw2(b"not zlib", compression=2),
            "sample rate of 0 Hz": csw2(b"\1", 0),
            "cut off in its header": csw2(b"")[:40],
            "holds no pulses": c64_tap([]),
            "version 9": c64_tap([300], 9),
        }
        for cause, image in faults.items():
            self.write("image", image)
            self.assertRegex(self.tapekit("list", "image", status=2).err, f"image: .*{cause}")

    def test_an_image_is_no_binary(self):
        self.write("game.tap", c64_tap([300] * 100))
        self.assertIn("decode", self.tapekit("encode", "game.tap", "-f", "vtape", "-o", "a.wav", status=2).err)


class Writing(Case):
    def encode(self, name, *options):
        self.write("A", payload(200))
        self.write("B", payload(200, seed=2))
        self.tapekit("encode", "A", "B", "-o", name, "--force", *options)
        return self.read(name)

    def test_every_kind_decodes(self):
        for kind in ("csw", "csw1", "csw-zlib", "tzx"):
            with self.subTest(kind):
                self.encode("side", "--as", kind, "--format", "supertape", "--rate", 7200)
                self.tapekit("decode", "side", "--raw", "-o", kind)
                self.assertEqual([self.read(f"{kind}/{name}") for name in "AB"], [self.read(n) for n in "AB"])

    def test_lead_ins_on_whole_samples_keep_their_rate(self):
        self.encode("side.csw", "--format", "ac1-turbo")
        self.tapekit("decode", "side.csw", "--raw", "-o", "out")
        self.assertEqual([self.read(f"out/{name}") for name in "AB"], [self.read(n) for n in "AB"])

    def test_csw_header(self):
        image = self.encode("side.csw", "--format", "vtape", "--sample-rate", 48000, "--invert")
        version, rate, count, compression, flags, extension = struct.unpack_from("<HIIBBB", image, len(CSW))
        self.assertEqual((version, rate, compression, flags, extension), (2, 48000, 1, 1, 0))
        at, pulses = 0x34, 0
        while at < len(image):
            at, pulses = at + (5 if image[at] == 0 else 1), pulses + 1
        self.assertEqual((at, pulses), (len(image), count))

    def test_tzx_is_one_direct_recording_at_the_rate_of_jkcemu(self):
        image = self.encode("side.tzx", "--format", "vtape")
        self.assertEqual(image[:16], TZX + struct.pack("<BHHB", 0x15, 79, 0, 8))
        self.assertEqual(int.from_bytes(image[16:19], "little"), len(image) - 19)
