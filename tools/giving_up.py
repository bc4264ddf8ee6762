# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures both errors of the rule by which `auto` gives up.

./run python tools/giving_up.py [CODE...]

Each channel is set to where min* loses about a third of the frames, so that many are hard. Run it
after changing lib/message_passing/early_termination.h.
"""

import sys
import warnings
from typing import Any

import numpy as np
from gnuradio import dwbf
from gnuradio.dwbf.sim import Plan
from gnuradio.dwbf.sim.channels import Frames

CODES = """wifi-648-324 wifi-1296-648 wifi-1944-972 wifi-1944-1620 wimax-2304-1152 nr-2600-520
    nr-3600-1200 nr-3000-2000 nr-9600-8448 ar4ja-1280-1024 ar4ja-2048-1024 ar4ja-5120-4096
    ar4ja-6144-4096 ccsds-8160-7136 dvbs2-16200-3240 dvbs2x-16200-8640 dvbt2-16200-9720"""
CHANNELS = "awgn", "bsc", "qam16", "qam64", "rayleigh", "dropouts", "block-fading"
VALUES = 4_000_000
GIVEN_UP_WITHIN = 20


def frames_at(code: dwbf.Code, channel: str, ebn0: float, first: int, count: int) -> Frames:
    return Plan(code, ebn0=ebn0, channel=channel).channel(ebn0).frames(code, first, count)


def lost(decoder: Any, frames: Frames) -> np.ndarray:
    return (decoder.decode(frames.soft).bits != frames.bits).any(1)


def hard_ebn0(thorough: Any, channel: str, count: int) -> float:
    low, high = -2.0, 22.0
    while high - low > 0.05:
        middle = (low + high) / 2
        share = lost(thorough, frames_at(thorough.code, channel, middle, 0, count)).mean()
        low, high = (middle, high) if share > 1 / 3 else (low, middle)
    return high


def main(names: list[str]) -> None:
    warnings.simplefilter("ignore")
    print("For each channel: given up though min* decodes them / lost by auto / lost by min*")
    for code in map(dwbf.code, names):
        auto, thorough = (dwbf.decoder(code, x, reweigh=False) for x in ("auto", "minstar-layered"))
        count = VALUES // code.n
        noise = auto.decode(frames_at(code, "awgn", -90, 0, count).soft).iterations
        cells = [f"noise {np.count_nonzero(noise < GIVEN_UP_WITHIN)} given up"]
        for channel in CHANNELS:
            frames = frames_at(code, channel, hard_ebn0(thorough, channel, 64), 64, count)
            result, theirs = auto.decode(frames.soft), lost(thorough, frames)
            given_up = ~result.converged & (result.iterations < GIVEN_UP_WITHIN)
            ours = (result.bits != frames.bits).any(1)
            cells.append(f"{channel} {(given_up & ~theirs).sum()}/{ours.sum()}/{theirs.sum()}")
        print(f"{code.name}, {count} frames: {', '.join(cells)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CODES.split())
