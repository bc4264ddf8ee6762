# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft values, packets and objects as users bring them."""

import concurrent.futures
import copy
import multiprocessing
import pickle
import warnings

import numpy as np
import pytest
from gnuradio import dwbf, fec
from gnuradio.dwbf.sim import Plan, simulate
from support import (
    assert_same,
    bits_from,
    frame_errors,
    noisy,
    printed_by,
    source_of,
)

CODE, EG = "regular-1008-3-6", "eg-1023-781"


@pytest.mark.parametrize("algorithm", ["SPA", "GDBF", "M-NGDBF", "NGDBF", "HGDBF", "GDBF-momentum"])
def test_blind_decoders_mend_one_flipped_hard_decision(algorithm):
    bits, codewords, _ = noisy(CODE, 0, 100)
    soft = 2.0 * codewords - 1
    soft[np.arange(100), 10 * np.arange(100)] *= -1
    assert frame_errors(dwbf.decoder(CODE, algorithm).decode(soft).bits, bits) == 0


@pytest.mark.parametrize(
    "decoder, channel, ebn0",
    [
        ("SPA", "rayleigh", 6),
        ("SPA", "qam16", 6),
        ("SPA", "qam64", 9),
        ("SPA", "bsc", 5),
        ("M-NGDBF", "rayleigh", 12),
        ("NGDBF", "qam16", 10),
    ],
)
def test_blind_decoders_work_on_channels_that_are_not_gaussian(decoder, channel, ebn0):
    plan = Plan(CODE, decoder, ebn0=ebn0, channel=channel, frames=100, blind=True, iterations=150)
    assert simulate(plan, workers=1)[0].frame_errors <= 2


def offset_bytes(soft, gain=32):
    return np.clip(np.rint(128 + gain * soft), 0, 255).astype(np.uint8).view(np.int8)


@pytest.mark.parametrize("algorithm", ["minstar-layered", "OMS-layered", "M1-DWBF-X"])
@pytest.mark.parametrize("strong", ["known bits", "more gain", "all but a fade"])
@pytest.mark.parametrize("factor", [12, 1000])
def test_many_strong_values_do_not_flatten_the_others(algorithm, strong, factor):
    bits, codewords, soft = noisy("wifi-648-324", 5, 40)
    clean = 2.0 * codewords - 1
    third = np.random.default_rng(1).random(soft.shape) < 0.3
    soft = {
        "known bits": np.where(third, factor * clean, soft),
        "more gain": np.where(third, factor * clean + factor**0.5 * (soft - clean), soft),
        "all but a fade": np.where(third, (soft - clean) / factor, clean),
    }[strong]
    result = dwbf.decoder("wifi-648-324", algorithm).decode(soft, soft_output=True)
    assert frame_errors(result.bits, bits) == 0
    expected = dwbf.reference.decoder("wifi-648-324", algorithm).decode(soft[:3], soft_output=True)
    assert_same(result[:3], expected)
    assert np.array_equal(result.soft[:3], expected.soft)


def test_the_soft_output_of_finite_values_is_finite():
    soft = 5e37 * noisy("wifi-648-324", 4, 4)[2]
    assert np.isfinite(dwbf.decoder("wifi-648-324").decode(soft, soft_output=True).soft).all()


@pytest.mark.parametrize(
    "convert, message",
    [
        (lambda soft: offset_bytes(soft, 64), "offset by 128"),
        (lambda soft: offset_bytes(soft, 127), "offset by 128"),
        (lambda soft: offset_bytes(soft, 500), "offset by 128"),
        (lambda soft: (soft + 1) / 2, "mean is subtracted"),
    ],
)
def test_a_convention_that_noise_or_clipping_hides_is_named_too(convert, message):
    named = (
        pytest.raises(ValueError, match=message)
        if "128" in message
        else pytest.warns(UserWarning, match=message)
    )
    with named:
        dwbf.decoder("wifi-648-324").decode(convert(noisy("wifi-648-324", 4.5, 8)[2]))


@pytest.mark.parametrize(
    "convert, message",
    [
        (lambda soft: (soft > 0).astype(int), "2.0 . bits - 1"),
        (lambda soft: (soft > 0).astype(float), "2.0 . bits - 1"),
        (lambda soft: 1 / (1 + np.exp(-8 * soft)), "probabilities"),
        (lambda soft: 128 + 20 * soft, "subtracting 128"),
    ],
)
def test_another_convention_is_named_once(convert, message):
    decoder, values = dwbf.decoder(EG), convert(noisy(EG, 6, 3)[2])
    with pytest.warns(UserWarning, match=message) as caught:
        decoder.decode(values)
        decoder.decode(values)
    assert len(caught) == 1


def test_right_input_gets_no_warning_even_if_all_bits_are_ones():
    ones = 1 + np.random.default_rng(0).standard_normal((3, 40, 1023)) * [[[0]], [[0.2]], [[0.3]]]
    soft = noisy(EG, 4, 100)[2]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert dwbf.decoder(EG).decode(ones.reshape(-1, 1023)).codewords.all()
        for scale in (8, 32, 64, 100, 1000):
            dwbf.decoder(EG).decode(np.clip(np.rint(scale * soft), -127, 127).astype(np.int8))
        dwbf.decoder("wifi-648-324").decode(noisy("wifi-648-324", -5, 300)[2])


def test_frames_that_would_decode_inverted_get_a_hint():
    with pytest.warns(UserWarning, match="invert=True"):
        dwbf.decoder("wifi-648-324").decode(-noisy("wifi-648-324", 4, 6)[2])


def test_noise_that_often_converges_gets_no_hint_but_an_inverted_signal_after_it_does():
    name, rng = "pg-273-191", np.random.default_rng(0)
    hinted = 0
    for _ in range(10):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            decoder = dwbf.decoder(name, "M2-DWBF-B")
            assert decoder.decode(rng.standard_normal((3000, 273))).converged.mean() > 0.1
            hinted += len(caught)
            decoder.decode(-noisy(name, 5, 300)[2])
        assert len(caught) == 1 and "invert=True" in str(caught[0].message)
    assert hinted <= 1  # About one start in a hundred opens with three such frames.


def test_the_blocks_warn_once_too():
    printed = printed_by(
        "from gnuradio import fec\ncode = 'wifi-648-324'\nsoft = noisy(code, 4, 30)[2]\n"
        "hard = (soft > 0).astype('f4')\n"
        "bits_from(source_of(hard), fec.extended_decoder(dwbf.decoder(code), None))\n"
        "offset = np.clip(128 + 32 * soft, 0, 255).astype('u1')\n"
        "bits_from(source_of(offset), dwbf.stream_decoder(dwbf.decoder(code), 'int8'))\n"
        "exchange(dwbf.pdu_decoder(dwbf.decoder(code)), [pdu(-x) for x in soft], ['fail'])"
    )
    assert [printed.count(x) for x in ("never negative", "offset by 128", "invert=True")] == [
        1,
        1,
        1,
    ]


@pytest.mark.parametrize("punctured", [False, True])
@pytest.mark.parametrize("sigma", [0, 0.3])
@pytest.mark.parametrize(
    "algorithm, options",
    [
        ("NMS-layered", {"alpha": 1}),
        ("NMS-layered", {}),
        ("minstar-layered", {}),
        ("M1-DWBF-X", {}),
        ("M2-DWBF-B", {}),
    ],
)
def test_fixed_point_keeps_erasures_as_float_does(algorithm, options, sigma, punctured):
    rng = np.random.default_rng(0)
    code = dwbf.code(EG, puncture=rng.choice(1023, 143 * punctured, replace=False))
    bits, codewords, _ = noisy(code, 0, 300)
    soft = 2.0 * codewords - 1 + sigma * rng.standard_normal(codewords.shape)
    soft[rng.random(soft.shape) < 0.14 * (not punctured)] = 0
    fixed, floating = (
        frame_errors(
            dwbf.decoder(code, algorithm, precision=precision, **options).decode(soft).bits, bits
        )
        for precision in ("fixed", "float")
    )
    assert fixed <= 1.2 * floating and fixed < 30


def test_rescue_does_not_stop_at_wrong_codewords_among_columns_of_weight_one():
    plan = Plan("nr-485-96", ["M2-DWBF-B:rescue=True", "NMS-layered"], ebn0=2, frames=20000)
    rescued, min_sum = simulate(plan, workers=1)
    assert 50 < rescued.frame_errors <= 1.1 * min_sum.frame_errors


def test_frames_per_call_batches_the_stock_block_and_drops_the_tail():
    soft = noisy(CODE, 3, 70)[2]
    decoder = dwbf.decoder(CODE, frames_per_call=32)
    decoded = bits_from(source_of(soft), fec.extended_decoder(decoder, None))
    assert np.array_equal(decoded, dwbf.decoder(CODE).decode(soft).bits[:64].ravel())


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_coders_can_be_copied_with_their_options(duplicate):
    decoder = dwbf.decoder(dwbf.code("nr-900-100"), max_iterations=7)
    decoder.set("invert", True)
    bits, codewords, soft = noisy(decoder.code, 2, 20)
    twin = duplicate(decoder)
    assert (twin.algorithm, twin.options) == (decoder.algorithm, decoder.options)
    assert_same(twin.decode(-soft), decoder.decode(-soft))
    twin.set("max_iterations", 8)
    assert decoder.options["max_iterations"] == 7
    assert np.array_equal(duplicate(dwbf.encoder(decoder.code)).encode(bits), codewords)


def test_a_decoder_works_in_another_process():
    decoder, soft = dwbf.decoder(CODE, "M1-DWBF-X"), noisy(CODE, 2, 10)[2]
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same(pool.submit(decoder.decode, soft).result(), decoder.decode(soft))


def with_known_zeros(size, sigma):
    code, rng = dwbf.code("wifi-1944-1458"), np.random.default_rng(0)
    bits = rng.integers(0, 2, (40, code.k))
    bits[:, 816:] = 0
    soft = 2.0 * code.encode(bits) - 1 + rng.normal(0, sigma, (40, code.n))
    soft[:, 816:1458] = -size
    return code, soft


@pytest.mark.parametrize("algorithm", ["minstar-layered", "OMS-layered", "M1-DWBF-X"])
@pytest.mark.parametrize("size", [40, 1000, 1e30])
def test_known_bits_as_large_numbers_cost_what_infinities_cost(algorithm, size):
    code, soft = with_known_zeros(size, 0.72)
    decoder = dwbf.decoder(code, algorithm)
    result = decoder.decode(soft)
    assert 0 < result.converged.sum() < len(soft)
    assert_same(result, decoder.decode(with_known_zeros(np.inf, 0.72)[1]))
    assert_same(result[:4], dwbf.reference.decoder(code, algorithm).decode(soft[:4]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [5, 20, 1000, np.inf])
@pytest.mark.parametrize("varied", [0, 0.1])
def test_known_bits_are_not_taken_for_an_offset(size, varied):
    code, soft = with_known_zeros(size, 0.9)
    soft[:, 816:1458] *= 1 + varied * np.random.default_rng(1).random(642)
    assert not dwbf.decoder(code).decode(soft).converged.any()


def test_a_code_that_cannot_be_decoded_alone_has_no_decoder():
    for name in "nr-3000-1000-rv1", "nr-2000-1000-rv2":
        with pytest.raises(ValueError, match="cannot be decoded alone"):
            dwbf.decoder(name)
    assert dwbf.decoder("nr-3000-1000-rv2").code.k == 1000


@pytest.mark.parametrize("algorithm, sigma", [("auto", 0.35), ("M1-DWBF-X", 0.35), ("SPA", 0.12)])
def test_output_less_input_does_not_oppose_the_bits_of_strong_ratios(algorithm, sigma):
    _, words, _ = noisy("wifi-648-324", 0, 20)
    signal = 2.0 * words - 1
    ratios = 2 / sigma**2 * (signal + sigma * np.random.default_rng(0).normal(size=signal.shape))
    result = dwbf.decoder("wifi-648-324", algorithm, llr=True).decode(ratios, soft_output=True)
    assert np.mean((result.soft - ratios) * signal < -1) < 0.01
    model = dwbf.reference.decoder("wifi-648-324", algorithm, llr=True)
    assert_same(model.decode(ratios, soft_output=True), result)
