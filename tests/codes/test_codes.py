# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
from gnuradio import dwbf
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse
from support import CYCLIC, QUASI_CYCLIC, REGULAR, frame_errors, noisy

pytestmark = pytest.mark.filterwarnings("ignore:.*looks like a generator")

BUILT_IN = [
    ("eg-1023-781", 1023, 781, "3a614dc0527924aa034b16cbef00cd82"),
    ("regular-816-4-6", 816, 273, "a6c29854b679dc2b4912ae39e5eb0c68"),
    ("eg-63-37", 63, 37, "b1c9a7923d91d79a1f3d72ea170523ba"),
    ("pg-273-191", 273, 191, "4e72af7608d634a9cafbac3a94e0903e"),
    ("regular-96-3-6-7", 96, 48, "72587b33d314591f5747ec349057b117"),
    ("peg-120-60-2x40+3x50+7x30", 120, 60, "2918788f00c25c283a3e3256f957fcab"),
    ("peg-504-252-3", 504, 252, "2a36816cba0affebcdb9f2529a423f6a"),
    ("array-37-4-8", 296, 151, "cf2741d67df7a45ad7eb24fc367b7d37"),
    ("ccsds-8176-7156", 8176, 7156, "de81551d9a08f25e0e82a66ec84a1d37"),
]


def rank(h):
    basis = []
    for row in h:
        value = int("".join(map(str, row.astype(int))), 2)
        for vector in basis:
            value = min(value, value ^ vector)
        basis += [value] if value else []
    return len(basis)


def has_4_cycles(code):
    h = code.matrix().astype(int)
    return sparse.triu(h @ h.T, 1).max() > 1


@st.composite
def matrices(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(2, 140))
    h = rng.random((draw(st.integers(1, n - 1)), n)) < draw(st.floats(0.02, 0.6))
    assume(h.any())
    return np.vstack([h, h[:1] ^ h[-1:]]) if draw(st.booleans()) else h


@pytest.mark.parametrize("name, n, k, checksum", BUILT_IN)
def test_a_built_in_name_means_the_same_code_for_ever(name, n, k, checksum):
    code = dwbf.code(name.upper())
    assert (code.n, code.k, code.checksum) == (n, k, checksum)
    assert not (code.matrix() @ noisy(code, 0, 3)[1].T % 2).any()


@pytest.mark.parametrize(
    "name",
    [
        "eg-15-7",
        "eg-255-175",
        "eg-1023-781",
        "eg-4095-3367",
        "pg-7-3",
        "pg-21-11",
        "pg-73-45",
        "pg-1057-813",
        "pg-4161-3431",
    ],
)
def test_planes_have_their_known_dimension_and_no_4_cycles(name):
    code = dwbf.code(name)
    assert name.endswith(f"-{code.n}-{code.k}") and not has_4_cycles(code)
    assert code._graph.circulant_size() == code.n


@pytest.mark.parametrize("n, dv, dc", [(816, 4, 6), (96, 3, 6), (1500, 5, 10)])
def test_regular_codes_have_their_weights_and_no_4_cycles(n, dv, dc):
    code, other = (dwbf.code(f"regular-{n}-{dv}-{dc}-{seed}") for seed in (0, 1))
    h = code.matrix()
    assert (set(h.getnnz(axis=0)), set(h.getnnz(axis=1))) == ({dv}, {dc})
    assert not has_4_cycles(code) and code.checksum != other.checksum


def test_progressive_edge_growth_reaches_a_girth_of_8():
    assert dwbf.code("peg-504-252-3")._graph.girth() == 8


def test_circulants_are_found_with_the_rows_in_any_order():
    h = dwbf.code(QUASI_CYCLIC).matrix()
    assert (
        dwbf.code(h[np.random.default_rng(0).permutation(h.shape[0])])._graph.circulant_size() == 37
    )
    assert dwbf.code(REGULAR)._graph.circulant_size() == 0


def test_ccsds_carries_its_information_first():
    assert np.array_equal(dwbf.code("ccsds-8176-7156").info_positions[:7154], np.arange(7154))


@given(matrices(), st.sampled_from(["gnuradio", "first", "last"]))
def test_any_matrix_encodes_systematically(h, rule):
    code = dwbf.code(h, info_positions=rule, transpose=False)
    bits, codewords, _ = noisy(code, 0, 5)
    assert code.k == h.shape[1] - rank(h)
    assert np.array_equal(code.matrix().toarray(), h)
    assert not (codewords @ h.T.astype(int) % 2).any()
    assert np.array_equal(codewords[:, code.info_positions], bits)


def test_positions_may_be_a_list_in_any_order():
    positions = np.arange(63)[::-1][:37]
    bits, codewords, _ = noisy(dwbf.code(CYCLIC, info_positions=positions), 0, 4)
    assert np.array_equal(codewords[:, positions], bits)


def test_punctured_and_shortened_bits_are_not_sent():
    whole = dwbf.code("eg-255-175", info_positions="first")
    code = dwbf.code(whole, shorten=range(10), puncture=[20, 254])
    assert (code.n, code.k) == (243, 165)
    bits, codewords, soft = noisy(code, 5, 200)
    unsent = [*range(10), 20, 254]
    assert np.array_equal(
        codewords, np.delete(whole.encode(np.pad(bits, ((0, 0), (10, 0)))), unsent, 1)
    )
    assert frame_errors(dwbf.decoder(code, "M2-DWBF-B", rescue=True).decode(soft).bits, bits) == 0
    assert pickle.loads(pickle.dumps(code)).checksum == code.checksum


def test_a_code_does_not_change_with_the_arrays_that_it_gave_or_took():
    h = dwbf.code(REGULAR).matrix()
    code = dwbf.code(h)
    h.indices[:] = code.matrix().indices[:] = code.info_positions[:] = 0
    assert dwbf.code(code, shorten=[]).checksum == dwbf.code(REGULAR).checksum


@pytest.mark.parametrize(
    "source, options, message",
    [
        ("eg-1023-780", {}, "choose from eg-15-7"),
        ("regular-20-4-8", {}, "without 4-cycles"),
        ("regular-100-3-7", {}, "multiple of DC"),
        ("regular-999999996-3-6", {}, "262144"),
        ("array-36-3-6", {}, "prime"),
        ("peg-100-50-2x10", {}, "add up to 100"),
        ([[1, 0, 2]], {}, "non-binary"),
        ([[1, 0, np.nan]], {}, "non-binary"),
        ([[1, 0], [1]], {}, "differ in length|two dimensions"),
        ([1, 0, 1], {}, "two dimensions"),
        (np.eye(4), {}, "transposed"),
        (np.zeros((2, 4)), {}, "no ones"),
        (None, {}, "a name, a path or a matrix"),
        (sparse.csr_matrix((10, 300000)), {}, "262144"),
        (CYCLIC, {"info_positions": "middle"}, "gnuradio, first, last"),
        (CYCLIC, {"info_positions": [1, 2]}, "37 information bits"),
        ([[1, 1, 0, 0], [0, 0, 1, 1]], {"info_positions": [0, 1]}, "info_positions"),
        (CYCLIC, {"puncture": [63]}, "0 to 62"),
        (CYCLIC, {"puncture": [1], "shorten": [1]}, "twice"),
        (CYCLIC, {"puncture": range(40)}, "leaves 23 bits"),
        (CYCLIC, {"z": 3}, "does not apply"),
    ],
)
def test_a_bad_code_is_refused_with_its_cause(source, options, message):
    with pytest.raises(ValueError, match=message):
        dwbf.code(source, **options)


@pytest.mark.parametrize("source", ["missing.alist", "no/such/folder/h.alist", ""])
def test_a_missing_file_is_not_found(source):
    with pytest.raises(FileNotFoundError, match=source or "neither"):
        dwbf.code(source)


@pytest.mark.parametrize(
    "bits, message", [(np.ones(36), r"\(frames, 37\)"), (np.full(37, 2, np.uint8), "0 or 1")]
)
def test_bad_information_bits_are_refused(bits, message):
    with pytest.raises(ValueError, match=message):
        dwbf.code(CYCLIC).encode(bits)


@pytest.mark.parametrize(
    "name",
    [
        "ar4ja-24576-16384",
        "ccsds-8160-7136",
        "eg-4095-3367",
        "regular-2000-3-6",
        "regular-20000-3-6",
    ],
)
def test_a_batch_and_single_frames_encode_alike(name):
    code = dwbf.code(name)
    bits = np.random.default_rng(0).integers(0, 2, (75, code.k), np.uint8)
    words = code.encode(bits)
    assert np.array_equal(words, [code.encode(frame) for frame in bits])
    result = dwbf.decoder(code).decode(2.0 * words - 1)
    assert result.converged.all()
    assert np.array_equal(result.codewords, words)
    assert np.array_equal(result.bits, bits)


@pytest.mark.parametrize(
    "name, girth, checksum",
    [
        ("qc-79-3-8-3", 8, "68280792ed33"),
        ("qc-64-6-20-3-7", 8, "607e1b4ca507"),
        ("qc-256-12-136-5", 6, "9fd130bc9e90"),
    ],
)
def test_a_quasi_cyclic_code_has_its_shape_and_girth_for_ever(cli, name, girth, checksum):
    z, rows, columns, weight = map(int, name.split("-")[1:5])
    h = dwbf.code(name).matrix()
    assert h.shape == (z * rows, z * columns)
    assert set(h.getnnz(axis=0)) == {weight}
    assert np.ptp(h.getnnz(axis=1)) <= 1
    assert cli.json("info", name)["girth"] == girth
    assert dwbf.code(name).checksum[:12] == checksum
    assert "layers" in dwbf.decoder(name, kernel="frame").engine


@pytest.mark.parametrize("name", ["qc-0-3-6-3", "qc-8-3-6-4", "qc-8-6-6-3", "qc-64-40-2000-4"])
def test_a_quasi_cyclic_code_that_cannot_be_made_is_refused(name):
    with pytest.raises(ValueError, match=name):
        dwbf.code(name)
