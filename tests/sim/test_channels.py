# SPDX-License-Identifier: GPL-3.0-or-later
"""The erasure channel and QAM."""

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.reference.level import threshold_level
from gnuradio.dwbf.sim import Plan, simulate
from gnuradio.dwbf.sim.channels import Channel, uncoded_ber
from scipy import optimize
from support import CYCLIC, REGULAR


@pytest.mark.parametrize(
    "model, ebn0, textbook", [("qpsk", 4, 1.25e-2), ("qam16", 8, 9.25e-3), ("qam64", 12, 9.72e-3)]
)
def test_uncoded_qam_has_the_textbooks_bit_error_rate(model, ebn0, textbook):
    plan = Plan("eg-1023-781", "uncoded", ebn0=ebn0, channel=model, frames=2000, count="codeword")
    (point,) = simulate(plan, workers=1)
    assert point.ber == pytest.approx(textbook, rel=0.03)
    assert uncoded_ber(model, point.esn0) == pytest.approx(textbook, rel=0.005)


@pytest.mark.parametrize("model, esn0", [("qpsk", 2), ("qam16", 10), ("qam64", 16)])
def test_demapped_values_are_the_ratios_that_a_decoder_is_told(model, esn0):
    code = dwbf.code("regular-816-4-6")
    channel = Channel(model, esn0, 1, 2)
    _, codewords, soft = channel.frames(code, 0, 500)
    stated = 1 / (1 + np.exp(2 * np.abs(soft) / channel.knowledge()["sigma"] ** 2))
    assert np.mean((soft > 0) != codewords) == pytest.approx(stated.mean(), rel=0.03)
    assert np.abs(channel._replace(esn0=80).frames(code, 0, 500).soft).mean() == pytest.approx(
        1, rel=0.01
    )


def test_the_erasure_channel_erases_its_share_and_flips_nothing(cli, tmp_path):
    _, codewords, soft = Plan(REGULAR, erasure=0.3).channel(0.3).frames(dwbf.code(REGULAR), 0, 2000)
    assert np.mean(soft == 0) == pytest.approx(0.3, rel=0.02)
    assert np.array_equal(soft[soft != 0], (2.0 * codewords - 1)[soft != 0])
    files = "--output", tmp_path / "r.json", "--csv", tmp_path / "r.csv"
    few, many = cli.json("sim", "--code", CYCLIC, "--erasure", "0.1,0.5", "--frames", 200, *files)[
        "runs"
    ][0]["points"]
    assert (few["erasure"], few["frame_errors"]) == (0.1, 0) and many["frame_errors"] > 150
    assert "erasure" in (tmp_path / "r.csv").read_text()
    cli("plot", tmp_path / "r.json", "-o", tmp_path / "r.png")


def test_the_table_of_levels_is_what_integration_gives():
    noise = np.linspace(-8, 8, 4001)
    weights = np.exp(-(noise**2) / 2) / np.exp(-(noise**2) / 2).sum()

    def ratios(mean):
        return mean + (2 * mean) ** 0.5 * noise

    for information, hard, spread, level, *_ in dwbf._native.level_table():

        def excess(mean, information=information):
            return 1 - weights @ np.logaddexp(0, -ratios(mean)) / np.log(2) - information

        sizes = np.abs(ratios(optimize.brentq(excess, 1e-3, 50)))
        assert (weights @ sizes, weights @ sizes**2 / (weights @ sizes) ** 2) == pytest.approx(
            (level, spread), rel=0.01
        )
        p = 1 / (1 + np.exp(hard))
        assert 1 + p * np.log2(p) + (1 - p) * np.log2(1 - p) == pytest.approx(information, rel=0.01)
    low, high = (
        threshold_level(dwbf.code(n), np.ones(648, np.float32), 1.3, 648, 1)
        for n in ("wifi-648-324", "wifi-648-540")
    )
    assert 2 < low < high < 10


@pytest.mark.parametrize("known", [False, True])
def test_pulses_dropouts_and_block_fading_have_their_stated_size(known):
    def along(channel, esn0, **options):
        plan = Plan("regular-816-4-6", esn0=esn0, channel=channel, known_channel=known, **options)
        sent = plan.channel(esn0).frames(plan.code, 0, 2000)
        return (sent.soft * (2.0 * sent.codewords - 1)).reshape(2000, 4, 204)

    gone = along("dropouts", 60, stretches=4, share=0.25) < 0.5
    assert (gone.sum(2) == 51).all() and np.allclose(gone.mean(0), 0.25, atol=0.05)
    weight = 0.05 / 10.05 if known else 1  # At 10 dB the noise's variance is 0.05.
    pulsed = along("pulses", 10, share=1, pulse_power=10) / weight
    assert (pulsed.mean(), pulsed.var()) == pytest.approx((1, 10.05), rel=0.02)
    gains = along("block-fading", 60, stretches=4)
    powers = gains.mean(2) ** (1 if known else 2)
    assert gains.std(2).max() < 0.01 and (powers.mean(), powers.std()) == pytest.approx(
        (1, 1), abs=0.06
    )
