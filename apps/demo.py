# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends random data through an encoder, an AWGN channel and a decoder, in a flowgraph."""

import argparse
import sys
import time

from gnuradio import analog, blocks, digital, dwbf, fec, gr


def run(name: str, algorithm: str, ebn0: float, frames: int) -> None:
    if frames < 1 or not abs(ebn0) <= 100:
        raise ValueError("give one frame or more, and an Eb/N0 within 100 dB")
    code = dwbf.code(name)
    decoder = dwbf.decoder(code, algorithm)
    sigma = (2 * code.rate * 10 ** (ebn0 / 10)) ** -0.5

    source = analog.random_uniform_source_b(0, 2, 1)
    encode = fec.extended_encoder(dwbf.encoder(code), None, "11")
    channel = blocks.add_ff()
    before, after = dwbf.error_counter(code.n), dwbf.error_counter(code.k)

    graph = gr.top_block()
    graph.connect(source, encode, digital.chunks_to_symbols_bf([-1, 1]), channel)
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, sigma, 2), (channel, 1))
    graph.connect(
        channel, fec.extended_decoder(decoder, None), blocks.head(1, frames * code.k), after
    )
    graph.connect(source, (after, 1))
    graph.connect(channel, digital.binary_slicer_fb(), blocks.head(1, frames * code.n), before)
    graph.connect(encode, (before, 1))
    started = time.perf_counter()
    graph.run()
    whole = after.bits / (time.perf_counter() - started)

    soft = (
        dwbf.sim.Plan(code, ebn0=ebn0)
        .channel(ebn0)
        .frames(code, 0, min(frames, 2**22 // code.n))
        .soft
    )
    decoder.decode(soft)
    started = time.perf_counter()
    alone = decoder.decode(soft).bits.size / (time.perf_counter() - started)

    print(f"Code             {code.name}: N = {code.n}, K = {code.k}")
    print(f"Channel          BPSK over AWGN at Eb/N0 = {ebn0:g} dB")
    print(f"Decoder          {decoder.algorithm}")
    print(f"Kernel           {decoder.engine}")
    print(f"Before decoding  {before.summary()}")
    print(f"After decoding   {after.summary()}")
    print(
        f"Speed            {alone / 1e6:.1f} Mbit/s for the decoder, {whole / 1e6:.1f} for the "
        "flowgraph with its noise"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="eg-1023-781")
    parser.add_argument("--decoder", default="M2-DWBF-B")
    parser.add_argument("--ebn0", type=float, default=3.6, help="in dB")
    parser.add_argument("--frames", type=int, default=20000)
    options = parser.parse_args()
    try:
        run(options.code, options.decoder, options.ebn0, options.frames)
    except (ValueError, OSError) as error:
        print(f"demo: {error}", file=sys.stderr)
        sys.exit(2)
