# SPDX-License-Identifier: GPL-3.0-or-later
"""What programs, flowgraphs and stored files rely on. It may grow, and must not change.

After adding to the interface, write it down with: ./run python tests/test_interface.py
"""

import argparse
import importlib
import inspect
import json
import pickle
import shutil

import numpy as np
import pytest
import yaml
from gnuradio import dwbf
from gnuradio.dwbf import cli
from gnuradio.dwbf.sim import result_files
from support import CYCLIC, ROOT, counts_of

RELEASED = ROOT / "tests" / "released"
WRITTEN = ROOT / "tests" / "interface.json"


def python_names():
    for module in (dwbf, dwbf.reference, dwbf.sim, dwbf.link, dwbf.dvbs2, dwbf.ccsds, dwbf.nr):
        for name in module.__all__:
            thing = getattr(module, name)
            ours = [c for c in getattr(thing, "__mro__", ()) if "dwbf" in c.__module__]
            members = {key: value for c in reversed(ours) for key, value in vars(c).items()}
            members |= dict.fromkeys(
                key for c in ours for key in vars(c).get("__annotations__", ())
            )
            members = {f".{k}": v for k, v in members.items() if k[0] != "_" or k == "__init__"}
            for suffix, member in ({"": thing} | members).items():
                path = f"{module.__name__.removeprefix('gnuradio.')}.{name}{suffix}"
                yield path
                if inspect.isfunction(member) and name not in ("Code", "Point", "Result"):
                    yield from parameters(path, member)


def parameters(path, function):
    for i, p in enumerate(inspect.signature(function).parameters.values()):
        place = i if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.description
        default = "" if p.default is p.empty or callable(p.default) else f"={p.default!r}"
        if p.name != "self":
            yield f"{path}({place}: {p.name}{default})"


def decoder_defaults():
    for name in dwbf.algorithms():
        options = dwbf.decoder(
            "regular-816-3-6" if name == "TBBF" else "regular-816-4-6", name
        ).options
        for option, value in options.items():
            yield f"{name}: {option}={value}"


def command_line():
    (commands,) = (
        a for a in cli.make_parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    for name, parser in commands.choices.items():
        for action in parser._actions[1:]:
            for flag in action.option_strings or [action.dest]:
                yield f"dwbf {name}: {flag}={action.default}"
                yield from (f"dwbf {name}: {flag} {choice}" for choice in action.choices or ())


def grc_blocks():
    for path in sorted((ROOT / "grc").iterdir()):
        block = yaml.safe_load(path.read_text())
        for p in block["parameters"]:
            yield f"{block['id']}: {p['id']}={p['default']}"
            yield from (f"{block['id']}: {p['id']} {option}" for option in p.get("options", ()))
        for side in ("inputs", "outputs"):
            for i, port in enumerate(block.get(side, ())):
                yield f"{block['id']}: {side} {port.get('id', i)}"


def interface():
    """Each fact on its own, grouped by its subject."""
    groups = {}
    for fact in (*python_names(), *decoder_defaults(), *command_line(), *grc_blocks()):
        subject, _, detail = fact.replace("(", ": (", fact.startswith("dwbf.")).partition(": ")
        groups.setdefault(subject, []).append(detail)
    return groups


def gone_since(path):
    now, then = interface(), json.loads(path.read_text())
    return {s: gone for s, facts in then.items() if (gone := set(facts) - set(now.get(s, ())))}


def test_nothing_that_was_released_is_gone_or_changed():
    # A new block in GRC starts as "default". A saved flowgraph holds its own algorithm.
    first_choice = {"algorithm=M2-DWBF-B"}
    assert gone_since(RELEASED / "interface.json") == dict.fromkeys(
        ("variable_dwbf_decoder_def", "dwbf_reference_decoder"), first_choice
    )


@pytest.mark.parametrize("release", ["1.1", "1.2"])
def test_nothing_of_a_later_release_is_gone_or_changed(release):
    assert gone_since(RELEASED / release / "interface.json") == {}


def test_modules_import_under_their_earlier_names():
    for old in ("codes.files", "codes.hints", "codes.seeded", "error_counter", "figures", "text"):
        assert importlib.import_module(f"gnuradio.dwbf.{old}").__name__ != f"gnuradio.dwbf.{old}"
    assert dwbf.blocks.runtime.PduBlock is dwbf.blocks.pdus.PduBlock
    assert dwbf.codes.spelling is dwbf.codes.readers.plain_lines
    assert inspect.isclass(dwbf.error_counter) and dwbf.blocks.pdu_encoder is dwbf.pdu_encoder


def test_an_option_that_selects_the_papers_decoder_can_be_read_first():
    decoder = dwbf.decoder("wifi-648-324")
    before = decoder.options["alpha_by_weight"]
    assert decoder.algorithm == "minstar-layered" and "alpha_by_weight" not in decoder.options
    for dump in (yaml.safe_dump, yaml.dump):
        assert yaml.safe_load(dump(decoder.options)) == decoder.options
    decoder.set("eta", 0)
    assert decoder.algorithm == "M2-DWBF-B" and decoder.options["alpha_by_weight"] == before
    with pytest.raises(KeyError):
        dwbf.decoder("wifi-648-324", "auto").options["alpha_by_weight"]


@pytest.mark.parametrize("release", ["1.1", "1.2"])
def test_pickled_codes_and_coders_open_whole(release):
    for code, encoder, decoder, checksum, bits, soft, iterations in pickle.loads(
        (RELEASED / release / "coders.pickle").read_bytes()
    ):
        result = decoder.decode(np.array(soft))
        assert code.checksum == encoder.code.checksum == decoder.code.checksum == checksum
        assert np.array_equal(result.codewords, encoder.encode(bits))
        assert iterations is None or result.iterations == iterations


def test_a_result_file_of_release_1_1_resumes_with_its_min_star(cli, tmp_path):
    stored = json.loads((RELEASED / "1.1" / "results.json").read_text())
    arguments = "sim", "--code", "wifi-648-324", "--ebn0", 1.5, "--frames", 300, "--seed", 5
    path = shutil.copy(RELEASED / "1.1" / "results.json", tmp_path)
    resumed = cli.json(*arguments, "--output", path)
    for key in ("fer_interval", "ber_interval"):  # SciPy's releases differ in the last digits.
        assert resumed["points"][0][key] == pytest.approx(stored["points"][0][key], rel=1e-9)
        resumed["points"][0][key] = stored["points"][0][key]
    assert resumed == stored
    again = cli.json(*arguments, "--decoder", "minstar-layered")
    assert counts_of(again["points"]) == counts_of(stored["points"])


def test_the_results_and_saved_frames_of_release_1_2_open_whole(cli, tmp_path):
    folder = RELEASED / "1.2"
    stored = json.loads((folder / "results.json").read_text())["points"]
    code = "sim", "--code", "ccsds-tc-128-64"
    decoders = "--decoder", "auto:osd=1", "--decoder", "OMS-layered", "--decoder", "M2-DWBF-B"
    arguments = *code, *decoders, "--ebn0", 2.5, "--frames", 100, "--seed", 5
    resumed = cli.json(*arguments, "--output", shutil.copy(folder / "results.json", tmp_path))
    assert [p["seconds"] for p in resumed["points"]] == [p["seconds"] for p in stored]
    assert counts_of(resumed["points"]) == counts_of(stored)
    replayed = cli.json(*code, *decoders[4:], "--replay", folder / "failures.npz")["frames"]
    assert sum(frame["bit_errors"] for frame in replayed) == stored[2]["bit_errors"]


def test_the_interface_is_written_down():
    assert gone_since(WRITTEN) == {}
    assert interface() == json.loads(WRITTEN.read_text()), "it has grown; see the top of this file"


def test_a_result_file_of_version_1_opens_whole_and_resumes(cli, tmp_path):
    stored = json.loads((RELEASED / "results.json").read_text())
    assert counts_of(result_files.load(RELEASED / "results.json").points) == counts_of(
        stored["points"]
    )
    arguments = "sim", "--code", CYCLIC, "--ebn0", "2,3", "--frames", 200, "--seed", 5
    assert counts_of(cli.json(*arguments)["points"]) == counts_of(stored["points"])
    resumed = cli.json(*arguments, "--output", shutil.copy(RELEASED / "results.json", tmp_path))
    assert resumed["settings"] == stored["settings"]
    assert [p["seconds"] for p in resumed["points"]] == [p["seconds"] for p in stored["points"]]


def test_saved_frames_of_version_1_are_replayed(cli):
    stored = json.loads((RELEASED / "results.json").read_text())["points"]
    replayed = cli.json("sim", "--code", CYCLIC, "--replay", RELEASED / "failures.npz")["frames"]
    assert sum(frame["bit_errors"] for frame in replayed) == sum(
        point["bit_errors"] for point in stored
    )


@pytest.mark.parametrize("folder", [RELEASED, RELEASED / "1.2"], ids=["1.0", "1.2"])
def test_a_released_recording_is_received(cli, tmp_path, folder):
    cli("rx", "--code", CYCLIC, "--recording", folder / "recording", "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == bytes(np.arange(40, dtype=np.uint8))


if __name__ == "__main__":
    lines = [
        f"{json.dumps(subject)}: {json.dumps(facts)}" for subject, facts in interface().items()
    ]
    WRITTEN.write_text("{\n" + ",\n".join(lines) + "\n}\n")
