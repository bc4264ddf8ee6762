# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed measurements. docs/performance.md gives the method."""
