# SPDX-License-Identifier: GPL-3.0-or-later
"""C++ against the NumPy reference, in every bit and iteration count."""

import dataclasses

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.algorithms import traits
from gnuradio.dwbf.reference import randomness
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import CYCLIC, IRREGULAR, QUASI_CYCLIC, REGULAR, assert_same, noisy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DWBF = [f"{rule}-DWBF-{schedule}" for rule in ("S", "M1", "M2") for schedule in "ABF"]
FOR_ANY_CODE = ["M1-DWBF-X", "OMS-layered", "OMS-quick", "minstar-layered"]
SPECIAL_VALUES = np.array([0, -0.0, np.nan, np.inf, -np.inf, 3e38, -1e30, 1e-44], np.float32)


def every_engine(code, algorithm, **options):
    yield dwbf.decoder(code, algorithm, kernel="scalar", **options)
    for instruction_set in dwbf.instruction_sets():
        for kernel in ("auto", "lanes", "frame"):
            try:
                yield dwbf.decoder(
                    code, algorithm, kernel=kernel, instruction_set=instruction_set, **options
                )
            except ValueError as error:
                assert "cannot run" in str(error)


def check(code, algorithm, soft, **options):
    reference = dwbf.reference.decoder(code, algorithm, **options)
    with_soft = reference.decode(soft, traits(reference.algorithm).soft_output)
    expected = dataclasses.replace(with_soft, soft=None)
    # Repeated, the frames outnumber the lanes, so lanes are refilled.
    order = np.random.default_rng(0).integers(0, len(soft), 150)
    order[: len(soft)] = np.arange(len(soft))
    for decoder in every_engine(code, algorithm, **options):
        assert_same(decoder.decode(soft[order]), expected[order])
        if with_soft.soft is not None:
            assert_same(decoder.decode(soft[order[:70]], True), with_soft[order[:70]])
    return expected


@pytest.mark.parametrize("code", [REGULAR, IRREGULAR, CYCLIC, QUASI_CYCLIC])
@pytest.mark.parametrize("precision", ["fixed", "float"])
@pytest.mark.parametrize("algorithm", [*DWBF, "NMS-layered", *FOR_ANY_CODE])
def test_vector_kernels_agree_with_the_reference(algorithm, precision, code):
    soft = np.vstack([noisy(code, ebn0, frames)[2] for ebn0, frames in ((-3, 2), (2, 5), (5, 4))])
    expected = check(code, algorithm, soft, precision=precision, max_iterations=20)
    assert len(set(expected.iterations)) > 2


@pytest.mark.parametrize("algorithm", dwbf.algorithms())
def test_every_algorithm_agrees_with_its_reference(algorithm):
    for code in [REGULAR] if algorithm == "TBBF" else [REGULAR, IRREGULAR, CYCLIC]:
        soft = np.vstack([noisy(code, ebn0, 4)[2] for ebn0 in (2, 4, 6)])
        assert check(code, algorithm, soft, max_iterations=40).iterations.max() > 1


@pytest.mark.parametrize("code, ebn0", [("regular-816-4-6", 2.8), ("eg-1023-781", 3.2)])
@pytest.mark.parametrize("algorithm", ["M2-DWBF-B", "M1-DWBF-F", "M1-DWBF-A", "NMS-layered"])
def test_the_papers_codes_agree_with_the_reference(algorithm, code, ebn0):
    check(code, algorithm, noisy(code, ebn0, 6)[2], max_iterations=15)


@pytest.mark.parametrize(
    "code, ebn0",
    [
        ("wifi-648-324", 2),
        ("wifi-1944-1620", 3.5),
        ("nr-1500-1300", 4),  # Fillers, and a last block that is sent in part.
        ("nr-700-30", 3),  # Repetition.
        ("nr-900-300-rv3", 3),
        ("ar4ja-1280-1024", 3.3),
        ("ccsds-tc-128-64", 3),  # Two diagonals in a block.
        ("ccsds-8160-7136", 3.7),
        ("dvbs2-16200-11880", 2.5),
    ],
)
@pytest.mark.parametrize("algorithm", [*FOR_ANY_CODE, "NMS-layered", "M2-DWBF-B"])
def test_the_standards_codes_agree_with_the_reference(algorithm, code, ebn0):
    long = dwbf.code(code).n > 8000
    soft = np.vstack([noisy(code, ebn0 + more, 1 if long else 2)[2] for more in (0, 2)])
    assert check(code, algorithm, soft, max_iterations=4 if long else 12).iterations.max() > 1


@pytest.mark.parametrize("algorithm", [*FOR_ANY_CODE, "NMS-layered", "M2-DWBF-B"])
def test_frames_that_are_repeated_in_float_agree_with_the_reference(algorithm):
    soft = noisy(REGULAR, 9, 20)[2] * (np.random.default_rng(1).random((20, 96)) > 0.35)
    assert check(REGULAR, algorithm, soft, max_iterations=2).iterations.max() == 4


@pytest.mark.parametrize(
    "code, ebn0", [("wifi-648-324", 1), ("nr-1500-1300", 3), ("ccsds-tc-512-256", 2)]
)
def test_the_quick_start_agrees_with_the_reference_from_noise_to_a_clean_signal(code, ebn0):
    soft = np.vstack([noisy(code, ebn0 + more, 2)[2] for more in (-20, -1, 0, 0.5, 3)])
    soft[-1, 5], soft[-2, :40] = np.inf, np.nan
    expected = check(code, "minstar-layered", soft, quick_start=True, max_iterations=20)
    assert expected.converged.any() and expected.iterations.max() > 20


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(
    "code, algorithm",
    [("ccsds-tc-128-64", "auto"), ("ft8-174-91", "M2-DWBF-B"), ("nr-150-60", "M1-DWBF-X")],
)
def test_ordered_statistics_agree_with_the_reference(code, algorithm, order):
    soft = np.vstack([noisy(code, ebn0, 5)[2] for ebn0 in (-9, 2, 3)])
    soft[-1] = np.sign(soft[-1])
    expected = check(code, algorithm, soft, osd=order, max_iterations=2)
    assert expected.osd.any() and not expected.converged.all()


@pytest.mark.parametrize("length", [96, 600, 1200, 2802, 24000])
def test_the_shuffle_network_gathers_right_at_every_depth(length):
    code = f"regular-{length}-3-6"
    soft = noisy(code, 2.5, 3)[2]
    expected = dwbf.decoder(code, "M1-DWBF-X", kernel="scalar").decode(soft, True)
    for decoder in every_engine(code, "M1-DWBF-X"):
        assert_same(decoder.decode(soft, True), expected)


OPTION_VALUES = {
    "alpha": st.floats(0.05, 1),
    "threshold": st.sampled_from([0, 0.3, 1, 2, 5, 300]),
    "theta": st.sampled_from([(3, 2, 1), (3, 2, 0), (1, 0, 1), (9, 4, 7), (90, 2, 90)]),
    "eta": st.sampled_from([0, 0.2, -0.1]),
    "precision": st.just("float"),
    "break_loops": st.booleans(),
    "hard": st.just(True),
    "rescue": st.booleans(),
    "seed": st.integers(0, 2**63 - 1),
    "amplitude": st.floats(0.5, 2),
    "sigma": st.floats(0.3, 1),
    "attempts": st.integers(1, 3),
    "combine": st.sampled_from(["min", "minstar"]),
    "offset": st.floats(0, 2),
    "invert": st.booleans(),
    "smoothing": st.integers(0, 9),
    "quick_start": st.booleans(),
    "osd": st.integers(0, 2),
}


@st.composite
def random_cases(draw, algorithms):
    """Any matrix at all: rows and columns may be empty, equal or of weight one."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(4, 150))
    h = rng.random((draw(st.integers(1, n - 1)), n)) < draw(st.floats(2, 9)) / n
    assume(h.any())
    code = dwbf.code(h, transpose=False, info_positions="gnuradio")
    if code.k < n - 1 and draw(st.booleans()):
        code = dwbf.code(code, puncture=[draw(st.sampled_from(np.flatnonzero(h.any(0)).tolist()))])
    soft = noisy(code, draw(st.floats(0, 7)), 5, rng)[2]
    special = rng.random(soft.shape) < np.array([0, 0, 0.05, 0.6, 1])[:, None]
    soft[special] = rng.choice(SPECIAL_VALUES, np.count_nonzero(special))

    algorithm = draw(st.sampled_from(algorithms))
    known = dwbf.algorithms()[algorithm].options
    choices = {name: values for name, values in OPTION_VALUES.items() if name in known}
    options = draw(st.fixed_dictionaries({"max_iterations": st.integers(0, 12)}, optional=choices))
    return code, algorithm, soft, options


@pytest.mark.parametrize(
    "algorithms",
    [
        DWBF[:3],
        DWBF[3:6],
        DWBF[6:],
        ["NMS", "NMS-layered", "SPA"],
        FOR_ANY_CODE,
        [*dwbf.algorithms()],
    ],
    ids=["S", "M1", "M2", "yardsticks", "any code", "all"],
)
@settings(max_examples=40)
@given(data=st.data())
def test_any_matrix_options_and_floats_agree_with_the_reference(algorithms, data):
    code, algorithm, soft, options = data.draw(random_cases(algorithms))
    assume(algorithm != "TBBF")
    check(code, algorithm, soft, **options)


def test_threefry_gives_its_published_answers():
    for word, answer in (
        (0, [0x9C6CA96A, 0xE17EAE66, 0xFC10ECD4, 0x5256A7D8]),
        (2**32 - 1, [0x2A881696, 0x57012287, 0xF6C7446E, 0xA16A6732]),
    ):
        assert np.ravel(randomness.threefry([word] * 4, [np.array([word])] * 4)).tolist() == answer
