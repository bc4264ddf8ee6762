# SPDX-License-Identifier: GPL-3.0-or-later
"""Each folder, in C++ and in Python, uses only those before it, as docs/architecture.md says."""

import ast
import re

import pytest
from support import ROOT

LAYERS = [
    "code",
    "standards",
    "engine",
    "vector",
    "noise",
    "flipping",
    "message_passing",
    "decoder",
    "framing",
    "link",
    "blocks",
]
# The two families of decoders stand side by side.
APART = {("message_passing", "flipping")}


def wrong_includes(layer, text):
    for name in re.findall(r'#include [<"](\S+)[>"]', text):
        folder = name.rpartition("/")[0].partition("/")[0]
        if folder in LAYERS and (
            LAYERS.index(folder) > LAYERS.index(layer) or (layer, folder) in APART
        ):
            yield name
        if name.startswith(("gnuradio/", "pmt/")) and layer != "blocks" and needs_gnu_radio(name):
            yield name


def needs_gnu_radio(header):
    if not header.startswith("gnuradio/dwbf/"):
        return True
    names = re.findall(
        r"#include <((?:gnuradio|pmt)/\S+)>", (ROOT / "include" / header).read_text()
    )
    return any(map(needs_gnu_radio, names))


@pytest.mark.parametrize("layer", LAYERS)
def test_no_include_runs_the_wrong_way(layer):
    files = [path for path in (ROOT / "lib" / layer).rglob("*") if path.is_file()]
    assert files and not [(p.name, x) for p in files for x in wrong_includes(layer, p.read_text())]


def test_every_folder_is_a_layer_and_a_wrong_include_is_seen():
    assert {path.name for path in (ROOT / "lib").iterdir() if path.is_dir()} == set(LAYERS)
    text = '#include "decoder/stage.h"\n#include "code/fail.h"\n#include <gnuradio/dwbf/decoder.h>'
    assert list(wrong_includes("vector", text)) == ["decoder/stage.h", "gnuradio/dwbf/decoder.h"]


PACKAGE = ROOT / "python" / "dwbf"
ROOMS = [
    {"_native", "registry"},
    {"output", "results", "algorithms"},
    {"value_files"},
    {"codes"},
    {"tracing"},
    {"coders"},
    {"blocks"},
    {"reference"},
    {"sim", "link", "ccsds", "dvbs2", "nr"},
    {"paper", "bench"},
    {"cli"},
]
RANK = {room: rank for rank, rooms in enumerate(ROOMS) for room in rooms}


def wrong_imports(parts, text):
    """`parts` is a file's path within the package."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom) and node.level == len(parts):
            for name in [node.module] if node.module else [alias.name for alias in node.names]:
                if RANK.get(name.partition(".")[0], -1) >= RANK[parts[0].removesuffix(".py")]:
                    yield name


def test_no_import_runs_the_wrong_way():
    files = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")]
    files = [path for path in files if not path.parts[0].startswith("_")]
    assert not [(p, x) for p in files for x in wrong_imports(p.parts, (PACKAGE / p).read_text())]
    text = "from .. import coders, results\nfrom .names import x\nfrom ..cli.sim import y"
    assert list(wrong_imports(("codes", "code.py"), text)) == ["coders", "cli.sim"]
