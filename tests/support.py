# SPDX-License-Identifier: GPL-3.0-or-later
"""What many tests share."""

import functools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, dwbf, gr

ROOT = Path(__file__).resolve().parent.parent
SHARED_CODES = ROOT.parent / "shared" / "codes"

REGULAR = "regular-96-3-6"
IRREGULAR = "peg-120-60-2x40+3x50+7x30"
CYCLIC = "eg-63-37"
QUASI_CYCLIC = "array-37-4-8"


def shared_path(name):
    if not SHARED_CODES.is_dir():
        pytest.skip("the folder of published matrices is not beside the checkout")
    return SHARED_CODES / name


@functools.cache
def shared_code(name):
    return dwbf.code(shared_path(name))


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


def assert_same(result, expected):
    for field, values in vars(expected).items():
        np.testing.assert_array_equal(getattr(result, field), values, err_msg=field)


def source_of(values, tags=()):
    values = np.ravel(values)
    if values.dtype == np.float32:
        return blocks.vector_source_f(values, False, 1, list(tags))
    return blocks.vector_source_b(values.view(np.uint8).tolist(), False, 1, list(tags))


def run_chain(*chain):
    """Runs blocks that end in bytes, and returns the sink."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(*chain, sink)
    graph.run()
    return sink


def bits_from(*chain):
    return np.array(run_chain(*chain).data(), np.uint8)


def command(*arguments):
    return [sys.executable, "-m", "gnuradio.dwbf", *map(str, arguments)]


def run_dwbf(*arguments, status=0, **options):
    done = subprocess.run(command(*arguments), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done
