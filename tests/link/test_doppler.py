# SPDX-License-Identifier: GPL-3.0-or-later
"""Carriers that drift and step, 1.5 dB above where each code loses one frame in 100."""

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf import ccsds, link
from signals import ccsds_signal, downlink
from support import run_chain, samples_of, source_of

BAUD = 9600
# The drift in cycles a symbol for each symbol, and the step each second as a share of the baud.
CARRIERS = [(0, 0), (1e-7, 0), (6e-7, 0), (-3.9e-6, 0), (0, 0.002), (0, 0.005), (1e-6, 0.01)]


def shifted(samples, drift, step, rng):
    """It keeps within 0.4 of the symbol rate, since that is where it is sought."""
    symbols = np.arange(len(samples)) / 4
    steps = (symbols + rng.integers(BAUD)) // BAUD % 2
    frequency = -0.35 * np.sign(drift) + drift * symbols + step * steps
    return samples * np.exp(2j * np.pi * (np.cumsum(frequency) / 4 + rng.random()))


def losses_in(send_and_receive, frames):
    lost = [
        frames - send_and_receive(np.random.default_rng(seed), *carrier)
        for seed, carrier in enumerate(CARRIERS)
    ]
    assert max(lost) <= np.ceil(0.03 * frames) and sum(lost) <= 0.02 * frames * len(lost), lost


@pytest.mark.parametrize(
    "code, modulation, threshold, frames",
    [
        ("eg-1023-781", "bpsk", 3.1, 150),
        ("eg-1023-781", "qpsk", 3.1, 300),
        ("wifi-1944-972", "bpsk", 1.5, 80),
        ("wifi-1944-972", "qpsk", 1.5, 150),
        ("nr-10800-2160", "qpsk", 0, 30),
        ("dvbs2-64800-32400", "qpsk", 1, 3),
    ],
)
def test_the_link_follows(code, modulation, threshold, frames):
    form = link.transmitter(code, modulation).format
    data = np.random.default_rng(0).integers(0, 256, frames * form.capacity, np.uint8)
    sent = np.pad(samples_of(source_of(data), link.transmitter(code, modulation)), 3000)
    esn0 = 10 ** ((threshold + 1.5) / 10) * form.code.rate * form.bits_per_symbol

    def arrived(rng, drift, step):
        noise = rng.standard_normal(2 * len(sent)).view(complex) * (2 * esn0) ** -0.5
        samples = (shifted(sent, drift, step, rng) + noise).astype(np.complex64)
        receiver = link.receiver(dwbf.decoder(code), modulation)
        return len(run_chain(source_of(samples), receiver).data()) // form.capacity

    losses_in(arrived, frames)


@pytest.mark.parametrize(
    "code, modulation, threshold, frames",
    [
        *(("ar4ja-2048-1024", modulation, 1.5, 100) for modulation in ccsds.MODULATIONS),
        ("ar4ja-8192-4096", "bpsk", 1.1, 20),
        ("ccsds-8160-7136", "bpsk", 3.6, 20),
        ("ccsds-8160-7136", "qpsk", 3.6, 40),
    ],
)
def test_the_ccsds_receiver_follows_and_gives_no_wrong_frame(code, modulation, threshold, frames):
    data, values = ccsds_signal(code, frames)
    ecn0 = threshold + 1.5 + 10 * np.log10(dwbf.code(code).rate)

    def arrived(rng, drift, step):
        samples = downlink(values, modulation, ecn0, 4, 0, 0, seed=rng.integers(1000))
        samples = shifted(samples, drift, step, rng).astype(np.complex64)
        got = run_chain(source_of(samples), ccsds.receiver(code, 4, modulation)).data()
        found = set(map(bytes, np.reshape(got, (-1, data.shape[1])).astype(np.uint8)))
        assert found <= set(map(bytes, data))
        return len(found)

    losses_in(arrived, frames)


def test_a_whole_pass_needs_no_hint(cli, tmp_path):
    """110 seconds from +7 to -7 kHz, at an Eb/N0 of 4.5 dB."""
    data, values = ccsds_signal("ar4ja-2048-1024", 500)
    samples = downlink(values, "bpsk", 4.5 - 3.01, 5, 0, 0)
    away = np.linspace(-2.5, 2.5, len(samples))
    hertz = -7000 * away / np.hypot(1, away) * np.hypot(1, 2.5) / 2.5
    (samples * np.exp(2j * np.pi * np.cumsum(hertz) / 48000)).astype("c8").tofile(
        tmp_path / "a.cf32"
    )
    words = (
        "rx",
        "--signal",
        "ccsds",
        "--code",
        "ar4ja-2048-1024",
        "--recording",
        tmp_path / "a.cf32",
    )
    words += "--sample-rate", 48000, "--symbol-rate", BAUD, "--output", tmp_path / "out"
    cli(*words)
    assert (tmp_path / "out").read_bytes() == data.tobytes()
    assert cli.json(*words, "--frequency", 437e6, "--capture-frequency", 437e6)["search"] == (
        pytest.approx(10925 / BAUD)
    )
    assert cli.json(*words, "--search", 8000)["search"] == 8000 / BAUD
