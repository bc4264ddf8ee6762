# SPDX-License-Identifier: GPL-3.0-or-later
"""What a shell needs so that Python and GRC find this installation."""

import os
import shlex
import shutil
import site
import sys
from pathlib import Path

from gnuradio import gr

from .output import print_json

_BLOCKS = Path("share/gnuradio/grc/blocks")


def _folders(search_path: str) -> list[Path]:
    return [Path(folder).expanduser().resolve() for folder in search_path.split(":") if folder]


def _searched_by_grc() -> list[Path]:
    # Newer releases have no global_blocks_path, and look under GNU Radio's prefix instead.
    prefixes = ["/usr", "/usr/local"] if gr.prefix() == "/usr" else [gr.prefix()]
    usual = ":".join(str(prefix / _BLOCKS) for prefix in prefixes)
    paths = [
        gr.prefs().get_string("grc", "global_blocks_path", usual),
        gr.prefs().get_string("grc", "local_blocks_path", ""),
        os.environ.get("GRC_BLOCKS_PATH", ""),
    ]
    return _folders(":".join(paths))


def _missing() -> dict[str, Path]:
    packages = Path(__file__).absolute().parents[3]
    missing = {}
    python_path = [
        *site.getsitepackages(),
        site.getusersitepackages(),
        os.environ.get("PYTHONPATH", ""),
    ]
    if packages.resolve() not in _folders(":".join(python_path)):
        missing["PYTHONPATH"] = packages

    if not any((folder / "dwbf_code.block.yml").exists() for folder in _searched_by_grc()):
        for prefix in packages.parents:
            if (prefix / _BLOCKS / "dwbf_code.block.yml").exists():
                missing["GRC_BLOCKS_PATH"] = prefix / _BLOCKS
                break
    return missing


def report(as_json: bool) -> None:
    """Prints shell commands and comments, so that `eval` can take them."""
    missing = _missing()
    if as_json:
        print_json(
            {"python": sys.executable, "environment": {k: str(v) for k, v in missing.items()}}
        )
        return
    print(
        "# Add this to your shell's start-up file:" if missing else "# Python and GRC find gr-dwbf."
    )
    for name, folder in missing.items():
        print(f'export {name}={shlex.quote(str(folder))}"${{{name}:+:${name}}}"')
    if sys.prefix != sys.base_prefix:
        companion = shutil.which("gnuradio-companion") or "gnuradio-companion"
        print(
            f"# Start GRC with this environment's Python: {shlex.join([sys.executable, companion])}"
        )
