# SPDX-License-Identifier: GPL-3.0-or-later
"""The CCSDS framer and deframer."""

import binascii

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from gnuradio import pdu as pdu_blocks
from gnuradio.dwbf import ccsds
from signals import ccsds_codeblocks, ccsds_signal, received, with_slips
from support import (
    bits_from,
    bytes_of,
    exchange,
    metadata_of,
    pdu,
    printed_by,
    running,
    shared_path,
    sigma_at,
    source_of,
    wait_until,
)

AR4JA = "ar4ja-2048-1024"
C2 = "ccsds-8160-7136"
PHASES = [("bpsk", turn, False) for turn in (1, -1)]
PHASES += [("qpsk", 1j**i, mirrored) for i in range(4) for mirrored in (False, True)]


def in_noise(values, ebn0, name=AR4JA, seed=0):
    noise = np.random.default_rng(seed).standard_normal(values.shape, np.float32)
    return (values + sigma_at(dwbf.code(name), ebn0) * noise).astype(np.float32)


def deframed(values, name=AR4JA, modulation="bpsk", most_at_once=10**7, **options):
    block = ccsds.deframer(name, modulation, **options)
    messages = received(block, values, most_at_once=most_at_once)[1]
    return [bytes(bytes_of(message)) for message in messages], block.statistics()


def test_the_randomisers_start_as_the_standard_says():
    for choice, digits in ((True, "ff480ec09a"), ("long", "1c71b91ba9"), (False, "0000000000")):
        assert bytes(np.packbits(ccsds.format_of(C2, choice).sequence[:40])).hex() == digits


def test_satdumps_frames_decode_and_the_framer_gives_their_bits():
    file = np.load(shared_path("frames/ccsds_ar4ja_satdump.npz", "standards"))
    names = [key[5:] for key in file if key.startswith("sent_")]
    assert len(names) == 6
    for name in names:
        bits, frames = np.unpackbits(file[f"sent_{name}"], 1), file[f"frames_{name}"]
        code = name.replace("_", "-")
        found, _ = deframed(in_noise(2.0 * bits - 1, 4.5, code), code, crc=True)
        assert found == list(map(bytes, frames))
        (sent,) = exchange(ccsds.framer(code, crc=True), [pdu(row[:-2]) for row in frames])
        assert np.array_equal(list(map(bytes_of, sent)), bits)


@pytest.mark.parametrize("name", [C2, *dwbf.codes.standards.entries("ar4ja")])
@pytest.mark.parametrize("randomiser", [True, "long", False])
def test_the_deframer_undoes_the_framer(name, randomiser):
    data, expected = ccsds_signal(name, 3, randomiser)
    (sent,) = exchange(ccsds.framer(name, randomiser), list(map(pdu, data)))
    values = 2.0 * np.array(list(map(bytes_of, sent))) - 1
    assert np.array_equal(values, expected)
    noisy = 1e4 * in_noise(np.pad(values.ravel(), (77, 0)), 4.5, name)
    assert deframed(noisy, name, randomiser=randomiser)[0] == list(map(bytes, data))


@pytest.mark.parametrize("modulation, turn, mirrored", PHASES)
@pytest.mark.parametrize("lead", [0, 1001])
def test_it_gets_every_frame_that_perfect_sync_would(modulation, turn, mirrored, lead):
    data, clean = ccsds_signal(AR4JA, 150)
    values = in_noise(np.pad(clean.ravel(), (lead, lead % 2)), 2)
    signs = 1 - 2.0 * ccsds.format_of("ar4ja-2048-1024").sequence
    soft = values[lead : lead + clean.size].reshape(clean.shape)[:, 64:] * signs
    perfect = data[dwbf.decoder(AR4JA, "auto").decode(soft).converged]
    symbols = values.view(np.complex64) if modulation == "qpsk" else values
    found, _ = deframed(turn * (symbols.conj() if mirrored else symbols), AR4JA, modulation)
    assert found == list(map(bytes, perfect)) and len(perfect) > 145


@pytest.mark.parametrize("name, ebn0", [(AR4JA, 3), (C2, 4.5)])
@pytest.mark.parametrize("most_at_once", [301, 10**7])
def test_frames_with_ruined_markers_come_out_in_order_the_first_too(name, ebn0, most_at_once):
    data, values = ccsds_signal(name, 16)
    values[[0, 1, 4, 7, 8, 9, 10, 15], :32] *= -1 if name == AR4JA else 0
    found, totals = deframed(in_noise(values, ebn0, name), name, most_at_once=most_at_once)
    assert found == list(map(bytes, data)) and totals["without_marker"] == 8


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize("slip", ["phase", "lost", "repeated", "many lost"])
@pytest.mark.parametrize("randomiser", [True, False])
def test_a_slip_costs_at_most_one_frame(modulation, slip, randomiser):
    data, clean = ccsds_signal(AR4JA, 60, randomiser)
    qpsk = modulation == "qpsk"
    symbols = in_noise(clean, 3).ravel().view(np.complex64 if qpsk else np.float32)
    frame = len(symbols) // 60
    for i, share in reversed(list(enumerate([0, 0.01, 0.2, 0.4, 0.5, 0.6, 0.8, 0.95, 0.999]))):
        before, after = np.split(symbols, [int((6 * i + 3 + share) * frame)])
        changed = {
            "phase": after * (1j if qpsk else -1),
            "lost": after[1:],
            "repeated": np.r_[after[:1], after],
            "many lost": after[40:],
        }
        symbols = np.concatenate([before, changed[slip]])
    found, totals = deframed(symbols, AR4JA, modulation, randomiser=randomiser, crc=not randomiser)
    assert found == [bytes(row) for row in data if bytes(row) in found]
    lost = [i for i, row in enumerate(data) if bytes(row) not in found]
    assert all(i % 6 == 3 or i == 52 for i in lost) and totals["slips"] >= 8


@pytest.mark.parametrize("name, modulation", [(AR4JA, "bpsk"), ("ar4ja-32768-16384", "qpsk")])
@pytest.mark.parametrize("limit", [100, 10**7])
def test_the_least_buffer_holds_all_that_failing_frames_need(name, modulation, limit):
    data, values = ccsds_signal(name, 14)
    failing = [2, 3, 4, 6, 7]
    values[failing, 64:] = 0
    values[[7, 8, 9], :64] = 0
    noisy = in_noise(values, 3, name).ravel()
    source = source_of(noisy.view(np.complex64) if modulation == "qpsk" else noisy)
    source.set_max_output_buffer(limit)
    graph, block = gr.top_block(), ccsds.deframer(name, modulation)
    stores = blocks.message_debug(), blocks.message_debug()
    graph.connect(source, block)
    for store in stores:
        graph.msg_connect(block, "out", store, "store")
    graph.run(limit)
    good = np.delete(np.arange(14), failing)
    corrected = ((noisy.reshape(values.shape) * values)[good, 64:] < 0).sum(1)
    for store in stores:
        messages = [store.get_message(i) for i in range(store.num_messages())]
        assert np.array_equal(list(map(bytes_of, messages)), data[good])
        assert [metadata_of(m)["corrected_bits"] for m in messages] == list(corrected)
    assert block.statistics()["skipped"] == values[failing].size


@pytest.mark.parametrize("name, modulation", [("ar4ja-1280-1024", "bpsk"), (C2, "qpsk")])
def test_noise_and_odd_values_give_no_frame(name, modulation):
    values = np.random.default_rng(0).standard_normal(2_000_000, np.float32)
    for i, odd in enumerate((0, 1, -1, np.nan, np.inf)):
        values[i * 50_000 :][:30_000] = odd
    symbols = values.view(np.complex64) if modulation == "qpsk" else values
    found, totals = deframed(symbols, name, modulation, randomiser=False)
    assert not found and totals["false_markers"] < 60 and totals["skipped"] == len(values)


def test_a_bare_carrier_after_the_signal_is_no_frame_of_zeros():
    data, values = ccsds_signal(AR4JA, 2, False)
    found, _ = deframed(np.r_[values.ravel(), -np.ones(9000)], randomiser=False)
    assert found == list(map(bytes, data))


def test_a_wrong_crc_is_counted_and_the_offset_is_told():
    data, _ = ccsds_signal(AR4JA, 3)
    data[1, 5] ^= 1
    (sent,) = exchange(ccsds.framer(AR4JA), list(map(pdu, data)))
    block = ccsds.deframer(AR4JA, crc=True)
    messages = received(
        block, np.r_[np.zeros(9), 2.0 * np.concatenate(list(map(bytes_of, sent))) - 1]
    )[1]
    assert [metadata_of(message)["offset"] for message in messages] == [9, 9 + 2 * 2112]
    assert [block.statistics()[key] for key in ("frames", "failed", "crc_errors")] == [3, 1, 1]


def test_it_says_once_which_randomiser_would_decode():
    printed = printed_by(
        "from signals import *\n"
        "for sent, used in (True, True), ('long', True), (True, False), (None, True):\n"
        "    values = ccsds_signal('ar4ja-2048-1024', 20, sent or False)[1]\n"
        "    values[:, 64:] *= 1 if sent else np.random.default_rng(0).choice([-1, 1], 2048)\n"
        "    print('case', flush=True)\n"
        "    received(dwbf.ccsds.deframer('ar4ja-2048-1024', randomiser=used), values)"
    )
    causes = "", "randomiser='long'", "randomiser=True", "no other randomiser"
    for text, cause in zip(printed.split("case\n")[1:], causes, strict=True):
        assert cause in text and text.count("warning") == bool(cause)


@pytest.mark.parametrize("name, ebn0", [(C2, 5), ("ar4ja-1280-1024", 5), ("ar4ja-1536-1024", 8)])
@pytest.mark.parametrize("slip", ["half a turn", "a quarter turn", "lost", "repeated"])
@pytest.mark.parametrize("randomiser", [True, False])
def test_no_slip_gives_a_wrong_frame_without_a_crc(name, ebn0, slip, randomiser):
    data, clean = ccsds_signal(name, 450, randomiser)
    modulation, symbols = with_slips(in_noise(clean, ebn0, name), slip)
    found, _ = deframed(symbols, name, modulation, randomiser=randomiser)
    sent = list(map(bytes, data))
    assert set(found) <= set(sent) and set(found) >= set(sent[2::3])


def test_a_frame_that_can_hide_no_slip_does_not_wait_for_the_next_marker():
    for name, crc in (AR4JA, False), (C2, True):
        data, clean = ccsds_signal(name, 1)
        graph, store = gr.top_block(), blocks.message_debug()
        block = ccsds.deframer(name, crc=crc)
        silent = pdu_blocks.pdu_to_tagged_stream(gr.types.float_t, "length")
        graph.connect(silent, block)
        graph.msg_connect(block, "out", store, "store")
        with running(graph):
            silent.to_basic_block()._post(pmt.intern("pdus"), pdu(in_noise(clean[0], 4.5, name)))
            wait_until(store.num_messages)
        assert np.array_equal(bytes_of(store.get_message(0)), data[0])


@pytest.mark.parametrize("late", [-1, 0, 1])
@pytest.mark.parametrize("modulation, turn, mirrored", PHASES[2:])
def test_oqpsk_decodes_with_either_rail_a_symbol_late(late, modulation, turn, mirrored):
    data, clean = ccsds_signal(AR4JA, 6)
    values = in_noise(np.pad(clean.ravel(), 20), 3)
    symbols = values[::2] + 1j * np.roll(values[1::2], late)
    found, _ = deframed(turn * (symbols.conj() if mirrored else symbols), AR4JA, "oqpsk", 501)
    assert found == list(map(bytes, data))


@pytest.mark.parametrize("marker", ["49E0DCC7", b"\xeb\x90", 0x49E0DCC7, "0x1acffc1d 55 aa"])
@pytest.mark.parametrize(
    "name, codewords", [(AR4JA, 1), ("ar4ja-1280-1024", 3), ("wifi-1296-648", 8)]
)
def test_a_marker_of_ones_own_and_several_codewords_behind_it(marker, name, codewords):
    data, expected = ccsds_signal(name, 24, codewords=codewords, marker=marker)
    settings = {"marker": marker, "codewords": codewords}
    (sent,) = exchange(ccsds.framer(name, **settings), list(map(pdu, data)), answers=len(expected))
    assert np.array_equal(2.0 * np.array(list(map(bytes_of, sent))) - 1, expected)
    found, totals = deframed(-in_noise(expected, 6, name), name, most_at_once=999, **settings)
    assert found == list(map(bytes, data)) and (totals["frames"], totals["failed"]) == (24, 0)


def sliced(length, frames, codewords=2):
    """Transfer frames, and their stream in codeblocks of AR4JA."""
    data = np.random.default_rng(0).integers(0, 256, (frames, length), np.uint8)
    for row in data:
        row[-2:] = divmod(binascii.crc_hqx(row[:-2].tobytes(), 0xFFFF), 256)
    stream = np.hstack([np.tile(np.uint8([0x1A, 0xCF, 0xFC, 0x1D]), (frames, 1)), data]).ravel()
    stream = np.pad(stream, (0, -len(stream) % (128 * codewords)))
    return data, ccsds_codeblocks(dwbf.code(AR4JA), stream, True, codewords)


@pytest.mark.parametrize("length, frames", [(30, 100), (124, 20), (1115, 9), (200, 1)])
@pytest.mark.parametrize("crc", [False, True])
def test_transfer_frames_are_sliced_across_codewords(length, frames, crc):
    data, expected = sliced(length, frames)
    settings = {"codewords": 2, "frame_length": length, "crc": crc}
    messages = [pdu(row[: length - 2 * crc]) for row in data] + [pdu(data[0, :0])]
    sent, _ = exchange(ccsds.framer(AR4JA, **settings), messages, ("out", "fail"), len(expected))
    assert np.array_equal(2.0 * np.array(list(map(bytes_of, sent))) - 1, expected)
    found, totals = deframed(in_noise(expected, 3), **settings)
    assert found == list(map(bytes, data)) and totals["transfer_frames"] == frames
    stream = bits_from(source_of(in_noise(expected, 3)), ccsds.deframer(AR4JA, **settings))
    assert np.array_equal(stream, data.ravel())


def test_a_lost_codeword_costs_only_the_transfer_frames_that_touch_it():
    data, values = sliced(96, 60)
    values[5, 64:2112] = 0  # Bytes 1280 to 1407, of frames 12 to 14.
    found, totals = deframed(in_noise(values[1:], 3), codewords=2, frame_length=96)
    lost = [i for i, row in enumerate(data) if bytes(row) not in found]
    assert lost == [0, 1, 2, 12, 13, 14] and totals["failed"] == 1


def test_each_wrong_setting_is_named_once():
    printed = printed_by(
        "from signals import *\nfrom framing.test_ccsds import sliced\n"
        "def case(values, name='ar4ja-2048-1024', **settings):\n"
        "    print('case', flush=True)\n"
        "    received(dwbf.ccsds.deframer(name, **settings), values)\n"
        "values = ccsds_signal('ar4ja-2048-1024', 30)[1]\n"
        "case(values, 'ar4ja-1536-1024'), case(values, 'ar4ja-5120-4096')\n"
        "case(values, codewords=2)\n"
        "case(ccsds_signal('ar4ja-1280-1024', 30, codewords=3)[1], 'ar4ja-1280-1024')\n"
        "case(values / 2 + 0.5), case(128 + 40 * values)\n"
        "case(np.tile(values, 8), marker='49E0DCC7')\n"
        "case(sliced(100, 30)[1], codewords=2, frame_length=104)\n"
        "case(np.pad(values, ((0, 0), (0, 300))))"
    )
    causes = ["try code='ar4ja-2048-1024'"] * 2 + ["try codewords=1", "try codewords=3"]
    causes += ["must be signed"] * 2 + ["the marker", "have 100 bytes", ""]
    for text, cause in zip(printed.split("case\n")[1:], causes, strict=True):
        assert cause in text and text.count("warning") == bool(cause), text


def test_the_framer_refuses_what_it_would_have_to_change():
    data, _ = ccsds_signal(AR4JA, 1)
    block = ccsds.framer(AR4JA, crc=True)
    wrong = [pdu(data[0] ^ 1), pdu(data[0, :5]), pdu(np.zeros(126, np.float32)), pmt.PMT_T]
    sent, refused = exchange(block, [pdu(data[0], name=1), *wrong], ("out", "fail"))
    assert [metadata_of(message) for message in sent] == [{"name": 1}]
    assert all(metadata_of(message)["reason"] for message in refused)
    assert block.statistics() == {"frames": 1, "dropped": 4}


def test_bad_arguments_are_refused():
    for arguments in (("wifi-648-324",), (AR4JA, "8psk"), (AR4JA, "bpsk", "short")):
        with pytest.raises(ValueError, match="must be"):
            ccsds.deframer(*arguments)
    for settings in ({"marker": "49E"}, {"marker": 7}, {"codewords": 9}, {"frame_length": 1.5}):
        with pytest.raises(ValueError, match=f"{next(iter(settings))} must be"):
            ccsds.framer(AR4JA, **settings)
    with pytest.raises(ValueError, match="whole bytes"):
        ccsds.deframer(dwbf.code(AR4JA, shorten=[0, 1]))


def test_the_last_statistics_are_those_of_the_whole_stream():
    values = np.ravel(ccsds_signal("ar4ja-1280-1024", 20)[1]).astype(np.float32)
    for _ in range(10):
        graph, totals = gr.top_block(), blocks.message_debug()
        block = ccsds.deframer("ar4ja-1280-1024")
        graph.connect(source_of(values), blocks.throttle(4, 2e6), block)
        graph.msg_connect(block, "stats", totals, "store")
        graph.run()
        assert pmt.to_python(totals.get_message(totals.num_messages() - 1))["frames"] == 20
