"""Each kind of TZX block, as its specification lays it out."""
import struct
import zlib

from made_up import kc_header
from other_tools import bits_of, chunks, kc_lengths
from support import Case, payload

TZX = b"ZXTape!\x1a\x01\x14"
ZERO, ONE, SEPARATOR = 869, 1598, 3056  # the Z9001's half periods in ticks
DATA = payload(128)
BLOCKS = [(0, kc_header(b"GAME\0\0\0\0COM", 0x300, 0x37F)), (255, DATA)]
LENGTHS = kc_lengths(BLOCKS, ZERO, ONE, SEPARATOR)
BYTES = [bytes([number]) + data + bytes([sum(data) % 256]) for number, data in BLOCKS]


def word(kind, *values):
    return struct.pack(f"<B{len(values)}h", kind, *values)


def sized(kind, body):
    return struct.pack("<BI", kind, len(body)) + body


def tone(ticks, count):
    return struct.pack("<BHH", 0x12, ticks, count)


def pulses(lengths):
    return b"".join(struct.pack(f"<BB{len(part)}H", 0x13, len(part), *part) for part in chunks(lengths, 255))


def csw(lengths, rate, compression):
    runs = b"".join(bytes([n]) if n < 256 else struct.pack("<BI", 0, n)
                    for n in (round(ticks * rate / 3.5e6) for ticks in lengths))
    return sized(0x18, bytes(2) + rate.to_bytes(3, "little") + struct.pack("<BI", compression, len(lengths))
                 + (zlib.compress(runs) if compression == 2 else runs))


def packed(symbols, width):
    digits = "".join(f"{symbol:0{width}b}" for symbol in symbols)
    digits += "0" * (-len(digits) % 8)
    return int(digits, 2).to_bytes(len(digits) // 8, "big")


def pure_data(bits):
    data = packed(bits, 1)
    return struct.pack("<BHHBH", 0x14, ZERO, ONE, len(bits) % 8 or 8, 0) + len(data).to_bytes(3, "little") + data


def turbo_data(bits):
    """Its pilot and sync are a lead-in and a separator."""
    return struct.pack("<B6HBH", 0x11, ONE, SEPARATOR, SEPARATOR, ZERO, ONE, 1000, 8, 0) + b"\1\0\0" + packed(bits, 1)


def generalised(pilot, runs, data, symbols, width):
    """A symbol of the two alphabets is its flags and three lengths."""
    def table(alphabet):
        return b"".join(struct.pack("<B3H", *symbol) for symbol in alphabet)
    return sized(0x19, struct.pack("<HIBBIBB", 0, len(runs), 3, len(pilot), len(symbols), 3, len(data)) + table(pilot)
                 + b"".join(struct.pack("<BH", *run) for run in runs) + table(data) + packed(symbols, width))


def kansas_city(byte, top_first):
    return sized(0x4B, struct.pack("<5H", 0, SEPARATOR, 2, ZERO, ONE) + bytes([0x22, top_first, byte]))


class Blocks(Case):
    def check(self, image):
        self.write("image", TZX + image)
        run = self.tapekit("decode", "image", "--raw", "-o", "-")
        self.assertEqual(run.stdout, DATA)
        return run.err

    def seconds(self, image):
        self.write("image", TZX + image)
        return self.report("list", "image", status=1)["recordings"][0]["duration"] - 0.5

    def test_csw_plain_and_packed(self):
        self.check(csw(LENGTHS[:2001], 44100, 2) + csw(LENGTHS[2001:], 3500000, 1))

    def test_turbo_and_pure_data(self):
        stop = tone(SEPARATOR, 2)
        self.check(b"".join(turbo_data(bits_of(block[:1])) + stop
                            + b"".join(pure_data(bits[:3]) + pure_data(bits[3:]) + stop
                                       for bits in chunks(bits_of(block[1:]), 8)) for block in BYTES))

    def test_generalised_data(self):
        pilot = [(0, ONE, ONE, 0), (2, SEPARATOR, 1000, 0), (1, SEPARATOR - 1000, 0, 0)]
        data = [(0, ZERO, ZERO, 0), (0, ONE, ONE, 0), (0, SEPARATOR, SEPARATOR, 0)]
        self.check(b"".join(generalised(pilot, [(0, 500), (1, 1), (2, 1)], data,
                                        [symbol for byte in block for symbol in bits_of([byte]) + [2]], 2)
                            for block in BYTES))

    def test_kansas_city_in_both_orders(self):
        self.check(tone(ONE, 1000) + b"".join(kansas_city(byte, 0) for byte in BYTES[0]) + tone(SEPARATOR, 2)
                   + tone(ONE, 320) + b"".join(kansas_city(int(f"{byte:08b}"[::-1], 2), 1) for byte in BYTES[1])
                   + tone(SEPARATOR, 2))

    def test_a_level_that_is_set_joins_two_pulses(self):
        at = LENGTHS.index(ZERO, 4000)
        level = sized(0x2B, bytes([at % 2]))
        self.check(pulses(LENGTHS[:at] + [400]) + level + pulses([ZERO - 400] + LENGTHS[at + 1:]))

    def test_jumps_loops_and_calls(self):
        first, second, third = (csw(part, 44100, 1)
                                for part in (LENGTHS[1200:2000], LENGTHS[2000:3000], LENGTHS[3000:]))
        back = b"\x27"
        self.check(word(0x23, 6) + second + back + first + back + word(0x20, 100)
                   + word(0x24, 12) + tone(ONE, 100) + b"\x25" + word(0x26, 2, -6, -8) + third)

    def test_what_holds_no_pulses_is_passed_over(self):
        silent = [b"\x21\2hi", b"\x22", word(0x20, 0), b"\x28\5\0\1\1\0\1A", sized(0x2A, b""), b"\x30\2hi",
                  b"\x31\5\2hi", b"\x32\4\0\1\0\1A", b"\x33\1\0\0\0", b"\x34" + bytes(8),
                  b"\x35" + bytes(16) + b"\2\0\0\0hi", b"\x40\0\2\0\0hi", TZX]
        before, after = pulses(LENGTHS[:2001]), pulses(LENGTHS[2001:])
        self.assertNotIn("passed over", self.check(before + b"".join(silent) + after))
        self.assertIn("unknown kinds were passed over: 1", self.check(before + sized(0x5E, b"new") + after))

    def test_lengths(self):
        rom = 3223 * 2168 + 667 + 735 + 2 * (9 * 1710 + 7 * 855)
        second = word(0x20, 1000)
        for image, seconds in ((word(0x10, 250, 2) + b"\xff\1", rom / 3.5e6 + 0.25),
                               (word(0x24, 3) + second + b"\x25", 3),
                               (word(0x26, 2, 2, 2) + word(0x23, 3) + second + b"\x27", 2),
                               (second + word(0x23, -1) + word(0x23, 0) + second, 2)):
            self.assertAlmostEqual(self.seconds(image), seconds, delta=0.002)

    def test_cut_off(self):
        self.assertIn("cut off", self.check(pulses(LENGTHS + [ONE] * 4)[:-3]))

    def test_bounds(self):
        for cause, image in (("more pulses than the limit", word(0x24, -1) + tone(0, 65535) + b"\x25"),
                             ("more pulses than the limit", word(0x26, 1, 0)),
                             ("more pulses than the limit",
                              sized(0x19, struct.pack("<HIBBIBBB", 0, 0, 0, 0, 2**32 - 1, 0, 1, 0))),
                             ("limit of 14400 seconds", word(0x24, 1000) + word(0x20, 30000) + b"\x25"),
                             ("block 2 .* leads out", tone(ONE, 2) + word(0x23, -2)),
                             ("block 1 .* leads out", word(0x26, 1, 9)),
                             ("sample rate of 0 Hz", sized(0x18, bytes(11)))):
            self.write("image", TZX + image)
            self.assertRegex(self.tapekit("list", "image", status=2).err, f"image: .*{cause}")
