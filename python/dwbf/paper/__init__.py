# SPDX-License-Identifier: GPL-3.0-or-later
"""Reproduces the results of Chang and Su, IEEE Transactions on Communications, 2015."""
