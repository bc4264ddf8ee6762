# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that serve any code. Those of one standard or of the radio link are in its package."""
