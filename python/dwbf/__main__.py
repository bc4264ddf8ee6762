# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the command line, as python -m gnuradio.dwbf."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
