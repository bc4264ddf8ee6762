# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import dwbf
from support import CYCLIC, bytes_of, exchange, metadata_of, noisy, pdu, sigma_at

RNG = np.random.default_rng(0)


def over_noise(message, code, ebn0):
    levels = 2 * bytes_of(message).astype(np.float32) - 1
    noise = RNG.standard_normal(len(levels), np.float32) * sigma_at(code, ebn0)
    return pdu(levels + noise, **metadata_of(message))


def round_trip(code, payloads, ebn0, raw=False):
    (sent,) = exchange(
        dwbf.pdu_encoder(code, raw), [pdu(p, number=i) for i, p in enumerate(payloads)]
    )
    soft = [over_noise(message, code, ebn0) for message in sent]
    received, failed = exchange(dwbf.pdu_decoder(dwbf.decoder(code), raw), soft, ("out", "fail"))
    assert not failed
    for i, (payload, message) in enumerate(zip(payloads, received, strict=True)):
        assert np.array_equal(bytes_of(message), payload) and metadata_of(message)["number"] == i
    return sent, soft, received


@pytest.mark.parametrize(
    "lengths", [range(1001), range(1001, 2001), range(2001, 3001), [10**6]], ids=str
)
def test_every_length_comes_back_exactly(lengths):
    round_trip(dwbf.code("eg-1023-781"), [RNG.integers(0, 256, n, np.uint8) for n in lengths], 6)


def test_a_code_shorter_than_the_length_field_works():
    round_trip(dwbf.code("eg-15-7"), [np.zeros(n, np.uint8) for n in range(20)], 12)


def test_metadata_says_what_was_corrected():
    (sent,), (soft,), (received,) = round_trip(
        dwbf.code("eg-1023-781"), [RNG.integers(0, 256, 500, np.uint8)], 5
    )
    wrong = np.count_nonzero(
        (np.array(pmt.f32vector_elements(pmt.cdr(soft))) > 0) != bytes_of(sent)
    )
    metadata = metadata_of(received)
    assert (
        metadata["corrected_bits"] == wrong > 0
        and metadata["converged"]
        and metadata["iterations"] >= 6
    )


def test_raw_mode_adds_nothing():
    code = dwbf.code(CYCLIC)
    bits, codewords, _ = noisy(code, 0, 3)
    (sent,), _, _ = round_trip(code, [np.packbits(bits)], 8, raw=True)
    assert np.array_equal(bytes_of(sent), codewords.ravel())
    _, (failed,) = exchange(
        dwbf.pdu_encoder(code, True), [pdu(np.ones(7, np.uint8))], ("out", "fail")
    )
    assert "whole codewords" in metadata_of(failed)["reason"]


def test_a_pdu_that_does_not_decode_or_lacks_a_codeword_goes_to_fail():
    code = dwbf.code("eg-1023-781")
    (sent,), (soft,), _ = round_trip(code, [np.ones(200, np.uint8)], 6)
    short = pdu(np.array(pmt.f32vector_elements(pmt.cdr(soft)), np.float32)[: 2 * code.n])
    _, failed = exchange(
        dwbf.pdu_decoder(dwbf.decoder(code)), [over_noise(sent, code, 0), short], ("out", "fail")
    )
    assert "converge" in metadata_of(failed[0])["reason"] and metadata_of(failed[0])["number"] == 0
    assert "incomplete" in metadata_of(failed[1])["reason"]


def test_a_thousand_malformed_messages_leave_both_blocks_working():
    code = dwbf.code(CYCLIC)
    vector = pmt.make_c32vector(63, 1)
    malformed = [
        pmt.PMT_NIL,
        pmt.from_long(3),
        pmt.intern("text"),
        vector,
        pmt.cons(pmt.PMT_NIL, vector),
        pmt.cons(pmt.from_long(1), pmt.make_u8vector(3, 0)),
        pmt.cons(pmt.list2(pmt.PMT_T, pmt.PMT_F), pmt.make_f32vector(63, 1)),
        pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(62, 1)),
        pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(0, 1)),
        pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(63, np.nan)),
    ] * 100
    payload = np.arange(9, dtype=np.uint8)
    (sent,), failed = exchange(dwbf.pdu_encoder(code), [*malformed, pdu(payload)], ("out", "fail"))
    block = dwbf.pdu_decoder(dwbf.decoder(code))
    (received,), more = exchange(block, [*malformed, over_noise(sent, code, 8)], ("out", "fail"))
    assert np.array_equal(bytes_of(received), payload) and len(failed + more) == 2000
    assert all(
        pmt.dict_has_key(pmt.car(message), pmt.intern("reason")) for message in failed + more
    )


def test_no_wrong_payload_comes_out_even_on_a_short_code():
    rng, code = np.random.default_rng(0), dwbf.code("eg-63-37")
    payloads = rng.integers(0, 256, (400, 20), np.uint8)
    (sent,) = exchange(dwbf.pdu_encoder(code), [pdu(payload) for payload in payloads])
    soft = [2.0 * bytes_of(m) - 1 + rng.normal(0, 0.65, len(bytes_of(m))) for m in sent]
    block = dwbf.pdu_decoder(dwbf.decoder(code, "M2-DWBF-B"))
    good, _ = exchange(
        block, [pdu(np.float32(x), number=i) for i, x in enumerate(soft)], ("out", "fail")
    )
    assert all(np.array_equal(bytes_of(m), payloads[metadata_of(m)["number"]]) for m in good)
    assert len(good) > 300 and block.statistics()["crc_errors"] > 5


@pytest.mark.parametrize("name", ["eg-1023-781", "pg-7-3"])
def test_the_values_with_which_a_modem_fills_up_are_taken(name):
    payload = np.arange(30, dtype=np.uint8)
    ((sent,),) = exchange(dwbf.pdu_encoder(name), [pdu(payload)])
    soft = [
        np.pad(2 * np.float32(bytes_of(sent)) - 1, (0, more), constant_values=-1)
        for more in range(13)
    ]
    (got,) = exchange(dwbf.pdu_decoder(dwbf.decoder(name)), [pdu(x) for x in soft])
    assert all(np.array_equal(bytes_of(message), payload) for message in got)
