# SPDX-License-Identifier: GPL-3.0-or-later
"""The standards' signals, from gr-dtv's transmitter and from plain Python."""

import binascii
import functools

import numpy as np
import pmt
from gnuradio import blocks, dwbf, filter, gr
from gnuradio.dwbf import dvbs2
from gnuradio.dwbf.bench.signals import dtv_stages
from scipy.signal import upfirdn
from support import bits_from, samples_of, source_of


def with_noise(symbols, esn0, seed=0):
    noise = np.random.default_rng(seed).standard_normal(2 * symbols.size, np.float32)
    noise = noise.view(np.complex64).reshape(symbols.shape) * (2 * 10 ** (esn0 / 10)) ** -0.5
    return (symbols + noise).astype(np.complex64)


def packets(count, seed=0):
    """With the sync byte, and without the error flag."""
    rows = np.random.default_rng(seed).integers(0, 256, (count, 188), np.uint8)
    rows[:, 0], rows[:, 1] = 0x47, rows[:, 1] & 0x7F
    return rows


def baseband_bytes(modcod, short):
    row = dvbs2.find_modcod(modcod)
    return int(row.code(short).split("-")[2]) // 8 - row.bch(short)[1] * (14 if short else 16) // 8


def modulated(baseband_frames, modcod, short=True):
    symbols = samples_of(source_of(np.unpackbits(baseband_frames)), *dtv_stages(modcod, short)[1:])
    return symbols.reshape(len(baseband_frames), -1)


@functools.cache
def dvbs2_signal(modcod, short, frames):
    """The whole packets that were sent, the baseband frames, and each frame's symbols."""
    size = baseband_bytes(modcod, short)
    sent = packets((frames + 1) * size // 188 + 2)
    bits = bits_from(source_of(sent), dtv_stages(modcod, short)[0])
    baseband = np.packbits(bits).reshape(-1, size)[:frames]
    return sent[: frames * (size - 10) // 188], baseband, modulated(baseband, modcod, short)


def frame_tag(offset, modcod, short):
    value = pmt.cons(pmt.from_long(int(modcod)), pmt.from_bool(bool(short)))
    return gr.python_to_tag((int(offset), pmt.intern("XFECFRAME"), value, pmt.PMT_F))


def received(block, values, tags=(), port="out", most_at_once=10**7):
    """Runs a deframer to its end. Gives its stream, if it has one, and a port's messages."""
    graph, sink, store = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    graph.connect(source_of(values, tags), block)
    if port == "frames":
        graph.connect(block, sink)
    graph.msg_connect(block, port, store, "store")
    graph.run(most_at_once)
    messages = [store.get_message(i) for i in range(store.num_messages())]
    return np.array(sink.data(), np.uint8), messages


def ccsds_signal(name, frames, randomiser=True, seed=0, codewords=1, marker=None):
    """Frames that end in their CRC, and a row of +-1 for each marker and its codewords."""
    code = dwbf.code(name)
    data = np.random.default_rng(seed).integers(0, 256, (frames, code.k // 8), np.uint8)
    for row in data:
        row[-2:] = divmod(binascii.crc_hqx(row[:-2].tobytes(), 0xFFFF), 256)
    return data, ccsds_codeblocks(code, data, randomiser, codewords, marker)


def ccsds_codeblocks(code, data, randomiser=True, codewords=1, marker=None):
    words = code.encode(np.unpackbits(data).reshape(-1, code.k)).reshape(-1, codewords * code.n)
    words = (
        words ^ (form := dwbf.ccsds.format_of(code, randomiser, False, marker, codewords)).sequence
    )
    markers = np.tile(form.marker_bits, (len(words), 1))
    return 2 * np.hstack([markers, words]).astype(np.float32) - 1


def with_slips(values, kind, seed=0):
    """A slip at a random place in every third row, from the second. Also gives the modulation."""
    qpsk = kind == "a quarter turn"
    symbols = values.view(np.complex64) if qpsk else values
    rows, length = symbols.shape
    places = np.arange(1, rows, 3) * length
    places += np.random.default_rng(seed).integers(0, length, len(places))
    counts = np.bincount(places, minlength=symbols.size).astype(np.int8)
    if kind in ("lost", "repeated"):
        return "bpsk", np.repeat(symbols.ravel(), 1 - counts if kind == "lost" else 1 + counts)
    turns = np.complex64([1, 1j, -1, -1j]) if qpsk else np.float32([1, -1, 1, -1])
    return "qpsk" if qpsk else "bpsk", symbols.ravel() * turns[np.cumsum(counts, dtype=np.int8) % 4]


def downlink(
    values, modulation, ecn0, rate=5.0, offset=0.07, drift=4.3e-7, ppm=20, rolloff=0.35, seed=0
):
    """Samples of +-1 as a spacecraft sends them, between stretches of noise.

    ecn0: of one value, in dB
    rate: samples a symbol
    offset, drift: of the carrier, in cycles a symbol and in that for each symbol
    """
    values, rng, fine = np.pad(np.ravel(values), 1000), np.random.default_rng(seed), 16
    taps = np.array(filter.firdes.root_raised_cosine(1, fine, 1, rolloff, 20 * fine))
    taps *= fine**0.5 / np.linalg.norm(taps)
    rails = [values] if modulation == "bpsk" else [values[:-1:2], values[1::2]]
    times = np.arange(len(rails[0]) * rate) / rate + rng.random()
    samples = np.zeros(len(times), complex)
    for i, rail in enumerate(rails):
        wave = upfirdn(taps, rail, fine)
        at = fine * (times * (1 + 1e-6 * ppm) - 0.5 * i * (modulation == "oqpsk"))
        samples += 1j**i * np.interp(at, np.arange(len(wave)), wave)
    samples *= np.exp(2j * np.pi * (rng.random() + times * (offset + drift * times / 2)))
    noise = rng.standard_normal(2 * len(times)).view(complex)
    return (0.1 * (samples + noise * (rate / 2 / 10 ** (ecn0 / 10)) ** 0.5)).astype(np.complex64)


def has_ft8s_crc(bits):
    remainder = 0
    for bit in [*bits[:77], *[0] * 19]:
        remainder = remainder << 1 | int(bit)
        remainder ^= 0x6757 * (remainder >> 14)
    return bits.any() and remainder == int("".join(map(str, bits[77:])), 2)
