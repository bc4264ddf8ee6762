# SPDX-License-Identifier: GPL-3.0-or-later
"""The soft demapper, for arrays and as a block."""

import numpy as np
import pytest
from gnuradio import blocks, digital, dwbf, gr
from gnuradio.dwbf import dvbs2
from gnuradio.dwbf.blocks import demapping
from signals import with_noise
from support import noisy, source_of, tag


def qam(bits):
    side = 2 ** (bits // 2)
    gray = np.argsort(np.arange(side) ^ np.arange(side) >> 1) * 2.0 - side + 1
    points = (gray[:, None] + 1j * gray).ravel()
    return points / np.sqrt(np.mean(np.abs(points) ** 2))


def scattered(bits):
    return np.random.default_rng(bits).standard_normal((2**bits, 2)) @ [1, 1j]


def labels_of(bits, count):
    return bits.reshape(*bits.shape[:-1], -1, count) @ (1 << np.arange(count)[::-1])


def max_log(symbols, points):
    distances = np.abs(symbols[..., None] - points) ** 2
    bits = np.arange(len(points)) >> np.arange(len(points).bit_length() - 1)[::-1, None] & 1
    soft = [distances[..., b == 0].min(-1) - distances[..., b == 1].min(-1) for b in bits]
    return np.stack(soft, -1).reshape(*symbols.shape[:-1], -1) / 4


@pytest.mark.parametrize(
    "points", [[-1, 1], qam(2), qam(4), qam(6), qam(8), *map(scattered, (3, 5, 7))]
)
def test_it_is_max_log_at_any_level_and_equal_on_every_instruction_set(points):
    points = points / np.sqrt(np.mean(np.abs(points) ** 2))
    symbols = with_noise(np.random.default_rng(1).choice(points, (2, 3, 2003)), 60)
    expected = max_log(symbols, points)  # The level of 2003 symbols is good to 2%.
    for level in (1e-30, 1e-3, 1, 1e30):
        soft = dwbf.demap(symbols * np.float32(level), 7 * points)
        assert soft.dtype == np.float32 and np.allclose(
            soft / np.float32(level), expected, atol=0.015
        )
    noisier = with_noise(symbols[0], 8)
    for name in dwbf.instruction_sets():
        soft = demapping.demapper_for(points, name).demap(noisier)
        assert np.array_equal(soft, dwbf.demap(noisier, points))


@pytest.mark.parametrize("number", [12, 13, 18, 24])
def test_columns_undo_dvbs2s_interleaver(number):
    modcod = dvbs2.find_modcod(number)
    points, columns = modcod.points(), modcod.columns()
    symbols = with_noise(np.random.default_rng(5).choice(points, (1, 4001)), modcod.threshold)
    expected = dwbf.demap(symbols, points).reshape(-1, len(columns)).T
    for name in dwbf.instruction_sets():
        soft = demapping.demapper_for(points, name).demap(symbols, columns)
        assert np.array_equal(soft.reshape(len(columns), -1)[columns], expected)


@pytest.mark.parametrize("points", [qam(4), qam(6), qam(8), dvbs2.find_modcod(24).points(), [0, 1]])
def test_a_few_clean_symbols_give_their_own_bits(points):
    count = len(points).bit_length() - 1
    bits = np.random.default_rng(2).integers(0, 2, (50, 60 * count))
    assert np.array_equal(
        dwbf.demap(5 * np.array(points)[labels_of(bits, count)], points) > 0, bits
    )


@pytest.mark.parametrize(
    "bits, name, esn0", [(4, "dvbs2-16200-3240", 0.7), (6, "dvbs2-16200-7200", 9.8)]
)
def test_at_a_low_snr_it_loses_no_more_frames_than_with_the_level_known(bits, name, esn0):
    sent, words, _ = noisy(name, 0, 40)
    order = np.random.default_rng(0).permutation(words.shape[1])
    symbols = with_noise(qam(bits)[labels_of(words[:, order], bits)], esn0)
    blind, known = (
        (dwbf.decoder(name).decode(soft[:, np.argsort(order)]).bits != sent).any(1).sum()
        for soft in (dwbf.demap(300 * symbols, qam(bits)), max_log(symbols, qam(bits)))
    )
    assert blind <= known + 3 <= 30


@pytest.mark.parametrize("bits", [2, 4])
def test_erasures_and_huge_symbols_leave_the_others_alone(bits):
    points = qam(bits)
    symbols = with_noise(np.random.default_rng(3).choice(points, 3000), 12)
    odd = 0, complex(np.nan, 1), complex(1, np.inf), 1e20
    soft = dwbf.demap(np.concatenate([symbols, odd, np.zeros(2000)]), points).reshape(-1, bits)
    assert np.allclose(soft[:3000].ravel(), dwbf.demap(symbols, points), atol=0.01)
    assert not soft[3000:3003].any() and not soft[3004:].any()
    assert not dwbf.demap(np.zeros(9), points).any() and dwbf.demap([], points).shape == (0,)


@pytest.mark.parametrize("most_at_once", [64, 10**6])
@pytest.mark.parametrize(
    "make", [digital.constellation_qpsk, digital.constellation_8psk, digital.constellation_16qam]
)
def test_the_block_undoes_gnu_radios_mapping(make, most_at_once):
    points = make().base()
    bits = np.random.default_rng(4).integers(0, 2, 9001 * points.bits_per_symbol(), np.uint8)
    labels = labels_of(bits, points.bits_per_symbol()).astype(np.uint8)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    stages = digital.constellation_encoder_bc(points), blocks.multiply_const_cc(0.01)
    block = dwbf.soft_demapper(points)
    block.set_max_noutput_items(most_at_once)
    graph.connect(source_of(labels), *stages, block, sink)
    graph.run()
    assert np.array_equal(np.array(sink.data()) > 0, bits)


def through_the_block(symbols, points, tags=()):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(source_of(symbols, tags), dwbf.soft_demapper(points), sink)
    graph.run()
    return sink


@pytest.mark.parametrize("bits, esn0", [(4, 20), (6, 26), (8, 33)])
def test_the_block_finds_each_bursts_level_within_128_symbols(bits, esn0):
    sent = np.random.default_rng(6).integers(0, 2, (4, 3000 * bits))
    bursts = with_noise(qam(bits)[labels_of(sent, bits)], esn0) * [[1], [0.01], [50], [50]]
    symbols = np.hstack([np.zeros((4, 77)), bursts]).astype(np.complex64)
    soft = np.reshape(through_the_block(symbols, qam(bits)).data(), (4, -1))[:, 77 * bits :]
    wrong, known = (x != sent for x in (soft > 0, dwbf.demap(bursts, qam(bits)) > 0))
    assert wrong[:, 128 * bits :].sum() <= 2 * known.sum() + 20


@pytest.mark.parametrize("count", [0, 1, 63, 64, 65])
def test_the_block_gives_every_symbol_of_a_short_stream_with_its_tags(count):
    sink = through_the_block(np.resize(qam(4), count), qam(4), [tag(i, "t") for i in range(count)])
    assert len(sink.data()) == 4 * count
    assert [t.offset for t in sink.tags()] == list(range(0, 4 * count, 4))


@pytest.mark.parametrize(
    "points, cause",
    [
        ([1, 2, 3], "not 3"),
        (np.arange(512), "not 512"),
        ([1, 1], "distinct"),
        ([1, np.nan], "finite"),
        ("qpsk", "list"),
    ],
)
def test_a_bad_constellation_is_refused(points, cause):
    with pytest.raises(ValueError, match=cause):
        dwbf.demap([1j], points)
