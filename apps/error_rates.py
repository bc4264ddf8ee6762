# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the paper's decoder, DWBF-X, min* and sum-product on four codes: error_rates.py FILE.png"""

import itertools
import sys
from collections.abc import Iterator

from gnuradio.dwbf import sim
from gnuradio.dwbf.output import figures
from gnuradio.dwbf.sim import plots

# Each code with its first Eb/N0 and the step, in dB.
CODES = {
    "Code 1's shape": ("regular-816-4-6", 1.8, 0.2),
    "Wi-Fi": ("wifi-1944-972", 0.8, 0.2),
    "5G NR": ("nr-3600-1200", 0.1, 0.15),
    "DVB-S2": ("dvbs2-16200-7200", 0.6, 0.1),
}
DECODERS = {
    "M2-DWBF-B, the paper's": "M2-DWBF-B",
    "M1-DWBF-X": "M1-DWBF-X",
    "minstar-layered": "minstar-layered",
    "SPA, told the noise": "SPA",
}
ERRORS = 40
LOWEST_FER = 1e-2


def curve(code: str, decoder: str, first: float, step: float) -> Iterator[sim.Point]:
    for i in itertools.count():
        plan = sim.Plan(
            code,
            decoder,
            ebn0=first + i * step,
            errors=ERRORS,
            frames=round(ERRORS / LOWEST_FER * 2),
        )
        (point,) = sim.simulate(plan)
        counts = f"{point.frame_errors} errors in {point.frames} frames"
        print(f"{code}, {decoder}, {point.ebn0:g} dB: {counts}")
        yield point
        if point.fer < LOWEST_FER:
            return


def main(path: str) -> None:
    figures.check_figure_path(path)
    figure, panels = figures.new_figure(len(CODES), 3.1)
    for axes, (title, (code, *sweep)) in zip(panels, CODES.items(), strict=True):
        curves = {label: list(curve(code, name, *sweep)) for label, name in DECODERS.items()}
        entries = plots.draw_rates(axes, curves, "ebn0", "fer")
        axes.set(title=f"{title}: {code}", ylim=(3e-4, 1.3))
        axes.title.set_fontsize(10)
    figures.add_legend(figure, entries)
    figures.save_figure(figure, path)


if __name__ == "__main__":
    main(*sys.argv[1:2] or ["error_rates.png"])
