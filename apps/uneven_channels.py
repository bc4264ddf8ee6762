# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws what the option reweigh gains on three channels: uneven_channels.py FILE.png"""

import sys

from gnuradio.dwbf import sim
from gnuradio.dwbf.output import figures
from gnuradio.dwbf.sim import plots

CODE = "wifi-1944-1620"
# Each channel with its options, and the Eb/N0 to draw, in dB.
CHANNELS = {
    "A pulse on 3% of the frame, 6 dB above the signal": ("pulses", "3.5:6.5:0.5"),
    "A dropout on 5% of the frame": ("dropouts", "3.5:6.5:0.5"),
    "Eight Rayleigh gains in a frame": ("block-fading", "8:20:2"),
}
DECODERS = {
    "reweigh=False": ("auto:reweigh=False", False),
    "reweigh=True": ("auto", False),
    "SPA, told the channel": ("SPA:max_iterations=100", True),
}


def main(path: str) -> None:
    figures.check_figure_path(path)
    figure, panels = figures.new_figure(len(CHANNELS), 3.8)
    for axes, (title, (channel, ebn0)) in zip(panels, CHANNELS.items(), strict=True):
        curves = {}
        for label, (decoder, told) in DECODERS.items():
            plan = sim.Plan(
                CODE,
                decoder,
                ebn0=ebn0,
                channel=channel,
                known_channel=told,
                errors=100,
                frames=10000,
            )
            curves[label] = sim.simulate(plan)
        entries = plots.draw_rates(axes, curves, "ebn0", "fer")
        axes.set(title=title, ylim=(1e-4, 1.3))
        axes.title.set_fontsize(10)
    figures.add_legend(figure, entries)
    figures.save_figure(figure, path)


if __name__ == "__main__":
    main(*sys.argv[1:2] or ["uneven_channels.png"])
