# SPDX-License-Identifier: GPL-3.0-or-later
"""The variables under each of gr-fec's blocks, with noise."""

import gc
import itertools
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, dwbf, fec, gr
from gnuradio.dwbf.bench import stock
from gnuradio.fec.bercurve_generator import bercurve_generator
from support import (
    CYCLIC,
    REGULAR,
    bits_from,
    frame_errors,
    noisy,
    printed_by,
    run_chain,
    running,
    source_of,
    tag,
    wait_until,
)

STOCK_MATRICES = sorted(path.name for path in stock.MATRIX_FOLDER.iterdir())


@pytest.mark.parametrize(
    "threading, count", [(None, 0), (None, 1), ("ordinary", 3), ("capillary", 4)]
)
def test_extended_blocks_work_in_every_threading_mode(threading, count):
    code = dwbf.code("eg-1023-781")
    bits, codewords, soft = noisy(code, 4, 24)

    def variables(make):
        return [make(code) for _ in range(count)] if count else make(code)

    encoded = bits_from(
        source_of(bits), fec.extended_encoder(variables(dwbf.encoder), threading, "11")
    )
    decoded = bits_from(source_of(soft), fec.extended_decoder(variables(dwbf.decoder), threading))
    assert np.array_equal(encoded, codewords.ravel()) and np.array_equal(decoded, bits.ravel())


@pytest.mark.parametrize("algorithm", dwbf.algorithms())
def test_every_algorithm_corrects_errors_in_a_flowgraph(algorithm):
    code = "regular-816-3-6"
    bits, codewords, soft = noisy(code, 8, 20)
    decoder = dwbf.decoder(code, algorithm)
    decoded = bits_from(source_of(soft), fec.extended_decoder(decoder, None)).reshape(bits.shape)
    result = decoder.decode(soft)
    assert np.array_equal(decoded, result.bits)
    assert (
        np.count_nonzero(result.codewords != codewords)
        < np.count_nonzero((soft > 0) != codewords) / 2
    )


@pytest.mark.parametrize("frames", [1, 2, 37])
def test_last_frames_of_a_finite_stream_are_decoded(frames):
    code = dwbf.code(CYCLIC, puncture=[5], shorten=[40])
    bits, codewords, soft = noisy(code, 4, frames)
    expected = dwbf.decoder(code).decode(soft).bits.ravel()
    assert np.array_equal(
        bits_from(source_of(bits), fec.encoder(dwbf.encoder(code), 1, 1)), codewords.ravel()
    )
    for block in (fec.decoder(dwbf.decoder(code), 4, 1), dwbf.reference.decoder_block(code)):
        assert np.array_equal(bits_from(source_of(soft), block), expected)


def test_tagged_blocks_take_several_codewords_a_packet():
    code = dwbf.code("eg-255-175")
    counts = [1, 5, 2, 11]
    bits, codewords, soft = noisy(code, 5, sum(counts))

    def packets(values):
        starts = np.cumsum([0, *counts]) * values.shape[1]
        return source_of(
            values,
            [tag(int(a), "length", int(b - a)) for a, b in itertools.pairwise(starts)],
        )

    encoder = fec.extended_tagged_encoder(dwbf.encoder(code), "11", "length", 1500)
    assert np.array_equal(bits_from(packets(bits), encoder), codewords.ravel())
    sink = run_chain(
        packets(soft),
        fec.extended_tagged_decoder(dwbf.decoder(code), lentagname="length", mtu=1500),
    )
    assert np.array_equal(sink.data(), bits.ravel())
    assert [t.offset for t in sink.tags()] == [0, 175, 6 * 175, 8 * 175]


def test_sizes_survive_gr_fecs_rounding():
    for name in ("eg-1023-781", "regular-816-4-6", "pg-273-191", CYCLIC):
        code = dwbf.code(name)
        for count in range(1, 200):
            assert int(count * code.n * dwbf.decoder(code, "WBF").rate()) == count * code.k
            assert int(count * code.k * dwbf.encoder(code).rate()) == count * code.n


@pytest.mark.parametrize("parts", [2, 3, 4, 5, 6, 7, 10])
def test_the_stock_packet_rx_gets_its_header_size_from_the_rate(parts):
    rate = dwbf.decoder(f"nr-{128 * parts}-128").rate()
    assert int(1.0 / rate) == parts
    assert all(int(count * parts * rate) == count for count in range(1, 100000))


def test_bercurve_generator_draws_a_falling_curve():
    esn0 = np.array([-3.0, 4.0])
    generator = bercurve_generator(
        [dwbf.encoder(REGULAR) for _ in esn0],
        [dwbf.decoder(REGULAR) for _ in esn0],
        esn0,
        1e6,
        None,
        "11",
        1,
    )
    graph, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(4)]
    for port, sink in enumerate(sinks):
        graph.connect((generator, port), sink)
    with running(graph):
        wait_until(lambda: all(len(sink.data()) >= 3000 for sink in sinks))
    data = [np.unpackbits(np.array(sink.data()[:3000], np.uint8)) for sink in sinks]
    assert np.mean(data[0] != data[1]) > 0.02 and np.mean(data[2] != data[3]) < 1e-3


def test_variables_outlive_the_objects_that_they_were_made_from():
    bits, _, soft = noisy(CYCLIC, 7, 5)
    chain = [
        fec.decoder(dwbf.decoder(dwbf.code(CYCLIC).matrix()), 4, 1),
        dwbf.stream_decoder(dwbf.decoder(dwbf.code(CYCLIC).matrix())),
    ]
    gc.collect()
    for block in chain:
        assert np.array_equal(bits_from(source_of(soft), block), bits.ravel())


def decodes_what_is_sent(code, encoder):
    bits, ours, soft = noisy(code, 8, 4)
    theirs = dwbf._native.encode_by_generic_work(encoder, bits)
    assert np.array_equal(theirs, ours)
    return frame_errors(dwbf.decoder(code, "M2-DWBF-B", rescue=True).decode(soft).bits, bits) == 0


@pytest.mark.parametrize("name", STOCK_MATRICES)
def test_what_ldpc_encoder_sends_is_decoded(name):
    path = stock.MATRIX_FOLDER / name
    assert decodes_what_is_sent(
        dwbf.code(path, info_positions="gnuradio", transpose=False),
        fec.ldpc_encoder_make(str(path)),
    )


@pytest.mark.parametrize("name", ["regular-816-4-6", "eg-255-175", "array-37-4-8"])
def test_positions_are_ldpc_encoders_on_matrices_with_dependent_rows(name):
    assert decodes_what_is_sent(dwbf.code(name), stock.ldpc_encoder(dwbf.code(name)))


@pytest.mark.parametrize("name", [name for name in STOCK_MATRICES if "gap" in name])
def test_what_ldpc_par_mtrx_encoder_sends_is_decoded(name):
    path = stock.MATRIX_FOLDER / name
    matrix = fec.ldpc_H_matrix(str(path), int(path.stem.rpartition("_")[2]))
    assert decodes_what_is_sent(
        dwbf.code(path, info_positions="last", transpose=False),
        fec.ldpc_par_mtrx_encoder_make_H(matrix),
    )


def test_a_python_without_gnuradio_is_told_so():
    program = "import sys; sys.modules['gnuradio.fec'] = None; from gnuradio import dwbf"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "needs GNU Radio" in done.stderr and "--system-site-packages" in done.stderr


def test_the_error_counter_says_when_nearly_all_bits_are_inverted():
    printed = printed_by(
        "sent = np.random.default_rng(0).integers(0, 2, (2, 5000), np.uint8)\n"
        "for received in sent[0], sent[1], sent[0] ^ (np.arange(5000) % 20 > 0):\n"
        "    print('case', flush=True)\n"
        "    graph, counter = gr.top_block(), dwbf.error_counter(50, 'Errors')\n"
        "    graph.connect(source_of(received), counter)\n"
        "    graph.connect(source_of(sent[0]), (counter, 1))\n"
        "    graph.run()"
    )
    assert [text.count("are inverted") for text in printed.split("case\n")[1:]] == [0, 0, 2]


@pytest.mark.parametrize("name", [name for name in STOCK_MATRICES if "gap" in name])
def test_gnu_radios_own_matrices_need_no_option(name):
    assert dwbf.decoder(stock.MATRIX_FOLDER / name).code.k > 0


def test_whole_bytes_give_frames_that_fail_and_one_error():
    printed = printed_by(
        "from gnuradio import fec\n"
        "for top in 2, 256:\n"
        "    print('case', flush=True)\n"
        "    data = np.random.default_rng(0).integers(0, top, 3240, np.uint8)\n"
        "    sent = bits_from(source_of(data), fec.encoder(dwbf.encoder('wifi-648-324'), 1, 1))\n"
        "    result = dwbf.decoder('wifi-648-324').decode(2.0 * sent.reshape(10, -1) - 1)\n"
        "    print(result.converged.sum(), 'converge', flush=True)"
    )
    bits, whole = printed.split("case\n")[1:]
    assert "10 converge" in bits and "Unpack K Bits" not in bits
    assert "\n0 converge" in whole and whole.count("Unpack K Bits") == 1
