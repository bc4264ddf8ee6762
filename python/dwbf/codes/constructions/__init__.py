# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices that a name and a few numbers define."""
