# SPDX-License-Identifier: GPL-3.0-or-later
"""A plugin: DWBF-B whose weights move only part of the way to their new values.

dwbf sim --plugin apps/damped.py --decoder M2-DAMPED --decoder M2-DWBF-B --ebn0 3:4:0.5
"""

import numpy as np
from gnuradio.dwbf import reference


class Damped(reference.DwbfB):
    weights: np.ndarray  # A row for each check, with its weight for each of its bits.

    def update(self, energy: np.ndarray, flips: np.ndarray) -> None:
        old = self.weights.copy()
        super().update(energy, flips)
        self.weights = np.rint(self.weights + self.options["damping"] * (old - self.weights))


reference.register("DAMPED", Damped, like="DWBF-B", damping=0.25)
