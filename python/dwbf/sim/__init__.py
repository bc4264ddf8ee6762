# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate simulation with the decoders that flowgraphs run."""

from .estimates import Estimate
from .floors.estimation import floor
from .plan import Candidate, Plan
from .points import Point
from .runner import simulate
from .targets import required_ebn0
from .theory import limits
from .tuning import tune

__all__ = [
    "Candidate",
    "Estimate",
    "Plan",
    "Point",
    "floor",
    "limits",
    "required_ebn0",
    "simulate",
    "tune",
]
