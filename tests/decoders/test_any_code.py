# SPDX-License-Identifier: GPL-3.0-or-later
"""auto on codes and reads that it was not tuned on."""

import math

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf import reference
from gnuradio.dwbf.codes import matrices
from scipy import sparse
from support import assert_same, frame_errors, noisy

READS = {
    "soft": lambda y: y,
    "two bits": lambda y: np.sign(y) * np.where(abs(y) > 0.45, np.float32(3), np.float32(1)),
    "hard": np.sign,
}
MOST_ONES = 120_000


def drawn_code(weight, rng):
    """Of a random rate, without 4-cycles. Every other one has lost its circulants."""
    while True:
        columns = max(round(weight / (1 - rng.uniform(0.1, 0.95))), weight + 1)
        z = next(
            p
            for p in range(max(columns, 1500 // columns), 9999)
            if all(p % d for d in range(2, math.isqrt(p) + 1))
        )
        if weight * columns * z <= MOST_ONES:
            break
    shifts = np.outer(rng.permutation(z)[:weight], rng.permutation(z)[:columns])
    h = matrices.from_circulants(
        np.indices(shifts.shape).reshape(2, -1), shifts.ravel(), shifts.shape, z
    )
    return dwbf.code(
        h[:, rng.permutation(h.shape[1])] if rng.random() < 0.5 else h, info_positions="first"
    )


def sent_frames(code, frames, rng):
    bits = rng.integers(0, 2, (frames, code.k), np.uint8)
    signal = 2 * code.encode(bits).astype(np.float32) - 1
    return bits, signal, rng.standard_normal(signal.shape, np.float32)


@pytest.mark.parametrize(
    "drawn", [2, 3, 4, 5, 6, 8, 12, 16, 24, 32, "peg-1000-900-3", "array-101-5-100"]
)
def test_auto_loses_little_more_than_the_best_of_three_others(drawn):
    rng = np.random.default_rng(drawn if isinstance(drawn, int) else 0)
    code = drawn_code(drawn, rng) if isinstance(drawn, int) else dwbf.code(drawn)
    bits, signal, noise = sent_frames(code, 800, rng)
    others = [dwbf.decoder(code, name) for name in ("NMS-layered", "M2-DWBF-B", "M1-DWBF-X")]
    for name, read in READS.items():

        def lost(decoder, sigma, frames=None, read=read):
            soft = read(signal[:frames] + np.float32(sigma) * noise[:frames])
            return frame_errors(decoder.decode(soft).bits, bits[:frames])

        low, high = 0.2, 2
        for frames in (8, 8, 16, 32, 64, 200, 200, 200, 200):
            sigma = (low * high) ** 0.5
            is_weak = lost(others[0], sigma, frames) > 0.03 * frames
            low, high = (low, sigma) if is_weak else (sigma, high)
        best = min(lost(decoder, high) for decoder in others)
        allowed = 1.5 * best + 2 * math.sqrt(1.5 * best + 1)
        assert lost(dwbf.decoder(code), high) <= allowed, (name, best)


@pytest.mark.parametrize("code, ebn0", [("eg-63-37", 4), ("eg-255-175", 3.2), ("pg-273-191", 3.2)])
def test_that_holds_far_down_the_curve_of_a_short_plane(code, ebn0):
    bits, _, soft = noisy(code, ebn0, 40_000)
    auto, extrinsic = (
        frame_errors(dwbf.decoder(code, name).decode(soft).bits, bits)
        for name in ("auto", "M1-DWBF-X")
    )
    assert auto <= 1.5 * extrinsic


def test_the_erasure_threshold_is_that_of_density_evolution():
    for name, threshold in (("regular-8000-3-6", 0.4294), ("regular-8000-4-8", 0.3834)):
        needed = dwbf._native.information_needed(dwbf.code(name))
        assert needed == pytest.approx(1 - threshold, abs=0.01)


@pytest.mark.parametrize("known", [np.inf, 1000])
def test_a_known_syndrome_is_decoded_towards(known):
    h = dwbf.code("eg-255-175").matrix().astype(int)
    code = dwbf.code(sparse.hstack([h, sparse.eye(255, dtype=int)]), info_positions="first")
    rng = np.random.default_rng(0)
    words = rng.integers(0, 2, (100, 255))
    read = words ^ (rng.random(words.shape).argsort(1) < 5)
    soft = np.hstack([2.0 * read - 1, np.where((h @ words.T % 2).T, known, -known)])
    result = dwbf.decoder(code).decode(soft)
    assert frame_errors(result.bits, words) == 0
    assert_same(reference.decoder(code).decode(soft[:5]), result[:5])


def test_a_frames_known_bits_do_not_bear_on_the_next_frame():
    _, words, soft = noisy("wifi-648-324", 0, 30)
    for frame in range(30):
        known = slice(0, frame % 3 * 100)
        soft[frame, known] = np.where(words[frame, known], np.inf, -np.inf)
    together = dwbf.decoder("wifi-648-324").decode(soft)
    for frame in range(0, 30, 4):
        assert_same(dwbf.decoder("wifi-648-324").decode(soft[frame]), together[frame])


def test_min_star_in_bytes_is_as_good_as_in_floats_on_hard_reads_of_heavy_checks():
    bits, _, soft = noisy("array-127-8-64", 5.5, 100)
    fixed, in_float, auto = (
        dwbf.decoder("array-127-8-64", name, **options).decode(np.sign(soft))
        for name, options in (
            ("minstar-layered", {}),
            ("minstar-layered", {"precision": "float"}),
            ("auto", {}),
        )
    )
    assert frame_errors(fixed.bits, bits) <= frame_errors(in_float.bits, bits) + 1 <= 3
    assert np.array_equal(auto.iterations, fixed.iterations)  # No quick start has stalled.


@pytest.mark.parametrize(
    "code, ebn0, layout",
    [
        ("regular-816-4-6", 2.5, "gathers"),
        ("peg-600-300-1x20+2x200+3x280+9x100", 2, "gathers"),
        ("regular-1800-3-20", 4.5, "gathers"),
        ("eg-1023-781", 3, "layers"),
        ("pg-273-191", 3, "layers"),
        ("dvbs2-16200-3240", 0.5, "layers"),
    ],
)
@pytest.mark.parametrize("algorithm", ["auto", "OMS-layered"])
def test_one_frame_of_any_code_runs_in_vectors_with_the_same_result(code, ebn0, layout, algorithm):
    _, _, soft = noisy(code, ebn0, 40 if dwbf.code(code).n < 2000 else 3)
    expected = dwbf.decoder(code, algorithm, kernel="scalar").decode(soft, soft_output=True)
    assert_same(reference.decoder(code, algorithm).decode(soft[:2], soft_output=True), expected[:2])
    for instruction_set in set(dwbf.instruction_sets()) - {"none"}:
        for kernel in ("lanes", "frame"):
            decoder = dwbf.decoder(code, algorithm, kernel=kernel, instruction_set=instruction_set)
            assert_same(decoder.decode(soft, soft_output=True), expected)
        assert f"{layout} within each frame" in decoder.engine


def test_a_result_keeps_its_memory_while_any_view_of_it_lives():
    bits, _, soft = noisy("wifi-1944-972", 3, 600)
    decoder = dwbf.decoder("wifi-1944-972")
    kept = decoder.decode(soft[:300]).bits[:10]
    for _ in range(5):
        assert np.array_equal(decoder.decode(soft[300:]).bits, bits[300:])
    assert np.array_equal(kept, bits[:10])


def test_a_shortened_code_whose_schedule_alternates_has_one_result():
    h = matrices.from_addresses([[0, 5, 10], [1, 22, 47], [3, 100, 205], [2, 77, 300]], 2880)
    code = dwbf.code(h, info_positions="first", shorten=list(range(0, 1440, 10)))
    soft = noisy(code, 2.5, 6)[2]
    assert_same(*(dwbf.decoder(code, kernel=k).decode(soft) for k in ("auto", "scalar")))
