# SPDX-License-Identifier: GPL-3.0-or-later
"""Suites for the standards' whole signals: each deframer beside its LDPC decoder alone."""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, dtv, gr

from .. import _native, ccsds, coders, codes, dvbs2, nr
from ..blocks.demapping import demap, soft_demapper
from .racing import Entrant, Races, Sample, Setting, cases, timed

_REPEATED_VALUES = 1 << 20


def dtv_stages(modcod: str | int, short: bool) -> list[Any]:
    """From the baseband header to the modulator."""
    row = dvbs2.find_modcod(modcod)
    size = dtv.FECFRAME_SHORT if short else dtv.FECFRAME_NORMAL
    rate = getattr(dtv, "C" + row.rate.replace("/", "_"))
    points = getattr(dtv, "MOD_" + row.modulation.upper())
    own = dtv.STANDARD_DVBS2, size, rate
    return [
        dtv.dvb_bbheader_bb(*own, dtv.RO_0_20, dtv.INPUTMODE_NORMAL, dtv.INBAND_OFF, 168, 4000000),
        dtv.dvb_bbscrambler_bb(*own),
        dtv.dvb_bch_bb(*own),
        dtv.dvb_ldpc_bb(*own, dtv.MOD_OTHER),
        dtv.dvbs2_interleaver_bb(size, rate, points),
        dtv.dvbs2_modulator_bc(size, rate, points, dtv.INTERPOLATION_OFF),
    ]


def _in_noise(values: np.ndarray, sigma: float) -> np.ndarray:
    parts = values.view(np.float32)
    noise = np.random.default_rng(0).standard_normal(parts.shape, np.float32)
    return (parts + np.float32(sigma) * noise).view(values.dtype)


def _in_flowgraph(
    name: str, code: codes.Code, rows: np.ndarray, make: Callable[[], Any], repeats: int = 4
) -> Entrant:
    """By the clock, with the source and a sink on the other core."""

    def run(round_number: int) -> Sample:
        graph, block = gr.top_block(), make()
        block.set_log_level("error")  # A deframer that is fed noise would say so in each round.
        # A vector source copies item by item, which takes longer than demapping does.
        with tempfile.NamedTemporaryFile() as file:
            rows.tofile(file.name)
            source = blocks.file_source(rows.itemsize, file.name, True)
        graph.connect(source, blocks.head(rows.itemsize, repeats * rows.size), block)
        if block.output_signature().max_streams():
            graph.connect(block, blocks.null_sink(block.output_signature().sizeof_stream_item(0)))
        else:
            graph.msg_connect(block, "out", blocks.message_debug(), "store")
        seconds = timed(graph.run)[0]
        failed = block.statistics().get("failed") if hasattr(block, "statistics") else None
        return Sample(seconds, repeats * len(rows), failed)

    return Entrant(name, run, code)


def _alone(code: codes.Code, soft: np.ndarray, repeats: int = 4) -> Entrant:
    decoder = coders.decoder(code, "auto")
    soft = np.ascontiguousarray(soft, np.float32)
    failed = repeats * int(np.count_nonzero(~decoder.decode(soft).converged))

    def run(round_number: int) -> Sample:
        calls = (partial(_native.decode_by_generic_work, decoder, soft),) * repeats
        return Sample(sum(timed(call)[0] for call in calls), repeats * len(soft), failed)

    return Entrant("its decoder alone, one frame a call", run, code, decoder.engine)


def dvbs2_frames(settings: list[Setting], names: list[str]) -> Races:
    for name in cases(settings, "qpsk-1/2", "8psk-3/4", "16apsk-3/4", "32apsk-5/6"):
        modcod = dvbs2.find_modcod(name)
        code, points = codes.code(modcod.code(False)), modcod.points()
        packets = np.random.default_rng(0).integers(0, 256, (1200, 188))
        packets[:, 0] = 0x47
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        graph.connect(
            blocks.vector_source_b(packets.ravel().tolist()), *dtv_stages(name, False), sink
        )
        graph.run()
        bits, esn0 = len(points).bit_length() - 1, modcod.threshold + 0.5
        clean = np.array(sink.data(), np.complex64).reshape(-1, code.n // bits)
        symbols = _in_noise(clean, (2 * 10 ** (esn0 / 10)) ** -0.5)
        soft = demap(symbols, points).reshape(len(symbols), -1, bits)
        soft = (soft.swapaxes(1, 2) if modcod.columns() else soft).reshape(-1, code.n)
        whole = _in_flowgraph("dvbs2.deframer", code, symbols, partial(dvbs2.deframer, name), 10)
        yield f"DVB-S2, {name} at an Es/N0 of {esn0:.1f} dB", [_alone(code, soft, 10), whole], "bit"

        table = digital.constellation_calcdist(points.tolist(), [], 1, 1).base()
        theirs = partial(digital.constellation_soft_decoder_cf, table)
        entrants = [
            _in_flowgraph("constellation_soft_decoder_cf", code, symbols[:8], theirs, 1),
            _in_flowgraph("soft_demapper", code, symbols, partial(soft_demapper, points), 10),
        ]
        yield f"Demapping {modcod.modulation}", entrants, "bit"


def ccsds_frames(settings: list[Setting], names: list[str]) -> Races:
    for name, ebn0 in cases(
        settings, ("ar4ja-8192-4096", 1.6), ("ar4ja-2048-1024", 2), ("ccsds-8160-7136", 4)
    ):
        code = codes.code(name)
        sent = Setting(code, ebn0, 0).frames(0, _REPEATED_VALUES // code.n)
        sigma = (2 * code.rate * 10 ** (ebn0 / 10)) ** -0.5
        markers = np.tile(
            2 * ccsds.format_of(code).marker_bits.astype(np.float32) - 1, (len(sent.soft), 1)
        )
        signs = 1 - 2 * ccsds.format_of(code).sequence.astype(np.float32)
        rows = np.hstack([_in_noise(markers, sigma), sent.soft * signs])
        entrants = [_alone(code, sent.soft, 32)]
        for what, values in (("locked", rows), ("searching noise", _in_noise(0 * rows, 1))):
            for modulation, kind in (("bpsk", np.float32), ("qpsk", np.complex64)):
                make = partial(ccsds.deframer, code, modulation)
                label = f"ccsds.deframer, {modulation}, {what}"
                entrants.append(_in_flowgraph(label, code, values.view(kind), make, 32))
        yield f"CCSDS, {name} at {ebn0} dB", entrants, "bit"


def transport_blocks(settings: list[Setting], names: list[str]) -> Races:
    def entrant(name: str, code: codes.Code, rows: np.ndarray, fails: Any) -> Entrant:
        def run(round_number: int) -> Sample:
            seconds, failed = timed(lambda: sum(map(fails, rows)))
            return Sample(seconds, len(rows), int(failed))

        return Entrant(name, run, code)

    for length, ebn0 in cases(settings, (25344, 1.2), (9600, 4)):
        code = codes.code(f"nr-{length}-8448")
        block, decoder = nr.TransportBlock(8424, code.rate), coders.decoder(code, "auto")
        payloads = np.random.default_rng(0).integers(0, 2, (400, block.size), np.uint8)
        clean = 2 * np.array([block.encode(bits, length) for bits in payloads], np.float32) - 1
        sent = _in_noise(clean, (2 * code.rate * 10 ** (ebn0 / 10)) ** -0.5)
        in_order = sent.reshape(len(sent), -1, 2).swapaxes(1, 2).reshape(sent.shape)

        def whole(soft: np.ndarray, block: nr.TransportBlock = block) -> bool:
            block.clear()
            block.add(soft)
            return block.decode() is None

        entrants = [
            entrant(
                "decode() of the named code",
                code,
                in_order,
                lambda soft, d=decoder: not d.decode(soft).converged,
            ),
            entrant("nr.TransportBlock", code, sent, whole),
        ]
        yield f"A first 5G transmission, {code.name} at {ebn0} dB", entrants, "bit"
