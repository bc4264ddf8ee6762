# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import subprocess
import sys

import pytest
from gnuradio import dwbf
from gnuradio.dwbf.bench import suites
from gnuradio.dwbf.codes.writing import WRITERS
from gnuradio.dwbf.paper import curves, published
from gnuradio.dwbf.sim import Point
from support import CYCLIC, IRREGULAR, QUASI_CYCLIC, REGULAR, ROOT, run_dwbf

SIM = ["sim", "--code", REGULAR, "--ebn0", "2,9", "--frames", 300]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_sim_prints_json_and_nothing_else():
    done = run_dwbf(
        "sim",
        "--code",
        IRREGULAR,
        "--decoder",
        "M2-DWBF-B",
        "--ebn0",
        "-1:0:0.5",
        "--iterations",
        7,
        "--frames",
        "1e2",
        "--json",
    )
    result = json.loads(done.stdout)
    assert result["version"] == 2
    assert [(p["decoder"], p["ebn0"], p["frames"]) for p in result["runs"][0]["points"]] == [
        ("M2-DWBF-B", x, 100) for x in (-1, -0.5, 0)
    ]


def test_sim_prints_plain_lines_with_a_bound_where_there_are_no_errors(cli):
    lines = cli(*SIM).out.splitlines()
    assert len(lines) == 3 and "±" in lines[1] and "< 9.94e-3" in lines[2]


def test_a_label_stays_text_in_a_table_a_csv_and_a_plot(cli, tmp_path):
    label = "=$\\x$[red]\x1b[2J"
    assert (
        "\x1b"
        not in cli(
            *SIM, "--decoder", f"NMS:label={label}", "--output", "r.json", "--csv", "r.csv"
        ).out
    )
    assert (
        next(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))["decoder"]
        == "'" + label
    )
    cli("plot", "r.json", "-o", "r.svg", "--title", "$\\y$")
    assert "[red]" in (tmp_path / "r.svg").read_text()


@pytest.mark.parametrize("kind", ["both", "ber", "fer", "iterations"])
@pytest.mark.parametrize("form, magic", [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plot_draws_several_files(cli, tmp_path, kind, form, magic):
    cli(*SIM, "--output", "a.json")
    cli(*SIM, "--output", "b.json", "--channel", "rayleigh")
    cli("plot", "a.json", "b.json", "--kind", kind, "--output", f"curve.{form}")
    assert (tmp_path / f"curve.{form}").read_bytes().startswith(magic)


@pytest.mark.parametrize("decoder", ["M2-DWBF-B", "M-NGDBF"])
def test_failed_frames_are_saved_and_fail_again(cli, decoder):
    (point, _) = cli.json(*SIM, "--decoder", decoder, "--save-failures", "failed.npz")["runs"][0][
        "points"
    ]
    replayed = cli.json("sim", "--code", REGULAR, "--decoder", decoder, "--replay", "failed.npz")[
        "frames"
    ]
    assert [frame["frame"] for frame in replayed] == point["failed_frames"] != []
    assert all(frame["bit_errors"] > 0 for frame in replayed)
    assert "another code" in cli.refusal("sim", "--code", "eg-63-37", "--replay", "failed.npz")


@pytest.mark.parametrize(
    "change",
    [["--seed", 1], ["--iterations", 9], ["--code", CYCLIC], ["--frames", 301], ["--ebn0", 2]],
)
def test_a_file_from_other_settings_is_refused_and_kept(cli, tmp_path, change):
    cli(*SIM, "--output", "r.json")
    before = (tmp_path / "r.json").read_bytes()
    assert "other settings" in cli.refusal(*SIM, *change, "--output", "r.json")
    assert (tmp_path / "r.json").read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:200],
        lambda text: "[]",
        lambda text: text.replace('"version": 2', '"version": 1'),
        lambda text: text.replace('"frames": 300', '"frames": "many"', 1),
        lambda text: text.replace('"frames": 300', '"frames": 200', 1),
        lambda text: text.replace('"ebn0": 2.0', '"ebn0": NaN'),
        lambda text: text.replace('"settings"', '"other"'),
    ],
)
def test_a_damaged_result_file_is_refused_and_kept(cli, tmp_path, damage):
    cli(*SIM, "--output", "r.json")
    text = damage((tmp_path / "r.json").read_text())
    (tmp_path / "r.json").write_text(text)
    assert "r.json" in cli.refusal(*SIM, "--output", "r.json") and "r.json" in cli.refusal(
        "plot", "r.json"
    )
    assert (tmp_path / "r.json").read_text() == text


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("", "required"),
        ("sim --ebn0 3:4", "START:STOP:STEP"),
        ("sim --ebn0 4:3:1", "step"),
        ("sim --ebn0 3:4:0", "step"),
        ("sim --ebn0 nan", "neither a number"),
        ("sim --crossover 0.6", "between 0 and 0.5"),
        ("sim --ebn0 3 --decoder M9", "unknown algorithm 'M9'"),
        ("sim --ebn0 3 --decoder NMS:alpha", "OPTION=VALUE"),
        ("sim --ebn0 3 --frames 0", "frames must be"),
        ("sim --ebn0 3 --workers 0", "workers must be"),
        ("sim --ebn0 3 --code missing.alist", "missing.alist"),
        ("sim --ebn0 3 --output no/folder.json", "No such file"),
        ("sim --ebn0 3 --output r --csv r", "named twice"),
        ("plot missing.json", "No such file"),
        ("tune eg-63-37 --decoder WBF", "no option to tune"),
        ("info", "give one of"),
        ("info eg-63-37 --picture h.jpg", ".png"),
        ("make turbo", "unknown construction"),
        ("convert regular-96-3-6 h.qc", "no shift table"),
        ("convert eg-63-37 h.xlsx", "unknown format"),
        ("paper --code1 eg-63-37", "816 bits"),
        ("bench --rounds 0", "rounds"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_no_file(cli, tmp_path, arguments, message):
    assert message in cli.refusal(*arguments.split())
    assert list(tmp_path.iterdir()) == []


def test_info_describes_a_code_and_draws_it(cli, tmp_path):
    facts = cli.json("info", QUASI_CYCLIC, "--picture", "h.png")
    assert (facts["rank"], facts["girth"], facts["circulant_size"], facts["column_weights"]) == (
        145,
        6,
        37,
        {"4": 296},
    )
    assert not facts["advised"]["rescue"] and (tmp_path / "h.png").stat().st_size > 1000
    assert "rescue=True" in cli("info", IRREGULAR).out
    assert all(
        name in cli("info", "--algorithms").out for name in ("GDBF-momentum", "rescue_iterations")
    )


@pytest.mark.parametrize("form", WRITERS)
def test_make_and_convert_keep_the_code(cli, form):
    cli("make", QUASI_CYCLIC)
    cli("convert", f"{QUASI_CYCLIC}.alist", "other", "--to", form)
    assert dwbf.code("other").checksum == dwbf.code(QUASI_CYCLIC).checksum


def test_convert_keeps_puncturing_or_says_that_it_cannot(cli):
    source = ROOT / "tests" / "data" / "codes" / "punctured.qc"
    cli("convert", source, "h.qc")
    assert dwbf.code("h.qc").checksum == dwbf.code(source).checksum
    assert "without the punctured columns" in cli("convert", source, "h.alist").err


def test_tune_prints_values_that_python_and_the_command_line_take(cli):
    lines = cli(
        "tune", REGULAR, "--decoder", "NMS-layered:alpha=0.3", "--ebn0", 3, "--errors", 60
    ).out
    facts = dict(line.split(None, 1) for line in lines.splitlines())
    assert 0.6 < eval(facts["Python"], {"dwbf": dwbf, "code": REGULAR}).options["alpha"] <= 1
    cli(*SIM, "--decoder", facts["--decoder"].strip("'"))
    assert "Alpha: " in facts["GRC"]


def test_bench_runs_every_suite_with_an_error_count_beside_each_decoder(cli):
    arguments = (
        "--code",
        CYCLIC,
        "--ebn0",
        3,
        "--rounds",
        1,
        "--decoder",
        "M1-DWBF-F",
        "--suite",
        "all",
    )
    races = cli.json("bench", *arguments)["races"]
    assert {race["suite"] for race in races} == set(suites.SUITES)
    assert [row["name"].split()[0] for row in races[0]["rows"]] == [
        "GNU",
        "M1-DWBF-F,",
        "M1-DWBF-F,",
    ]
    assert 0 < races[0]["rows"][1]["fer"] < 0.05
    assert 0 < races[0]["rows"][2]["median_microseconds"] <= races[0]["rows"][2]["p99_microseconds"]


def test_paper_compares_tables_and_resumes(cli, tmp_path):
    arguments = "paper", "--quick", "--only", "table2", "--only", "distributions", "--output", "out"
    first = cli.json(*arguments)
    assert len(first["rows"]) == 12 and len(first["figures"]) == 2
    # S-DWBF-A on Code 1, the first three rows, is a difference that docs/results.md reports.
    for row in first["rows"][3:]:
        assert row["measured"] == pytest.approx(row["paper"], rel=0.25), row
    again = cli(*arguments, "--json")
    assert json.loads(again.out) == first and "traced" not in again.err
    assert "another code, seed or mode" in cli.refusal(*arguments, "--seed", 1)


def test_paper_counts_the_inferred_readings_apart(cli, monkeypatch):
    monkeypatch.setattr(published, "TABLE_VI", {(2, 3.4): published.TABLE_VI[2, 3.4]})
    result = cli.json("paper", "--quick", "--only", "inferred", "--output", "out")
    assert result["rows"] == [] and len(result["inferred"]) == 4
    for row in result["inferred"]:
        assert row["measured"] == pytest.approx(row["paper"], rel=0.2), row


def test_a_gain_is_read_where_the_curve_crosses():
    def point(ebn0, errors):
        return Point(10**6, errors, errors, errors, ebn0=ebn0, bits_per_frame=100)

    ebn0, spread = curves.crossing([point(2, 500000), point(3, 4000), point(4, 250)], 1e-5)
    assert ebn0 == pytest.approx(3.5) and 0 < spread < 0.05
    assert curves.crossing([point(3, 40000), point(4, 2500)], 1e-5) is None


def test_the_demo_reports_errors_before_and_after():
    text = subprocess.check_output(
        [sys.executable, ROOT / "apps" / "demo.py", "--frames", "301", "--ebn0", "4.5"], text=True
    )
    assert "0 errors in 235081 bits" in text and "301 in 301 frames" in text and "Kernel" in text
