"""Signals with the timing and the habits of other programs, put together here. Lengths are in samples."""
import array
import struct

from support import LEVEL, silence


def square_wave(lengths):
    samples = array.array("h")
    for index, length in enumerate(lengths):
        samples.extend([-LEVEL if index % 2 else LEVEL] * length)
    return samples


def chunks(data, size):
    return [data[at:at + size] for at in range(0, len(data), size)]


def bits_of(data):
    return [byte >> bit & 1 for byte in data for bit in range(8)]


def z1013_block(number, data, lead_in, half, one):
    body = struct.pack("<H", number) + data
    body += struct.pack("<H", sum(struct.unpack(f"<{len(body) // 2}H", body)) % 65536)
    return lead_in + [one, one] + [length for bit in bits_of(body) for length in ([one] if bit else [half, half])]


def jkcemu_z1013(data):
    """For 16 kHz. It begins with the first edge, and ends with the last bit."""
    return square_wave(length for index, block in enumerate(chunks(data, 32))
                       for length in z1013_block(0, block, [40] + [12] * 27 if index else [12] * 4000, 3, 6))


def retroload_z1013(blocks):
    """For 44.1 kHz, from pairs of number and data."""
    lengths = [length for index, (number, data) in enumerate(blocks)
               for length in z1013_block(number, data, [34] * (14 if index else 4014), 8, 17)]
    return silence(0.5) + square_wave(lengths) + silence(1)


def kc_lengths(blocks, zero=11, one=21, separator=39):
    """As retroload has them at 44.1 kHz, from pairs of number and data."""
    lengths = [one] * 800
    for number, data in blocks:
        lengths += [one] * 400 + [separator] * 2
        for byte in bytes([number]) + data.ljust(128, b"\0") + bytes([sum(data) % 256]):
            lengths += [one if bit else zero for bit in bits_of([byte]) for _ in range(2)] + [separator] * 2
    return lengths


def retroload_basic(stream):
    """Its own adapter for BASIC puts a lead-in and a pause behind each block."""
    samples = silence(0.5) + square_wave([21] * 800)
    for block in enumerate(chunks(stream, 128), 1):
        samples += square_wave(kc_lengths([block])[800:] + [39] * 2 + [21] * 400) + silence(1.5)
    return samples


def retroload_kc(blocks):
    return silence(0.5) + square_wave(kc_lengths(blocks)) + silence(1)
