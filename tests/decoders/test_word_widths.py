# SPDX-License-Identifier: GPL-3.0-or-later
"""A fixed step and the user's word widths, and the history of a frame."""

import numpy as np
import pytest
from decoders.test_reference import DWBF, SPECIAL_VALUES, check, every_engine
from gnuradio import dwbf
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CYCLIC, IRREGULAR, QUASI_CYCLIC, REGULAR, assert_same, noisy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FOUR_BITS = {"step": 0.25, "input_bits": 4, "weight_bits": 3, "energy_bits": 5}


def widths(least):
    return st.none() | st.integers(least, 8) | st.sampled_from([7, 8, 9, 12, 16])


@settings(max_examples=250)
@given(
    st.sampled_from([*DWBF, "OMS-layered", "OMS-layered", "FS-DWBF-B", "AT-DWBF-F"]),
    st.sampled_from([REGULAR, IRREGULAR, CYCLIC, QUASI_CYCLIC, "eg-255-175", "nr-300-120"]),
    st.sampled_from([0.6, 0.25, 0.07, 0.004, 1e-4]),
    st.fixed_dictionaries(
        {"input_bits": widths(2), "weight_bits": widths(1), "energy_bits": widths(2)}
    ),
    st.sampled_from([None, None, -50.0, 0.3, 50.0]),
    st.integers(0, 999),
)
def test_every_engine_agrees_with_the_reference_at_every_width(
    algorithm, code, step, bits, threshold, seed
):
    soft = np.vstack([noisy(code, ebn0, 2, seed)[2] for ebn0 in (1, 4)])
    soft[0, : len(SPECIAL_VALUES)] = SPECIAL_VALUES
    more = {"threshold": threshold} if algorithm.startswith("M1") else {}
    check(code, algorithm, soft, step=step, max_iterations=8, **bits, **more)


@pytest.mark.parametrize("algorithm", ["M2-DWBF-B", "M1-DWBF-F", "M1-DWBF-A"])
@pytest.mark.parametrize("code", [REGULAR, IRREGULAR, "eg-255-175"])
def test_full_bytes_run_in_the_kernels_and_saturate_at_127(algorithm, code):
    options = {"step": 0.003, "input_bits": 8, "weight_bits": 8, "energy_bits": 8}
    soft = noisy(code, 4, 12)[2]
    check(code, algorithm, soft, max_iterations=10, **options)
    assert (
        "lanes" in dwbf.decoder(code, algorithm, **options).engine
        or len(dwbf.instruction_sets()) == 1
    )
    history = dwbf.decoder(code, algorithm, **options).history(soft[0])
    assert history.magnitudes.max() == history.weights.max() == -history.energies.min() == 127


def m1_dwbf_f(h, soft, alpha, step, input_bits, weight_bits, energy_bits):
    """In whole numbers, a check and a bit at a time. Gives each iteration's r, E and word."""
    checks = [list(row.indices) for row in h]
    size = [min(round(abs(y) / step), 2 ** (input_bits - 1) - 1) for y in soft.tolist()]
    hard = [int(y > 0) for y in soft]
    word, trust, most = list(hard), size, 2 ** (energy_bits - 1) - 1
    while any(fails := [sum(word[n] for n in check) % 2 for check in checks]):
        weights = [
            [min(2**weight_bits - 1, *(trust[o] for o in check if o != n)) for n in check]
            for check in checks
        ]
        sums = [0] * len(word)
        for bits, row, failing in zip(checks, weights, fails, strict=True):
            for n, weight in zip(bits, row, strict=True):
                sums[n] += -weight if failing else weight
        terms = [(round(alpha * 2**14) * x + 2**13) >> 14 for x in sums]
        energy = [
            max(-most, min(most, -t - (y if u == z else -y)))
            for t, y, u, z in zip(terms, size, word, hard, strict=True)
        ]
        flips = [n for n, e in enumerate(energy) if e >= 0] or [energy.index(max(energy))]
        word = [u ^ (n in flips) for n, u in enumerate(word)]
        trust = [max(e if n in flips else -e, 0) for n, e in enumerate(energy)]
        yield [weight for row in weights for weight in row], energy, word


@pytest.mark.parametrize(
    "options", [FOUR_BITS, {"step": 2**-9, "input_bits": 11, "weight_bits": 9, "energy_bits": 12}]
)
def test_a_history_is_what_the_documented_arithmetic_gives(options):
    decoder = dwbf.decoder(IRREGULAR, "M1-DWBF-F", alpha=0.4, max_iterations=9, **options)
    h, frames = decoder.code.matrix(), noisy(IRREGULAR, 3, 20)[2]
    result = decoder.decode(frames)
    for soft, word, iterations in zip(frames, result.codewords, result.iterations, strict=True):
        history = decoder.history(soft)
        assert history.energies.shape == (iterations, h.shape[1]) and history.weights.shape == (
            iterations,
            h.nnz,
        )
        assert np.array_equal(history.words[[0, -1]], [soft > 0, word])
        assert np.array_equal(history.syndromes, history.words @ h.T.toarray() % 2)
        rows = zip(
            history.weights.tolist(),
            history.energies.tolist(),
            history.words[1:].tolist(),
            strict=True,
        )
        assert all(a == b for a, b in zip(rows, m1_dwbf_f(h, soft, 0.4, **options), strict=False))
    assert len(set(result.iterations)) > 3


def test_with_a_step_the_level_of_a_frame_matters():
    soft = noisy(REGULAR, 3, 200)[2]
    for algorithm in "M2-DWBF-B", "OMS-layered":
        decoder = dwbf.decoder(REGULAR, algorithm, **FOUR_BITS)
        assert decoder.decode(soft / 16).converged.sum() < decoder.decode(soft).converged.sum() / 2


def test_min_sum_without_widths_is_the_usual_one_on_ratios():
    soft = 4 * noisy("wifi-648-324", 1.5, 40)[2]
    usual = dwbf.decoder("wifi-648-324", "OMS-layered", llr=True, offset=0.5).decode(soft)
    for decoder in every_engine("wifi-648-324", "OMS-layered", step=1 / 6, offset=0.5):
        assert_same(decoder.decode(soft), usual)


@pytest.mark.parametrize("algorithm", [*DWBF[3:], "IMWBF", "M1-GDBF", "M1-DWBF-X", "PWBF"])
def test_the_references_trace_is_that_of_cpp(algorithm):
    _, sent, soft = noisy(REGULAR, 3, 12)
    ours, theirs = (
        m.decoder(REGULAR, algorithm).trace(soft, sent, np.linspace(-3, 3, 8))
        for m in (dwbf.reference, dwbf)
    )
    for name in (
        "frames",
        "unsatisfied",
        "visited",
        "visited_satisfied",
        "flipped",
        "fallbacks",
        "loops",
        "right",
        "wrong",
    ):
        assert np.array_equal(getattr(ours, name), getattr(theirs, name)), name


@pytest.mark.parametrize(
    "algorithm, options, cause",
    [
        ("M2-DWBF-B", {"input_bits": 4}, "needs a step"),
        ("M2-DWBF-B", {"step": 0.1, "energy_bits": 17}, "from 2 to 16"),
        ("M2-DWBF-B", {"step": 0.1, "precision": "float"}, "excludes"),
        ("M2-DWBF-B", {"step": 0.1, "input_bits": 9, "kernel": "lanes"}, "cannot run"),
        ("M1-DWBF-X", {"step": 0.1}, "no option 'step'"),
    ],
)
def test_what_cannot_be_is_refused(algorithm, options, cause):
    with pytest.raises(ValueError, match=cause):
        dwbf.decoder(REGULAR, algorithm, **options)
