# SPDX-License-Identifier: GPL-3.0-or-later
"""Every file in codes/ holds the same small quasi-cyclic matrix."""

import bz2
import contextlib
import gzip
import io
import lzma
import pickle
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.codes.writing import WRITERS, write_matrix
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import io as scipy_io
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.*(looks like a generator|read transposed)")

FOLDER = ROOT / "tests" / "data" / "codes"
FILES = sorted(path.name for path in FOLDER.iterdir())
TEXTS = [name for name in FILES if not name.endswith(("npy", "npz", "mat", "pchk"))]
SHIFTS = [[0, 2, -1, 1, 0, -1], [3, -1, 4, 0, 2, 0], [-1, 1, 3, 4, -1, 2]]
H = np.block([[np.roll(np.eye(5, dtype=int), s, 1) * (s >= 0) for s in row] for row in SHIFTS])

SAVED_AS = {
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without mark": lambda text: text.encode("utf-16-be"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "semicolons": lambda text: (
        text.replace(" ", ";").replace(",", ";").replace("\n", ";;\n").encode()
    ),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "title": lambda text: ("Prüfmatrix, 15 by 30\n" + text).encode("latin-1"),
    "decimals": lambda text: text.replace("1 ", "1.0 ").replace("1,", "1.000e+00,").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    """Reads bytes from a file whose name says nothing."""
    path = tmp_path_factory.mktemp("readers") / "matrix"

    def read(data, **options):
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return dwbf.code(path, **options)

    return read


def as_written(code):
    return code.matrix()[:, np.argsort(code.source_columns)].toarray()


def hints(name):
    return {"z": 5} if name == "shifts.txt" else {}


def saved(save, *values, **options):
    file = io.BytesIO()
    save(file, *values, **options)
    return file.getvalue()


@pytest.mark.parametrize("name", FILES)
def test_each_form_is_known_by_its_content(load, name):
    code = load((FOLDER / name).read_bytes(), **hints(name))
    assert np.array_equal(as_written(code), H)
    assert code.n == (25 if name == "punctured.qc" else 30)


@pytest.mark.parametrize("how", SAVED_AS)
@pytest.mark.parametrize("name", TEXTS)
def test_a_text_reads_the_same_however_it_was_saved(load, name, how):
    if name.endswith(".mtx") and how in ("semicolons", "decimals"):  # MatrixMarket forbids them.
        with pytest.raises(ValueError, match="MatrixMarket file cannot be read"):
            load(SAVED_AS[how]((FOLDER / name).read_text()))
        return
    code = load(SAVED_AS[how]((FOLDER / name).read_text()), **hints(name))
    assert np.array_equal(as_written(code), H)


HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "7 3\n1 2 4 5\n1 3 4 6\n2 3 4 7\n",
        "3\n7\n1 2 4 5\n1 3 4 6\n2 3 4 7\n",
        "7 3 4\n1 1 0 1 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n",
        "1,0;1,0;0,0;1,0;1,0;0,0;0,0\n1,0;0,0;1,0;1,0;0,0;1,0;0,0\n0,0;1,0;1,0;1,0;0,0;0,0;1,0\n",
        "1 1 0 1 1 0 0; 1 0 1 1 0 1 0; 0 1 1 1 0 0 1\n",
        "H = [1,1,0,1,1,0,0;\n 1,0,1,1,0,1,0; 0,1,1,1,0,0,1];\n",
        '"","V1","V2"\n"1",1,1,0,1,1,0,0\n"2",1,0,1,1,0,1,0\n"3",0,1,1,1,0,0,1\n',
        "0,1,1,0,1,1,0,0\n1,1,0,1,1,0,1,0\n2,0,1,1,1,0,0,1\n",
        str(HAMMING),
        np.array2string(np.array(HAMMING, float), max_line_width=12),
    ],
)
def test_sizes_labels_and_brackets_are_not_taken_for_entries(load, text):
    assert as_written(load(text)).tolist() == HAMMING


def test_a_data_frames_labels_are_left_out(load):
    lines = [["", *range(30)], *([i, *row] for i, row in enumerate(H))]
    assert np.array_equal(as_written(load("\n".join(",".join(map(str, x)) for x in lines))), H)


@given(
    st.integers(0, 2**32),
    st.integers(3, 40),
    st.sampled_from(sorted(WRITERS.keys() - {"qc", "mat"})),
)
def test_what_is_written_reads_back(tmp_path_factory, seed, n, form):
    rng = np.random.default_rng(seed)
    h = rng.random((rng.integers(1, n), n)) < rng.uniform(0.05, 0.6)
    assume(h.any() and (form != "rows" or (h.any(0).all() and h.any(1).all())))
    path = tmp_path_factory.getbasetemp() / "written"
    write_matrix(dwbf.code(h, transpose=False).matrix(), path, form)
    stated = (
        {"format": {"csv": "dense"}.get(form, form)} if form in ("csv", "dense", "rows") else {}
    )
    assert np.array_equal(dwbf.code(path, transpose=False, **stated).matrix().toarray(), h)


@pytest.mark.parametrize("name", [name for name in FILES if name != "variables.mat"])
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_and_nothing_else(load, name, data):
    content = bytearray((FOLDER / name).read_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        patch = data.draw(st.sampled_from([b"", b"9", b"-", b"\n", b"99999", b"\xff", b" 0"]))
        content[start : start + data.draw(st.sampled_from([0, 1, 7, 10**6]))] = patch
    try:
        code = load(bytes(content), info_positions="first", **hints(name))
    except ValueError as error:
        assert "matrix" in str(error)  # The file's name, or the thing.
    else:
        assert code.encode(np.ones(code.k)).shape == (code.n,)


@pytest.mark.parametrize(
    "name", [name for name in FILES if not name.endswith(("txt", "csv", "punctured.qc"))]
)
def test_a_file_that_states_its_size_is_never_read_in_part(load, name):
    content = (FOLDER / name).read_bytes()
    for length in range(0, len(content), 1 if len(content) < 500 and "mat" not in name else 37):
        with contextlib.suppress(ValueError):
            assert np.array_equal(as_written(load(content[:length])), H), length


@pytest.mark.parametrize(
    "content, message",
    [
        (
            "4 2\n2 3\n1 2 2 1\n3 3\n1 0\n1 2\n2 9\n2 0\n1 2 3\n2 3 4",
            "line 7: column 3 lists row 9",
        ),
        ("4 2\n2 3\n1 2 2 1\n3 3\n1 0\n1 2\n2 1\n2 0\n1 2 3\n2 3 1", "does not list it"),
        ("2 4\n3 2\n3 3\n1 2 2 1\n1 2 3\n2 3 4\n1\n1 2\n", "2 column lists are missing"),
        ("4 2 16\n2 3\n1 2 2 1\n3 3\n", r"non-binary, over GF\(16\)"),
        ("1 0 3 1\n0 2 2 1\n", "non-binary"),
        ("1 0 1 1\n0 1 1\n", "line 2 has 3 entries, not 4"),
        ("1 0 l 1 0\n0 1 1 0 1\n1 1 0 0 1", "line 1 looks like a row"),
        ("1,,1,,1\n,1,1,1,\n", "line 1 has an empty cell"),
        ("1,0,1,1\n#REF!,1,1,0\n", "line 2: a cell holds the spreadsheet error #REF!"),
        ("H=1101100\n1011010\n0111001\n", "line 1 looks like a row"),
        ("0 1 2 3 4 5 6\n0 2 4 6 1 3 5\n0 3 6 2 5 1 4\n", "option z"),
        ("7 4\n1 2 4 5\n1 3 4 6\n2 3 4 7\n", "looks like the matrix's sizes"),
        ("1 1 1\n1 2 1\n2 2 1\n2 3 1\n", "MatrixMarket"),
        ("0 2 -1 1\n3 -1 4 0\n", "option z"),
        ("4 2 5\n0 2 -1 1\n3 -1 7 0\n", "shift 7, but Z is 5"),
        ("1 2 3 0\n2 3 4 5\n", "index_base"),
        ("1 2 3 9\n2 3 4 5\n", "option columns"),
        ("1 1 0 0\n0 0 1 1\n1 1 1 1\n1 1 0 0\n0 0 1 1\n", "transpose=False"),
        ("", "no line of numbers"),
        (b"\x00\x01\x02\x03\x04", "neither text"),
        (pickle.dumps(H), "pickle"),
        (saved(np.save, np.array([[1, None]])), "allow_pickle=False"),
        (saved(np.savez, a=H, b=H), "option variable"),
        (saved(scipy_io.savemat, {"a": H, "b": H}), "option variable"),
        (saved(scipy_io.savemat, {"H": H * 1j}), "real numbers"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_what_is_wrong_or_ambiguous_is_named(load, content, message):
    with pytest.raises(ValueError, match=message):
        load(content)


def test_the_options_settle_what_is_ambiguous(load):
    assert load("1 2 3 0\n2 3 4 5\n", index_base=0).n == 6
    assert load("1 2 3 0\n2 3 4 5\n", index_base=1).n == 5
    assert load("1 2 3 9\n2 3 4 5\n", columns=10).n == 10
    assert (
        load("1 1 0 0\n0 0 1 1\n1 1 1 1\n1 1 0 0\n0 0 1 1\n", transpose=False, format="dense").k
        == 2
    )
    assert load(saved(np.savez, a=H, b=H[:5]), variable="b").m == 5


def test_a_mat_file_that_could_crash_scipy_is_refused(load):
    content = bytearray(saved(scipy_io.savemat, {"H": H.astype(float)}))
    content[176:180] = struct.pack("<I", 40000)  # The type of the values.
    with pytest.raises(ValueError, match="matrix: "):
        load(bytes(content))


def zipped_zeros():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("H.npy", "w") as member,
    ):
        for _ in range(260):
            member.write(bytes(1 << 20))
    return file.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"2000000000 1000000000\n3 6\n",
        lambda: b"4 2 2000000000\n0 0 0 0\n0 1 2 3\n",
        lambda: b"%%MatrixMarket matrix coordinate integer general\n9 9 2000000000\n",
        lambda: b"1 2 3 2000000000\n",
        lambda: struct.pack("<6i", 0x5080, 2**31 - 1, 2**31 - 1, -1, 1, 0),
        lambda: gzip.compress(b"0 " * (1 << 20)) * 130,
        zipped_zeros,
    ],
    ids=["alist", "qc", "mtx", "rows", "pchk", "gzip", "npz"],
)
def test_what_is_beyond_the_limits_is_refused_without_a_large_allocation(load, make):
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="limit"):
            load(content)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_header_that_claims_a_huge_array_is_refused(load):
    content = saved(np.save, np.ones((2, 2))).replace(
        b"(2, 2), }" + b" " * 10, b"(300000, 300000), }"
    )
    with pytest.raises(ValueError, match="matrix: "):
        load(content)


def test_a_generator_is_refused_until_it_is_said_to_be_h():
    code = dwbf.code("eg-63-37", info_positions="first")
    with pytest.raises(ValueError, match=r"looks like a generator.*transpose=False"):
        dwbf.code(code.encode(np.eye(code.k)))
    assert dwbf.code(code.encode(np.eye(code.k)), transpose=False).k == 63 - 37


def test_a_built_in_name_means_its_code_beside_a_file_of_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wifi-648-324").write_bytes((FOLDER / "padded.alist").read_bytes())
    assert (dwbf.code("wifi-648-324").n, dwbf.code("./wifi-648-324").n) == (648, 30)
