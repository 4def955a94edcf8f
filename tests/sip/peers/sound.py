# SPDX-License-Identifier: GPL-2.0-or-later
"""Tones, G.711 A-law and WAV files for the tests, and measuring which tones a piece of audio holds."""
import cmath
import math
import struct

RATE = 8000


def tone(hz, seconds, level=0.2, rate=RATE):
    return [level * math.sin(2 * math.pi * hz * i / rate) for i in range(round(seconds * rate))]


def key_tones(key, seconds=0.1):
    row, column = divmod("123A456B789C*0#D".index(key), 4)
    return [a + b for a, b in zip(tone((697, 770, 852, 941)[row], seconds),
                                  tone((1209, 1336, 1477, 1633)[column], seconds))]


def _from_a_law(octet):
    octet ^= 0x55
    segment, step = octet >> 4 & 7, octet & 15
    size = (step * 16 + 8) if not segment else (step * 16 + 264) << segment - 1
    return (size if octet & 0x80 else -size) / 32768


def _to_a_law(sample):
    size = min(int(abs(sample) * 4096), 4095)
    segment = max(0, size.bit_length() - 5)
    return ((0x80 if sample >= 0 else 0) | segment << 4 | size >> max(segment, 1) & 15) ^ 0x55


FROM_A_LAW = [_from_a_law(octet) for octet in range(256)]


def a_law(samples):
    return bytes(map(_to_a_law, samples))


def wav(samples, rate=RATE):
    data = struct.pack(f"<{len(samples)}h", *(round(32767 * sample) for sample in samples))
    return struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", 36 + len(data), b"WAVEfmt ", 16, 1, 1, rate, 2 * rate, 2, 16,
                       b"data", len(data)) + data


def from_16_bits(data):
    return [sample / 32768 for sample in struct.unpack(f"<{len(data) // 2}h", data[:len(data) // 2 * 2])]


def levels(samples, hz, block=320):
    """The amplitude of this tone in each 40 ms."""
    turns = [cmath.exp(-2j * math.pi * hz * i / RATE) * (1 - math.cos(2 * math.pi * i / block)) for i in range(block)]
    return [2 * abs(sum(map(complex.__mul__, turns, samples[at:at + block]))) / block
            for at in range(0, len(samples) - block + 1, block)]


def seconds_of(samples, hz, least=0.03):
    return 0.04 * sum(level > least for level in levels(samples, hz))


def seconds_of_sound(samples, least=0.01):
    return 0.02 * sum(max(map(abs, samples[at:at + 160])) > least for at in range(0, len(samples), 160))
