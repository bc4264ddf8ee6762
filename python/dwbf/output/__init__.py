# SPDX-License-Identifier: GPL-3.0-or-later
"""Files, plots and text on their way to the user."""
