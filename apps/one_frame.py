# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the energies of one frame's bits in each iteration of DWBF.

./run python apps/one_frame.py FILE.png
"""

import sys

import numpy as np
from gnuradio import dwbf
from gnuradio.dwbf import sim
from gnuradio.dwbf.output.figures import add_legend, new_figure, save_figure

ITERATIONS = 3


def main() -> None:
    decoder = dwbf.decoder("eg-255-175", "M1-DWBF-F")
    frames = sim.Plan(decoder.code, decoder, ebn0=3).channel(3).frames(decoder.code, 0, 100)
    shown = list(decoder.decode(frames.soft).iterations).index(ITERATIONS)
    history = decoder.history(frames.soft[shown])

    figure, panels = new_figure(ITERATIONS, 3.1)
    for i, axes in enumerate(panels):
        energy, wrong = history.energies[i], history.words[i] != frames.codewords[shown]
        right_dots = axes.scatter(np.flatnonzero(~wrong), energy[~wrong], 6, "0.6")
        wrong_dots = axes.scatter(np.flatnonzero(wrong), energy[wrong], 26, "C3", "x")
        line = axes.axhline(0, color="C0", linewidth=1)
        failing = history.syndromes[i].sum()
        axes.set_title(f"Iteration {i + 1}: {wrong.sum()} wrong, {failing} checks fail", size=10)
        axes.set(xlabel="Bit", ylim=(history.energies.min() - 5, history.energies.max() + 5))
    panels[0].set_ylabel("Energy")
    entries = (
        (right_dots, "A right bit"),
        (wrong_dots, "A wrong bit"),
        (line, "From here up, bits flip"),
    )
    add_legend(figure, entries)
    save_figure(figure, sys.argv[1] if len(sys.argv) > 1 else "one_frame.png")


if __name__ == "__main__":
    main()
