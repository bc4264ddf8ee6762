# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' own rules and decoders in the simulator, test vectors, and the search for an Eb/N0."""

import json
import re
import shlex
import subprocess

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf import reference, registry, sim
from gnuradio.dwbf.sim import result_files, targets
from support import (
    CYCLIC,
    REGULAR,
    ROOT,
    bits_from,
    command,
    counts_of,
    noisy,
    printed_by,
    run_dwbf,
    source_of,
)

DAMPED = ROOT / "apps" / "damped.py"
COPIES = """from gnuradio.dwbf import reference
class Function(reference.DwbfB):
    pass
class Rule(reference.M2):
    pass
reference.register("COPY", Function)
reference.register("MY-M2", Rule, like="M2")
"""


@pytest.fixture(autouse=True)
def forgotten():
    yield
    registry.parts.clear()


def plugin(tmp_path, text=COPIES):
    (tmp_path / "mine.py").write_text(text)
    return tmp_path / "mine.py"


def without_labels(points):
    return [row | {"decoder": ""} for row in counts_of(points)]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_registered_copy_gives_the_stock_counts(tmp_path, workers):
    assert reference.load_plugin(plugin(tmp_path)) == ["COPY", "MY-M2"]
    pairs = {
        "M2-COPY": "M2-DWBF-B",
        "m1-copy:alpha=0.4": "M1-DWBF-B:alpha=0.4",
        "MY-M2-COPY": "M2-DWBF-B:label=again",
        "MY-M2-IMWBF": "M2-IMWBF",
    }
    own, stock = (
        sim.simulate(sim.Plan(REGULAR, names, ebn0=3, errors=25), workers=workers)
        for names in (list(pairs), pairs.values())
    )
    assert without_labels(own) == without_labels(stock)


def test_a_plugin_runs_on_dask_whose_worker_lacks_its_file(tmp_path):
    distributed = pytest.importorskip("distributed")
    reference.load_plugin(plugin(tmp_path))
    (tmp_path / "mine.py").unlink()
    where = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    with distributed.LocalCluster(1, threads_per_worker=1, **where) as cluster:
        points = sim.simulate(
            sim.Plan(REGULAR, ["M2-COPY", "M2-DWBF-B"], ebn0=3, errors=10),
            scheduler=cluster.scheduler_address,
        )
    assert without_labels(points[:1]) == without_labels(points[1:])


def test_a_result_file_knows_its_plugin_and_is_plotted_without_it(cli, tmp_path):
    path, output = plugin(tmp_path), tmp_path / "run.json"
    arguments = (
        "sim",
        "--code",
        REGULAR,
        "--plugin",
        path,
        "--decoder",
        "M2-COPY",
        "--ebn0",
        3,
        "--errors",
        5,
        "--output",
        output,
    )
    first = cli.json(*arguments)
    assert (
        re.fullmatch("[0-9a-f]{64}", first["runs"][0]["settings"]["plugins"]["COPY"])
        and cli.json(*arguments) == first
    )
    plugin(tmp_path, COPIES + "# Changed.\n")
    assert "source has changed" in cli.refusal(*arguments)
    plugin(tmp_path, "raise SystemExit(9)")
    run_dwbf("plot", output, "--limits")


@pytest.mark.parametrize(
    "body, cause",
    [
        ("    def select(self, energy)\n", "line 3: SyntaxError"),
        ("    def select(self, energy):\n        return 1 / 0\n", "line 4: ZeroDivisionError"),
        (
            "    def select(self, energy):\n        return energy.argsort()[-2:]\n",
            "line 3: select() must return an array of 96 flags",
        ),
        ("    pass\n", "line 4: ValueError: Mine must define select()"),
    ],
)
def test_an_error_in_a_plugin_names_its_file_and_line(cli, tmp_path, body, cause):
    path = plugin(
        tmp_path,
        "from gnuradio.dwbf import reference\n"
        f"class Mine(reference.Rule):\n{body}reference.register('MINE', Mine)",
    )
    arguments = "--code", REGULAR, "--plugin", path, "--decoder", "MINE-DWBF-F", "--ebn0", 2
    assert f"{path}, {cause}" in cli.refusal("sim", *arguments, "--output", tmp_path / "run.json")
    assert not (tmp_path / "run.json").exists()


def test_options_are_checked_tuned_and_reach_the_block():
    reference.load_plugin(DAMPED)
    assert "damping" in dwbf.algorithms()["M1-DAMPED"].options
    for options, cause in (
        ({"dampng": 1}, "no option 'dampng'"),
        ({"damping": "x"}, "like its default"),
    ):
        with pytest.raises(ValueError, match=cause):
            reference.decoder(REGULAR, "M2-DAMPED", **options)
    with pytest.raises(ValueError, match="written in Python"):
        dwbf.decoder(REGULAR, "M2-DAMPED")
    with pytest.raises(ValueError, match="no stock one"):
        reference.register("m2", reference.M1)
    soft = noisy(REGULAR, 2, 30)[2]
    stock = dwbf.decoder(REGULAR, "M2-DWBF-B").decode(soft).bits.ravel()
    for damping in 0, 0.6:
        block = reference.decoder_block(REGULAR, "M2-DAMPED", plugin=DAMPED, damping=damping)
        assert np.array_equal(bits_from(source_of(soft), block), stock) == (damping == 0)
    assert reference.decoder(REGULAR, "M2-DAMPED").trace(soft).flipped[0] > 0
    found = sim.tune(CYCLIC, "S-DAMPED:max_iterations=3", ebn0=2, fer=0.5, errors=2, workers=1)
    assert set(found.options) == {"alpha", "damping"}


def test_a_plugins_error_ends_its_block_with_a_message(tmp_path):
    path = plugin(tmp_path, COPIES.replace("pass", "energy = lambda self: 1 / 0", 1))
    block = f"dwbf.reference.decoder_block(REGULAR, 'M2-COPY', plugin={str(path)!r})"
    assert "mine.py, line 3" in printed_by(
        f"bits_from(source_of(noisy(REGULAR, 1, 3)[2]), {block})"
    )


def test_any_object_with_decode_is_simulated_or_refused_by_name():
    class Contrary(dwbf.decoder):
        def decode(self, soft):
            return super().decode(-soft)

    class Hard:
        def decode(self, soft):
            return (soft > 0)[:, dwbf.code(REGULAR).info_positions]

    class Lazy:
        def decode(self, soft):
            return soft

    decoders = [
        Contrary(REGULAR),
        Hard(),
        reference.decoder(REGULAR, "M2-DWBF-B", invert=True),
        "M2-DWBF-B",
        "M2-DWBF-B:max_iterations=0",
    ]
    contrary, hard, numpy, stock, idle = sim.simulate(
        sim.Plan(REGULAR, decoders, ebn0=3, frames=150), workers=2
    )
    assert (contrary.decoder, contrary.fer, hard.bit_errors) == ("Contrary", 1, idle.bit_errors)
    assert without_labels([numpy]) == without_labels([stock])
    for decoder, cause in (
        (Lazy(), "Lazy.decode"),
        (7, "not 7"),
        (Contrary(CYCLIC), "Contrary decodes"),
    ):
        with pytest.raises(ValueError, match=cause):
            sim.simulate(sim.Plan(REGULAR, decoder, ebn0=3, frames=10))


def test_several_codes_are_named_resumed_and_plotted(cli, tmp_path):
    output, table = tmp_path / "run.json", tmp_path / "run.csv"
    arguments = (
        "sim",
        "--code",
        REGULAR,
        "--code",
        CYCLIC,
        "--ebn0",
        "2,3",
        "--frames",
        300,
        "--output",
        output,
    )
    lines = cli(*arguments, "--csv", table).out.splitlines()
    assert [line.split()[0] for line in lines] == ["code", REGULAR, REGULAR, CYCLIC, CYCLIC]
    assert [line.split(",")[0] for line in table.read_text().splitlines()] == [
        line.split()[0] for line in lines
    ]
    alone = sim.simulate(sim.Plan(CYCLIC, ebn0="2,3", frames=300))
    assert counts_of(result_files.load_runs(output)[1].points) == counts_of(alone)
    assert cli(*arguments).out.splitlines() == lines and "number of runs" in cli.refusal(
        *arguments[:1], *arguments[3:]
    )
    cli("plot", output, "-o", tmp_path / "run.svg")
    assert f"{CYCLIC}, auto" in (tmp_path / "run.svg").read_text()


def test_the_limits_are_the_published_ones():
    assert sim.limits(2000, 1000) == pytest.approx((0.19, 0.88), abs=0.005)
    assert sim.limits(10**9, 10**6)[0] == pytest.approx(-1.59, abs=0.01)


def test_the_search_finds_uncoded_theory_within_its_interval_19_times_in_20():
    k = dwbf.code(REGULAR).k
    exact = sim.channels.esn0_for_crossover(1 - 0.9 ** (1 / k))
    inside = widths = 0
    for seed in range(60):
        plan = targets.plan_for(REGULAR, "uncoded", 0.1, seed=seed)
        found = targets.answer(
            targets.search(plan, result_files.Store(None, [plan]), workers=1), 0.1
        )
        inside += found.low < exact < found.high
        widths += found.high - found.low
    assert inside >= 52 and widths / 60 < 0.4


def test_a_search_spends_its_frames_near_the_answer_and_resumes_to_the_same(cli, tmp_path):
    output = tmp_path / "run.json"
    arguments = "sim", "--code", "wifi-648-324", "--target-fer", 3e-3, "--output", output
    whole = cli.json(*arguments)
    (found,), (run,) = whole["targets"], whole["runs"]
    assert found["ebn0"] == sim.required_ebn0("wifi-648-324", fer=3e-3)
    near = sum(p["frames"] for p in run["points"] if abs(p["ebn0"] - found["ebn0"]) < 0.2)
    assert near > 0.7 * found["frames"]
    plan = targets.plan_for("wifi-648-324", "auto", 3e-3)
    output.unlink()

    def interrupt(points):
        if any(20 < point.frame_errors < 100 for point in points):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        targets.search(plan, result_files.Store(output, [plan]), interrupt, workers=1)
    assert cli.json(*arguments)["targets"] == whole["targets"]
    hopeless = "--decoder", "auto:max_iterations=0", "--channel", "dropouts"
    assert "not reached" in cli(*arguments[:5], *hopeless, status=1).out


@pytest.mark.parametrize("name", [REGULAR, "nr-300-120"])
def test_replay_finds_its_code_and_sums_up_the_failures(cli, tmp_path, name):
    path, decoder = (
        tmp_path / "failed.npz",
        ("--decoder", "M1-DWBF-F" if name == REGULAR else "auto"),
    )
    cli(
        "sim",
        "--code",
        name,
        *decoder,
        "--ebn0",
        6 if name == REGULAR else 1,
        "--errors",
        100 if name == REGULAR else 4,
        "--save-failures",
        path,
    )
    report = cli.json("sim", "--replay", path, *decoder)
    (summary,), h = report["summary"], dwbf.code(name).matrix()
    assert (
        summary["failed"]
        == len(report["frames"])
        == sum(size["frames"] for size in summary["sizes"])
    )
    assert all(
        (frame["b"] == 0) == frame["converged"] and frame["a"] >= frame["bit_errors"]
        for frame in report["frames"]
    )
    assert summary["recurring"] or name != REGULAR
    assert all(np.count_nonzero(h[:, x["bits"]].sum(1) % 2) == x["b"] for x in summary["recurring"])
    np.savez(path, **{key: x for key, x in np.load(path).items() if key != "code"})  # As released.
    assert "commonest sizes" in cli("sim", "--replay", path, *decoder).out


def test_vectors_hold_what_an_energy_needs(cli, tmp_path):
    options = "step=0.25,input_bits=4,weight_bits=3,energy_bits=5"
    cli(
        "vectors",
        "--code",
        CYCLIC,
        "--decoder",
        f"M2-DWBF-B:{options}",
        "--ebn0",
        2,
        "--frames",
        6,
        "--output",
        tmp_path,
    )
    sizes = {
        name: int(x)
        for name, x in re.findall(r"(\w+) = (\d+)", (tmp_path / "parameters.vh").read_text())
    }

    def read(name, width):
        words = re.sub("//.*", "", (tmp_path / f"{name}.hex").read_text()).split()
        return np.array([int(word, 16) for word in words]).reshape(-1, width)

    n, (starts,), (columns,) = (
        sizes["N"],
        read("h_starts", sizes["M"] + 1),
        read("h_columns", sizes["EDGES"]),
    )
    frame = np.repeat(np.arange(6), read("iterations", 1)[:, 0])
    rows = np.arange(sizes["ITERATIONS"]) + frame
    signs = 1 - 2 * np.repeat(read("syndromes", sizes["M"])[rows], np.diff(starts), 1)
    sums = np.array(
        [np.bincount(columns, row) for row in signs * read("weights", len(columns))], int
    )
    hard, size = np.divmod(read("inputs", n)[frame], 8)
    energies = -(
        (read("alpha", n) * sums + 2**13 >> 14)
        + np.where(read("words", n)[rows] == hard, size, -size)
    )
    assert len(rows) > 6 and np.array_equal(energies.clip(-15, 15) % 32, read("energies", n))
    assert np.array_equal(
        (read("outputs", n) == read("sent", n)).all(1), read("converged", 1)[:, 0]
    )
    cli(
        "vectors",
        "--code",
        CYCLIC,
        "--decoder",
        f"OMS-layered:{options}",
        "--ebn0",
        2,
        "--output",
        tmp_path,
    )
    assert len(read("outputs", n)) == 10 and not (tmp_path / "energies.hex").exists()
    assert "fixed point" in cli.refusal(
        "vectors", "--decoder", "SPA", "--ebn0", 2, "--output", tmp_path
    )


def test_a_dash_is_a_pipe_in_every_command():
    def through(data, *arguments):
        return subprocess.run(
            command(*arguments), input=data, capture_output=True, check=True
        ).stdout

    matrix = through(through(b"", "make", REGULAR, "-o", "-"), "convert", "-", "-", "--to", "npz")
    results = through(matrix, "sim", "--code", "-", "--ebn0", 2, "--frames", 99, "--output", "-")
    assert (
        json.loads(results)["runs"][0]["settings"]["code"]["checksum"]
        == dwbf.code(REGULAR).checksum
    )
    assert through(results, "plot", "-").startswith(b"\x89PNG")
    saved = through(
        b"", "sim", "--code", REGULAR, "--ebn0", 2, "--errors", 3, "--save-failures", "-"
    )
    assert b"fails on 3 of 3" in through(saved, "sim", "--replay", "-")


def test_the_commands_of_the_manuals_page_run(cli, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "workbench.md").read_text()
    assert DAMPED.read_text().partition("import numpy")[2] in page
    (tmp_path / "apps").symlink_to(ROOT / "apps")
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"^dwbf (.*)", page.replace("\\\n", ""), re.M)
    for line in lines:
        # Fewer frames and a smaller code keep the test short.
        short = re.sub(r"--frames \d{4,}", "--frames 100", line).replace("qc-128-8-72-4", "pg-7-3")
        cli(*shlex.split(short, comments=True))
    assert len(lines) > 4 and (tmp_path / "damped.png").exists()
