# SPDX-License-Identifier: GPL-3.0-or-later
import concurrent.futures

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.sim import Plan, simulate
from hypothesis import given
from hypothesis import strategies as st
from support import CYCLIC, IRREGULAR, REGULAR, assert_same, frame_errors, noisy

CODE_1, CODE_2 = "regular-816-4-6", "eg-1023-781"
SCALE_FREE = [name for name in dwbf.algorithms() if "DWBF" in name and name[0] in "SM"] + [
    "NMS",
    "NMS-layered",
]
codes = st.sampled_from([REGULAR, IRREGULAR, CYCLIC])
seeds = st.integers(0, 2**32)


@pytest.mark.parametrize("precision", ["fixed", "float"])
@pytest.mark.parametrize("code, ebn0, limit", [(CODE_1, 3.5, 47), (CODE_2, 3.4, 34)])
def test_the_default_decoder_reaches_the_papers_operating_point(code, ebn0, limit, precision):
    plan = Plan(code, f"M2-DWBF-B:precision={precision}", ebn0=ebn0, iterations=limit, frames=60000)
    (point,) = simulate(plan, workers=1)
    assert 0 < point.fer < 2e-3, point


@pytest.mark.parametrize(
    "algorithm, on_code_1, on_code_2",
    [
        ("M2-DWBF-B", (0.35, 1), (0.3, 1)),
        ("M2-DWBF-A", (0.58, 1), (0.33, 4)),
        ("M1-DWBF-B", (0.35, 0), (0.3, 0)),
        ("M1-DWBF-A", (0.7, 0), (0.33, 0)),
        ("S-DWBF-A", (0.68, None), (0.33, None)),
        ("S-DWBF-B", (0.44, None), (0.12, None)),
        ("M2-IMWBF", (0.2, 5), (3.2, 16)),
        ("M2-GDBF", (1, 1), (1 / 17, 10)),
        ("IPWBF", (0.2, 1), (1.8, 10)),
        ("AMWBF", (0.2, None), (1.8, None)),
        ("NMS", (0.75, None), (0.25, None)),
    ],
)
def test_defaults_on_the_papers_codes_are_the_papers(algorithm, on_code_1, on_code_2):
    for code, expected, drag in ((CODE_1, on_code_1, 1), (CODE_2, on_code_2, 0)):
        options = dwbf.decoder(code, algorithm.lower()).options
        assert (options["alpha"], options.get("threshold")) == expected
        assert options.get("theta", [3, 2, drag]) == [3, 2, drag]


def test_alpha_follows_the_column_weight_unless_it_is_given():
    by_weight = dwbf.decoder(IRREGULAR, "M2-DWBF-B").options["alpha_by_weight"]
    assert by_weight[1] > by_weight[2] > by_weight[6]
    assert "alpha_by_weight" not in dwbf.decoder(IRREGULAR, "M2-DWBF-B", alpha=0.4).options


@given(codes, st.sampled_from(SCALE_FREE), seeds, st.integers(-100, 100))
def test_a_scale_of_any_power_of_two_changes_nothing(code, algorithm, seed, exponent):
    soft = noisy(code, 3, 6, seed)[2]
    decoder = dwbf.decoder(code, algorithm)
    assert_same(decoder.decode(soft * np.float32(2.0**exponent)), decoder.decode(soft))


@pytest.mark.parametrize("scale", [1e-20, 0.037, 127, 1e25])
def test_other_scales_change_only_the_rounding(scale):
    soft = noisy(CODE_1, 3, 500)[2]
    decoder = dwbf.decoder(CODE_1)
    assert (
        np.count_nonzero(decoder.decode(soft * scale).iterations != decoder.decode(soft).iterations)
        <= 10
    )


@given(codes, st.sampled_from(sorted(dwbf.algorithms().keys() - {"TBBF", "SPA"})), seeds)
def test_the_codeword_that_was_sent_changes_nothing(code, algorithm, seed):
    _, codewords, soft = noisy(code, 3, 6, seed)
    decoder = dwbf.decoder(code, algorithm, max_iterations=30)
    result, all_zero = decoder.decode(soft), decoder.decode(np.where(codewords, -soft, soft))
    assert np.array_equal(result.codewords ^ codewords, all_zero.codewords)
    assert np.array_equal(result.iterations, all_zero.iterations)


@pytest.mark.parametrize("algorithm", ["M2-DWBF-B", "M1-DWBF-F", "NMS-layered", "M-NGDBF"])
def test_a_frame_does_not_depend_on_its_batch_or_on_threads(algorithm):
    soft = noisy(IRREGULAR, 3, 700)[2]
    decoder = dwbf.decoder(IRREGULAR, algorithm)
    expected = decoder.decode(soft)
    for count in (0, 1, 2, 17, 63, 64, 65, 129):
        assert_same(decoder.decode(soft[100 : 100 + count]), expected[100 : 100 + count])
    assert_same(decoder.decode(soft[5]), expected[5])
    assert_same(dwbf.decoder(IRREGULAR, algorithm, threads=3).decode(soft), expected)
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        for result in pool.map(decoder.decode, [soft] * 6):
            assert_same(result, expected)


@pytest.mark.parametrize(
    "algorithm", ["M2-DWBF-B", "M2-DWBF-B:precision=float", "NMS-layered", "SPA", "GDBF-momentum"]
)
def test_nan_is_an_erasure_infinity_is_certain_and_a_huge_sample_flattens_nothing(algorithm):
    candidate = dwbf.sim.Candidate.parse(algorithm)
    decoder = dwbf.decoder(CODE_1, candidate.algorithm, **candidate.options)
    bits, codewords, soft = noisy(CODE_1, 6, 40)
    signs = 2.0 * codewords - 1
    soft[:, :8], soft[:, 8:40], soft[:, 40] = np.nan, signs[:, 8:40] * np.inf, signs[:, 40] * 1e30
    assert frame_errors(decoder.decode(soft).bits, bits) == 0
    assert decoder.decode(signs * np.inf).converged.all()
    assert not decoder.decode(np.repeat([[0], [np.nan]], 816, 1)).converged.any()


def test_converged_means_that_every_check_holds():
    code = dwbf.code(CYCLIC)
    result = dwbf.decoder(code, "M2-DWBF-B", max_iterations=3).decode(noisy(code, 2, 500)[2])
    holds = ~(code.matrix() @ result.codewords.T % 2).any(0)
    assert np.array_equal(result.converged, holds) and 0 < holds.sum() < 500


def test_rescue_hands_exactly_the_failed_frames_to_min_sum():
    soft = noisy(IRREGULAR, 2.5, 400)[2]
    alone, min_sum = (
        dwbf.decoder(IRREGULAR, name).decode(soft) for name in ("M2-DWBF-B", "NMS-layered")
    )
    result = dwbf.decoder(IRREGULAR, "M2-DWBF-B", rescue=True, max_iterations=50).decode(soft)
    assert (
        np.array_equal(result.rescued, ~alone.converged)
        and result.converged.sum() > alone.converged.sum()
    )
    assert np.array_equal(result.bits, np.where(result.rescued[:, None], min_sum.bits, alone.bits))
    assert np.array_equal(result.iterations, alone.iterations + result.rescued * min_sum.iterations)


@pytest.mark.parametrize("algorithm", ["M-NGDBF", "PGDBF", "GDBF-momentum"])
def test_a_randomised_decoder_follows_its_seed(algorithm):
    soft = noisy(REGULAR, 4, 50)[2]
    first, again, other = (
        dwbf.decoder(REGULAR, algorithm, seed=seed).decode(soft) for seed in (1, 1, 2)
    )
    assert_same(again, first)
    assert not np.array_equal(other.iterations, first.iterations)


def test_a_trace_counts_what_happened_and_changes_nothing():
    code = dwbf.code(CODE_1)
    _, codewords, soft = noisy(code, 3.5, 20)
    decoder = dwbf.decoder(code, "M1-DWBF-F")
    trace = decoder.trace(soft, codewords, np.linspace(-3, 3, 7))
    assert_same(trace.result, decoder.decode(soft))
    assert trace.frames.sum() == trace.result.iterations.sum()
    assert trace.unsatisfied[0] == (code.matrix() @ (soft > 0).T.astype(int) % 2).sum()
    assert trace.wrong[0].sum() == np.count_nonzero((soft > 0) != codewords)
    assert np.array_equal(trace.visited, trace.frames * code.m)
    assert np.array_equal(trace.operations()[0], trace.visited * 9 + trace.fallbacks * 815)


def test_an_option_can_be_set_and_a_refused_one_changes_nothing():
    decoder = dwbf.decoder(
        REGULAR, "M2-DWBF-B", max_iterations=np.int64(9), theta=np.array([3, 1, 0]), alpha=None
    )
    decoder.set("max_iterations", 2)
    with pytest.raises(ValueError, match="alpha"):
        decoder.set("alpha", -1)
    assert decoder.decode(noisy(REGULAR, 0, 9)[2]).iterations.max() == 2


@pytest.mark.parametrize(
    "algorithm, options, message",
    [
        ("M3-DWBF", {}, "'M3-DWBF'; choose from M2-DWBF-B"),
        (None, {}, "must be a name"),
        ("M2-DWBF-B", {"iterations": 3}, "no option 'iterations'; it takes max_iterations"),
        ("NMS", {"theta": (3, 2, 1)}, "NMS has no option 'theta'"),
        ("M2-DWBF-B", {"max_iterations": 2.5}, "whole number .* not 2.5"),
        ("M2-DWBF-B", {"max_iterations": 10**30}, "whole number"),
        ("M2-DWBF-B", {"alpha": np.nan}, "alpha must be"),
        ("M2-DWBF-B", {"alpha": {}}, "alpha must be"),
        ("M2-DWBF-B", {"theta": (1, 2, 3)}, "theta_0 > theta_1"),
        ("M2-DWBF-B", {"precision": "double"}, "fixed, float, not 'double'"),
        ("SPA", {"precision": "fixed"}, "no fixed-point form"),
        ("TBBF", {}, "weight 3"),
    ],
)
@pytest.mark.parametrize("make", [dwbf.decoder, dwbf.reference.decoder])
def test_a_bad_option_is_named_with_what_is_accepted(make, algorithm, options, message):
    with pytest.raises(ValueError, match=message):
        make(CYCLIC, algorithm, **options)


@pytest.mark.parametrize(
    "soft, message",
    [
        (np.ones(62), r"\(frames, 63\)"),
        (np.ones((1, 2, 63)), "shape"),
        (np.ones(63, complex), "real"),
        (np.ones(63, np.uint8), "signed"),
    ],
)
def test_bad_soft_values_are_refused(soft, message):
    with pytest.raises(ValueError, match=message):
        dwbf.decoder(CYCLIC).decode(soft)


def test_strided_and_double_arrays_are_taken():
    soft = noisy(CYCLIC, 3, 10)[2]
    decoder = dwbf.decoder(CYCLIC)
    assert_same(decoder.decode(np.asfortranarray(soft, float)[::2]), decoder.decode(soft)[::2])
