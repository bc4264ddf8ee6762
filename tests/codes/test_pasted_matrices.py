# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices as other programs write them and as people paste them."""

import contextlib
import io
import json
import os
import pickle
import pty
import signal
import subprocess

import numpy as np
import pytest
from gnuradio import dwbf
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import io as scipy_io
from support import command, nr_matrix, shared_path, standard_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SHIFTS = np.array([[3, 2, -1, 1, 0, -1], [3, -1, 4, 0, 2, 0], [-1, 1, 3, 4, -1, 2]])


def lifted(shifts, z):
    return np.block(
        [[np.roll(np.eye(z, dtype=int), s, 1) * (s >= 0) for s in row] for row in shifts]
    )


H = lifted(SHIFTS, 5)


def lines(rows, separator=" ", empty="-1", start="", end="\n"):
    return "".join(
        start + separator.join(empty if x == -1 else str(x) for x in row) + end
        for row in np.asarray(rows, object).tolist()
    )


def lists(h, padded=False):
    width = h.sum(1).max() * padded
    return "".join(lines([[*(np.flatnonzero(row) + 1), *[0] * (width - row.sum())]]) for row in h)


def entries(shifts, base=0):
    return [[i + base, j + base, shifts[i, j]] for i, j in np.argwhere(shifts >= 0)]


def saved(save, value):
    file = io.BytesIO()
    save(file, value)
    return file.getvalue()


def octave(h):
    head = f"# name: H\n# type: sparse matrix\n# nnz: {h.sum()}\n"
    head += f"# rows: {len(h)}\n# columns: {h.shape[1]}\n"
    return (
        "# name: n\n# type: scalar\n7\n\n"
        + head
        + lines([[i + 1, j + 1, 1] for j, i in np.argwhere(h.T)])
    )


OF_BITS = {
    "lists": lists,
    "PEG": lambda h: f"{h.shape[1]}\n{len(h)}\n{h.sum(1).max()}\n" + lists(h, True),
    "PEG in one line": lambda h: (
        f"{h.shape[1]} {len(h)} {h.sum(1).max()}"
        + " 0" * (h.sum(1).max() - 3)
        + "\n"
        + lists(h, True)
    ),
    "pairs": lambda h: lines(np.argwhere(h) + 1),
    "pairs from 0": lambda h: "row,column\n" + lines(np.argwhere(h), ","),
    "pairs by column": lambda h: lines(np.argwhere(h.T)[:, ::-1] + 1, "\t"),
    "pairs with sizes": lambda h: lines([h.shape, *(np.argwhere(h) + 1)]),
    "printed pairs": lambda h: lines(np.argwhere(h), ", ", start="  (", end=")\t1\n"),
    "Octave": octave,
    "dense": lines,
    "dense in C": lambda h: (
        "const char h[][N] = { /* H */\n" + lines(h, ", ", start="{", end="},\n") + "};"
    ),
    "dense in NumPy": lambda h: f"import numpy as np\nH = np.array({h.tolist()}, dtype=np.uint8)\n",
}
OF_SHIFTS = {
    "plain": lines,
    "dashes": lambda s: lines(s, empty="-"),
    "en dashes": lambda s: lines(s, "\t", "\N{EN DASH}"),
    "em dashes in Windows": lambda s: lines(s, ";", "\N{EM DASH}").encode("cp1252"),
    "NaN": lambda s: lines(s, ",", "NaN"),
    "two sizes": lambda s: lines([s.shape[::-1]]) + lines(s),
    "C": lambda s: (
        f"#define Z 5\n// shifts\nstatic int b[{len(s)}][{s.shape[1]}] = {{\n"
        + lines(s, ", ", start=" {", end="}, // row\n")
        + "};\n"
    ),
    "flat C": lambda s: (
        f"int b[{len(s)}][{s.shape[1]}] = {{" + lines(s.reshape(-1, 1), end=",\n") + "};"
    ),
    "MATLAB": lambda s: (
        "% base\nZ = 5;\nB = [" + lines(s, " ", "NaN", end="; ...\n") + "];\nH = lift(B, Z);\n"
    ),
    "Python": lambda s: "BASE = (\n" + lines(s, ", ", "None", "    (", "),\n") + ")\n",
    "transposed": lambda s: f"B = np.array({s.T.tolist()}, dtype=int).T\n",
    "reshaped": lambda s: (
        "B = np.array([" + lines(s.reshape(-1, 1), end=",\n") + f"]).reshape((-1, {s.shape[1]}))"
    ),
    "JSON": lambda s: json.dumps({"z": 5, "shifts": s.tolist()}),
    "fence": lambda s: "Table 1, for\n648 324\n\n```text\n" + lines(s) + "```\nSee 12.3.\n",
    "Markdown": lambda s: lines(
        [["c"] * s.shape[1], ["---"] * s.shape[1], *s], " | ", "-", "| ", " |\n"
    ),
    "LaTeX": lambda s: (
        "\\begin{bmatrix}\n" + lines(s, " & ", "-", end=" \\\\\n") + "\\end{bmatrix}\n"
    ),
    "data frame": lambda s: lines(
        [["", *range(s.shape[1])], *([i, *row] for i, row in enumerate(s))], ","
    ),
    "named rows": lambda s: lines([[f"r{i}", *row] for i, row in enumerate(s)], ","),
    "entries": lambda s: lines(entries(s), ";"),
    "entries from 1": lambda s: "row col shift\n" + lines(entries(s, 1)),
    "npy": lambda s: saved(np.save, np.where(s < 0, np.nan, s)),
}
LABELLED = {
    "row": lambda s: lines([range(s.shape[1]), *s], ","),
    "column": lambda s: lines([[i + 1, *row] for i, row in enumerate(s)], ","),
    "both": lambda s: lines([range(s.shape[1] + 1), *([i + 1, *row] for i, row in enumerate(s))]),
}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("pasted") / "matrix"

    def read(data, **options):
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return dwbf.code(path, **options).matrix().toarray()

    return read


@pytest.mark.parametrize("form", OF_BITS)
def test_each_form_of_ones_is_read(load, form):
    assert np.array_equal(load(OF_BITS[form](H)), H)


@pytest.mark.parametrize("form", OF_SHIFTS)
def test_each_form_of_shifts_is_read_with_z_and_asks_for_it(load, form):
    assert np.array_equal(load(OF_SHIFTS[form](SHIFTS), z=5), H)
    with pytest.raises(ValueError, match="option z"):
        load(OF_SHIFTS[form](SHIFTS))


@pytest.mark.parametrize("labels", LABELLED)
def test_labels_are_asked_about_and_the_answer_gives_the_matrix(load, labels):
    with pytest.raises(ValueError, match=f"option labels as {labels}"):
        load(LABELLED[labels](SHIFTS), z=5)
    assert np.array_equal(load(LABELLED[labels](SHIFTS), z=5, labels=labels), H)
    assert load(LABELLED[labels](SHIFTS), z=5, labels="none").size > H.size


def test_an_array_codes_counting_row_is_no_label(load):
    shifts = np.outer([1, 2, 3], range(7)) % 7
    assert np.array_equal(load(lines(shifts), z=7), lifted(shifts, 7))


def test_z_applies_to_arrays_and_mat_files(load):
    assert np.array_equal(dwbf.code(SHIFTS.tolist(), z=5).matrix().toarray(), H)
    assert np.array_equal(load(saved(scipy_io.savemat, {"B": SHIFTS, "Z": 5}), z=5), H)
    with pytest.raises(ValueError, match="only 0 and 1"):
        dwbf.code(H, z=5)


@pytest.mark.parametrize(
    "cell", ["3&0", "3+0", "3/0", "(3, 0)", "[3 0]", "3,0", '"3,0"', "3, 0", "3 + 0"]
)
def test_a_block_may_have_several_diagonals(load, cell):
    text = cell + lines(SHIFTS, "," if '"' in cell else " ")[1:]
    assert np.array_equal(load(text, z=5), H + np.pad(np.eye(5), ((0, 10), (0, 25))))


@pytest.mark.parametrize(
    "cell, layout",
    [
        ("{}, {}", ("\t",)),
        ("{}, {}", (" ",)),
        ("{} {}", (", ",)),
        ("{}, {}", (" | ", "-", "| ", " |\n")),
        ("{}, {}", (" & ", "-", "", " \\\\\n")),
    ],
)
def test_every_block_may_have_two_diagonals(load, cell, layout):
    first = SHIFTS % 3
    cells = [[cell.format(s, s + 2) for s in row] for row in first]
    assert np.array_equal(load(lines(cells, *layout), z=5), lifted(first, 5) + lifted(first + 2, 5))


@pytest.mark.parametrize(
    "text",
    [
        "3 6 5 0 0 0\n" + lines(SHIFTS),
        "5\n" + lines(SHIFTS),
        "30 15 5\n" + lines(SHIFTS),
        "3 6 5\n" + lines(entries(SHIFTS)),
        "0,1,2\n" + lines(entries(SHIFTS), ","),
        lines(SHIFTS, empty="x"),
        lines([[f"Row {i}:", *row] for i, row in enumerate(SHIFTS)]),
        lines([["row", *range(6)], *([i, *row] for i, row in enumerate(SHIFTS))], ","),
        lines([["c"] * 6, ["-"] * 6, *SHIFTS], "|", start="|"),
    ],
)
def test_sizes_labels_and_rules_around_shifts_are_no_rows(load, text):
    assert np.array_equal(load(text, z=5), H)


@pytest.mark.parametrize("header", ["30 15 3 5\n", "30 15\n5\n", "30\n15\n3\n5\n", "30\n", "15\n"])
def test_sizes_and_weights_before_lists_are_no_rows(load, header):
    assert np.array_equal(load(header + lists(H, padded=len(header) > 3)), H)


def test_a_weight_before_each_list_is_no_column(load):
    counted = "".join(lines([[row.sum(), *np.flatnonzero(row) + 1]]) for row in H)
    assert np.array_equal(load(counted), H)


def test_a_data_frames_header_over_pairs_is_no_entry(load):
    assert np.array_equal(load("0,1\n" + lines(np.argwhere(H) + 1, ",")), H)
    with pytest.raises(ValueError, match="data frame's header"):
        load("0,1\n" + lines(np.argwhere(lifted(SHIFTS % 5, 5)), ","))


def test_a_code_keeps_its_own_copy_of_the_positions():
    positions = dwbf.code(H).info_positions.tolist()
    code = dwbf.code(H, info_positions=positions)
    positions.reverse()
    assert pickle.loads(pickle.dumps(code)).checksum == code.checksum


def test_3gpps_eight_shift_columns_give_the_standards_matrix(load):
    rows = [np.reshape(line, (-1, 9)).tolist() for line in standard_table("nr", "graph 2")]
    listed = [
        ["" if j else i, column, *shifts]
        for i, row in enumerate(rows)
        for j, (column, *shifts) in enumerate(row)
    ]
    text = "Row;Column;Set\n;;0;1;2;3;4;5;6;7\n" + lines(listed, ";")
    assert np.array_equal(load(text, z=13), nr_matrix(2, 13).toarray())
    with pytest.raises(ValueError, match="nearest is 16"):
        load(text, z=17)


@pytest.mark.parametrize("form", ["plain", "padded", "counted", "counted, not padded"])
def test_following_the_advice_on_dvbs_addresses_gives_the_standards_code(tmp_path, form):
    rows = standard_table("dvb", "dvbs2-16200-7200")
    rows = [
        [len(row)] * ("counted" in form)
        + row
        + [0] * (8 - len(row)) * (form in ("padded", "counted"))
        for row in rows
    ]
    (tmp_path / "t").write_text("".join(lines([row]) for row in rows))
    with pytest.raises(ValueError, match="length N as the option columns"):
        dwbf.code(tmp_path / "t")
    with pytest.raises(ValueError, match=r"not DVB.s parity addresses for N = 9000.*ATSC"):
        dwbf.code(tmp_path / "t", columns=9000)
    with pytest.raises(ValueError, match="N is too great"):
        dwbf.code(tmp_path / "t", columns=64800)
    assert (
        dwbf.code(tmp_path / "t", columns=16200).checksum == dwbf.code("dvbs2-16200-7200").checksum
    )


@pytest.mark.parametrize(
    "text, message",
    [
        ("int b[3][4] = {{1,2,3,4},{0,2,-1,1}};", "sizes .3, 4., but 2 rows"),
        ("int b[] = {1,2,3,4,\n0,2,-1,1};", "where its rows end"),
        ("B = [1 2 3 4\n0 2 -1 1\n3 3 1 0\n", "does not close"),
        ("B = [1 2 3 4; 1 3 0 2] - 1;", "computes"),
        ("A = [2 2 3 4; 1 3 0 2];\nB = [2 2 3 4; 1 3 0 1];", "option variable"),
        ("4 3\n3 2 3 4\n0 2 -1 1\n", "gives the sizes"),
        ("B = [1 2 3 4; 1 3 0 2];\nB = B - 1;", "computes"),
        ("B = [3, 2, 3,\n4, 0, 2,\n-1, 1]", "where its rows end"),
        ("3 255 3 4\n0 2 255 1\n", "255 seems to mark an empty block"),
        ("0\t\t3\t4\n3\t2\t\t1\n", "empty cell"),
        (lines(np.c_[SHIFTS, range(3)]), "last column counts up"),
        (lines(np.c_[[4, 5, 4], SHIFTS]), "labels as column"),
        ("3&3 2 3 4\n0 2 -1 1\n", "twice"),
        (lines(SHIFTS, ",", "(1)"), "line 1 holds .1.; write -1"),
        ("shift,row,col\n" + lines(np.roll(entries(SHIFTS), 1, 1), ","), "put it last"),
    ],
)
def test_a_damaged_or_ambiguous_table_is_refused(load, text, message):
    with pytest.raises(ValueError, match=message):
        load(text, z=5)


@settings(max_examples=400)
@given(st.integers(0, 2**32), st.sampled_from(sorted(OF_BITS)))
def test_random_ones_come_back_equal_or_are_refused(load, seed, form):
    rng = np.random.default_rng(seed)
    n = rng.integers(6, 40)
    h = (rng.random((rng.integers(3, n - 1), n)) < rng.uniform(0.1, 0.5)).astype(int)
    h[rng.integers(0, len(h), n), np.arange(n)] = 1
    assume(h.any(1).all())
    with contextlib.suppress(ValueError):
        assert np.array_equal(load(OF_BITS[form](h)), h)


@settings(max_examples=600)
@given(st.integers(0, 2**32), st.sampled_from(sorted(OF_SHIFTS | LABELLED)))
def test_random_shifts_come_back_equal_or_are_refused(load, seed, form):
    rng = np.random.default_rng(seed)
    z, rows = rng.integers(3, 14), rng.integers(2, 5)
    shifts = rng.integers(0, z, (rows, rows + rng.integers(1, 9)))
    shifts[1:][rng.random(shifts[1:].shape) < rng.uniform(0, 0.4)] = -1
    assume((shifts >= 0).any(1).all())
    with contextlib.suppress(ValueError):
        assert np.array_equal(load((OF_SHIFTS | LABELLED)[form](shifts), z=z), lifted(shifts, z))


@pytest.mark.parametrize(
    "h, fault",
    [
        (np.pad(H, ((0, 0), (0, 2))), "2 columns that no check uses"),
        (np.vstack([H, H[:3]]), "3 repeated rows"),
        (np.ones((1, 200)), "a rate of 0.995"),
        (np.eye(60, 61) + np.eye(60, 61, 1), "a rate of 0.016"),
    ],
)
def test_a_matrix_unlike_any_usable_code_needs_its_format_unless_that_is_known(load, h, fault):
    with pytest.raises(ValueError, match=f"{fault}.*option format"):
        load(lines(h.astype(int)))
    assert np.array_equal(load(lines(h.astype(int)), format="dense"), h)
    assert dwbf.code(h).n == h.shape[1]


def test_other_peoples_small_files_have_their_right_answers():
    def read(name, **options):
        return dwbf.code(shared_path(name, "inputs"), **options).matrix().toarray().tolist()

    for name in (
        "peg_three_line_header.txt",
        "peg_padded_header.txt",
        "pairs.txt",
        "octave_sparse.txt",
    ):
        assert sorted(read(name)) == sorted(read("rows_plain.txt"))
    labels = {"shifts_column_labels.csv": "row", "shifts_index_column.csv": "column"}
    for path in shared_path("", "inputs").glob("shifts*"):
        differing = np.not_equal(
            read(path.name, z=7, labels=labels.get(path.name)), read("shifts_plain.csv", z=7)
        )
        assert differing.sum() == 7 * ("double" in path.name)
    assert np.shape(read("address_table.csv", columns=1440)) == (720, 1440)


def test_a_long_code_shows_progress_on_a_terminal_and_hears_ctrl_c(tmp_path):
    shifts = np.random.default_rng(0).integers(0, 12007, (6, 21))
    (tmp_path / "long").write_text("21 6 12007\n" + lines(shifts))
    try:
        ours, theirs = pty.openpty()
    except OSError:
        pytest.skip("it needs a terminal device, which a chroot without /dev/pts lacks")
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command("info", tmp_path / "long"), stdout=subprocess.PIPE, stderr=theirs, env=environment
    ) as child:
        os.close(theirs)
        shown = b""
        while b"%" not in shown:
            shown += os.read(ours, 1000)
        child.send_signal(signal.SIGINT)
        assert child.wait() == 130 and child.stdout.read() == b""
    os.close(ours)


def test_a_fortran_table_loads_once_its_lines_are_said_to_be_rows(tmp_path):
    h = dwbf.code("regular-96-3-6").matrix().toarray()
    rows = ", & ! a check\n".join(", ".join(map(str, np.flatnonzero(row) + 1)) for row in h)
    path = tmp_path / "code.f90"
    path.write_text(f"integer Nm(6,48)\nDATA Nm/ &\n{rows}/\n")
    with pytest.raises(ValueError, match=r"Fortran.*option format as rows"):
        dwbf.code(path)
    assert np.array_equal(dwbf.code(path, format="rows").matrix().toarray(), h)


@pytest.mark.parametrize(
    "shifts, z, message",
    [(SHIFTS.T, 5, "exchange them"), (np.arange(48).reshape(2, 24)[:, ::-1], 24, "WiMAX")],
)
def test_a_table_that_may_follow_another_rule_is_refused(load, shifts, z, message):
    with pytest.raises(ValueError, match=message):
        load(lines(shifts), z=z)


@pytest.mark.parametrize("name", ["wimax-576-288", "wimax-576-384a", "wimax-576-432b"])
def test_wimaxs_own_table_is_scaled_as_the_standard_says(load, name):
    small = dwbf.code(name)
    rows = standard_table("ieee", f"wimax {dwbf.codes.standards.find(name).rate}")
    shifts = np.full((len(rows), 24), -1)
    for row, line in zip(shifts, rows, strict=True):
        row[line[::2]] = line[1::2]
    assert np.array_equal(load(lines(shifts), z=24), small.matrix().toarray())


@pytest.mark.parametrize(
    "words", ["PROGMEM", "\n#ifdef AVR\nPROGMEM\n#endif\n", "__attribute__((aligned(4)))"]
)
def test_words_between_a_c_arrays_sizes_and_its_values_are_passed_over(load, words):
    rows = ",\n".join("{" + ", ".join(map(str, row)) + "}" for row in H)
    text = "const char other[2][2] = {{1, 0}, {0, 1}};\n"
    text += f"const char checks[][{H.shape[1]}] {words} = {{{rows}}};"
    assert np.array_equal(load(text, variable="checks"), H)
