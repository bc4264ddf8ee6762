# SPDX-License-Identifier: GPL-3.0-or-later
"""Input that follows another convention, or is cut wrongly, never passes as good."""

import numpy as np
import pmt
import pytest
from gnuradio import dwbf
from support import frame_errors, noisy, printed_by, run_chain, source_of

CODE = "eg-1023-781"
pytestmark = pytest.mark.filterwarnings("ignore:the soft values are never negative")


def streamed(values, code=CODE, **settings):
    """Each frame's bits, whether it is tagged as converged, and the statistics."""
    block = dwbf.stream_decoder(dwbf.decoder(code), **settings)
    block.set_log_level("off")
    sink = run_chain(source_of(values), block)
    good = [pmt.to_bool(t.value) for t in sink.tags() if pmt.symbol_to_string(t.key) == "converged"]
    return np.reshape(sink.data(), (len(good), -1)), np.array(good), block.statistics()


@pytest.mark.parametrize("late", [-12, -5, -1, 1, 2, 5, 20])
@pytest.mark.parametrize("ebn0", [4, 8])
def test_a_cyclic_stream_that_is_cut_wrongly_fails_after_its_first_few_frames(late, ebn0):
    _, _, soft = noisy(CODE, ebn0, 100)
    _, good, totals = streamed(np.roll(soft, late))
    assert not good[12 if abs(late) < 5 else 2 :].any()
    assert totals["failed"] == (~good).sum() and totals["misaligned"] > 0


@pytest.mark.parametrize("name, ebn0", [(CODE, 3.2), ("eg-255-175", 3.5), ("pg-273-191", 6)])
def test_an_aligned_stream_loses_nothing_to_that(name, ebn0):
    _, _, soft = noisy(name, ebn0, 4000)
    assert np.array_equal(streamed(soft, name)[1], dwbf.decoder(name).decode(soft).converged)


def test_damage_at_each_frames_edge_is_not_taken_for_a_slip():
    bits, _, soft = noisy(CODE, 6, 200)
    soft[:, :6] = np.random.default_rng(1).normal(0, 1.5, (200, 6))
    got, good, _ = streamed(soft)
    assert frame_errors(got, bits) == 0 and good[20:].all()


def test_a_slip_within_a_stream_fails_what_follows_and_says_why():
    printed = printed_by(
        f"soft = np.insert(noisy('{CODE}', 6, 60)[2].ravel(), 30500, np.ones(4))\n"
        f"block = dwbf.stream_decoder(dwbf.decoder('{CODE}'))\n"
        "run_chain(source_of(soft), block)\n"
        "print(block.statistics()['failed'], 'failed')"
    )
    assert printed.count("start 4 values after the frames") == 1
    assert int(printed.partition(" failed\n")[0].split()[-1]) >= 29


@pytest.mark.parametrize("late, skip", [(5, 5), (-3, 1020), (1, 1)])
def test_decode_refuses_such_a_file_and_names_the_offset(cli, tmp_path, late, skip):
    bits, _, soft = noisy(CODE, 6, 80)
    np.roll(np.pad(soft, ((0, 1), (0, 0))), late)[: None if late > 0 else -1].tofile(
        tmp_path / "in"
    )
    files = "--input", tmp_path / "in", "--output", tmp_path / "out"
    assert f"give --skip {skip}" in cli.refusal("decode", *files)
    assert not (tmp_path / "out").exists()
    cli("decode", *files, "--skip", skip, status=1)  # For the partial frame at its end.
    assert (tmp_path / "out").read_bytes()[:5000] == np.packbits(bits[late < 0 :]).tobytes()[:5000]


@pytest.mark.parametrize("name", [CODE, "regular-816-4-6"])
@pytest.mark.parametrize("invert", [False, True])
def test_bits_probabilities_and_unsigned_values_fail(name, invert):
    _, codewords, soft = noisy(name, 8, 10)
    for values in 1.0 * codewords, 1 / (1 + np.exp(-4 * soft)), np.clip(128 + 30 * soft, 0, 255):
        for make in dwbf.decoder, dwbf.reference.decoder:
            assert not make(name, invert=invert).decode(values[:3]).converged.any()


def test_a_codeword_of_ones_still_converges():
    soft = 1 + np.random.default_rng(0).normal(0, 0.1, (20, 1023))
    assert dwbf.decoder(CODE).decode(soft).converged.all()


@pytest.mark.parametrize("amplitude", [32, 60, 1000])
def test_unsigned_bytes_that_are_read_as_signed_fail_or_are_refused(amplitude):
    offset = np.clip(128 + amplitude * noisy(CODE, 7, 100)[2], 0, 255).astype(np.uint8)
    assert not streamed(offset, input_type="int8")[1][1:].any()
    with pytest.raises(ValueError, match="offset by 128"):
        dwbf.decoder(CODE).decode(offset.view(np.int8))


@pytest.mark.parametrize("amplitude", [0.8, 3, 40, 80, 110, 1000])
@pytest.mark.parametrize("ebn0", [4.5, 8])
def test_signed_bytes_of_any_size_do_not(amplitude, ebn0):
    soft = np.clip(np.round(amplitude * noisy(CODE, ebn0, 100)[2]), -128, 127).astype(np.int8)
    expected = dwbf.decoder(CODE).decode(soft.astype(float)).converged
    assert np.array_equal(dwbf.decoder(CODE).decode(soft).converged, expected)
    assert np.array_equal(streamed(soft, input_type="int8")[1], expected)


@pytest.mark.parametrize("name", ["eg-63-37", "eg-255-175", "pg-273-191", "nr-200-100"])
def test_auto_hardly_lets_noise_converge(name):
    noise = np.random.default_rng(0).normal(0, 1, (2000, dwbf.code(name).n))
    for values in noise, np.sign(noise):
        assert dwbf.decoder(name).decode(values).converged.sum() <= 30


def test_that_costs_no_good_frame_on_a_code_of_255_bits():
    bits, _, soft = noisy("eg-255-175", 3, 4000)
    with_test, without = (dwbf.decoder("eg-255-175", reject_noise=x) for x in (True, False))
    unjudged = without.decode(soft)
    good = unjudged.converged & (unjudged.bits == bits).all(1)
    assert good.sum() > 3900
    assert with_test.decode(soft).converged[good].all()
