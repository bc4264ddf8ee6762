# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that settle what a matrix file leaves open."""

from dataclasses import dataclass
from numbers import Integral

TEXT_FORMATS = ("alist", "dec", "qc", "dense", "rows", "pairs", "entries", "addresses")
LABELS = ("row", "column", "both", "none")


@dataclass(frozen=True)
class Hints:
    """None leaves the matter to the file's content."""

    format: str | None = None
    transpose: bool | None = None
    z: int | None = None
    variable: str | None = None
    index_base: int | None = None
    columns: int | None = None
    labels: str | None = None

    def __post_init__(self) -> None:
        choices = {
            "format": TEXT_FORMATS,
            "transpose": (True, False),
            "index_base": (0, 1),
            "labels": LABELS,
        }
        for name, accepted in choices.items():
            if getattr(self, name) not in (None, *accepted):
                listed = ", ".join(map(str, accepted))
                raise ValueError(f"{name} must be one of {listed}, not {getattr(self, name)!r}")
        for name, size in (("z", self.z), ("columns", self.columns)):
            if size is not None and not (isinstance(size, Integral) and size > 0):
                raise ValueError(f"{name} must be a whole number above 0, not {size!r}")

    def refuse_all_but(self, what: str, *used: str) -> None:
        """An option that would be ignored is a sign of a misunderstanding."""
        for name, value in vars(self).items():
            if value is not None and name not in used:
                raise ValueError(f"the option {name} does not apply to {what}")
