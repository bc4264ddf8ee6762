# SPDX-License-Identifier: GPL-3.0-or-later
"""The second try for frames with pulses, dropouts and fades."""

import hypothesis
import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf import sim
from hypothesis import strategies as st
from signals import ccsds_signal, received
from support import assert_same, frame_errors, noisy, run_chain, source_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STRONG = {"channel": "pulses", "stretches": 2, "share": 0.02, "pulse_power": 15}


def uneven(code, ebn0, count, **channel):
    plan = sim.Plan(code, ebn0=ebn0, **channel)
    return plan.channel(ebn0).frames(plan.code, 0, count)


def test_it_is_on_in_auto_and_off_for_a_named_decoder():
    for code in "wifi-648-324", "eg-255-175":
        assert dwbf.decoder(code, "auto").options["reweigh"]
        assert not dwbf.decoder(code, "auto", reweigh=False).options["reweigh"]
        assert not dwbf.decoder(code, "minstar-layered").options["reweigh"]
    assert dwbf.decoder("wifi-648-324").options["reweigh"]
    assert not dwbf.decoder("eg-255-175", "M2-DWBF-B").options["reweigh"]
    assert all("reweigh" in row.options for row in dwbf.algorithms().values())


@pytest.mark.parametrize(
    "code, algorithm, ebn0, count, channel",
    [
        ("wimax-2304-1152", "auto", 2.2, 300, STRONG),
        ("nr-9600-8448", "auto", 5.5, 60, {"channel": "pulses"}),
        ("ar4ja-5120-4096", "auto", 4.5, 100, {"channel": "dropouts"}),
        ("ar4ja-6144-4096", "auto", 17, 150, {"channel": "block-fading", "known_channel": True}),
        ("pg-1057-813", "M2-DWBF-B", 4.6, 600, {"channel": "dropouts"}),
        ("pg-1057-813", "M1-DWBF-F", 4.0, 600, STRONG),
        ("regular-816-4-6", "M1-DWBF-X", 2.9, 600, STRONG),
        ("wifi-648-540", "SPA", 5.5, 300, STRONG),
    ],
)
def test_it_saves_four_of_five_frames_and_says_which(code, algorithm, ebn0, count, channel):
    sent = uneven(code, ebn0, count, **channel)
    off, on = (dwbf.decoder(code, algorithm, reweigh=x).decode(sent.soft) for x in (False, True))
    before, after = (frame_errors(result.bits, sent.bits) for result in (off, on))
    assert 5 * after <= before and before >= 25
    assert np.array_equal(on.reweighed, on.converged & ~off.converged) and not off.reweighed.any()
    assert np.array_equal(on.bits[on.reweighed], sent.bits[on.reweighed])
    assert np.array_equal(on.bits[~on.reweighed], off.bits[~on.reweighed])


@pytest.mark.parametrize("ebn0", [-60, 0, 2])
def test_even_frames_that_fail_hardly_ever_get_it(ebn0):
    soft = noisy("eg-1023-781", ebn0, 1000)[2]
    off, on = (
        dwbf.decoder("eg-1023-781", "M1-DWBF-F", max_iterations=5, reweigh=x).decode(soft)
        for x in (False, True)
    )
    assert (
        np.count_nonzero(on.iterations != off.iterations) <= 15 < np.count_nonzero(~off.converged)
    )


@pytest.mark.parametrize("code", ["eg-63-37", "ccsds-tc-128-64", "eg-255-175", "ar4ja-1280-1024"])
def test_uneven_noise_gives_no_frame(code):
    rng, n = np.random.default_rng(0), dwbf.code(code).n
    levels = np.repeat(10 ** rng.uniform(-2, 1, (2000, 5)), -(-n // 5), 1)[:, :n]
    for values in rng.standard_normal(levels.shape), rng.choice([-1, 1], levels.shape):
        assert not dwbf.decoder(code, "auto").decode(levels * values).reweighed.any()


def test_the_scale_does_not_matter_and_the_soft_output_keeps_it():
    sent, decoder = uneven("wifi-1944-972", 2, 60, **STRONG), dwbf.decoder("wifi-1944-972")
    expected = decoder.decode(sent.soft, soft_output=True)
    assert expected.reweighed.sum() > 9
    for scale in 2.0**-100, 2.0**100:
        result = decoder.decode(scale * sent.soft, soft_output=True)
        assert np.array_equal(result.iterations, expected.iterations)
        assert np.allclose(result.soft / np.float32(scale), expected.soft, 0, 1e-6)


@hypothesis.settings(max_examples=40)
@hypothesis.given(
    st.sampled_from(["auto", "M2-DWBF-B", "NMS", "SPA", "M1-GDBF"]),
    st.sampled_from([STRONG, {"channel": "dropouts", "share": 0.2}, {"channel": "block-fading"}]),
    st.lists(st.sampled_from([0, np.nan, np.inf, -1e38, 1e-44]), max_size=3),
    st.floats(3, 9),
)
@hypothesis.example("SPA", STRONG, [np.inf] * 3, 4.652662489689261)
def test_the_reference_gives_the_same(algorithm, channel, odd, ebn0):
    soft = uneven("regular-240-4-6", ebn0, 8, **channel).soft
    soft[:, 7 : 7 + len(odd)] = odd
    options = {"reweigh": True, "max_iterations": 6}
    ours, theirs = (
        make("regular-240-4-6", algorithm, **options).decode(soft, algorithm != "M1-GDBF")
        for make in (dwbf.decoder, dwbf.reference.decoder)
    )
    hypothesis.target(int(ours.reweighed.sum()))
    assert_same(ours, theirs)


def test_the_blocks_count_and_tag_what_it_saved():
    sent, decoder = uneven("wifi-1944-972", 2, 60, **STRONG), dwbf.decoder("wifi-1944-972")
    saved, block = decoder.decode(sent.soft).reweighed, dwbf.stream_decoder(decoder)
    tags = run_chain(source_of(sent.soft), block).tags()
    assert [t.offset // 972 for t in tags if str(t.key) == "reweighed"] == list(
        np.flatnonzero(saved)
    )
    assert block.statistics()["reweighed"] == saved.sum() > 9

    values, rng = ccsds_signal("ccsds-8160-7136", 10)[1], np.random.default_rng(0)
    values += rng.normal(0, 0.35, values.shape)
    values[:, 3000:3300] += rng.normal(0, 4, (10, 300))
    deframer = dwbf.ccsds.deframer("ccsds-8160-7136")
    assert len(received(deframer, values)[1]) == deframer.statistics()["reweighed"] == 10


def test_the_simulator_records_the_channel_and_what_was_saved(cli, tmp_path):
    arguments = "sim", "--code", "wifi-1944-972", "--ebn0", 2, "--frames", 99, "--channel", "pulses"
    path = tmp_path / "run.json"
    run = cli.json(*arguments, "--pulse-power", 15, "--output", path)
    assert (
        run["runs"][0]["settings"].items()
        >= {"stretches": 1, "share": 0.03, "pulse_power": 15}.items()
    )
    assert run["runs"][0]["points"][0]["reweighed"] > 9
    assert "pulse_power" in cli.refusal(*arguments, "--output", path)
    assert "share must be" in cli.refusal(*arguments, "--share", 2)
    assert "not to awgn" in cli.refusal("sim", "--ebn0", 2, "--stretches", 2)
    cli("plot", path, "-o", tmp_path / "run.png")
