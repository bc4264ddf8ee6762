# SPDX-License-Identifier: GPL-3.0-or-later
"""The program `dwbf`. Each subcommand is a module with add_arguments() and run()."""

import argparse
import importlib
import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from .output import INTERRUPTED, note

COMMANDS = {
    "sim": "simulate error rates",
    "floor": "estimate error rates far below what can be simulated",
    "plot": "draw result files",
    "tune": "search for a decoder's best options on a code",
    "vectors": "write test vectors for a decoder in hardware",
    "paper": "reproduce the tables and figures of Chang and Su's paper",
    "bench": "measure speed",
    "info": "describe a code, or list the algorithms",
    "make": "construct a code and write its matrix",
    "convert": "write a matrix in another format",
    "encode": "encode a file",
    "decode": "decode a file of soft values, or of a CCSDS or DVB-S2 signal's symbols",
    "link": "send a file through a simulated radio channel",
    "tx": "transmit a file to a radio, a recording or a socket",
    "rx": "receive a file from a radio, a recording or a socket",
}
_OUTPUTS = "output", "recording", "picture", "csv", "save_failures"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would break as soon as a later option shared it.
        super().__init__(allow_abbrev=False, **options)
        # So that -2:0:0.5 and -1e3 are values.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def make_parser(commands: Sequence[str] = tuple(COMMANDS)) -> argparse.ArgumentParser:
    """Only the modules of `commands` are loaded."""
    parser = _Parser(prog="dwbf", description="LDPC decoding by dynamic weighted bit flipping.")
    parser.add_argument("--version", action="version", version=f"dwbf {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = subparsers.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:] + "."
        )
        if name in commands:
            module = importlib.import_module(f".{name}", __name__)
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print the result as JSON")
            command.set_defaults(run=module.run)
    return parser


def _keep_stdout_for_results() -> None:
    """GNU Radio and radio drivers log to descriptor 1, which would break JSON and CSV."""
    sys.stdout = os.fdopen(
        os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace", buffering=1
    )
    os.dup2(2, 1)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else str(error)


def _is_stdout(name: object) -> bool:
    """Such as /dev/stdout, which is about to become standard error."""
    try:
        return isinstance(name, str) and name != os.devnull and os.path.samefile(name, 1)  # noqa: PTH121
    except (OSError, ValueError):
        return False


def _run(arguments: Sequence[str], is_program: bool) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"dwbf: warning: {message}")
            options = make_parser(arguments[:1]).parse_args(arguments)
            if is_program:
                for name in _OUTPUTS:
                    if _is_stdout(getattr(options, name, None)):
                        setattr(options, name, "-")
                _keep_stdout_for_results()
            status = options.run(options) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (ValueError, OSError, MemoryError) as error:
        note(f"dwbf: {_cause(error)}")
        return 2
    except KeyboardInterrupt:
        note("dwbf: interrupted")
        return INTERRUPTED


def main(arguments: Sequence[str] | None = None) -> int:
    # A signal that is ignored, as under nohup, stays so.
    ending = [n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) == signal.SIG_DFL]
    for number in ending:
        signal.signal(number, signal.default_int_handler)
    try:
        status = _run(sys.argv[1:] if arguments is None else arguments, arguments is None)
    finally:
        for number in ending:
            signal.signal(number, signal.SIG_DFL)
    # Python would wait for a flowgraph whose pipe or driver has blocked for good.
    if arguments is None and any(t.name == "flowgraph" for t in threading.enumerate()):
        os._exit(status)
    return status
