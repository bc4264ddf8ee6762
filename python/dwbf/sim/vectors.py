# SPDX-License-Identifier: GPL-3.0-or-later
"""Test vectors for a decoder in hardware, as text that Verilog's $readmemh reads."""

import contextlib
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from .. import reference
from ..algorithms import algorithms
from ..codes.writing import write_matrix
from ..output.storage import atomic_write, write_text
from ..output.text import printable
from ..reference.frame import word_limit
from .chunks import make_decoder
from .plan import Plan
from .reads import reader

_OPENING = "Test vectors for "
_OTHER_FILES = "h.alist", "parameters.vh", "README.txt"
_FILES = {
    "inputs": "N values a frame: z in the top bit, and |y| below it",
    "sent": "N bits a frame: the codeword that was sent. Punctured bits are 0",
    "outputs": "N bits a frame: the decoder's last word",
    "iterations": "one count a frame: I",
    "converged": "one bit a frame: 1 if every check holds",
    "words": "(I + 1) N bits a frame: z, and then u after each iteration",
    "syndromes": "(I + 1) M bits a frame: s of each of those words",
    "energies": "I N values a frame: E, in two's complement",
    "weights": "I EDGES values a frame: r, in the order of h_columns.hex",
    "h_starts": "M + 1 values: check m has the edges from entry m to before entry m + 1",
    "h_columns": "EDGES values: each edge's bit",
    "alpha": "N values: each bit's alpha, times 2^14",
}
_DWBF = """\
Each iteration starts from a word u, its syndrome s and the weights r. At first u is z, and r(m, n)
is the least |y| of check m's other bits, and at most WEIGHT_LIMIT.

  sum(n) = the sum of r(m, n) (1 - 2 s(m)) over the checks m of bit n
  t(n)   = (alpha(n) sum(n) + 2^13) >> 14, by an arithmetic shift
  E(n)   = -(t(n) + |y(n)|) where u(n) = z(n), and otherwise -(t(n) - |y(n)|)

E is clipped to ENERGY_LIMIT either way. The selection rule then flips bits, and each flipped bit's
E changes its sign. The checks that the schedule visits get new weights: the least max(-E - eta, 0)
of their other bits, and at most WEIGHT_LIMIT. A threshold on E, and eta, are rounded to whole
steps. The rules and the schedules are those of Chang and Su, "Dynamic Weighted Bit-Flipping
Decoding Algorithms for LDPC Codes", 2015. Of bits with equal E, the lowest counts as the greatest.
"""
_MIN_SUM = """\
A belief is |y| for z = 0 and ~|y| for z = 1, in ones' complement, and saturates at a magnitude of
ENERGY_LIMIT. Check after check, each bit's last message is taken from its belief, and a new one is
added: the least magnitude of the other bits, less the offset in whole steps, from 0 to
WEIGHT_LIMIT. A message that saturates a belief is stored as 0. Where H is made of circulants, the
checks go by layers, as docs/architecture.md describes. This decoder has no histories.
"""


def _earlier_files(folder: Path) -> set[str]:
    """Those that an earlier run wrote, as its README.txt lists them."""
    readme = folder / "README.txt"
    text = readme.read_text(errors="replace") if readme.is_file() else ""
    if not text.startswith(_OPENING):
        return set()
    return {*_OTHER_FILES, *(f"{name}.hex" for name in _FILES if f"\n  {name}.hex " in text)}


def _claim(path: Path, earlier: set[str]) -> None:
    if path.exists() and path.name not in earlier:
        raise ValueError(f"{path} is not from dwbf vectors, so choose another folder")


def write(plan: Plan, folder: Path) -> dict[str, Any]:
    """For the plan's one decoder at its one value. Returns the sizes that parameters.vh has."""
    (candidate,), (value,) = plan.decoders, plan.values
    options = plan.options_at(0, value)
    model = reference.decoder(plan.code, candidate.algorithm, **options)
    sizes = _sizes(model)
    flips, h = "alpha" in model.options or "alpha_by_weight" in model.options, plan.code.matrix()
    digits = {
        name: -(-sizes[f"{word}_BITS"] // 4)
        for name, word in (("inputs", "INPUT"), ("energies", "ENERGY"), ("weights", "WEIGHT"))
    }
    earlier = _earlier_files(folder)
    for name in _OTHER_FILES:
        _claim(folder / name, earlier)
    folder.mkdir(parents=True, exist_ok=True)
    files: dict[str, Any] = {}
    with contextlib.ExitStack() as stack:

        def add(name: str, values: Any, remark: str = "") -> None:
            if name not in files:
                _claim(folder / f"{name}.hex", earlier)
                files[name] = stack.enter_context(atomic_write(folder / f"{name}.hex"))
            files[name].write(f"// {remark}\n".encode() * bool(remark))
            line = f"%0{digits.get(name, 1)}x\n".encode()
            for row in np.atleast_2d(values):
                files[name].write(line * len(row) % tuple(row.astype(int).tolist()))

        add("h_starts", h.indptr)
        add("h_columns", h.indices)
        if flips:
            alphas = np.array(model.options.get("alpha_by_weight") or [model.options["alpha"]])
            add("alpha", np.rint(alphas[np.clip(h.getnnz(axis=0), 1, len(alphas)) - 1] * 2**14))
        decoder = make_decoder(plan.code, candidate.algorithm, options)
        sizes |= {"FRAMES": plan.frames, "ITERATIONS": 0}
        for number in range(plan.frames or 0):
            frame, remark = plan.channel(value).frames(plan.code, number, 1), f"frame {number}"
            result, (hard, magnitudes) = (
                decoder.decode(frame.soft[0]),
                model.quantised(frame.soft[0]),
            )
            add(
                "inputs",
                hard.astype(int) << sizes["INPUT_BITS"] - 1 | magnitudes.astype(int),
                remark,
            )
            add(
                "sent",
                np.pad(frame.codewords[0, : plan.code.sent_columns], (0, plan.code.punctured)),
                remark,
            )
            add("outputs", model.whole_words(frame.soft), remark)
            history = model.history(frame.soft[0]) if flips else None
            if history and len(history.energies) != result.iterations:
                raise ValueError(
                    f"{remark} needed a second try in floating point; give a step, which has none"
                )
            add("iterations", result.iterations)
            add("converged", result.converged)
            sizes["ITERATIONS"] += int(result.iterations)
            if history:
                add("words", history.words, remark)
                add("syndromes", history.syndromes, remark)
                add("energies", history.energies % 2 ** sizes["ENERGY_BITS"], remark)
                add("weights", history.weights, remark)
    for name in earlier - {f"{name}.hex" for name in files} - {*_OTHER_FILES}:
        (folder / name).unlink(missing_ok=True)
    write_matrix(h, folder / "h.alist")
    write_text(
        folder / "parameters.vh",
        "".join(f"localparam {name} = {x};\n" for name, x in sizes.items()),
    )
    write_text(
        folder / "README.txt",
        _description(plan, model, [name for name in _FILES if name in files], flips),
    )
    return sizes


def _sizes(model: reference.decoder) -> dict[str, Any]:
    options, h = model.options, model.code.matrix()
    has_widths = "step" in algorithms()[model.algorithm].options
    if (
        not has_widths
        or options["precision"] != "fixed"
        or any(options.get(x) for x in ("rescue", "reweigh", "osd"))
    ):
        raise ValueError(
            "test vectors need one of the paper's DWBF decoders or OMS-layered, in fixed point and "
            "without rescue, reweigh or osd"
        )
    if "step" not in options and "offset" in options:
        raise ValueError("test vectors of OMS-layered need a step")
    usual = (
        (47, 63, 127)
        if "offset" in options
        else (126, 31 if h.getnnz(axis=0).min() >= 16 else 126, 126)
    )
    sizes = {"N": h.shape[1], "M": h.shape[0], "EDGES": h.nnz}
    for word, limit in zip(("input", "weight", "energy"), usual, strict=True):
        limit = word_limit(options, f"{word}_bits", limit)
        sizes |= {
            f"{word.upper()}_BITS": limit.bit_length() + (word != "weight"),
            f"{word.upper()}_LIMIT": limit,
        }
    return sizes


def _description(plan: Plan, model: reference.decoder, files: list[str], flips: bool) -> str:
    step = model.options.get("step")
    scale = (
        f"the input's size over the step {step:g}"
        if step
        else "the input's size, scaled to a mean of 20 in each frame"
    )
    channel = f"an Eb/N0 of {plan.values[0]:g} dB"
    if plan.axis == "crossover":
        channel = f"a crossover probability of {plan.values[0]:g}"
    if plan.read_bits:
        levels = reader(plan.read_bits, plan.channel(plan.values[0]).sigma)
        channel += ", read as " + ", ".join(f"{x:.4g}" for x in levels.values)
        channel += " between the thresholds " + ", ".join(f"{x:g}" for x in levels.edges[1:-1])
    recorded = plan.settings()["decoders"][0]["options"]
    paragraphs = [
        f"{_OPENING}{model.algorithm} on the code {plan.code.name}: {plan.frames} frames "
        f"of BPSK at {channel}, from the seed {plan.seed}.",
        "Options: " + ", ".join(f"{name}={x}" for name, x in recorded.items()) + ".",
        "parameters.vh has the sizes and limits; ITERATIONS is the sum of all frames' I. Each "
        ".hex file has one value a line, for $readmemh. h.alist is H again.",
        f"z is 1 where the input is above 0. |y| is {scale}, rounded to the nearest with ties to "
        "even, and at most INPUT_LIMIT. All that follows is in whole numbers. Decoding stops when "
        "every check holds.",
    ]
    texts = [textwrap.fill(printable(paragraph), 100) + "\n" for paragraph in paragraphs]
    table = "".join(f"  {name + '.hex':16}{_FILES[name]}\n" for name in files)
    own = "Your plugin may change some of these steps.\n" * bool(plan.plugins)
    return "\n".join([*texts[:3], table, texts[3], (_DWBF if flips else _MIN_SUM) + own])
