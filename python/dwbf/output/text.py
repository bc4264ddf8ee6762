# SPDX-License-Identifier: GPL-3.0-or-later
"""Text from users and files, on its way to a terminal or a plot."""


def printable(text: object) -> str:
    """One line, with control codes spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
