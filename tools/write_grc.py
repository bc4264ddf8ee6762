# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the GRC definitions whose menus come from the module's tables: ./run generate"""

import importlib
import sys
import textwrap
from pathlib import Path
from typing import Any

import yaml
from gnuradio import dwbf
from gnuradio.dwbf.codes import catalogue, standards
from gnuradio.dwbf.codes.readers.reading_options import Hints

table = importlib.import_module("gnuradio.dwbf.algorithms")

ROOT = Path(__file__).resolve().parent.parent
TEMPLATES = Path(__file__).with_name("grc")
ROWS = table.option_rows()
SPEED = tuple(table.options_in("speed"))
# The table knows only this processor's.
INSTRUCTION_SETS = ("AVX-512", "AVX2", "SSE4", "NEON", "none")
FAMILIES = ("wifi", "wimax", "dvbs2", "dvbs2x", "dvbt2", "ar4ja", "ccsds", "ft8")
READING = tuple(vars(Hints()))

Parameter = dict[str, Any]


def menu() -> dict[str, str]:
    """Labels by name: those with a purpose, then the paper's, then the rest."""

    def place(name: str) -> tuple[bool, ...]:
        traits = table.traits(name)
        return name != "auto", not traits.purpose, not traits.dynamic_weights, not traits.papers

    def label(name: str) -> str:
        traits = table.traits(name)
        return f"{traits.purpose}: {name}" if traits.purpose else name + " (paper)" * traits.papers

    return {name: label(name) for name in sorted(dwbf.algorithms(), key=place)}


def common_options() -> list[str]:
    rows = dwbf.algorithms().values()
    return [name for name in dwbf.options() if all(name in row.options for row in rows)]


def algorithm_parameter() -> Parameter:
    rows = dwbf.algorithms()
    labels, common = menu(), common_options()
    uses = [" ".join(o for o in rows[name].options if o not in common) for name in labels]
    return {
        "id": "algorithm",
        "label": "Algorithm",
        "dtype": "enum",
        "default": "auto",
        "options": list(labels),
        "option_labels": list(labels.values()),
        "option_attributes": {"uses": uses},
    }


def option_parameter(name: str) -> Parameter:
    row = ROWS[name]
    parameter: Parameter = {"id": name, "label": row.label, "dtype": "raw", "default": "None"}
    if row.group != "usual":
        parameter["category"] = row.group.capitalize()
    choices = {"True": "Yes", "False": "No"} if row.type == table.OptionType.flag else {}
    words = INSTRUCTION_SETS if name == "instruction_set" else row.words
    choices |= {f'"{word}"': word for word in words if word != "auto"}
    # GRC shows a menu's label for "None", and still takes any value that is typed.
    unset = "Not set" if row.group == "word widths" else "Default"
    parameter |= {"options": ["None", *choices], "option_labels": [unset, *choices.values()]}
    hide = f"'part' if {name} in (None, 'None') else 'none'"
    if name not in common_options():
        # auto refuses an option that it lacks, so there a field with a value stays in sight.
        hide = (
            f"'all' if '{name}' not in algorithm.uses.split() and (algorithm != 'auto' or "
            f"{name} in (None, 'None')) else {hide}"
        )
    return parameter | {"hide": f"${{ {hide} }}"}


def family_parameter(family: str) -> Parameter:
    rows = [row for row in catalogue.listings() if row.name.partition("-")[0] == family]
    return {
        "id": family,
        "label": "Code",
        "dtype": "string",
        "default": next((row for row in rows if row.rate == "1/2"), rows[0]).name,
        "options": [row.name for row in rows],
        "option_labels": [f"{row.name}, rate {row.rate}" for row in rows],
        "hide": f"${{ 'none' if kind == '{family}' else 'all' }}",
    }


def listed(*parameters: Parameter) -> str:
    return yaml.safe_dump(
        list(parameters), sort_keys=False, default_flow_style=None, width=100
    ).rstrip()


def wrapped(arguments: str) -> str:
    return "\n    ".join(textwrap.wrap(arguments, 76))


def help_on(option: str) -> str:
    row = ROWS[option]
    is_typed = row.type not in (table.OptionType.flag, table.OptionType.word)
    return f"{row.label.partition(' (')[0]}: {row.meaning}." + f" It is {row.accepts}." * is_typed


def decoder_parts(without: tuple[str, ...], sizes: str) -> dict[str, str]:
    options = {name: row for name, row in dwbf.options().items() if name not in without}
    common = repr([name for name in common_options() if name in options])
    used = f"{common} + algorithm.uses.split()"
    fields = ", ".join(f"{name}={name}" for name in options)
    return {
        "ALGORITHM": listed(algorithm_parameter()),
        "OPTIONS": listed(*map(option_parameter, options)),
        "COMMON": common,
        "CALL": wrapped(f"dwbf._grc.decoder, code, {sizes}, algorithm, {used}, {fields}"),
        "MEANINGS": "\n\n  ".join(map(help_on, options)),
        "FIELDS": wrapped(f"algorithm, {used}, {fields}"),
    }


def as_entries(fields: tuple[str, ...]) -> str:
    return ", ".join(f"'{name}': {name}" for name in fields)


def code_parts() -> dict[str, str]:
    return {
        "KINDS": ", ".join(FAMILIES),
        "KIND_LABELS": ", ".join(standards.FAMILIES[family] for family in FAMILIES),
        "FAMILIES": listed(*map(family_parameter, FAMILIES)),
        "CALL": wrapped(
            f"dwbf._grc.code, kind, {{'name': built_in, 'file': path, {as_entries(FAMILIES)}}}, "
            f"(nr_n, nr_k, nr_version.suffix, nr_graph.suffix), {{{as_entries(READING)}}}, "
            "info_positions=info_positions, puncture=puncture, shorten=shorten"
        ),
    }


def definitions() -> dict[Path, str]:
    """Each template of tools/grc/, with its @PARTS@ filled in."""
    texts = {}
    for block, parts in (
        ("decoder", decoder_parts((), "(ndim, dim1, dim2)")),
        ("reference_decoder", decoder_parts(SPEED, "()")),
        ("code", code_parts()),
    ):
        licence, text = (TEMPLATES / f"dwbf_{block}.in").read_text().split("\n", 1)
        for name, part in parts.items():
            text = text.replace(f"@{name}@", part)
        origin = f"# ./run generate writes this from tools/grc/dwbf_{block}.in."
        texts[ROOT / "grc" / f"dwbf_{block}.block.yml"] = f"{licence}\n{origin}\n{text}"
    return texts


def main() -> int:
    stale = {path: text for path, text in definitions().items() if path.read_text() != text}
    for path, text in stale.items():
        print(path.relative_to(ROOT))
        if "--check" not in sys.argv:
            path.write_text(text)
    return int("--check" in sys.argv and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
