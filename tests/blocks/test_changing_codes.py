# SPDX-License-Identifier: GPL-3.0-or-later
"""A code that changes from frame to frame, and the stream decoder's soft output."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from support import (
    bytes_of,
    exchange,
    metadata_of,
    noisy,
    pdu,
    printed_by,
    run_chain,
    source_of,
    tag,
)

NAMES = {"a": "wifi-648-324", "b": "nr-2000-100", 7: "eg-255-175"}


def decoders():
    return {key: dwbf.decoder(name) for key, name in NAMES.items()}


def mixed_stream(keys, tag_every_frame=True):
    bits, soft, tags, length = [], [], [], 0
    for i, key in enumerate(keys):
        message, _, values = noisy(NAMES.get(key, "eg-63-37"), 7, 1, i)
        if tag_every_frame or i == 0 or key != keys[i - 1]:
            tags.append(tag(length, "code", key))
        bits += [message[0]] if key in NAMES else []
        soft.append(values[0])
        length += values.size
    return np.concatenate(bits), source_of(np.concatenate(soft), tags)


@pytest.mark.parametrize("tag_every_frame", [True, False])
@pytest.mark.parametrize("most_at_once", [100, 10**6])
def test_three_codes_at_random_come_out_whole_and_in_order(tag_every_frame, most_at_once):
    keys = [list(NAMES)[i] for i in np.random.default_rng(0).integers(0, 3, 300)]
    bits, source = mixed_stream(keys, tag_every_frame)
    pipe = blocks.copy(gr.sizeof_float)
    pipe.set_max_noutput_items(most_at_once)
    block = dwbf.stream_decoder(decoders(), code_tag="code")
    assert np.array_equal(run_chain(source, pipe, block).data(), bits)
    assert block.statistics()["frames"] == 300


def test_an_unknown_code_is_counted_and_the_stream_goes_on():
    bits, source = mixed_stream(["x", "a", "x", "x", 7, 8, "b", "x"])
    block = dwbf.stream_decoder(decoders(), code_tag="code")
    assert np.array_equal(run_chain(source, block).data(), bits)
    assert block.statistics()["unknown"] == 5


def test_a_pdu_names_its_code_in_the_metadata():
    payload, messages = np.arange(100, dtype=np.uint8), []
    for key, name in NAMES.items():
        ((sent,),) = exchange(dwbf.pdu_encoder(name), [pdu(payload)])
        noise = 0.4 * np.random.default_rng(0).standard_normal(len(bytes_of(sent)))
        messages.append(pdu((2.0 * bytes_of(sent) - 1 + noise).astype(np.float32), code=key))
    messages[1:1] = [pdu(np.ones(648, np.float32), code="x"), pdu(np.ones(648, np.float32))]
    block = dwbf.pdu_decoder(decoders(), code_tag="code")
    good, failed = exchange(block, messages, ("out", "fail"))
    assert [metadata_of(m)["code"] for m in good] == list(NAMES)
    assert all(np.array_equal(bytes_of(m), payload) for m in good)
    assert [metadata_of(m)["reason"][:12] for m in failed] == ["unknown code"] * 2
    assert block.statistics()["unknown"] == 2


def test_a_dictionary_and_a_tag_need_each_other():
    with pytest.raises(ValueError, match="needs code_tag"):
        dwbf.stream_decoder(decoders())
    with pytest.raises(ValueError, match="needs a dictionary"):
        dwbf.pdu_decoder(decoders()["a"], code_tag="code")


@pytest.mark.parametrize("algorithm", ["minstar-layered", "M2-DWBF-B"])
def test_the_second_output_is_decodes_soft_output(algorithm):
    decoder = dwbf.decoder("regular-96-3-6", algorithm)
    soft = noisy(decoder.code, 3, 700)[2]
    block, bits, values = (
        dwbf.stream_decoder(decoder),
        blocks.vector_sink_b(),
        blocks.vector_sink_f(),
    )
    graph = gr.top_block()
    graph.connect(source_of(soft), block, bits)
    graph.connect((block, 1), values)
    graph.run()
    expected = decoder.decode(soft, soft_output=True)
    assert np.array_equal(bits.data(), expected.bits.ravel())
    assert np.array_equal(values.data(), expected.soft.ravel())
    marks = [t.offset for t in values.tags() if pmt.symbol_to_string(t.key) == "converged"]
    assert marks == list(range(0, soft.size, 96))


@pytest.mark.parametrize("key", ["code_tag", "frame_tag"])
def test_a_tag_that_never_comes_is_reported_once(key):
    printed = printed_by(
        "decoder = dwbf.decoder('wifi-648-324')\n"
        f"block = dwbf.stream_decoder({'{0: decoder}' if key == 'code_tag' else 'decoder'}, "
        f"{key}='modcod')\nbits_from(source_of(np.ones(99 * 648, 'f4')), block)"
    )
    assert printed.count("no tag 'modcod' has come") == 1


def test_a_change_reaches_every_decoder_or_none():
    decoders = {k: dwbf.decoder("wifi-648-324", "OMS-layered", kernel=k) for k in ("auto", "lanes")}
    with pytest.raises(ValueError, match="max_iterations is 0"):
        dwbf.stream_decoder(decoders, code_tag="code").set_max_iterations(0)
    assert [d.options["max_iterations"] for d in decoders.values()] == [50, 50]
