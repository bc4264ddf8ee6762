# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions, and every example as grcc compiles it."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import yaml
from gnuradio import dwbf
from support import REGULAR, ROOT, loopback_driver

EXAMPLES = sorted((ROOT / "apps").glob("*.grc"))


def grcc(folder, *files):
    environment = os.environ | {"HOME": str(folder)}
    arguments = [sys.executable, shutil.which("grcc"), "-o", folder, *files]
    done = subprocess.run(arguments, capture_output=True, text=True, env=environment)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr


def python(folder, *arguments, prefix=()):
    done = subprocess.run(
        [*prefix, sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=folder,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_until(folder, name, condition, arguments="", after=""):
    program = (
        f"import os, time, {name}\ngraph = {name}.{name}({arguments})\ngraph.start()\n"
        f"while not ({condition}): time.sleep(0.02)\ngraph.stop(); graph.wait()\n{after}"
    )
    return python(folder, "-c", program)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    grcc(folder, *EXAMPLES)
    return folder


def test_every_example_compiles_and_has_a_test_below(compiled):
    names = [
        "awgn_errors",
        "compare_decoders",
        "packet_link",
        "qt_link",
        "sdr_receiver",
        "sdr_transmitter",
    ]
    assert (
        sorted(path.stem for path in compiled.glob("*.py"))
        == [path.stem for path in EXAMPLES]
        == names
    )


def test_awgn_errors_counts_few_errors_and_many_at_a_low_snr(compiled):
    for ebn0, fewest, most in ((4, 0, 1), (2, 400, 501)):
        text = python(compiled, "awgn_errors.py", "--frames", 501, "--ebn0", ebn0)
        assert fewest <= int(re.search(r"(\d+) in 501 frames", text)[1]) <= most


def test_the_examples_parameters_can_change_while_they_run(compiled):
    for name in ("awgn_errors", "compare_decoders", "packet_link"):
        program = f"import {name}; g = {name}.{name}(); g.set_ebn0(60); print(g.noise.amplitude())"
        assert float(python(compiled, "-c", program)) < 0.01


def test_compare_decoders_reports_both(compiled):
    found = dict(
        re.findall(
            r"(DWBF|GNU Radio): .* (\d+) in 300 frames",
            python(compiled, "compare_decoders.py", "--frames", 300),
        )
    )
    assert found.keys() == {"DWBF", "GNU Radio"} and int(found["DWBF"]) < 10


def test_packet_link_delivers_packets(compiled):
    assert "(converged . #t)" in run_until(
        compiled, "packet_link", "graph.decode.statistics()['frames'] > 8"
    )


def test_the_sdr_examples_carry_a_file_through_the_loopback_radio(compiled):
    data = np.random.default_rng(0).bytes(3000)
    (compiled / "sent.bin").write_bytes(data)
    driver = loopback_driver()
    python(
        compiled,
        "sdr_transmitter.py",
        "--driver",
        driver,
        "--device-args",
        "air=air",
        "--frequency",
        "433M",
        "--path",
        "sent.bin",
    )
    run_until(
        compiled,
        "sdr_receiver",
        "os.path.getsize('received.bin') >= 3000",
        f"driver={driver!r}, device_args='air=air', frequency=433e6",
    )
    assert (compiled / "received.bin").read_bytes() == data


def test_qt_link_follows_its_slider(compiled):
    program = (
        "import signal, threading, time, qt_link\nsignal.alarm(200)\n"
        "from PyQt5 import Qt\napp = Qt.QApplication([])\n"
        "graph = qt_link.qt_link()\ngraph.start(); graph.show(); graph.set_ebn0(10)\n"
        "getattr(graph, 'flowgraph_started', threading.Event()).set()  # Newer probes wait.\n"
        "while float(graph.snr.split()[0]) < 11: app.processEvents(); time.sleep(0.02)\n"
        "graph.stop(); graph.wait(); app.processEvents()\nprint(graph.before, "
        "flush=True)\nimport os; os._exit(0)"
    )
    assert 0 <= float(python(compiled, "-c", program, prefix=["xvfb-run", "-a"])) < 0.02


@pytest.mark.parametrize(
    "block, without",
    [("decoder", []), ("reference_decoder", ["threads", "kernel", "instruction_set"])],
)
def test_the_menu_agrees_with_the_table_of_algorithms(block, without):
    parameters = {
        p["id"]: p
        for p in yaml.safe_load((ROOT / "grc" / f"dwbf_{block}.block.yml").read_text())[
            "parameters"
        ]
    }
    menu = parameters["algorithm"]
    assert menu["options"] == list(dwbf.algorithms())
    always = {
        name
        for name in dwbf.options()
        if name in parameters and "uses" not in parameters[name]["hide"]
    }
    for uses, algorithm in zip(
        menu["option_attributes"]["uses"], dwbf.algorithms().values(), strict=True
    ):
        assert {*uses.split(), *always, *without} == set(algorithm.options)
    assert dwbf.options().keys() - parameters.keys() == set(without)


def test_fields_reach_the_objects_and_hidden_ones_do_not(tmp_path):
    path = tmp_path / 'it\'s "${odd}".txt'
    shutil.copy(ROOT / "tests" / "codes" / "shifts.txt", path)
    shown = {
        "code": "code",
        "algorithm": "NMS",
        "alpha": "0.5",
        "theta": "(3, 2, 1)",
        "hard": "True",
    }
    blocks = {
        "code": (
            "variable_dwbf_code",
            {"kind": "name", "built_in": REGULAR, "z": "5", "puncture": "[0]"},
        ),
        "from_file": (
            "variable_dwbf_code",
            {"kind": "file", "path": str(path), "z": "5", "info_positions": '"last"'},
        ),
        "encoders": ("variable_dwbf_encoder_def", {"code": "code", "ndim": "1", "dim1": "3"}),
        "decoders": ("variable_dwbf_decoder_def", shown | {"ndim": "2", "dim1": "2", "dim2": "4"}),
        "decoder": ("variable_dwbf_decoder_def", shown),
        "limit": ("variable", {"value": "7"}),
        "source": ("blocks_null_source", {"type": "float"}),
        "reference": ("dwbf_reference_decoder", shown),
        "stream": ("dwbf_stream_decoder", {"decoder": "decoder", "max_iterations": "limit"}),
        "counter": ("dwbf_error_counter", {"title": "'); raise SystemExit('"}),
    }
    state = {"state": "enabled", "coordinate": [0, 0], "rotation": 0}
    graph = {
        "options": {"parameters": {"id": "fields", "generate_options": "no_gui"}, "states": state},
        "blocks": [
            {"name": n, "id": kind, "parameters": p, "states": state}
            for n, (kind, p) in blocks.items()
        ],
        "connections": [
            ["source", "0", "reference", "0"],
            ["source", "0", "stream", "0"],
            ["reference", "0", "counter", "0"],
            ["stream", "0", "counter", "1"],
        ],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "fields.grc").write_text(yaml.safe_dump(graph))
    grcc(tmp_path, tmp_path / "fields.grc")
    program = (
        "import fields; g = fields.fields(); before = g.decoder.options['max_iterations']; "
        "g.set_limit(9)\n"
        "print(g.code.n, g.from_file.n, len(g.encoders), len(g.decoders[1]), "
        "g.decoders[1][3].options['alpha'],\n"
        "      g.reference.decoder.options['hard'], before, g.decoder.options['max_iterations'])"
    )
    assert python(tmp_path, "-c", program).split() == [
        "95",
        "30",
        "3",
        "4",
        "0.5",
        "True",
        "7",
        "9",
    ]
