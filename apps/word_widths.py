# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that three decoders need with inputs of 3 to 8 bits, each at its best step.

./run python apps/word_widths.py [CODE...]
"""

import sys

from gnuradio.dwbf import sim

FER = 1e-2
# Each algorithm, and how many bits its energies or beliefs have beyond the input's.
DECODERS = {"M1-DWBF-F": 1, "M2-DWBF-B": 1, "OMS-layered": 2}
WIDTHS = range(3, 9)
# The input at which the quantiser saturates, for a signal of +-1.
RANGES = 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0, 11.0, 16.0, 22.0


def candidates(algorithm: str, bits: int) -> list[sim.Candidate]:
    widths = {
        "input_bits": bits,
        "weight_bits": bits - 1,
        "energy_bits": bits + DECODERS[algorithm],
    }
    steps = [float(f"{most / (2 ** (bits - 1) - 1):.2g}") for most in RANGES]
    return [sim.Candidate.of(algorithm, step=step, **widths) for step in steps if step < 1]


def best_of(code: str, rivals: list[sim.Candidate], ebn0: float) -> sim.Candidate:
    """On the same frames. The Eb/N0 rises until the best comes near the rate."""
    while True:
        points = sim.simulate(sim.Plan(code, rivals, ebn0=ebn0, errors=60, frames=6000, seed=1))
        least, best = min((point.fer, i) for i, point in enumerate(points))
        if least < 4 * FER or ebn0 > 12:
            return rivals[best]
        ebn0 += 0.25


def main() -> None:
    for code in sys.argv[1:] or ("regular-816-4-6", "eg-1023-781"):
        print(f"\n{code}: Eb/N0 in dB for a frame error rate of {FER:g}, and the step\n")
        print(f"| Input bits | {' | '.join(DECODERS)} |\n|---|---|---|---|")
        unlimited = {name: sim.required_ebn0(code, name, FER) for name in DECODERS}
        for bits in WIDTHS:
            cells = []
            for name in DECODERS:
                best = best_of(code, candidates(name, bits), unlimited[name])
                cells.append(f"{sim.required_ebn0(code, best, FER):.2f} ({best.options['step']:g})")
            print(f"| {bits} | {' | '.join(cells)} |", flush=True)
        print(f"| No step | {' | '.join(f'{x:.2f}' for x in unlimited.values())} |")


if __name__ == "__main__":
    main()
