# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates of error rates far below what can be simulated. estimation.py has the method."""
