# SPDX-License-Identifier: GPL-3.0-or-later
"""What many tests share."""

import contextlib
import functools
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from scipy import signal

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

REGULAR = "regular-96-3-6"
IRREGULAR = "peg-120-60-2x40+3x50+7x30"
CYCLIC = "eg-63-37"
QUASI_CYCLIC = "array-37-4-8"


def shared_path(name, folder="codes"):
    if not (SHARED / folder).is_dir():
        pytest.skip("the folder of other people's matrices and frames is not beside the checkout")
    return SHARED / folder / name


@functools.cache
def shared_code(name):
    return dwbf.codes.with_any_positions(shared_path(name))


def sigma_at(code, ebn0):
    return (2 * code.rate * 10 ** (ebn0 / 10)) ** -0.5


def noisy(code, ebn0, frames, seed=0):
    """Random information bits, their codewords, and those over an AWGN channel."""
    code = dwbf.code(code)
    rng = np.random.default_rng(seed)
    bits = rng.integers(0, 2, (frames, code.k), np.uint8)
    codewords = code.encode(bits)
    noise = rng.standard_normal(codewords.shape, np.float32) * np.float32(sigma_at(code, ebn0))
    return bits, codewords, noise + (2 * codewords.astype(np.float32) - 1)


def frame_errors(decoded, sent):
    return int(np.count_nonzero((decoded != sent).any(axis=1)))


def printed_by(program):
    """Standard output and error of a Python of its own, since GNU Radio logs past pytest."""
    opening = f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\nfrom support import *\n"
    done = subprocess.run([sys.executable, "-c", opening + program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def assert_same(result, expected):
    for field, values in vars(expected).items():
        np.testing.assert_array_equal(getattr(result, field), values, err_msg=field)


def source_of(values, tags=(), repeat=False):
    values = np.ravel(values)
    if values.dtype.kind in "fc":
        make = blocks.vector_source_f if values.dtype.kind == "f" else blocks.vector_source_c
        return make(values.tolist(), repeat, 1, list(tags))
    return blocks.vector_source_b(values.view(np.uint8).tolist(), repeat, 1, list(tags))


def samples_of(*chain):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(*chain, sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def run_chain(*chain):
    """Runs blocks that end in bytes, and returns the sink."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(*chain, sink)
    graph.run()
    return sink


def bits_from(*chain):
    return np.array(run_chain(*chain).data(), np.uint8)


def tag(offset, key, value=True):
    value = pmt.from_uint64(int(value)) if isinstance(value, np.uint64) else pmt.to_pmt(value)
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def wait_until(condition):
    """The deadline only ends a test that would hang."""
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@contextlib.contextmanager
def running(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def pdu(values, **metadata):
    make = pmt.init_f32vector if values.dtype == np.float32 else pmt.init_u8vector
    return pmt.cons(pmt.to_pmt(metadata), make(len(values), values.tolist()))


def exchange(block, messages, ports=("out",), answers=None):
    """Posts messages to "in", and returns what each of the ports gave."""
    graph, stores = gr.top_block(), [blocks.message_debug() for _ in ports]
    for port, store in zip(ports, stores, strict=True):
        graph.msg_connect(block, port, store, "store")
    with running(graph):
        for message in messages:
            block.to_basic_block()._post(pmt.intern("in"), message)
        wait_until(lambda: sum(s.num_messages() for s in stores) >= (answers or len(messages)))
    return [[store.get_message(i) for i in range(store.num_messages())] for store in stores]


def bytes_of(message):
    return np.array(pmt.u8vector_elements(pmt.cdr(message)), np.uint8)


def metadata_of(message):
    return pmt.to_python(pmt.car(message)) or {}


def command(*arguments):
    return [sys.executable, "-m", "gnuradio.dwbf", *map(str, arguments)]


def run_dwbf(*arguments, status=0, **options):
    done = subprocess.run(command(*arguments), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def counts_of(points):
    """Without what depends on the clock, or on SciPy's last digits."""
    rows = [point if isinstance(point, dict) else point.as_dict() for point in points]
    unsteady = "seconds", "decoding_seconds", "mbit_per_s", "fer_interval", "ber_interval"
    return [
        {key: np.array(x).tolist() for key, x in row.items() if key not in unsteady} for row in rows
    ]


def over_the_air(samples, esn0=12, offset=0.0, ratio=1.0, dc=0.0, seed=0):
    """The link's samples at another rate, between stretches of noise, within a range of +-1.

    offset: of the carrier, in cycles a transmitted sample
    ratio: the receiver's sample rate over the transmitter's
    dc: the amplitude of a spike, over the signal's
    """
    samples = np.pad(np.trim_zeros(samples), 20000)
    times = np.arange(int(len(samples) * ratio)) / ratio
    fine = signal.resample_poly(samples, 16, 1)
    moved = np.interp(16 * times, np.arange(len(fine)), fine) * np.exp(2j * np.pi * offset * times)
    noise = np.random.default_rng(seed).standard_normal((len(times), 2)) @ [1, 1j]
    sigma = 0.5 * (4 * ratio / 2 / 10 ** (esn0 / 10)) ** 0.5
    return (0.2 * (moved + sigma * noise + 0.5 * dc * np.exp(0.7j))).astype(np.complex64)


def loopback_driver():
    if not any(Path(os.environ.get("SOAPY_SDR_PLUGIN_PATH", ROOT)).glob("*soapy_loopback*")):
        pytest.skip("the loopback driver is set up by ctest")
    return "dwbf_loopback"


def udp_socket():
    made = socket.socket(type=socket.SOCK_DGRAM)
    made.bind(("127.0.0.1", 0))
    made.settimeout(200)
    return made


def free_udp_port():
    with udp_socket() as unused:
        return unused.getsockname()[1]


def post(block, message):
    """A hierarchy has no queue of its own, so its first part gets the message."""
    getattr(block, "_framer", block).to_basic_block()._post(pmt.intern("in"), message)


def bursts_of(packets, code, modulation="bpsk", samples_per_symbol=4):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = dwbf.link.packet_transmitter(code, modulation, samples_per_symbol)
    graph.connect(transmitter, sink)

    def has_all():
        tags = sink.tags()
        return len(tags) == len(packets) and sink.nitems_read(0) == sum(
            pmt.to_long(t.value) for t in tags
        )

    with running(graph):
        for packet in packets:
            post(transmitter, pdu(np.frombuffer(packet, np.uint8)))
        wait_until(lambda: transmitter.statistics()["packets"] == len(packets) and has_all())
    return np.split(np.array(sink.data(), np.complex64), [t.offset for t in sink.tags()[1:]])


def standard_table(file, name):
    """The lines of one of the tables in lib/standards/tables/."""
    text = (ROOT / "lib" / "standards" / "tables" / f"{file}.inc").read_text()
    lines = text.partition(f'"{name}", R"(\n')[2].partition(")")[0].splitlines()
    return [[int(x) for x in line.split()] for line in lines]


def nr_matrix(graph, z):
    return dwbf.codes.matrices.from_graph(dwbf._native.nr_matrix(graph, z))
