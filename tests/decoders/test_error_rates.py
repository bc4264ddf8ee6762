# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders for irregular codes, against sum-product and min-sum on the same frames."""

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.sim import Plan, simulate
from support import CYCLIC, IRREGULAR, REGULAR, assert_same, noisy, sigma_at


def errors(code, decoder, ebn0, frames, **how):
    (point,) = simulate(Plan(code, decoder, ebn0=ebn0, frames=frames, **how), workers=1)
    return point.frame_errors


def is_no_worse(ours, theirs):
    """Within two standard deviations of the difference of two counts."""
    assert theirs >= 20, "too few errors to compare"
    return ours <= theirs + 2 * (ours + theirs) ** 0.5


@pytest.mark.parametrize(
    "code, ebn0",
    [
        ("regular-816-4-6", 2.6),
        ("wifi-648-324", 1.8),
        ("wifi-648-540", 3.8),
        ("nr-1200-240", 0.7),
        ("ar4ja-1280-1024", 3.2),
        ("ft8-174-91", 2.8),
    ],
)
def test_min_star_and_auto_are_near_sum_product(code, ebn0):
    told = errors(code, "SPA", ebn0, 3000)
    assert is_no_worse(errors(code, "minstar-layered", ebn0 + 0.1, 3000), told)
    assert is_no_worse(errors(code, "auto", ebn0 + 0.2, 3000), told)
    assert is_no_worse(
        errors(code, "M1-DWBF-X", ebn0 + 0.15, 3000), errors(code, "NMS-layered", ebn0, 3000)
    )


@pytest.mark.parametrize("channel, ebn0", [("qam16", 4.2), ("rayleigh", 4), ("bsc", 3.6)])
def test_auto_is_near_sum_product_on_other_channels(channel, ebn0):
    told = errors("wifi-648-324", "SPA", ebn0, 2000, channel=channel)
    assert is_no_worse(errors("wifi-648-324", "auto", ebn0 + 0.3, 2000, channel=channel), told)


def test_dvb_s2_has_no_floor_with_no_algorithm_named():
    (point,) = simulate(Plan("dvbs2-64800-32400", ebn0=1.3, frames=2000), workers=1)
    assert point.frame_errors <= 1


def test_a_trapped_bit_does_not_unravel_a_frame_in_eight_bits():
    (point,) = simulate(Plan("wifi-648-324", "minstar-layered", ebn0=3, frames=300_000), workers=1)
    assert point.frame_errors <= 10 and point.bit_errors <= 300


def test_a_result_file_resumes_with_the_decoder_that_it_names(cli, tmp_path):
    arguments = "sim", "--code", IRREGULAR, "--ebn0", 3, "--frames", 50, "--output", tmp_path / "r"
    named = cli.json(*arguments, "--decoder", "M2-DWBF-B")
    assert cli.json(*arguments) == named


@pytest.mark.parametrize("algorithm", ["M2-DWBF-B", "auto", "NMS-layered", "SPA"])
def test_invert_takes_input_where_positive_means_zero(algorithm):
    soft = noisy("nr-600-100", 3, 40)[2]
    usual = dwbf.decoder("nr-600-100", algorithm).decode(soft, soft_output=True)
    inverted = dwbf.decoder("nr-600-100", algorithm, invert=True).decode(-soft, soft_output=True)
    assert np.array_equal(inverted.bits, usual.bits) and np.array_equal(inverted.soft, -usual.soft)


@pytest.mark.parametrize(
    "algorithm",
    ["M2-DWBF-B", "M1-DWBF-F", "M1-DWBF-X", "NMS-layered", "OMS-layered", "minstar-layered", "SPA"],
)
def test_soft_output_has_the_decisions_signs_and_the_inputs_scale(algorithm):
    soft = noisy(CYCLIC, 0, 200)[2]
    decoder = dwbf.decoder(CYCLIC, algorithm)
    result = decoder.decode(soft, soft_output=True)
    assert result.soft.dtype == np.float32 and not result.converged.all()
    assert np.array_equal(result.soft > 0, result.codewords) and result.soft.all()
    assert np.allclose(decoder.decode(8 * soft, soft_output=True).soft, 8 * result.soft)
    assert (
        np.array_equal(decoder.decode(soft).bits, result.bits) and decoder.decode(soft).soft is None
    )


def test_a_decoder_without_soft_output_says_so():
    with pytest.raises(ValueError, match="no soft output"):
        dwbf.decoder(CYCLIC, "WBF").decode(np.ones(63), soft_output=True)


@pytest.mark.parametrize(
    "algorithm, options",
    [("SPA", {}), ("minstar-layered", {}), ("minstar-layered", {"precision": "float"})],
)
def test_soft_output_is_calibrated_given_true_ratios(algorithm, options):
    """In few iterations, since short cycles make any belief propagation too sure later."""
    code = dwbf.code("regular-4000-3-6")
    _, codewords, soft = noisy(code, 1.2, 150)
    ratios = 2 * soft / sigma_at(code, 1.2) ** 2
    decoder = dwbf.decoder(code, algorithm, llr=True, max_iterations=3, **options)
    values = decoder.decode(ratios, soft_output=True).soft
    stated, wrong = 1 / (1 + np.exp(np.abs(values))), (values > 0) != codewords
    for low, high in ((0.003, 0.02), (0.02, 0.1), (0.1, 0.3), (0.3, 0.51)):
        chosen = (stated >= low) & (stated < high)
        assert wrong[chosen].sum() > 500
        assert wrong[chosen].mean() == pytest.approx(stated[chosen].mean(), rel=0.25)


def test_dwbf_x_can_be_traced():
    soft = noisy("wifi-648-324", 2.5, 20)[2]
    decoder = dwbf.decoder("wifi-648-324", "M1-DWBF-X")
    assert_same(decoder.trace(soft).result, decoder.decode(soft))


@pytest.mark.parametrize("code", [REGULAR, IRREGULAR, "wifi-648-324", "ccsds-tc-128-64"])
def test_the_decoder_that_is_not_named_is_auto_and_refuses_the_options_of_others(code):
    expected = dwbf.decoder(code, "auto")
    for make in dwbf.decoder, dwbf.reference.decoder:
        assert (make(code).algorithm, make(code).options) == (expected.algorithm, expected.options)
        with pytest.raises(ValueError, match=r"no option 'theta'; name an algorithm.*M2-DWBF-B"):
            make(code, theta=(3, 2, 0))
    assert Plan(code, ebn0=0).settings() == Plan(code, "auto", ebn0=0).settings()
    with pytest.raises(ValueError, match="name an algorithm"):
        dwbf.decoder(code).set("alpha", 0.4)
