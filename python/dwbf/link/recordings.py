# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings: NAME.sigmf-data holds the samples, and NAME.sigmf-meta describes them."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import __version__
from ..storage import write_text

_TYPES = {
    "f64": "f8",
    "f32": "f4",
    "i32": "i4",
    "i16": "i2",
    "u32": "u4",
    "u16": "u2",
    "i8": "i1",
    "u8": "u1",
}
_SIGNAL_FIELDS = {
    "modulation": str,
    "samples_per_symbol": int,
    "rolloff": (int, float),
    "code": str,
    "checksum": str,
}


class Recording(NamedTuple):
    data: Path
    component: np.dtype
    """Of a sample's real or imaginary part"""
    signal: dict[str, Any]
    """What `dwbf tx` noted about the signal; empty for other people's recordings"""

    def to_samples(self, raw: bytes) -> np.ndarray:
        parts = np.frombuffer(raw, self.component, len(raw) // (2 * self.component.itemsize) * 2)
        middle = np.iinfo(self.component).max / 2 if self.component.kind == "u" else 0
        with np.errstate(over="ignore", invalid="ignore"):
            return (parts.astype(np.float32) - np.float32(middle)).view(np.complex64)


def paths(name: str) -> tuple[Path, Path]:
    """The data and the metadata, from the name of either or from their stem."""
    stem = re.sub(r"\.sigmf(-data|-meta)?$", "", name)
    return Path(f"{stem}.sigmf-data"), Path(f"{stem}.sigmf-meta")


def write_metadata(
    name: str, sample_rate: float, frequency: float | None, signal: dict[str, Any]
) -> None:
    description = {
        "core:datatype": "cf32_le",
        "core:version": "1.0.0",
        "core:sample_rate": sample_rate,
        "core:recorder": f"gr-dwbf {__version__}",
        "core:extensions": [{"name": "dwbf", "version": "1.0.0", "optional": True}],
        **{f"dwbf:{field}": value for field, value in signal.items()},
    }
    capture: dict[str, float] = {"core:sample_start": 0}
    if frequency is not None:
        capture["core:frequency"] = frequency
    document = {"global": description, "captures": [capture], "annotations": []}
    write_text(paths(name)[1], json.dumps(document, indent=2) + "\n")


def read_metadata(name: str) -> Recording:
    data, meta = paths(name)
    try:
        description = json.loads(meta.read_bytes())["global"]
        datatype = description["core:datatype"]
        form = re.fullmatch(rf"c({'|'.join(_TYPES)})(_le|_be)?", datatype)
    except KeyError as error:
        raise ValueError(f"{meta} is no SigMF metadata: it lacks {error}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{meta} is no SigMF metadata: {error}") from None
    if form is None or description.get("core:num_channels", 1) != 1:
        raise ValueError(
            f"{meta}: only one channel of complex samples can be read, not {datatype!r}"
        )
    signal = {}
    for field, kind in _SIGNAL_FIELDS.items():
        if (value := description.get(f"dwbf:{field}")) is not None:
            if not isinstance(value, kind):  # type: ignore[arg-type]
                raise ValueError(f"{meta}: dwbf:{field} cannot be {value!r:.40}")
            signal[field] = value
    return Recording(data, np.dtype((">" if form[2] == "_be" else "<") + _TYPES[form[1]]), signal)
