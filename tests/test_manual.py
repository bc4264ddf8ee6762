# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's names, options, flags and links, against the code."""

import argparse
import re
import subprocess
import sys

import pytest
import yaml
from gnuradio import dwbf
from gnuradio.dwbf import cli
from gnuradio.dwbf.codes import catalogue
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = "\n".join(page.read_text() for page in PAGES)
DECODERS = (ROOT / "docs" / "decoders.md").read_text()


def test_the_api_reference_is_the_docstrings_and_explains_every_argument():
    check = subprocess.run(
        [sys.executable, ROOT / "tools" / "write_api.py", "--check"], capture_output=True, text=True
    )
    assert check.returncode == 0, check.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_examples_that_stand_alone_run(page):
    for program in re.findall(r"```python\n(import numpy as np\n.*?)```", page.read_text(), re.S):
        subprocess.run([sys.executable, "-c", program], check=True)


def test_every_option_is_in_the_table_of_options_and_no_other():
    table = DECODERS.partition("## Options")[2].partition("\n## ")[0]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", table, re.M))
    assert set(re.findall(r"`(\w+)`", cells)) == set(dwbf.options())


def test_every_algorithm_is_named_or_is_a_rule_with_a_function():
    named = set(re.findall(r"`([\w-]+)`", DECODERS))
    assert all(name in named or set(name.split("-", 1)) <= named for name in dwbf.algorithms())
    for name in set(re.findall(r"\b(?:M[12]-[A-Z][\w-]+|\w+-layered|[A-Z]+-quick)\b", TEXT)):
        assert name in dwbf.algorithms() or name.endswith(("-DAMPED", "-MINE"))  # Plugins.


def test_every_code_that_is_named_loads_and_every_family_is_named():
    families = {row.name.partition("-")[0] for row in catalogue.listings()}
    assert all(f"`{family}-" in TEXT for family in families)
    names = set(re.findall(rf"\b(?:{'|'.join(families)}|nr)(?:-tc)?-\d+-\d+[ab]?(?![\w/])", TEXT))
    assert names and all(dwbf.code(name).k for name in names)
    lengths = {row.name.split("-")[1] for row in catalogue.listings() if "dvbs2x" in row.name}
    row = next(line for line in TEXT.splitlines() if line.startswith("| `dvbs2x-N-K`"))
    assert set(re.findall(r"\b\d\d,\d{3}\b", row.replace(", ", " "))) == {
        f"{int(n):,}" for n in lengths
    }


def test_every_command_is_named_and_every_flag_exists():
    (commands,) = (
        a for a in cli.make_parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    flags = {
        name: {f for a in p._actions for f in a.option_strings}
        for name, p in commands.choices.items()
    }
    assert all(f"dwbf {name}" in TEXT for name in flags)
    for command, rest in re.findall(r"\bdwbf ([a-z]+)( -[^`\n]*)", TEXT.replace("\\\n", "")):
        assert set(re.findall(r"(?<!\S)--[\w-]+", rest)) <= flags[command], (command, rest)
    of_others = {"--system-site-packages", "--driver"}
    assert set(re.findall(r"`(--[\w-]+)", TEXT)) <= of_others.union(*flags.values())


def test_every_block_and_example_is_named():
    for path in (ROOT / "grc").iterdir():
        label = yaml.safe_load(path.read_text())["label"]
        assert label.removeprefix("DWBF ").removeprefix("LDPC ") in TEXT, path.name
    examples = {path.name for path in (ROOT / "apps").glob("*.grc")}
    assert set(re.findall(r"\b\w+\.grc", TEXT)) == examples


def test_every_python_name_and_file_that_is_named_exists():
    start = r"(?<![\w-])(?:dwbf\.|(?<=`)(?=(?:link|sim|nr|ccsds|dvbs2)\.(?!grc)))"
    for name in set(re.findall(start + r"([\w.]*\w)", TEXT)):
        thing = dwbf
        for part in name.split("."):
            thing = getattr(thing, part)
    for path in set(re.findall(r"`((?:lib|python|tests|apps|tools|include)/[\w/.]*)`", TEXT)):
        assert (ROOT / path).exists(), path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
