# SPDX-License-Identifier: GPL-3.0-or-later
"""From a spacecraft's samples to its frames."""

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf import ccsds
from signals import ccsds_signal, downlink, received
from support import bytes_of, frame_errors, metadata_of, noisy, printed_by, udp_socket

AR4JA = "ar4ja-2048-1024"


def frames_of(samples, name=AR4JA, rate=5, modulation="bpsk", most_at_once=10**7, **settings):
    block = ccsds.receiver(name, rate, modulation, **settings)
    messages = received(block, samples, most_at_once=most_at_once)[1]
    return [bytes(bytes_of(message)) for message in messages], block.statistics(), messages


@pytest.mark.parametrize("modulation", ccsds.MODULATIONS)
def test_it_loses_under_a_quarter_of_a_decibel(modulation):
    data, values = ccsds_signal(AR4JA, 200)
    found, totals, _ = frames_of(
        downlink(values, modulation, 1.5 - 3.01, drift=2e-7), modulation=modulation
    )
    bits, _, soft = noisy(AR4JA, 1.25, 200)
    ideal_losses = frame_errors(dwbf.decoder(AR4JA, "auto").decode(soft).bits, bits)
    assert set(found) <= set(map(bytes, data)) and 200 - len(found) <= ideal_losses < 50
    assert totals["clock_offset"] == pytest.approx(20, abs=3)


@pytest.mark.parametrize("modulation", ccsds.MODULATIONS)
@pytest.mark.parametrize("mirrored, lead", [(False, 0), (True, 0), (False, 1), (True, 1)])
@pytest.mark.parametrize("rate, drift", [(2, 0), (3.7, -3e-6)])
def test_every_frame_comes_in_any_orientation_and_a_fast_drift(
    modulation, mirrored, lead, rate, drift
):
    data, values = ccsds_signal(AR4JA, 12)
    samples = downlink(np.pad(values.ravel(), lead), modulation, 0, rate, 0.2, drift, ppm=-100)
    found, totals, messages = frames_of(
        samples.conj() if mirrored else samples, AR4JA, rate, modulation
    )
    assert found == list(map(bytes, data)) and totals["failed"] == 0
    per_frame = 2112 if modulation == "bpsk" else 1056
    last = metadata_of(messages[-1])
    assert last["offset"] - metadata_of(messages[0])["offset"] == pytest.approx(
        11 * per_frame * rate, 1e-3
    )
    assert abs(last["frequency_offset"]) == pytest.approx(0.2 + drift * 12.5 * per_frame, abs=0.002)
    assert last["esn0"] == pytest.approx(0 if modulation == "bpsk" else 3, abs=1.5)


@pytest.mark.parametrize(
    "name, modulation, ecn0, rate, settings",
    [
        ("ccsds-8160-7136", "oqpsk", 4, 2.5, {"codewords": 2}),
        ("ar4ja-32768-16384", "bpsk", 0, 2, {}),
        (AR4JA, "bpsk", 1, 700, {"marker": "49E0DCC7"}),
    ],
)
def test_long_frames_and_many_samples_a_symbol(name, modulation, ecn0, rate, settings):
    data, values = ccsds_signal(name, 2, **settings)
    samples = downlink(values, modulation, ecn0, rate, 0.1 + 40 * (rate > 100), 1e-6)
    found = frames_of(samples, name, rate, modulation, centre=40 * (rate > 100), **settings)[0]
    assert found == list(map(bytes, data))


def test_ruined_markers_lost_samples_and_the_end_cost_no_other_frame_however_it_is_cut():
    data, values = ccsds_signal(AR4JA, 14)
    values[[3, 4], :64] = 0
    samples = np.delete(downlink(values, "bpsk", 1), np.s_[94_000:94_333])[: -5 * 990 + 10]
    results = [frames_of(samples, most_at_once=most)[:2] for most in (500, 10**7)]
    assert results[0] == results[1] and results[0][1]["without_marker"] == 2
    assert results[0][0] == list(map(bytes, np.delete(data, 8, 0)))


def test_a_jump_of_the_phase_gives_no_wrong_frame():
    name = "ccsds-8160-7136"
    data, values = ccsds_signal(name, 48)
    turns = np.ones(values.shape)
    turns[1::3][np.arange(16), 32 + 493 + 511 * (np.arange(16) % 15)] = -1
    found = frames_of(downlink(values.ravel() * np.cumprod(turns), "bpsk", 5, 2), name, 2)[0]
    assert found == [bytes(row) for i, row in enumerate(data) if i % 3 != 1]


@pytest.mark.parametrize("modulation", ccsds.MODULATIONS)
def test_noise_and_odd_values_give_no_frame(modulation):
    samples = np.random.default_rng(0).standard_normal(1_000_000, np.float32).view(np.complex64)
    for i, odd in enumerate((0, 1, np.nan, np.inf)):
        samples[i * 50_000 :][:30_000] = odd
    found, totals, _ = frames_of(samples, "ccsds-8160-7136", 2, modulation, randomiser=False)
    assert not found and totals["frames"] == 0


def test_a_wrong_code_and_a_wrong_randomiser_are_named():
    printed = printed_by(
        "from signals import *\n"
        "samples = downlink(ccsds_signal('ar4ja-2048-1024', 12)[1], 'bpsk', 3)\n"
        "received(dwbf.ccsds.receiver('ar4ja-1536-1024', 5), samples)\n"
        "received(dwbf.ccsds.receiver('ar4ja-2048-1024', 5, randomiser='long'), samples)"
    )
    assert printed.count("warning") == 2
    assert "code='ar4ja-2048-1024'" in printed and "randomiser=True" in printed


def test_bad_arguments_are_refused():
    for arguments, settings in ((1.9,), {}), (("4",), {}), ((4, "8psk"), {}), ((4,), {"centre": 3}):
        with pytest.raises(ValueError, match="must"):
            ccsds.receiver(AR4JA, *arguments, **settings)
    with pytest.raises(ValueError, match="32 bits"):
        ccsds.receiver(AR4JA, 4, marker="EB90")


def test_dwbf_rx_gives_the_frames_of_a_pass(cli, tmp_path):
    data, values = ccsds_signal(AR4JA, 120)
    recording, output = tmp_path / "pass.cf32", tmp_path / "frames.bin"
    downlink(values, "bpsk", 2.8 - 3.01, 5, 700 / 9600, 40 / 9600**2).tofile(recording)
    arguments = (
        "rx",
        "--signal",
        "ccsds",
        "--code",
        AR4JA,
        "--recording",
        recording,
        "--sample-rate",
        48000,
    )
    report = cli.json(*arguments, "--symbol-rate", 9600, "--output", output)
    assert output.read_bytes() == data.tobytes()
    assert report["frequency_offset_hz"] == pytest.approx(700 + 40 * 26.3, abs=20)
    with udp_socket() as user:
        cli(*arguments, "--symbol-rate", 9600, "--udp", user.getsockname()[1])
        assert user.recv(1000) == bytes(data[0])
    assert (
        "check both rates"
        in cli(*arguments, "--symbol-rate", 4800, "--output", output, status=1).err
    )
    assert output.read_bytes() == data.tobytes()
    assert "--symbol-rate" in cli(*arguments, "--output", output, status=2).err
