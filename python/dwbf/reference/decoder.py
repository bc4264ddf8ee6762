# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference behind the interface of dwbf.decoder."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _native, codes, registry
from ..algorithms import resolve, traits
from ..results import FLAGS, Result, soft_frames
from ..tracing import History, Trace
from . import flipping, message_passing
from .check_rules import SumProduct
from .frame import FIXED_MIN_SUM, Frame, f32
from .noise_test import accepts_converged, is_never_negative
from .numbers import ByteRatios
from .ordered_statistics import RANKING_ITERATIONS, nearest_codeword
from .recording import Step, add_to_trace, history_of
from .reweighing import beats_random_signs, reweighed
from .second_tries import may_have_rounded_away, suits_quick_start, with_strong_values_certain
from .tanner import Tanner


@dataclass
class _End:
    """Where a frame stands."""

    word: Any = None
    sizes: Any = None
    iterations: int = 0
    converged: bool = False
    hopeless: bool = False
    flags: set[str] = field(default_factory=set)


def _signed(words: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    sizes = sizes.clip(np.finfo(f32).tiny, np.finfo(f32).max)
    return np.where(words, sizes, -sizes)


def _clipped_input(options: dict[str, Any], values: np.ndarray, word: np.ndarray) -> Any:
    """It goes back into the soft output, so that output less input has the right sign."""
    if not options.get("llr") or options.get("hard") or "step" in options:
        return 0
    limit = f32(ByteRatios.format.limit) / f32(ByteRatios.format.steps_per_nat)
    if options["precision"] == "float":
        limit = f32(SumProduct.GREATEST_RATIO if "sigma" in options else np.inf)
    agrees = np.isfinite(values) & ((values > 0) == word[: len(values)])
    return np.where(agrees & (abs(values) > limit), abs(values) - limit, f32(0))


def _in_float(settings: Any) -> Any:
    if isinstance(settings, registry.Settings):
        return settings._replace(values=settings.values | {"precision": "float"})
    return _native.float_settings(settings)


class decoder:
    """A decoder in NumPy, with the same results as dwbf.decoder. It also runs registered parts.

    code, algorithm, options: as for dwbf.decoder
    """

    engine = "NumPy reference"

    def __init__(self, code: Any, algorithm: str = "auto", **options: Any) -> None:
        self.code = codes.with_positions(code)
        # C++ checks the options and knows their defaults. It decodes nothing here.
        self._named = resolve(self.code, algorithm, options)
        self.algorithm, self.options = self._named.algorithm, dict(self._named.values)
        self._engines: dict[Any, Any] = {}
        self._graph = Tanner(self.code.matrix())

    @contextlib.contextmanager
    def _running(self) -> Iterator[None]:
        own = registry.find(self.algorithm)
        try:
            with np.errstate(over="ignore", invalid="ignore"):  # NaN and infinity are legal input.
                yield
        except (Exception, SystemExit) as error:
            if located := own and registry.located(error, {part.file for part in own.own_parts}):
                raise located from error
            raise

    def decode(self, soft: Any, soft_output: bool = False) -> Result:
        """As dwbf.decoder.decode, with the same `soft` and `soft_output`."""
        if soft_output and not traits(self.algorithm).soft_output:
            raise ValueError(f"{self.algorithm} has no soft output")
        frames, single = soft_frames(soft, self.code.n)
        with self._running():
            ends = [self._decode_frame(values) for values in self._fold(frames)]
            for end, values in zip(ends, frames, strict=True):
                end.converged = end.converged and not is_never_negative(values)
            result = self._result(ends, soft_output)
        return result[0] if single else result

    def whole_words(self, soft: Any) -> np.ndarray:
        """The decisions for each frame of `soft` on all of H's columns, the punctured ones too."""
        with self._running():
            frames = self._fold(soft_frames(soft, self.code.n)[0])
            return np.array([self._decode_frame(values).word for values in frames], np.uint8)

    def quantised(self, soft: Any) -> tuple[np.ndarray, np.ndarray]:
        """One frame of `soft` values as the decoder takes it: hard decisions and sizes."""
        engine = (flipping if self._named.rule else message_passing).Engine(self.code, self._named)
        (values,) = self._fold(soft_frames(soft, self.code.n)[0])
        frame = Frame(self._graph, values, engine.format, engine.options, self.code)
        return frame.hard, frame.magnitude

    def history(self, soft: Any) -> History:
        """As dwbf.decoder.history, with the same `soft`."""
        frames, _ = soft_frames(soft, self.code.n)
        if len(frames) != 1:
            raise ValueError(f"a history is of one frame, not of {len(frames)}")
        return history_of(*self._record(self._fold(frames)[0]))

    def trace(self, soft: Any, sent: Any = None, bins: Sequence[float] = ()) -> Trace:
        """As dwbf.decoder.trace, with the same `soft`, `sent` and `bins`."""
        frames, _ = soft_frames(soft, self.code.n)
        words = Trace.checked_words(sent, bins, self.code.n)
        ends, rows = [], list[Any]()
        for i, values in enumerate(self._fold(frames)):
            frame, steps = self._record(values)
            add_to_trace(rows, steps, None if words is None else words[i, : len(values)], bins)
            ends.append(
                _End(
                    frame.word,
                    frame.reliability,
                    len(steps),
                    not (frame.blank or frame.syndrome.any()),
                )
            )
        return Trace.from_rows(self._result(ends, False), rows, self.code, self._named)

    def _record(self, values: np.ndarray) -> tuple[Frame, list[Step]]:
        if not self._named.rule:
            raise ValueError(f"{self.algorithm} flips no bits; name an algorithm that does")
        engine, steps = flipping.Engine(self.code, self._named), list[Step]()
        with self._running():
            frame = Frame(self._graph, values, engine.format, engine.options, self.code)
            if not frame.blank:
                engine.decode(frame, steps)
        return frame, steps

    def _result(self, ends: list[_End], soft_output: bool) -> Result:
        words, sizes = (
            np.array([getattr(end, name) for end in ends], kind).reshape(-1, self._graph.n)
            for name, kind in (("word", np.uint8), ("sizes", f32))
        )
        return Result(
            np.ascontiguousarray(words[:, self.code.info_positions]),
            self._spread(words, 0),
            np.array([end.iterations for end in ends], np.int32),
            np.array([end.converged for end in ends], bool),
            self._soft_decisions(words, sizes) if soft_output else None,
            **{name: np.array([name in end.flags for end in ends], bool) for name in FLAGS},
        )

    def _decode_frame(self, values: np.ndarray) -> _End:
        """The decoder and its second tries, as lib/decoder/batch_decoder.cc lists them."""
        code, last, end = self.code, self._named, _End()
        if self.options.get("quick_start") and suits_quick_start(values):
            self._attempt(end, _native.quick_settings(code, last), values)
        if not end.converged and not end.hopeless:
            self._attempt(end, last, values)
        if (
            not end.converged
            and (sure := with_strong_values_certain(values, self.options)) is not None
        ):
            self._attempt(end, last, sure, must_converge=True)
        if self.options.get("rescue"):
            last = _native.rescue_settings(code, getattr(last, "stock", last))
            if not end.converged or (end.iterations > 0 and _native.rescue_doubts_flips(code)):
                end.flags.add("rescued")
                self._attempt(end, last, values)
        fixed = last.values["precision"] == "fixed" and "step" not in last.values
        if not end.converged and fixed and may_have_rounded_away(self._graph.h, values):
            self._attempt(end, _in_float(last), values)
        if self.options["reweigh"] and not (
            end.converged or end.hopeless or self.options.get("hard")
        ):
            self._with_new_weights(end, last, values)
        if end.converged and _native.tests_against_noise(
            code, getattr(self._named, "stock", self._named)
        ):
            frame = Frame(self._graph, values, FIXED_MIN_SUM, self.options, code)
            end.converged = accepts_converged(code, frame, end.word, bool(self.options.get("osd")))
        elif self.options.get("osd") and not (end.converged or end.hopeless):
            self._by_ordered_statistics(end, values)
        return end

    def _attempt(
        self, end: _End, settings: Any, values: np.ndarray, must_converge: bool = False
    ) -> None:
        key = settings.algorithm, repr(settings.values)
        if key not in self._engines:
            family: Any = flipping if settings.rule else message_passing
            self._engines[key] = family.Engine(self.code, settings)
        engine = self._engines[key]
        frame = Frame(self._graph, values, engine.format, engine.options, self.code)
        if not frame.blank:
            end.iterations += engine.decode(frame)
            end.converged = not frame.syndrome.any()
            end.hopeless |= frame.hopeless
        if end.converged or not must_converge:
            end.word, end.sizes = frame.word, frame.reliability / f32(frame.unit)
            end.sizes[: len(values)] += _clipped_input(settings.values, values, end.word)

    def _with_new_weights(self, end: _End, settings: Any, soft: np.ndarray) -> None:
        for values, nats in reweighed(self.code, soft):
            self._attempt(trial := _End(), settings, values)
            end.iterations += trial.iterations
            if trial.converged and beats_random_signs(self.code, values, nats, trial.word):
                end.word, end.sizes = trial.word, trial.sizes
                end.converged = True
                end.flags.add("reweighed")
                return

    def _by_ordered_statistics(self, end: _End, values: np.ndarray) -> None:
        frame = Frame(self._graph, values, FIXED_MIN_SUM, self.options, self.code)
        if frame.blank:
            return
        rankings = []
        for limit in RANKING_ITERATIONS:
            given = {"max_iterations": limit, "hard": self.options.get("hard", False)}
            self._attempt(early := _End(), resolve(self.code, "minstar-layered", given), values)
            rankings.append(_signed(early.word, early.sizes)[: self.code.sent_columns])
        if (word := nearest_codeword(self.code, frame, rankings, self.options["osd"])) is not None:
            end.word, end.converged = word, True
            end.flags.add("osd")
            end.sizes = np.where(word == frame.hard, frame.magnitude, f32(0)) / f32(frame.unit)

    def _fold(self, frames: np.ndarray) -> np.ndarray:
        """One value for each column that is sent, positive for bit 1. Repetitions add."""
        sent, end = self.code.sent_columns, self.code.n - self.code.padding
        values = np.where(np.isnan(frames), 0, -frames if self.options["invert"] else frames)
        folded = values[:, :sent].copy()
        for first in range(sent, end, sent):
            again = values[:, first : min(first + sent, end)]
            folded[:, : again.shape[1]] += again
        return folded

    def _spread(self, columns: np.ndarray, padding: Any) -> np.ndarray:
        sent = columns[:, np.arange(self.code.n) % self.code.sent_columns]
        sent[:, self.code.n - self.code.padding :] = padding
        return sent

    def _soft_decisions(self, words: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        signed = _signed(words, sizes)[:, : self.code.sent_columns]
        values = self._spread(signed, -np.abs(signed).max(1, keepdims=True))
        return -values if self.options["invert"] else values
