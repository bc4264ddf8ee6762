# SPDX-License-Identifier: GPL-3.0-or-later
"""The CCSDS framer and deframer."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from gnuradio.dwbf import ccsds
from signals import ccsds_signal, received
from support import (
    bytes_of,
    exchange,
    metadata_of,
    pdu,
    printed_by,
    shared_path,
    sigma_at,
    source_of,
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
        assert bytes(np.packbits(ccsds._sequence(choice, 40))).hex() == digits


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
    signs = 1 - 2.0 * np.array(ccsds._sequence(True, 2048))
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


def test_the_unnamed_decoder_says_once_where_auto_is_better(cli):
    names = C2, C2, "ft8-174-91", "ccsds-tc-128-64", AR4JA, "eg-63-37"
    printed = printed_by(f"for n in {names}: dwbf.decoder(n); dwbf.decoder(n, 'M2-DWBF-B')")
    assert printed.count("'auto' makes fewer errors") == 3
    assert "fewer errors" in " ".join(cli("info", C2).out.split())


def test_the_last_statistics_are_those_of_the_whole_stream():
    values = np.ravel(ccsds_signal("ar4ja-1280-1024", 20)[1]).astype(np.float32)
    for _ in range(10):
        graph, totals = gr.top_block(), blocks.message_debug()
        block = ccsds.deframer("ar4ja-1280-1024")
        graph.connect(source_of(values), blocks.throttle(4, 2e6), block)
        graph.msg_connect(block, "stats", totals, "store")
        graph.run()
        assert pmt.to_python(totals.get_message(totals.num_messages() - 1))["frames"] == 20
