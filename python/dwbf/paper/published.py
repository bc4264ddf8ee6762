# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's figures. Codes are 1 and 2, and Eb/N0 is in dB."""

from typing import Any, NamedTuple

# Table II, visited checks: code, Eb/N0, iterations, and the values by decoder.
TABLE_II = (
    (1, 4.0, (10, 30, 50), {"S-DWBF-A": (15.7, 10.1, 8.3), "S-DWBF-B": (137.2, 88.7, 76.4)}),
    (2, 3.4, (5, 10, 20), {"S-DWBF-A": (105.3, 56.3, 38.6), "S-DWBF-B": (1023, 1023, 1023)}),
)

# Table IV, likewise, by decoder and by the field of a Trace.
TABLE_IV: tuple[tuple[int, float, tuple[int, ...], dict[str, dict[str, Any]]], ...] = (
    (
        1,
        3.25,
        (5, 10, 15, 20),
        {
            "IPWBF": {"unsatisfied": (91.7, 78.3, 71.0, 68.6)},
            "M2-IMWBF": {"fallbacks": (0.36, 0.52, 0.67, 0.65)},
            "M1-DWBF-A": {
                "visited": (115.2, 110.6, 107.7, 96.5),
                "fallbacks": (3.6e-5, 0.0035, 0.0092, 0.0099),
            },
            "M1-DWBF-B": {
                "visited": (386.7, 162.8, 132.1, 131.3),
                "fallbacks": (3.5e-6, 0.0014, 0.0019, 0.0012),
            },
            "M2-DWBF-A": {
                "visited": (135.2, 80.1, 69.0, 66.9),
                "flipped": (34.1, 19.1, 16.5, 15.8),
            },
            "M2-DWBF-B": {
                "visited": (506.6, 414.2, 338.1, 328.7),
                "flipped": (17.2, 8.8, 6.3, 5.9),
            },
        },
    ),
    (
        2,
        3.4,
        (3, 5, 10, 15),
        {
            "IPWBF": {"unsatisfied": (172.1, 198.3, 329.4, 353.6)},
            "M2-IMWBF": {"unsatisfied": (217.2, 287.7, 360.2, 378.4)},
            "M2-GDBF": {"unsatisfied": (326.2, 351.9, 407.2, 414.6)},
            "M1-DWBF-A": {"visited": (267.3, 374.9, 588.7, 644.5)},
            "M1-DWBF-B": {"visited": (1023, 1023, 1023, 1023)},
            "M2-DWBF-A": {
                "unsatisfied": (281.6, 318.5, 425.8, 438.1),
                "visited_satisfied": (382.4, 386.9, 415.4, 421.0),
                "flipped": (18.3, 26.1, 46.4, 48.2),
            },
            "M2-DWBF-B": {
                "unsatisfied": (332.4, 322.7, 436.5, 445.0),
                "visited_satisfied": (690.6, 700.3, 586.5, 577.0),
                "flipped": (24.6, 27.0, 50.7, 59.5),
            },
        },
    ),
)

MULTI_BIT_DWBF = ("M1-DWBF-A", "M1-DWBF-B", "M2-DWBF-A", "M2-DWBF-B")
STATIC_WEIGHTS = ("HGDBF", "AMWBF", "IPWBF", "M2-IMWBF", "M2-GDBF")

# Table VI, by code and Eb/N0, for MULTI_BIT_DWBF and NMS: the iteration limit that gives a FER of
# 1e-3, and thousands of real and of integer operations per frame.
TABLE_VI_FER = 1e-3
TABLE_VI = {
    (1, 3.5): ((132, 19.1), (101, 46.4), (109, 41.7, 51.1), (47, 64.1, 54.4), (12, 44.2)),
    (1, 3.625): ((89, 15.3), (76, 41.7), (66, 36.2, 49.6), (35, 57.9, 49.5), (10, 41.6)),
    (1, 3.75): ((71, 12.5), (64, 38.1), (42, 32.1, 45.5), (28, 52.8, 45.4), (9, 39.2)),
    (2, 3.4): ((49, 83.5), (46, 172.5), (35, 176.4, 66.7), (34, 269.1, 80.3), (22, 255.9)),
    (2, 3.6): ((11, 59.6), (8, 135.2), (8, 130.7, 50.4), (7, 210.7, 62.3), (6, 218.2)),
    (2, 3.7): ((7, 53.3), (6, 123.0), (6, 115.4, 44.9), (6, 189.3, 55.7), (5, 206.8)),
}


class BerFigure(NamedTuple):
    code: int
    iterations: int
    decoders: tuple[str, ...]
    gains: tuple[tuple[str, str, float], ...]
    """What the text states at a BER of 1e-5: the better decoder, the worse, and the dB between"""


GAIN_BER = 1e-5
_SINGLE_BIT = ("IMWBF", "GDBF", "S-DWBF-A", "S-DWBF-B", "S-DWBF-F", "NMS")
_MULTI_BIT = (*STATIC_WEIGHTS, *MULTI_BIT_DWBF, "NMS")
BER_FIGURES = {
    "ber-code1-single": BerFigure(
        1,
        150,
        ("RRWBF", *_SINGLE_BIT),
        (("S-DWBF-A", "RRWBF", 0.7), ("S-DWBF-B", "RRWBF", 2.5), ("S-DWBF-F", "RRWBF", 2.6)),
    ),
    "ber-code2-single": BerFigure(
        2, 50, _SINGLE_BIT, (("S-DWBF-A", "IMWBF", 0.25), ("S-DWBF-B", "S-DWBF-A", 0.1))
    ),
    "ber-code1-multi": BerFigure(
        1,
        50,
        _MULTI_BIT,
        (("M2-IMWBF", "IPWBF", 1.7), ("M2-GDBF", "HGDBF", 0.4), ("NMS", "M2-DWBF-B", 0.4)),
    ),
    # The zeros stand for the text's "very close" and "the same".
    "ber-code2-multi": BerFigure(
        2,
        20,
        _MULTI_BIT,
        (
            ("NMS", "M1-DWBF-A", 0.1),
            ("NMS", "M1-DWBF-B", 0.1),
            ("NMS", "M2-DWBF-A", 0.0),
            ("NMS", "M2-DWBF-B", 0.0),
            ("M2-IMWBF", "IPWBF", 0.0),
        ),
    ),
}

# FER against iterations: code, Eb/N0 and decoders.
CONVERGENCE_FIGURES = {
    "iterations-code1-static": (1, 5.0, STATIC_WEIGHTS),
    "iterations-code1-dwbf": (1, 3.25, (*MULTI_BIT_DWBF, "NMS")),
    "iterations-code2": (2, 3.4, _MULTI_BIT),
}

# The distributions of E on Code 1 at 4 dB: the decoder, and the range of E to show.
DISTRIBUTION_FIGURES = {"energy-imwbf": ("IMWBF", -6, 4), "energy-dwbf": ("S-DWBF-F", -20, 8)}
