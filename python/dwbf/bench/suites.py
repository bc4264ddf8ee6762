# SPDX-License-Identifier: GPL-3.0-or-later
"""What is raced against what. Each suite yields a title, the entrants and the unit compared."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, fec, filter, gr

from .. import _native, coders, codes, link
from ..algorithms import resolve
from ..blocks.decoding import stream_decoder
from ..link.frames import LEAD_IN_FRAMES
from ..link.hierarchies import ROLLOFF, SAMPLES_PER_SYMBOL
from ..sim import Candidate, Plan, simulate
from . import delay, signals, stock
from .racing import Entrant, Races, Sample, Setting, cases, on_fresh_frames, timed

HEADLINE = ("M1-DWBF-F", "M2-DWBF-B", "NMS-layered")
_FOR_STANDARDS = ["auto", "OMS-layered"]
_STANDARDS = (
    ("dvbs2-64800-32400", 1.4, 25),
    ("dvbs2-64800-48600", 2.7, 25),
    ("nr-25344-8448", 1.2, 20),
    ("nr-9600-8448", 4, 20),
    ("wifi-1944-972", 2, 20),
    ("wimax-2304-1152", 2, 20),
    ("ar4ja-8192-4096", 1.6, 20),
    ("ccsds-8160-7136", 4, 20),
    ("ft8-174-91", 4, 20),
)
_MIN_SUM_ITERATIONS = 20
_STREAM_BATCHES = 8
_WIDE_BUFFER = 1 << 19
_RECEIVED_SAMPLES = 1 << 23


def _decoder(setting: Setting, text: str, **options: Any) -> coders.decoder:
    candidate = Candidate.parse(text)
    flips = resolve(setting.code, candidate.algorithm, candidate.options).rule
    limit = setting.iterations if flips else _MIN_SUM_ITERATIONS
    return coders.decoder(
        setting.code,
        candidate.algorithm,
        **({"max_iterations": limit} | candidate.options | options),
    )


def _batch(setting: Setting, name: str, decoder: coders.decoder, most: int = 0) -> Entrant:
    def work(frames: Any) -> tuple[Any, Any]:
        result = decoder._decode(frames.soft, False)
        return result.bits, result.iterations

    return Entrant(name, on_fresh_frames(setting, work, most), setting.code, decoder.engine)


def _by_frame(setting: Setting, name: str, variable: Any) -> Entrant:
    def work(frames: Any) -> tuple[Any, ...]:
        bits, seconds = _native.decode_by_generic_work(variable, frames.soft)
        return bits, None, seconds

    run = on_fresh_frames(setting, work)
    return Entrant(name, run, setting.code, getattr(variable, "engine", ""))


def _encoding(setting: Setting, name: str, variable: Any) -> Entrant:
    def work(frames: Any) -> tuple[None, None]:
        _native.encode_by_generic_work(variable, frames.bits)
        return None, None

    return Entrant(name, on_fresh_frames(setting, work), setting.code)


def _ours(setting: Setting, names: list[str]) -> Iterator[Entrant]:
    for name in names:
        yield _batch(setting, f"{name}, batch", _decoder(setting, name))
        yield _by_frame(setting, f"{name}, one frame a call", _decoder(setting, name))


def decoders(settings: list[Setting], names: list[str]) -> Races:
    for setting in settings:
        entrants = []
        if stock.can_take(setting.code):
            theirs = setting._replace(code=codes.code(setting.code, info_positions="gnuradio"))
            entrants.append(
                _by_frame(
                    theirs,
                    "GNU Radio ldpc_decoder",
                    stock.ldpc_decoder(setting.code, _MIN_SUM_ITERATIONS),
                )
            )
        yield f"Decoders, {setting}", [*entrants, *_ours(setting, names)], "bit"


def standards(settings: list[Setting], names: list[str]) -> Races:
    """Codes of each family, unless one was given."""
    listed = [Setting(codes.code(name), *rest) for name, *rest in _STANDARDS]
    names = _FOR_STANDARDS if names == list(HEADLINE) else names
    for setting in settings if len(settings) == 1 else listed:
        entrants = []
        for name in names:
            limit = {"max_iterations": setting.iterations} | Candidate.parse(name).options
            entrants += [
                _by_frame(setting, f"{name}, one frame a call", _decoder(setting, name, **limit)),
                _batch(setting, f"{name}, batch", _decoder(setting, name, **limit)),
            ]
        entrants.append(_encoding(setting, "dwbf.encoder", coders.encoder(setting.code)))
        yield f"Standards, {setting}", entrants, "bit"


def noise(settings: list[Setting], names: list[str]) -> Races:
    """What a frame costs that cannot be decoded."""
    for name, ebn0, _ in cases(settings, _STANDARDS[4], *_STANDARDS[:4]):
        entrants = []
        for what, level in ("a good signal", ebn0), ("1.5 dB less", ebn0 - 1.5), ("noise", -60):
            setting = Setting(codes.code(name), level, 50)
            entrants.append(_batch(setting, what, coders.decoder(setting.code, "auto")))
        yield f"A fading signal, auto, {name} at {ebn0:g} dB", entrants, "bit"


def ordered_statistics(settings: list[Setting], names: list[str]) -> Races:
    """In noise every frame fails, and so takes the whole search."""
    for name in cases(settings, "ccsds-tc-128-64", "ft8-174-91", "ccsds-tc-512-256"):
        setting = Setting(codes.code(name), -60, 50)
        entrants = [
            _batch(setting, f"osd={order}", coders.decoder(setting.code, "auto", osd=order))
            for order in range(4)
        ]
        yield f"A failed frame, auto, {name}", entrants, "bit"


def lanes(settings: list[Setting], names: list[str]) -> Races:
    for name in "M2-IMWBF", "M2-GDBF", "S-DWBF-F", "S-DWBF-B", "SPA":
        entrants = [
            _batch(settings[0], kernel, coders.decoder(settings[0].code, name, kernel=kernel), 128)
            for kernel in ("scalar", "auto")
        ]
        yield f"Lanes against scalar code, {name}, {settings[0]}", entrants, "bit"


def bit_flip(settings: list[Setting], names: list[str]) -> Races:
    """GNU Radio's flipping decoder takes only matrices in a form of its own, such as this one."""
    path = stock.MATRIX_FOLDER / "n_0300_k_0152_gap_03.alist"
    if not path.exists():
        return
    setting = Setting(codes.code(path, info_positions="last"), 5.0, 50)
    matrix = fec.ldpc_H_matrix(str(path), 3)
    theirs = fec.ldpc_bit_flip_decoder.make(matrix.get_base_sptr(), setting.iterations)
    first = _by_frame(setting, "GNU Radio ldpc_bit_flip_decoder", theirs)
    yield f"Bit flipping, {setting}", [first, *_ours(setting, names[:2])], "bit"


def encoders(settings: list[Setting], names: list[str]) -> Races:
    for setting in [*settings, Setting(codes.code("ccsds-8176-7156"), 4.2, 50)]:
        entrants = [_encoding(setting, "dwbf.encoder", coders.encoder(setting.code))]
        if stock.can_take(setting.code):
            entrants.insert(
                0, _encoding(setting, "GNU Radio ldpc_encoder", stock.ldpc_encoder(setting.code))
            )
        entrants += [
            _batch(setting, f"decoding by {name}", _decoder(setting, name)) for name in names
        ]
        yield f"Encoders, {setting}", entrants, "bit"


def schedules(settings: list[Setting], names: list[str]) -> Races:
    setting = settings[0]._replace(ebn0=settings[0].ebn0 + 0.5, iterations=150)
    entrants = [_batch(setting, f"S-DWBF-{s}", _decoder(setting, f"S-DWBF-{s}")) for s in "FBA"]
    yield f"An iteration of each schedule, {setting}", entrants, "iteration"


def length(settings: list[Setting], names: list[str]) -> Races:
    pair = [Setting(codes.code(f"regular-{n}-4-6"), 3.5, 47) for n in (816, 8160)]
    for name in names:
        entrants = [_batch(setting, setting.code.name, _decoder(setting, name)) for setting in pair]
        yield f"An edge's iteration at ten times the length, {name}", entrants, "edge"


def threads(settings: list[Setting], names: list[str]) -> Races:
    for setting in settings:
        entrants = [
            _batch(
                setting,
                f"threads={count}",
                _decoder(setting, names[0], threads=count),
                4 * setting.batch(),
            )
            for count in (1, 2)
        ]
        yield f"Threads, {names[0]}, {setting}", entrants, "bit"


def simulation(settings: list[Setting], names: list[str]) -> Races:
    def entrant(setting: Setting, decoder: coders.decoder, workers: int) -> Entrant:
        candidate = Candidate.of(decoder.algorithm, **decoder.options)

        def run(seed: int) -> Sample:
            plan = Plan(
                setting.code, candidate, ebn0=setting.ebn0, seconds=0.8 if seed else 0.1, seed=seed
            )
            (point,) = simulate(plan, workers=workers)
            return Sample(point.seconds, point.frames, point.frame_errors)

        return Entrant(f"dwbf sim --workers {workers}", run, setting.code)

    for setting in settings:
        decoder = _decoder(setting, names[0])
        entrants = [
            _batch(setting, "the decoder alone", decoder),
            entrant(setting, decoder, 1),
            entrant(setting, decoder, 2),
        ]
        yield f"Simulation, {names[0]}, {setting}", entrants, "bit"


def stream(settings: list[Setting], names: list[str]) -> Races:
    def entrant(
        setting: Setting, name: str, make: Callable[[], Any], item_size: int, wide: bool = False
    ) -> Entrant:
        def run(round_number: int) -> Sample:
            soft = setting.frames(round_number, setting.batch() // 4).soft
            count = _STREAM_BATCHES * setting.batch()
            graph = gr.top_block()
            head = blocks.head(gr.sizeof_float, count * setting.code.n)
            source = blocks.vector_source_f(soft.ravel(), True)
            for before in (source, head) if wide else ():
                before.set_min_output_buffer(0, _WIDE_BUFFER)
            graph.connect(source, head, make(), blocks.null_sink(item_size))
            return Sample(timed(graph.run)[0], count)

        return Entrant(name, run, setting.code)

    for setting in settings:
        decoder = _decoder(setting, names[0])
        entrants = [
            _batch(setting, "the decoder alone", decoder),
            entrant(
                setting,
                "pass-through flowgraph",
                lambda: blocks.copy(gr.sizeof_float),
                gr.sizeof_float,
            ),
            entrant(setting, "stream_decoder", partial(stream_decoder, decoder), 1),
            entrant(
                setting, "the same with wide buffers", partial(stream_decoder, decoder), 1, True
            ),
            entrant(
                setting, "fec.extended_decoder", partial(fec.extended_decoder, decoder, None), 1
            ),
        ]
        many = _decoder(setting, names[0], frames_per_call=min(setting.batch() // 8, 512))
        entrants.append(
            entrant(
                setting,
                "the same with frames_per_call",
                partial(fec.extended_decoder, many, None),
                1,
            )
        )
        yield f"Flowgraphs, {names[0]}, {setting}", entrants, "bit"


def receiver(settings: list[Setting], names: list[str]) -> Races:
    """In CPU time, since a flowgraph's blocks share the cores."""

    def entrant(
        setting: Setting, name: str, make: Callable[[], list[Any]], noise: bool = False
    ) -> Entrant:
        def run(round_number: int) -> Sample:
            graph, sink = gr.top_block(), blocks.vector_sink_c()
            sender = link.transmitter(setting.code, "qpsk")
            data = np.random.default_rng(round_number).integers(0, 256, 50 * sender.format.capacity)
            air = link.channel(
                setting.code,
                -40 if noise else setting.ebn0 + 1,
                "qpsk",
                frequency_offset=0.2,
                seed=round_number,
            )
            graph.connect(blocks.vector_source_b(data.tolist()), sender, air, sink)
            graph.run()
            frame = SAMPLES_PER_SYMBOL * sender.format.symbols
            samples = _RECEIVED_SAMPLES // 8 if round_number == 0 else _RECEIVED_SAMPLES
            frames = samples // frame + 1
            graph, chain = gr.top_block(), make()
            source = blocks.vector_source_c(sink.data()[: (LEAD_IN_FRAMES + 50) * frame], True)
            last = blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0))
            graph.connect(source, blocks.head(gr.sizeof_gr_complex, frames * frame), *chain, last)
            started = time.process_time()
            graph.run()
            return Sample(time.process_time() - started, frames * sender.format.codewords)

        return Entrant(name, run, setting.code)

    def filter_and_timing() -> list[Any]:
        rate = SAMPLES_PER_SYMBOL
        taps = filter.firdes.root_raised_cosine(1, rate, 1, ROLLOFF, 11 * rate)
        timing = digital.symbol_sync_cc(digital.TED_GARDNER, rate, 0.0004, 4, ROLLOFF / rate, 0.001)
        return [filter.fir_filter_ccf(1, taps), timing]

    for setting in settings:

        def whole(code: Any = setting.code) -> list[Any]:
            return [link.receiver(coders.decoder(code), "qpsk")]

        entrants = [
            entrant(setting, "a matched filter and symbol_sync alone", filter_and_timing),
            entrant(setting, "link.receiver", whole),
            entrant(setting, "link.receiver, searching in noise", whole, noise=True),
        ]
        yield f"The receiver, QPSK, {setting.code.name}", entrants, "bit"


SUITES = {
    suite.__name__.replace("_", "-"): suite
    for suite in (
        decoders,
        standards,
        noise,
        ordered_statistics,
        lanes,
        bit_flip,
        encoders,
        schedules,
        length,
        threads,
        simulation,
        stream,
        receiver,
        delay.datagrams,
        signals.dvbs2_frames,
        signals.ccsds_frames,
        signals.transport_blocks,
    )
}
