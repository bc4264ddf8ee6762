# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulation runs. Everything here bears on the counts; nothing else does."""

import contextlib
import copy
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

from .. import coders, codes, reference, registry
from ..algorithms import algorithms, checked_name, options_in, parse_decoder, plain_options, resolve
from .channels import CHANNELS, PROBABILITY_AXES, Channel, Unevenness, symbol_gain, uneven_options
from .objects import facts_of
from .reads import READ_BITS

UNCODED = "uncoded"
OBJECT = "Python object"
"""The algorithm of a Candidate whose one option, "decoder", is any object with decode()"""
_MOST_POINTS = 1000
# No count depends on these. The channel gives each decoder the sign that it expects.
_UNRECORDED = (*options_in("speed"), "invert")
_SWITCHES = ("quick_start", "reweigh", "reject_noise")
"""Those that "auto" may turn on"""


def _chosen(options: Any) -> dict[str, Any]:
    """The parts of the choice that "auto" makes, which the algorithm's name does not tell."""
    return {name: options[name] for name in _SWITCHES if name in options}


class Candidate(NamedTuple):
    """A decoder in a simulation. Make one with of() or parse()."""

    algorithm: str
    """Its name, or "uncoded\""""
    options: dict[str, Any]
    """As for dwbf.decoder"""
    label: str
    """Its name in tables and plots"""

    @classmethod
    def of(cls, algorithm: str, label: str | None = None, **options: Any) -> "Candidate":
        """From an `algorithm` and its `options`. The `label` is made from those, unless given."""
        known = {name.lower(): name for name in (*algorithms(), UNCODED)}
        algorithm = known.get(checked_name(algorithm).lower(), checked_name(algorithm))
        options = plain_options(options)
        listed = ",".join(f"{name}={value}".replace(" ", "") for name, value in options.items())
        return cls(algorithm, options, str(label or f"{algorithm}:{listed}".rstrip(":")))

    @classmethod
    def parse(cls, text: str) -> "Candidate":
        """From a `text`: NAME, or NAME:OPTION=VALUE,...

        An example is M2-DWBF-B:alpha=0.3,theta=(3,2,0),label=mine.
        """
        algorithm, options = parse_decoder(text)
        parsed, rest = cls.of(algorithm, **options), text.partition(":")[2]
        as_typed = rest and "label" not in options
        return parsed._replace(label=f"{parsed.algorithm}:{rest}") if as_typed else parsed


def parse_range(text: str) -> list[float]:
    """Values and START:STOP:STEP ranges, STOP included, with commas between them."""
    values: list[float] = []
    for part in text.split(","):
        try:
            numbers = [float(x) for x in part.split(":")]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
            raise ValueError(
                f"{part!r} is neither a number nor a range START:STOP:STEP, as in 3:4:0.25"
            )
        start, stop, step = numbers if len(numbers) == 3 else (numbers[0], numbers[0], 1)
        if step == 0 or not 0 <= (stop - start) / step < _MOST_POINTS:
            raise ValueError(
                f"the step of {part!r} must lead to its end in under {_MOST_POINTS} steps"
            )
        values += [
            round(start + i * step, 12) for i in range(int((stop - start) / step + 1e-9) + 1)
        ]
    return values


def told(options: dict[str, Any], in_use: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    """`options`, with whatever the decoder has `in_use` of what is `known` about the channel."""
    if in_use.get("llr"):
        return options
    return {name: x for name, x in known.items() if name in in_use} | options


def _own_options(decoder: coders.decoder) -> dict[str, Any]:
    """Those that differ from their defaults. One option may move another's default."""
    own: dict[str, Any] = {}
    while True:
        implied = resolve(decoder.code, decoder.algorithm, own).values | own
        missing = {name: x for name, x in decoder.options.items() if x != implied.get(name)}
        if not missing:
            return own
        own |= missing


def as_candidate(decoder: Any) -> Candidate:
    if isinstance(decoder, str | Candidate):
        return Candidate.parse(decoder) if isinstance(decoder, str) else decoder
    method = getattr(decoder, "decode", None)
    if getattr(method, "__func__", None) is coders.decoder.decode:
        return Candidate.of(decoder.algorithm, **_own_options(decoder))
    if not callable(method) or isinstance(decoder, type | bytes):
        raise ValueError(
            f"a decoder is a name, a Candidate or an object with decode(), not {decoder!r}"
        )
    name = type(decoder).__name__
    label = f"{decoder.algorithm} (NumPy)" if type(decoder) is reference.decoder else name
    return Candidate(OBJECT, {"decoder": decoder}, str(getattr(decoder, "label", label)))


def _check_whole(name: str, value: Any, least: int) -> None:
    if value is not None and not (
        isinstance(value, Real) and least <= float(value) < 2**63 and value % 1 == 0
    ):
        raise ValueError(f"{name} must be a whole number from {least} to 2^63 - 1, not {value!r}")


def _sweep(axes: dict[str, Any]) -> tuple[str, list[float]]:
    given = {axis: values for axis, values in axes.items() if values is not None}
    if len(given) != 1:
        raise ValueError(f"give exactly one of {', '.join(axes)}")
    ((axis, values),) = given.items()
    if isinstance(values, str):
        values = parse_range(values)
    values = list(
        dict.fromkeys(float(x) + 0.0 for x in ([values] if isinstance(values, Real) else values))
    )
    low, high = (0, PROBABILITY_AXES[axis].greatest) if axis in PROBABILITY_AXES else (-100, 100)
    if not values or not all(low < x < high for x in values):
        raise ValueError(f"{axis} needs values between {low} and {high}, not {values}")
    return axis, values


class Plan:
    """A sweep. Each point stops at `errors` frame errors, `frames` frames or `seconds`.

    code: as for dwbf.code
    decoders: one or a list. Each is text as Candidate.parse takes it, a Candidate, or any object
        whose decode() takes (frames, n) soft values and gives a Result or (frames, k) bits. None is
        "auto", or the decoder of a result file that is resumed.
    ebn0, esn0, crossover, erasure: one of them, as numbers or as text such as "3:4:0.25"
    channel: its name, as dwbf sim lists them; by default "awgn", which is BPSK
    seed: chooses the bits and the noise
    iterations: the limit for decoders that name none
    count: errors in the "information" bits, or in the whole "codeword"
    blind: decoders that need the amplitude or sigma estimate them, as they would on a link
    rate: the rate in Eb/N0, if not k / n
    read_bits: 1, 2 or 3. Each value of "awgn" is read through 2^bits levels, whose thresholds keep
        the most information. With `crossover`, that is the share of wrong signs.
    stretches, share, pulse_power, known_channel: for the channels "pulses", "dropouts" and
        "block-fading", as docs/simulation.md describes them
    """

    target_fer: float | None = None
    """Where a search for that rate chooses the values"""
    populations: int | None = None
    """Where the rates are estimated from so many, and not simulated"""

    def __init__(
        self,
        code: Any,
        decoders: Any = None,
        *,
        ebn0: Any = None,
        esn0: Any = None,
        crossover: Any = None,
        erasure: Any = None,
        channel: str | None = None,
        iterations: int | None = None,
        errors: int | None = None,
        frames: int | None = None,
        seconds: float | None = None,
        seed: int = 0,
        count: str = "information",
        blind: bool = False,
        rate: float | None = None,
        read_bits: int | None = None,
        stretches: int | None = None,
        share: float | None = None,
        pulse_power: float | None = None,
        known_channel: bool | None = None,
    ) -> None:
        self.axis, self.values = _sweep(
            {"ebn0": ebn0, "esn0": esn0, "crossover": crossover, "erasure": erasure}
        )
        models = (PROBABILITY_AXES[self.axis].model,) if self.axis in PROBABILITY_AXES else CHANNELS
        if read_bits is not None:
            if read_bits not in READ_BITS:
                raise ValueError(f"read_bits must be 1, 2 or 3, not {read_bits!r}")
            if self.axis == "erasure" or channel not in (None, "awgn"):
                raise ValueError(f"read_bits applies to the channel awgn, not {channel or 'bec'}")
            models = ("awgn",)
        self.read_bits = read_bits and int(read_bits)
        self.model = channel or models[0]
        if self.model not in models:
            raise ValueError(
                f"the channel must be one of {CHANNELS}, bsc with crossover and bec with erasure, "
                f"not {channel!r}"
            )
        if count not in ("information", "codeword"):
            raise ValueError(f"count must be 'information' or 'codeword', not {count!r}")
        _check_whole("errors", errors, 1)
        _check_whole("frames", frames, 1)
        _check_whole("seed", seed, 0)
        if seconds is not None and not 0 < seconds < math.inf:
            raise ValueError(f"the time for a point must be above 0 seconds, not {seconds}")
        if rate is not None and not 0 < rate <= 1:
            raise ValueError(f"the rate must be above 0 and at most 1, not {rate}")
        if errors is None and frames is None and seconds is None:
            errors, frames = 100, 1_000_000
        self.errors, self.frames = (None if x is None else int(x) for x in (errors, frames))
        self.seconds, self.seed, self.count, self.blind = seconds, int(seed), count, bool(blind)
        self.code = codes.with_any_positions(code)
        self.rate = rate or self.code.rate
        self.channel_options = uneven_options(
            self.model,
            self.code.n,
            stretches=stretches,
            share=share,
            pulse_power=pulse_power,
            known_channel=known_channel or None,
        )

        self._is_named = decoders is not None
        decoders = "auto" if decoders is None else decoders
        listed = (
            decoders
            if isinstance(decoders, Iterable) and not isinstance(decoders, str | Candidate)
            else [decoders]
        )
        self._asked = [as_candidate(d) for d in listed]
        if iterations is not None:
            limit = plain_options({"max_iterations": iterations})
            self._asked = [
                d if d.algorithm in (UNCODED, OBJECT) else d._replace(options=limit | d.options)
                for d in self._asked
            ]
        self._settle([None] * len(self._asked))

    def _settle(self, stored: list[Any]) -> None:
        pairs = [self._resolve(*pair) for pair in zip(self._asked, stored, strict=True)]
        self.decoders = [candidate for candidate, _ in pairs]
        self._resolved = [options for _, options in pairs]
        own = filter(None, (registry.find(d.algorithm) for d in self.decoders))
        self.plugins = {part.name.lower(): part for each in own for part in each.own_parts}
        """The registered parts in use, which travel with the plan"""
        labels = [d.label for d in self.decoders]
        if not labels or len(set(labels)) < len(labels):
            raise ValueError(f"give one or more decoders, each once, not {labels}")

    def _resolve(self, asked: Candidate, stored: Any) -> tuple[Candidate, dict[str, Any]]:
        """With the algorithm that will run, and all its options."""
        if asked.algorithm == UNCODED:
            if asked.options:
                raise ValueError(f"{UNCODED} takes no options")
            return asked, {}
        if asked.algorithm == OBJECT:
            own_code = getattr(asked.options["decoder"], "code", None)
            if isinstance(own_code, codes.Code) and own_code.checksum != self.code.checksum:
                raise ValueError(f"{asked.label} decodes {own_code.name}, not {self.code.name}")
            return asked, facts_of(asked.options["decoder"])
        name, given = asked.algorithm, asked.options
        label = asked.label
        if name == "auto" and stored and stored["algorithm"] in algorithms():
            name, given = stored["algorithm"], _chosen(stored["options"]) | given
            label = label if self._is_named else stored["label"]
        settings = resolve(self.code, name, given)
        options = {k: x for k, x in asked.options.items() if k in settings.values and k != "invert"}
        recorded = {k: x for k, x in settings.values.items() if k not in _UNRECORDED}
        return Candidate(settings.algorithm, _chosen(recorded) | options, label), recorded

    def resuming(self, settings: dict[str, Any]) -> "Plan":
        """This plan, with "auto" as the algorithm that a result file's `settings` name."""
        stored = settings.get("decoders")
        if not isinstance(stored, list) or len(stored) != len(self._asked):
            return self
        plan = copy.copy(self)
        with contextlib.suppress(ValueError, TypeError, KeyError):
            plan._settle(stored)
            return plan
        return self

    def revision(self, index: int) -> int:
        """Of the decoder at `index`. It rises whenever a release changes that decoder's results."""
        options = self._resolved[index]
        assumes_level = "level" in options or (self.blind and "amplitude" in options)
        return 2 if assumes_level or options.get("osd") else 1

    def runs_python(self) -> bool:
        """Whether a decoder is written in Python."""
        return bool(self.plugins) or any(d.algorithm == OBJECT for d in self.decoders)

    def bits_per_frame(self) -> int:
        """Those in which errors count."""
        return self.code.k if self.count == "information" else self.code.n

    def channel(self, value: float, decoder: Candidate | None = None) -> Channel:
        """The channel of a `decoder` at a point. Its noise follows the point's `value` alone."""
        if self.axis in PROBABILITY_AXES:
            esn0 = PROBABILITY_AXES[self.axis].to_esn0(value)
            point = round(value * 2**62)
        else:
            esn0 = value + self._esn0_over_ebn0(decoder) if self.axis == "ebn0" else value
            point = round(value * 10**6) % 2**64
        uneven = Unevenness(**self.channel_options)
        return Channel(self.model, esn0, self.seed, point, uneven, self.read_bits)

    def _esn0_over_ebn0(self, decoder: Candidate | None) -> float:
        coded = decoder is None or decoder.algorithm != UNCODED
        return symbol_gain(self.model) + (10 * math.log10(self.rate) if coded else 0)

    def position(self, value: float, decoder: Candidate) -> dict[str, Any]:
        """The place of a `decoder`'s point at this `value` on every axis."""
        esn0 = self.channel(value, decoder).esn0
        ebn0 = esn0 - self._esn0_over_ebn0(decoder)
        return {"ebn0": round(ebn0, 6), "esn0": round(esn0, 6), self.axis: value}

    def options_at(self, index: int, value: float | Channel) -> dict[str, Any]:
        """The options of the decoder at `index`, with what it is told of the channel at `value`."""
        channel = value if isinstance(value, Channel) else self.channel(value)
        known = {} if self.blind else channel.knowledge()
        return told(self.decoders[index].options, self._resolved[index], known)

    def settings(self) -> dict[str, Any]:
        """As a result file records them."""
        code = self.code
        return {
            "code": {"name": code.name, "n": code.n, "k": code.k, "checksum": code.checksum},
            "decoders": [
                {"label": d.label, "algorithm": d.algorithm, "options": options}
                for d, options in zip(self.decoders, self._resolved, strict=True)
            ],
            "channel": self.model,
            **self.channel_options,
            "plugins": {part.name: part.checksum for part in self.plugins.values()},
            "target_fer": self.target_fer,
            "populations": self.populations,
            **{
                name: getattr(self, name)
                for name in (
                    "axis",
                    "values",
                    "rate",
                    "seed",
                    "count",
                    "blind",
                    "read_bits",
                    "errors",
                    "frames",
                    "seconds",
                )
            },
        }
