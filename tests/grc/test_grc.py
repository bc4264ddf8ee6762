# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions, and every example as grcc compiles it."""

import ast
import importlib.util
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import yaml
from gnuradio import dwbf
from support import REGULAR, ROOT, free_udp_port, loopback_driver, over_the_air, udp_socket

HAS_QT = importlib.util.find_spec("gnuradio.qtgui") is not None
EXAMPLES = [
    path
    for path in sorted(
        [*(ROOT / "apps").glob("*.grc"), *(ROOT / "tests").glob("released/*/*.grc")],
        key=lambda p: p.stem,
    )
    if HAS_QT or "qt_gui" not in path.read_text()
]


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


def run_until(folder, name, condition, arguments="", first=""):
    program = (
        f"import os, time, {name}\ngraph = {name}.{name}({arguments})\ngraph.start()\n{first}\n"
        f"while not ({condition}): time.sleep(0.02)\ngraph.stop(); graph.wait()"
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
        *["ccsds_downlink"] * HAS_QT,
        "compare_decoders",
        *["dvbs2"] * HAS_QT,
        "dvbs2_ldpc",
        "filtered_link",
        *["nr_harq"] * HAS_QT,
        "ofdm_link",
        "packet_link",
        "pdu_link",
        *["qt_link"] * HAS_QT,
        "sdr_receiver",
        "sdr_transmitter",
        *["udp_link"] * HAS_QT,
    ]
    embedded = "nr_harq_channel", "udp_link_stopwatch"
    assert (
        sorted(path.stem for path in compiled.glob("*.py") if path.stem not in embedded)
        == [path.stem for path in EXAMPLES]
        == names
    )


@pytest.mark.parametrize("program", ["awgn_errors.py", "filtered_link.py"])
def test_a_link_counts_few_errors_and_many_at_a_low_snr(compiled, program):
    for ebn0, fewest, most in ((4, 0, 1), (2, 400, 501)):
        text = python(compiled, program, "--frames", 501, "--ebn0", ebn0)
        assert fewest <= int(re.search(r"(\d+) in 501 frames", text)[1]) <= most


def test_the_examples_parameters_can_change_while_they_run(compiled):
    for name in ("awgn_errors", "compare_decoders", "packet_link"):
        program = f"import {name}; g = {name}.{name}(); g.set_ebn0(60); print(g.noise.amplitude())"
        assert float(python(compiled, "-c", program).split()[-1]) < 0.01


def test_compare_decoders_shows_the_errors_that_it_promises_and_a_speed_for_each(compiled):
    text = python(compiled, "compare_decoders.py")
    rows = re.findall(r"^(\S+) +(\d+) +\d+ +([\d.]+)$", text, re.MULTILINE)
    wrong = {name: int(frames) for name, frames, speed in rows if float(speed) > 0}
    assert list(wrong) == ["M2-DWBF-B", "M1-DWBF-F", "NMS", "NMS-layered"]
    assert 0 < wrong["M2-DWBF-B"] < wrong["M1-DWBF-F"] < 1000
    assert wrong["M2-DWBF-B"] < 1.2 * min(wrong["NMS"], wrong["NMS-layered"])


def test_the_released_dvbs2_example_decodes_what_gnu_radios_own_encoder_sends(compiled):
    for ebn0, errors in ((1.4, "0"), (0, "20")):
        text = python(compiled, "dvbs2_ldpc.py", "--frames", 20, "--ebn0", ebn0)
        assert re.search(r"(\d+) in 20 frames", text)[1] == errors


def test_packet_link_delivers_packets_of_up_to_64_kib(compiled):
    longest = "graph.encode.to_basic_block()._post(pmt.intern('in'), pmt.cons(pmt.make_dict(), "
    longest += "pmt.make_u8vector(65536, 7)))"
    condition = "graph.decode.statistics()['frames'] > 680"
    printed = run_until(compiled, "packet_link", condition, "ebn0=7", f"import pmt; {longest}")
    assert "(converged . #t)" in printed and "65536 bytes" in printed


@pytest.mark.parametrize(
    "sender, receiver, fade", [("hackrf", "rtlsdr", 0), ("pluto", "uhd", 9000)]
)
def test_the_sdr_examples_carry_a_file_through_the_test_radios(compiled, sender, receiver, fade):
    data = np.random.default_rng(0).bytes(3000)
    (compiled / "sent.bin").write_bytes(data)
    (compiled / "received.bin").write_bytes(b"an earlier run")
    driver, air = loopback_driver(), compiled / "air-1200000000-1000000"
    radio = "--driver", driver, "--device-args", f"air=air,manner={sender}", "--frequency", "1.2G"
    python(compiled, "sdr_transmitter.py", *radio, "--path", "sent.bin")
    samples = np.fromfile(air, np.complex64)
    samples[80000 : 80000 + fade] = 0
    over_the_air(samples, 12, 0.072, 1 - 30e-6, 10**0.5).tofile(air)
    run_until(
        compiled,
        "sdr_receiver",
        "os.path.getsize('received.bin') >= 3000",
        f"driver={driver!r}, device_args='air=air,manner={receiver},spare=999', frequency=1.2e9",
    )
    received = np.fromfile(compiled / "received.bin", np.uint8)
    wrong = received != np.frombuffer(data, np.uint8)
    assert not received[wrong].any() and wrong.any() == bool(fade) and wrong.sum() <= 4 * 87


def test_the_sending_example_fails_when_its_radio_does(compiled):
    (compiled / "sent.bin").write_bytes(bytes(3000))
    radio = "--driver", loopback_driver(), "--device-args", "air=air,manner=pluto,fault=error"
    arguments = "sdr_transmitter.py", *radio, "--frequency", "1e9", "--path", "sent.bin"
    assert subprocess.run([sys.executable, *arguments], cwd=compiled, timeout=100).returncode == 2


def shown(folder, name, first, condition, result, arguments=""):
    """Runs an example with its window until the condition holds, and evaluates the result."""
    if not (HAS_QT and shutil.which("xvfb-run")):
        pytest.skip("it needs gr-qtgui and xvfb-run")
    program = (
        f"import signal, threading, time, {name}\nsignal.alarm(200)\n"
        "from PyQt5 import Qt\napp = Qt.QApplication([])\n"
        f"graph = {name}.{name}({arguments})\ngraph.start(); graph.show(); {first}\n"
        "getattr(graph, 'flowgraph_started', threading.Event()).set()  # Newer probes wait.\n"
        f"while not ({condition}): app.processEvents(); time.sleep(0.02)\n"
        f"graph.stop(); graph.wait(); app.processEvents()\nprint({result}, flush=True)\n"
        "import os; os._exit(0)"
    )
    printed = python(folder, "-c", program, prefix=["xvfb-run", "-a"])
    return ast.literal_eval(printed.splitlines()[-1])


def test_qt_link_follows_its_slider(compiled):
    condition = "float(graph.snr.split()[0]) >= 11"
    assert 0 <= shown(compiled, "qt_link", "graph.set_ebn0(10)", condition, "graph.before") < 0.02


def test_udp_link_carries_a_datagram_and_shows_its_delay(compiled):
    entrance = free_udp_port()
    with udp_socket() as user:
        send = f"import socket; socket.socket(type=2).sendto(b'hello', ('127.0.0.1', {entrance}))"
        ports = f"port_in={entrance}, port_out={user.getsockname()[1]}"
        condition = "graph.delay > 0 and graph.delivered == '1'"
        assert shown(compiled, "udp_link", send, condition, "graph.lost", ports) == 0
        assert user.recv(100) == b"hello"


def test_ofdm_link_delivers_the_frames_that_were_sent(compiled):
    program = (
        "import numpy as np, ofdm_link; from gnuradio import blocks\n"
        "g, sent = ofdm_link.ofdm_link(frames=500), blocks.vector_sink_b()\n"
        "g.connect(g.head, sent); g.run()\n"
        "a, b = (set(map(bytes, np.uint8(s.data()).reshape(-1, g.code.k))) for s in (sent, "
        "g.bits))\n"
        "totals = g.decode.statistics()\n"
        "print(len(a & b), len(b - a), totals['iterations'] / totals['frames'])"
    )
    right, wrong, iterations = map(float, python(compiled, "-c", program).split()[-3:])
    assert right > 475 and wrong == 0 and iterations > 0


def test_dvbs2_shows_packets_without_errors(compiled):
    totals = shown(compiled, "dvbs2", "", "graph.stats['frames'] > 20", "graph.stats")
    assert totals["packets"] > 600 and totals["failed"] == totals["packet_errors"] == 0


def test_the_ccsds_downlink_follows_its_slips(compiled):
    totals = shown(compiled, "ccsds_downlink", "", "graph.stats['slips']", "graph.stats")
    assert totals["frames"] > 90 and totals["failed"] <= totals["slips"]


def test_harq_shows_a_throughput_that_rises_in_steps(compiled):
    # A point reads low while one of its payloads is on the way, so this waits for a quiet moment.
    steps = "graph.throughput[14] == 3824 / 5120 and graph.throughput[-1] == 3824 / 2560"
    curve = shown(compiled, "nr_harq", "", f"graph.throughput[-1] and {steps}", "graph.throughput")
    assert curve[0] == 0 and 0 < curve[8] < curve[-1]


def test_the_definitions_are_as_the_tables_would_write_them():
    assert python(ROOT, ROOT / "tools" / "write_grc.py", "--check") == ""


def test_the_menu_starts_with_what_to_choose_and_has_every_algorithm():
    block = yaml.safe_load((ROOT / "grc" / "dwbf_decoder.block.yml").read_text())
    fields = {p["id"]: p for p in block["parameters"]}
    names, labels = fields["algorithm"]["options"], fields["algorithm"]["option_labels"]
    assert names[0] == "auto" and sorted(names) == sorted(dwbf.algorithms())
    kinds = [0 if ": " in label else 1 if "(paper)" in label else 2 for label in labels]
    assert kinds == sorted(kinds) and kinds.count(0) < 10
    assert dwbf.options().keys() <= fields.keys()


def compile_blocks(folder, blocks, connections):
    state = {"state": "enabled", "coordinate": [0, 0], "rotation": 0}
    graph = {
        "options": {"parameters": {"id": "fields", "generate_options": "no_gui"}, "states": state},
        "blocks": [
            {"name": n, "id": kind, "parameters": p, "states": state}
            for n, (kind, p) in blocks.items()
        ],
        "connections": connections,
        "metadata": {"file_format": 1},
    }
    (folder / "fields.grc").write_text(yaml.safe_dump(graph))
    grcc(folder, folder / "fields.grc")


def test_standard_codes_and_a_dictionary_of_decoders_compile(tmp_path):
    nr = {"kind": "nr", "nr_n": "2 * 600", "nr_k": "500", "nr_version": "2", "nr_graph": "1"}
    stream = {"decoder": "{'a': a, 'b': b}", "code_tag": "code", "soft_output": "True"}
    blocks = {
        "wifi": ("variable_dwbf_code", {"kind": "wifi", "wifi": "wifi-648-540"}),
        "nr": ("variable_dwbf_code", nr),
        "a": ("variable_dwbf_decoder_def", {"code": "wifi", "invert": "True"}),
        "b": ("variable_dwbf_decoder_def", {"code": "nr", "algorithm": "M1-DWBF-X"}),
        "source": ("blocks_null_source", {"type": "float"}),
        "stream": ("dwbf_stream_decoder", stream),
        "bits": ("blocks_null_sink", {"type": "byte"}),
        "soft": ("blocks_null_sink", {"type": "float"}),
    }
    links = [
        ["source", "0", "stream", "0"],
        ["stream", "0", "bits", "0"],
        ["stream", "1", "soft", "0"],
    ]
    compile_blocks(tmp_path, blocks, links)
    program = (
        "import fields; g = fields.fields()\n"
        "print(g.wifi, g.nr, g.a.algorithm, g.a.options['invert'])"
    )
    printed = python(tmp_path, "-c", program).split()
    assert printed == ["wifi-648-540", "nr-1200-500-rv2-bg1", "minstar-layered", "True"]


def test_expressions_can_use_the_variables_and_sliders_reach_a_radio(tmp_path):
    blocks = {
        "code": ("variable_dwbf_code", {"kind": "name", "built_in": "wifi-648-324"}),
        "encoder": ("variable_dwbf_encoder_def", {"code": "code"}),
        "decoder": ("variable_dwbf_decoder_def", {"algorithm": "NMS", "frames_per_call": "3"}),
        "gain": ("variable", {"value": "encoder.rate() / decoder.rate()"}),
        "size": ("variable", {"value": "decoder.get_output_size()"}),
        "radio": ("dwbf_radio_source", {"frequency": "1e6 * size", "gain": "gain"}),
        "vectors": ("blocks_stream_to_vector", {"type": "complex", "num_items": "size"}),
        "sink": ("blocks_null_sink", {"type": "complex", "vlen": "972"}),
    }
    compile_blocks(
        tmp_path, blocks, [["radio", "0", "vectors", "0"], ["vectors", "0", "sink", "0"]]
    )
    program = (tmp_path / "fields.py").read_text()
    assert "self.radio.set_gain(self.gain)" in program and "self.radio.set_frequency(" in program


def test_fields_reach_the_objects_and_hidden_ones_do_not(tmp_path):
    path = tmp_path / 'it\'s "${odd}".txt'
    shutil.copy(ROOT / "tests" / "data" / "codes" / "shifts.txt", path)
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
    links = [
        ["source", "0", "reference", "0"],
        ["source", "0", "stream", "0"],
        ["reference", "0", "counter", "0"],
        ["stream", "0", "counter", "1"],
    ]
    compile_blocks(tmp_path, blocks, links)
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
