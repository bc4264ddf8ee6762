# SPDX-License-Identifier: GPL-3.0-or-later
"""The DVB-S2 deframer, against gr-dtv's transmitter."""

import functools

import hypothesis
import numpy as np
import pytest
from gnuradio import blocks, dwbf, gr, pdu
from gnuradio.dwbf import _native, dvbs2
from hypothesis import strategies as st
from signals import (
    baseband_bytes,
    dtv_stages,
    dvbs2_signal,
    frame_tag,
    modulated,
    packets,
    received,
    with_noise,
)
from support import (
    bits_from,
    bytes_of,
    metadata_of,
    printed_by,
    running,
    shared_path,
    source_of,
    tag,
    wait_until,
)

ALL = [(m.name, short) for short in (False, True) for m in dvbs2.MODCODS.values() if m.code(short)]
QPSK = "qpsk-1/2"
FIELD = baseband_bytes(QPSK, True) - 10
BCH = functools.cache(_native.Bch)
CRC8 = _native.Crc(8, 0xD5, 0)


def deframed(symbols, *arguments, tags=(), most_at_once=10**7, **options):
    block = dvbs2.deframer(*arguments, **options)
    stream, frames = received(block, symbols, tags, "frames", most_at_once)
    return stream.reshape(-1, 188), frames, block.statistics()


def outside(lost, count):
    """Which of the packets have no byte in those frames."""
    first = np.arange(count) * 188
    return ~(np.isin(first // FIELD, lost) | np.isin((first + 187) // FIELD, lost))


def with_header(frame, **fields):
    frame = frame.copy()
    for name, value in fields.items():
        place = {"matype": 0, "upl": 2, "dfl": 4, "syncd": 7}[name]
        frame[place : place + 2] = divmod(value, 256)
    frame[9] = CRC8(frame[:9])
    return frame


@pytest.mark.parametrize("modcod, short", ALL)
def test_every_modcod_gives_back_the_transport_stream_near_its_threshold(modcod, short):
    assert len(ALL) == 52
    sent, baseband, symbols = dvbs2_signal(modcod, short, 3)
    row = dvbs2.find_modcod(modcod)
    esn0, level = row.threshold + (0.7 if short else 0.3), (0.001, 1, 1000)[row.number % 3]
    stream, frames, totals = deframed(level * with_noise(symbols, esn0), modcod, short)
    assert np.array_equal(stream, sent) and np.array_equal(list(map(bytes_of, frames)), baseband)
    about = metadata_of(frames[0])
    assert (about["modcod"], about["short"], about["upl"]) == (row.number, short, 1504)
    assert about["iterations"] > 0 < about["corrected_bits"] and abs(about["snr"] - esn0) < 1
    assert (totals["frames"], totals["failed"], totals["packets"]) == (3, 0, len(sent))


@pytest.mark.parametrize("modcod", ["qpsk-3/4", "8psk-3/5", "16apsk-2/3", "32apsk-5/6"])
def test_dwbf_decodes_each_modulation(modcod):
    sent, _, symbols = dvbs2_signal(modcod, False, 3)
    noisy = with_noise(symbols, dvbs2.find_modcod(modcod).threshold + 0.3)
    assert np.array_equal(deframed(noisy, modcod, False, "M1-DWBF-X")[0], sent)


def test_frames_from_gr_dvbs2rx_change_their_modcod():
    file = np.load(shared_path("frames/dvbs2_changing_modcod.npz", "standards"))
    symbols = file["symbols"].astype(np.float32).view(np.complex64)
    stream, frames, totals = deframed(symbols, tags=[frame_tag(*row) for row in file["tags"]])
    assert np.array_equal(np.concatenate(list(map(bytes_of, frames))), file["frames"])
    assert len(stream) == ((file["frame_bytes"] - 10) // 188).sum() and not totals["packet_errors"]


def test_the_bch_code_mends_frames_that_converge_to_a_wrong_word():
    file = np.load(shared_path("frames/dvbs2_rate23_needs_bch.npz", "standards"))
    _, frames, totals = deframed(-file["soft"].astype(np.float32).view(np.complex64), "qpsk-2/3")
    for frame, word in zip(frames, file["words"], strict=True):
        scrambled = bits_from(source_of(np.unpackbits(bytes_of(frame))), dtv_stages(6, False)[1])
        assert np.array_equal(np.packbits(scrambled), word[:5380])
    assert totals["bch_corrections"] == 4


@hypothesis.settings(max_examples=150, deadline=None, derandomize=True)
@hypothesis.given(st.sampled_from([(4, False), (6, False), (11, False), (1, True)]), st.data())
def test_bch_corrects_up_to_t_errors_anywhere_and_reports_more(mode, data):
    row = dvbs2.MODCODS[mode[0]]
    (field, t), size = row.bch(mode[1]), int(row.code(mode[1]).split("-")[2])
    code = BCH(field, t)
    word = np.random.default_rng(data.draw(st.integers(0, 99))).integers(
        0, 256, size // 8, np.uint8
    )
    code.encode(word)
    place = st.integers(0, size - 1) | st.integers(size - 200, size - 1)
    count = data.draw(st.integers(0, t + 8))
    errors = np.zeros(size, bool)
    errors[list(data.draw(st.sets(place, min_size=count, max_size=count)))] = True
    damaged = word ^ np.packbits(errors)
    assert code.correct(damaged) == (count if count <= t else None)
    assert np.array_equal(damaged, word if count <= t else word ^ np.packbits(errors))


@pytest.mark.parametrize(
    "fields",
    [
        {"dfl": 8 * FIELD + 8},
        {"dfl": 65535},
        {"dfl": 801},
        {"upl": 0},
        {"upl": 1512},
        {"syncd": 1504},
        {"syncd": 3},
        {"syncd": 65535},
    ],
)
def test_a_header_with_impossible_lengths_loses_only_its_frame(fields):
    sent, baseband, _ = dvbs2_signal(QPSK, True, 6)
    frames = np.array([with_header(f, **fields) if i == 2 else f for i, f in enumerate(baseband)])
    stream, good, totals = deframed(modulated(frames, QPSK), QPSK, True)
    assert np.array_equal(stream, sent[outside([2], len(sent))])
    assert (len(good), totals["bad_headers"], totals["packet_errors"]) == (5, 1, 0)


@hypothesis.settings(max_examples=15, deadline=None, derandomize=True)
@hypothesis.given(st.integers(0, 5), st.integers(1, 8099), st.sampled_from([500, 10**7]))
def test_a_frame_that_is_cut_anywhere_is_the_only_one_lost(cut, length, most_at_once):
    sent, _, symbols = dvbs2_signal(QPSK, True, 6)
    parts = [np.ones(33), *(row[:length] if i == cut else row for i, row in enumerate(symbols))]
    tags = [frame_tag(start, 4, True) for start in np.cumsum(list(map(len, parts)))[:-1]]
    stream, _, totals = deframed(np.concatenate(parts), tags=tags, most_at_once=most_at_once)
    assert np.array_equal(stream, sent[outside([cut], len(sent))])
    assert (totals["frames"], totals["dropped"], totals["skipped"]) == (5, 1, 33 + length)


def test_failed_dummy_and_unknown_frames_are_counted_and_give_no_bytes():
    sent, _, symbols = dvbs2_signal(QPSK, True, 6)
    parts = [*symbols[:2], np.ones(3240), symbols[2], with_noise(symbols[3], -3), 0 * symbols[4]]
    parts += [np.ones(700), np.ones(800), np.ones(900), symbols[5]]
    starts = np.cumsum([0, *map(len, parts)])
    modcods = 4, 4, 0, 4, 4, 4, 29, 11, None, 4
    tags = [
        tag(int(start), "XFECFRAME", "?") if modcod is None else frame_tag(start, modcod, True)
        for start, modcod in zip(starts, modcods, strict=False)
    ]
    stream, _, totals = deframed(np.concatenate(parts), tags=tags)
    assert np.array_equal(stream, sent[outside([3, 4], len(sent))])
    assert [totals[key] for key in ("frames", "failed", "dummy", "unknown")] == [6, 2, 1, 3]


@pytest.mark.parametrize("width, polynomial", [(8, 0xD5), (16, 0x1021), (24, 0x864CFB), (64, 0x1B)])
def test_a_crc_of_any_length_is_that_of_long_division(width, polynomial):
    first = remainder = 2**width - 1
    check = _native.Crc(width, polynomial, first)
    message = np.random.default_rng(0).integers(0, 256, 300, np.uint8)
    for length, byte in enumerate(message):
        assert check(message[:length]) == remainder
        remainder ^= int(byte) << width - 8
        for _ in range(8):
            remainder = (remainder << 1 ^ (remainder >> width - 1) * polynomial) & first


def test_a_packet_with_a_bad_crc_gets_its_error_flag():
    sent, baseband, _ = dvbs2_signal(QPSK, True, 6)
    frames, expected = baseband.copy(), sent.copy()
    frames[0, 10 + 188 + 50] ^= 1
    expected[1, [1, 50]] ^= np.uint8([0x80, 1])
    stream, _, totals = deframed(modulated(frames, QPSK), QPSK, True)
    assert np.array_equal(stream, expected) and totals["packet_errors"] == 1


def input_stream(rows, matype, count):
    """Frames for packets that may have further bytes."""
    rows = rows.copy()
    rows[1:, 0] = [CRC8(row[1:]) for row in rows[:-1]]
    size = rows.shape[1]
    fields = rows.ravel()[: count * FIELD].reshape(count, FIELD)
    return [
        with_header(
            frame, matype=matype, upl=8 * size, dfl=8 * FIELD, syncd=8 * (-i * FIELD % size)
        )
        for i, frame in enumerate(np.pad(fields, ((0, 0), (10, 0))))
    ]


def test_input_streams_are_never_mixed_and_deleted_null_packets_come_back():
    plain, timed = packets(20, 1), packets(20, 2)
    clocked = np.hstack(
        [timed, np.full((20, 3), 9, np.uint8), np.arange(20, dtype=np.uint8)[:, None] % 3]
    )
    streams = (
        input_stream(plain, 0xC005, 3),
        input_stream(clocked, 0xCC07, 3),
        input_stream(plain, 0x4009, 3),
    )
    symbols = modulated(np.stack(streams, 1).reshape(9, -1), QPSK)
    first, frames, totals = deframed(symbols, QPSK, True)
    assert np.array_equal(first, plain[: 3 * FIELD // 188]) and totals["other_streams"] == 6
    assert [metadata_of(frame)["isi"] for frame in frames] == [5, 7, 9] * 3
    null = [0x47, 0x1F, 0xFF, 0x10, *[0xFF] * 184]
    expected = [p for i in range(3 * FIELD // 192) for p in [*[null] * (i % 3), timed[i]]]
    assert np.array_equal(deframed(symbols, QPSK, True, stream=7)[0], expected)


@pytest.mark.parametrize("own_lost", [False, True])
def test_a_failed_frame_of_another_stream_costs_no_packet_and_splices_none(own_lost):
    sent = packets(60)
    own = modulated(input_stream(sent, 0xC005, 10), QPSK)
    noise = with_noise(np.zeros_like(own), 0)
    own[4] = noise[4] if own_lost else own[4]
    found, _, totals = deframed(np.stack([own, noise], 1), QPSK, True)
    lost = range(4 * FIELD // 188, 5 * FIELD // 188 + 1) if own_lost else []
    assert np.array_equal(found, np.delete(sent[: 10 * FIELD // 188], lost, 0))
    assert totals["failed"] == 10 + own_lost and totals["packet_errors"] == 0


def test_gse_frames_in_high_efficiency_mode_come_out():
    frames = np.array(input_stream(packets(20), 0xB200, 3))
    frames[1:, 9] ^= 1
    frames[2, 0] |= 0x40  # Only GSE may have that mode.
    frames[2, 9] = _native.Crc(8, 0xD5, 0)(frames[2, :9]) ^ 1
    _, given, totals = deframed(modulated(frames, QPSK), QPSK, True)
    assert [metadata_of(m)["hem"] for m in given] == [False, True] and totals["bad_headers"] == 1


def test_a_frame_comes_out_without_waiting_for_the_next_and_without_a_byte_sink():
    symbols = dvbs2_signal("32apsk-3/4", True, 3)[2][0]
    graph, block, store = gr.top_block(), dvbs2.deframer(24, True), blocks.message_debug()
    gate = blocks.stream_mux(8, [len(symbols), 1])
    graph.connect(source_of(symbols, repeat=True), gate, block)
    graph.connect(pdu.pdu_to_tagged_stream(gr.types.complex_t, "n"), (gate, 1))
    graph.msg_connect(block, "frames", store, "store")
    with running(graph):
        wait_until(store.num_messages)
    assert block.statistics()["frames"] == 1


def test_it_says_once_why_every_frame_fails():
    printed = printed_by(
        "from signals import *\n"
        "clean = np.tile(dvbs2_signal('qpsk-1/2', True, 6)[2], (6, 1))\n"
        "good = with_noise(clean, 2)\n"
        "signals = good, good.conj(), good, with_noise(clean, -2), good\n"
        "for symbols, modcod in zip(signals, (4, 4, 13, 4, None)):\n"
        "    print('case', flush=True)\n"
        "    received(dvbs2.deframer(modcod, True), symbols, port='frames')"
    )
    causes = (
        "",
        "mirrored",
        "decodes as qpsk-1/2 with short",
        "too little signal",
        "no XFECFRAME tag",
    )
    for text, cause in zip(printed.split("case\n")[1:], causes, strict=True):
        assert cause in text and text.count("warning") == bool(cause)


def test_no_python_runs_while_it_loads_modcods_and_looks_for_a_cause():
    """Python in a block's thread stalls on the GIL, and aborts if the interpreter exits."""
    printed = printed_by(
        "from signals import *\nimport ctypes\n"
        "symbols = with_noise(dvbs2_signal('8psk-3/5', True, 6)[2], 9)\n"
        "graph, block = gr.top_block(), dvbs2.deframer(4, True)\n"
        "graph.connect(source_of(symbols, repeat=True), block)\n"
        "sys.setswitchinterval(1000)\ngraph.start()\n"
        "sleep_with_the_gil = ctypes.PyDLL(None).usleep\n"
        "while block.statistics()['failed'] < 200: sleep_with_the_gil(10000)\n"
        "graph.stop(); graph.wait()"
    )
    assert "decodes as 8psk-3/5 with short frames" in printed


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"modcod": "8psk-1/2"}, "8psk-3/5"),
        ({"modcod": 0}, "1 to 28"),
        ({"modcod": 11, "short": True}, "9/10"),
        ({"stream": 256}, "255"),
        ({"algorithm": "best"}, "unknown algorithm"),
        ({"alpha": 1}, "no option 'alpha'"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dwbf.dvbs2.deframer(**arguments)
