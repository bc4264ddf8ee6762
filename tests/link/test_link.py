# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf
from gnuradio.dwbf.link.frames import LEAD_IN_FRAMES, FrameFormat
from gnuradio.dwbf.sim import Plan, simulate
from support import over_the_air, printed_by, run_chain, samples_of, source_of

CODE = "eg-1023-781"
OFFSETS = {"frequency_offset": 0.01, "clock_offset": 50, "phase": 2.0}


def random_frames(count, code=CODE, modulation="bpsk"):
    return np.random.default_rng(0).integers(
        0, 256, count * FrameFormat(code, modulation).capacity, np.uint8
    )


def through_the_air(data, ebn0, code=CODE, modulation="bpsk", rate=4, **channel):
    return [
        source_of(data),
        dwbf.link.transmitter(code, modulation, rate, length=len(data)),
        dwbf.link.channel(code, ebn0, modulation, rate, **(OFFSETS | channel)),
    ]


@pytest.mark.parametrize(
    "code, modulation, rate, ebn0, channel",
    [
        (CODE, "bpsk", 4, 6, {"gain": 0.01}),
        (CODE, "bpsk", 2, 6, {"gain": 100, "phase": 3.3, "frequency_offset": -0.045}),
        (CODE, "qpsk", 4, 6, {"clock_offset": -200, "phase": 0.8}),
        (CODE, "qpsk", 5, 100, {"frequency_offset": 0, "clock_offset": 0, "phase": 0}),
        ("regular-816-4-6", "qpsk", 4, 6, {}),
        ("eg-63-37", "qpsk", 4, 8, {}),
        ("ccsds-8176-7156", "qpsk", 4, 6, {}),
    ],
)
def test_data_arrives_byte_for_byte(code, modulation, rate, ebn0, channel):
    data = random_frames(60, code, modulation)[:-3]
    receiver = dwbf.link.receiver(dwbf.decoder(code), modulation, rate)
    sink = run_chain(*through_the_air(data, ebn0, code, modulation, rate, **channel), receiver)
    assert np.array_equal(sink.data(), data) and receiver.statistics()["length"] == len(data)


def test_a_stream_without_a_length_comes_out_whole():
    data = random_frames(5)[:-20]
    sink = run_chain(
        source_of(data), dwbf.link.transmitter(CODE), dwbf.link.receiver(dwbf.decoder(CODE))
    )
    assert np.array_equal(sink.data(), data)


@pytest.mark.parametrize("code, ebn0", [(CODE, 3.3), ("regular-816-4-6", 3.4)])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_the_link_is_within_half_a_db_of_the_ideal_channel(code, ebn0, modulation):
    data = random_frames(1000, code, modulation)
    receiver = dwbf.link.receiver(dwbf.decoder(code), modulation)
    delivered = len(run_chain(*through_the_air(data, ebn0, code, modulation), receiver).data())
    (ideal,) = simulate(Plan(code, ebn0=ebn0 - 0.5, frames=2000), workers=1)
    assert 1 - delivered / len(data) < ideal.fer / 2
    bits_per_symbol = receiver.format.bits_per_symbol * receiver.format.code.rate
    assert receiver.statistics()["esn0"] == pytest.approx(
        ebn0 + 10 * np.log10(bits_per_symbol), abs=0.6
    )


def received(samples, code=CODE, modulation="bpsk"):
    receiver = dwbf.link.receiver(dwbf.decoder(code), modulation)
    return np.array(
        run_chain(blocks.vector_source_c(samples), receiver).data(), np.uint8
    ), receiver.statistics()


def sent(data, code=CODE, modulation="bpsk", ends=True):
    length = len(data) if ends else None
    return samples_of(source_of(data), dwbf.link.transmitter(code, modulation, length=length))


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize("offset", [-0.4, 0, 0.173, 0.4])
def test_a_carrier_within_40_percent_is_found_beside_a_dc_spike(modulation, offset):
    data = random_frames(30, CODE, modulation)
    samples = over_the_air(sent(data, CODE, modulation), 8, offset / 4, 1 - 1e-4, dc=10**0.5)
    delivered, totals = received(samples, CODE, modulation)
    assert np.array_equal(delivered, data)
    assert totals["frequency_offset"] == pytest.approx(offset, abs=5e-4)
    assert totals["clock_offset"] == pytest.approx(100, abs=15)


@pytest.mark.parametrize("code, ebn0", [(CODE, 3.3), ("wifi-648-324", 2.0)])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_a_cheap_radio_costs_under_0_3_db(code, ebn0, modulation):
    """30 ppm at 2.4 GHz and in the clock, a DC spike of +10 dBc, and 8 bits."""
    form, data = FrameFormat(code, modulation), random_frames(1000, code, modulation)
    esn0 = ebn0 + 10 * np.log10(form.bits_per_symbol * form.code.rate)
    samples = over_the_air(sent(data, code, modulation), esn0, 0.072, 1 - 30e-6, dc=10**0.5)
    samples = (np.rint(127 * samples.view("f4")).clip(-127, 127) / 127).astype("f4").view("c8")
    delivered, _ = received(samples, code, modulation)
    (ideal,) = simulate(Plan(code, ebn0=ebn0 - 0.3, frames=5000), workers=1)
    assert 1 - len(delivered) / len(data) < ideal.fer


def test_a_drifting_carrier_is_followed_and_found_again_after_a_gap():
    data = random_frames(200)
    samples = sent(data)
    frequency = np.linspace(-0.01, 0.01, len(samples)) + 0.07 * (np.arange(len(samples)) > 500000)
    samples = samples * np.exp(2j * np.pi * np.cumsum(frequency))
    samples[490000:500000] = 0
    _, totals = received(over_the_air(samples, 8))
    assert totals["lost_frames"] <= 4 and totals["length"] == len(data)


@pytest.mark.parametrize(
    "code, modulation",
    [(CODE, "bpsk"), (CODE, "qpsk"), ("wifi-648-324", "qpsk"), ("nr-1200-400", "qpsk")],
)
def test_swapped_i_and_q_are_undone(code, modulation):
    data = random_frames(20, code, modulation)
    samples = over_the_air(sent(data, code, modulation), 9, 0.03)
    delivered, totals = received(1j * samples.conj(), code, modulation)
    # In BPSK a swap only mirrors the offset, so it cannot be seen.
    assert np.array_equal(delivered, data) and totals["iq_swapped"] == (modulation == "qpsk")


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize("esn0", [0, 5, 10, 20, 30])
def test_the_snr_is_right_and_the_noise_after_a_burst_is_no_frame(esn0, modulation):
    code = "wifi-648-324"
    burst = over_the_air(
        sent(random_frames(12, code, modulation), code, modulation, ends=False), esn0, 0.01, dc=1
    )
    _, totals = received(np.tile(burst, 3), code, modulation)
    assert totals["esn0"] == pytest.approx(esn0, abs=1 if esn0 <= 20 else 2.5)
    assert totals["good_frames"] + totals["failed_frames"] <= 3 * 16
    assert esn0 < 5 or totals["good_frames"] == 3 * 16


def test_a_decoder_that_inverts_serves_the_link_too():
    data = random_frames(5)
    receiver = dwbf.link.receiver(dwbf.decoder("eg-1023-781", invert=True))
    assert np.array_equal(run_chain(*through_the_air(data, 8), receiver).data(), data)


@pytest.mark.parametrize("filling", ["nothing", "silence", "noise", "loud noise"])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_after_a_gap_it_delivers_again_within_three_frames(modulation, filling):
    """Each gap also shifts the timing by another share of a symbol."""
    form, rng = FrameFormat(CODE, modulation), np.random.default_rng(1)
    data, size = random_frames(130, CODE, modulation), 4 * form.symbols
    samples = samples_of(*through_the_air(data, 4.5, CODE, modulation))
    parts, resumed = [], 0
    starts = range(14, 130, 10)
    for i, frame in enumerate(starts):
        level = {"nothing": 0, "silence": 0, "noise": 0.5, "loud noise": 100}[filling]
        length = 0 if filling == "nothing" else 4 * int(rng.integers(100, 20000))
        parts += [
            samples[resumed : frame * size + 500],
            level * rng.standard_normal(2 * length, np.float32).view(np.complex64),
        ]
        resumed = frame * size + 500 + 4 * int(rng.integers(1, 400)) + i % 4
    source = blocks.vector_source_c(np.concatenate([*parts, samples[resumed:]]))
    sink = run_chain(source, dwbf.link.receiver(dwbf.decoder(CODE), modulation))

    received, frames = np.array(sink.data(), np.uint8), []
    offsets = {t.offset: pmt.to_uint64(t.value) for t in sink.tags()}
    for first in range(0, len(received), form.capacity):
        frames.append(
            offsets[first] // form.capacity if first in offsets else (frames or [-1])[-1] + 1
        )
    assert np.array_equal(received, data.reshape(130, -1)[frames].ravel())
    # The gap cuts one frame. Of the three after it, the last must arrive, and all that follow.
    cut = np.array(starts) - LEAD_IN_FRAMES
    assert set(range(130)) - set(frames) <= {*cut, *(cut + 1), *(cut + 2)}


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: dwbf.link.transmitter(CODE, "8psk"), "'bpsk' or 'qpsk'"),
        (lambda: dwbf.link.transmitter(CODE, samples_per_symbol=1), "from 2"),
        (lambda: dwbf.link.receiver(dwbf.decoder(CODE), rolloff=0), "rolloff"),
        (lambda: dwbf.link.receiver(CODE), "one dwbf.decoder"),
        (lambda: dwbf.link.channel(CODE, 5, gain=0), "gain"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_file_sink_on_a_full_disk_counts_only_what_was_written(tmp_path):
    printed = printed_by(
        "import resource, signal\nsignal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
        f"sink, graph = dwbf.link.file_sink({str(tmp_path / 'file')!r}), gr.top_block()\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2**17 - 9, 2**17 - 9))\n"
        "graph.connect(source_of(np.ones(2**17, np.uint8)), sink)\n"
        "graph.run(); print(sink.statistics(), sink.error.strerror)"
    )
    assert f"'bytes': {2**17 - 9}" in printed and "too large" in printed
    assert (tmp_path / "file").stat().st_size == 2**17 - 9
