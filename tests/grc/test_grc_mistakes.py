# SPDX-License-Identifier: GPL-3.0-or-later
"""Our definitions within GRC itself, as grcc loads it: among other blocks, and with mistakes."""

import builtins
import inspect
import keyword

import pytest
import yaml
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
from support import CYCLIC, ROOT

OURS = {
    block["id"]: block
    for block in (yaml.safe_load(path.read_text()) for path in sorted((ROOT / "grc").iterdir()))
}
TRIANGULAR = ROOT / "tests" / "data" / "codes" / "padded.alist"
CODERS = {
    "code": ("variable_dwbf_code", {"built_in": CYCLIC}),
    "decoder": ("variable_dwbf_decoder_def", {}),
    "encoder": ("variable_dwbf_encoder_def", {}),
}
USERS = {
    "rate": ("variable", {"value": "code.k / code.n + decoder.rate() * encoder.rate()"}),
    "stream": ("dwbf_stream_decoder", {}),
    "counter": ("dwbf_error_counter", {}),
    "receiver": ("dwbf_receiver", {}),
    "stock": ("fec_extended_decoder", {"decoder_list": "decoder", "threadtype": "none"}),
}


@pytest.fixture(scope="module")
def platform():
    about = {"version": gr.version(), "version_parts": (3, 10, 0)}
    if "install_prefix" in inspect.signature(Platform.Config).parameters:  # In later releases
        about["install_prefix"] = gr.prefix()
    made = Platform(name="GRC", prefs=gr.prefs(), **about)
    made.build_library()
    return made


def loaded(platform, blocks):
    state = {"state": "enabled", "coordinate": [0, 0], "rotation": 0}
    graph = platform.make_flow_graph()
    graph.import_data(
        {
            "options": {"parameters": {"id": "t", "generate_options": "no_gui"}, "states": state},
            "blocks": [
                {"name": name, "id": kind, "parameters": fields, "states": state}
                for name, (kind, fields) in blocks.items()
            ],
            "metadata": {"file_format": 1},
        }
    )
    graph.rewrite()
    graph.validate()
    return graph


def errors_of(graph):
    """By block. Nothing is wired here."""
    return [
        (element.parent_block.name, text)
        for element, text in graph.iter_error_messages()
        if "not connected" not in text
    ]


def every_block():
    fields = {"dwbf_stream_decoder": {"max_iterations": "7.0"}}
    lists = {f"{name}s": (CODERS[name][0], {"ndim": "2"}) for name in ("decoder", "encoder")}
    streams = {f"b_{kind}": (kind, fields.get(kind, {})) for kind in OURS if "variable" not in kind}
    return CODERS | lists | streams


def test_every_block_works_beside_the_imports_of_every_stock_block(platform):
    lines = set()
    for kind in platform.blocks.values():
        text = kind.templates.get("imports", "") if hasattr(kind, "templates") else ""
        lines |= {
            x for x in text.splitlines() if x.startswith(("import ", "from ")) and "$" not in x
        }
    usable = []
    for line in sorted(lines):
        try:
            exec(line, {})
            usable.append(line)
        except (ImportError, SyntaxError):  # A module that is not installed.
            pass
    assert "from gnuradio import filter" in usable
    graph = loaded(platform, every_block() | {"all": ("import", {"imports": "\n".join(usable)})})
    assert [error for error in errors_of(graph) if error[0] != "all"] == []
    assert graph.namespace["decoder"].code.name == CYCLIC


def test_every_block_works_beside_variables_named_after_built_ins(platform, tmp_path, monkeypatch):
    """GRC marks such an ID, but an Import block or a Python Module can bring the name."""
    names = [n for n in dir(builtins) if n[0] != "_" and not keyword.iskeyword(n)]
    variables = {name: ("variable", {"value": "5"}) for name in names}
    graph = loaded(platform, every_block() | variables)
    assert [error for error in errors_of(graph) if error[0] not in names] == []

    monkeypatch.chdir(tmp_path)
    program = dict.fromkeys(names, 5) | {"self": type("Flowgraph", (), {})()}
    exec("from gnuradio import dwbf", program)
    for name in every_block():
        block = graph.get_block(name)
        if block.is_variable:
            exec(block.templates.render("var_make"), program)
        elif "radio" not in name and "file" not in name:
            exec(f"self.{name} = {block.templates.render('make')}", program)
    assert program["decoder"].options["max_iterations"] == 7 and len(program["decoders"][0]) == 4


@pytest.mark.parametrize(
    "name, kind, fields, cause",
    [
        ("code", None, {"built_in": "eg-1023-78"}, "eg-1023-78: choose from"),
        ("code", None, {"kind": "file", "path": "/no/h.alist"}, "/no/h.alist: No such file"),
        ("code", None, {"kind": "file"}, "no file is named"),
        ("code", None, {"puncture": "[9999]"}, "puncture lists column 9999"),
        ("decoder", None, {"algorithm": "NMS", "alpha": "-1"}, "alpha must be"),
        ("decoder", None, {"algorithm": "default", "theta": "(3, 2, 0)"}, "auto has no option"),
        ("code", None, {"kind": "file", "path": str(TRIANGULAR)}, "padded.alist has a triangular"),
        ("decoder", None, {"code": "encoder"}, "an encoder was given where a code is needed"),
        ("decoder", None, {"code": "'wifi-1944-972'", "osd": "2"}, "osd helps on short codes"),
        ("encoder", None, {"code": "'wifi-1'"}, "'wifi-1' is neither"),
        ("stream", None, {"decoder": "encoder"}, "an encoder was given where a decoder is needed"),
        ("stream", None, {"decoder": "[decoder]"}, "expected one dwbf.decoder"),
        ("stream", None, {"alpha": "0.5"}, "auto has no option"),
        ("stream", None, {"code_tag": "key"}, "code_tag needs a dictionary"),
        ("stream", None, {"decoder": "decodr"}, 'Value "decodr" cannot'),
        ("receiver", None, {"rolloff": "3"}, "rolloff must be"),
        ("more", "dwbf_pdu_decoder", {"decoder": "code"}, "a code was given where a decoder"),
        ("more", "dwbf_reference_decoder", {"max_iterations": "-1"}, "max_iterations must be"),
        ("more", "dwbf_ccsds_deframer", {"code": "wifi-648-324"}, "the code must be"),
        ("more", "dwbf_dvbs2_deframer", {"options": "{'alpha': 1}"}, "auto has no option"),
        ("more", "dwbf_nr_decoder", {"options": "3"}, "the decoder options must be"),
        ("more", "dwbf_soft_demapper", {"constellation": "[1, 2, 3]"}, "a constellation must"),
    ],
)
def test_a_mistake_gives_one_error_that_starts_with_its_cause(
    platform, caplog, name, kind, fields, cause
):
    blocks = CODERS | USERS
    graph = loaded(platform, blocks | {name: (kind or blocks[name][0], fields)})
    ((block, text),) = errors_of(graph)
    assert block == name and text.startswith(cause)
    assert not [record for record in caplog.records if record.exc_info]


def test_a_path_in_a_variable_and_a_hierarchys_empty_parameter_give_no_error(platform, caplog):
    path = {"value": repr(str(TRIANGULAR))}
    code = "variable_dwbf_code", {"kind": "file", "path": "where", "info_positions": "'first'"}
    graph = loaded(platform, CODERS | USERS | {"code": code, "where": ("variable", path)})
    assert not errors_of(graph) and graph.namespace["decoder"].code.name == "padded.alist"
    assert not errors_of(loaded(platform, CODERS | {"code": ("parameter", {"value": "0"})}))
    assert not [record for record in caplog.records if record.exc_info]


def test_a_search_for_ldpc_finds_every_block_that_encodes_or_decodes():
    others = {kind for kind, block in OURS.items() if "ldpc" not in block["label"].lower()}
    plain = "channel", "error_counter", "file_sink", "radio_sink", "radio_source", "soft_demapper"
    assert others == {f"dwbf_{name}" for name in plain}
