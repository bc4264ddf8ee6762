# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrix files in every format. `files` is the way in."""
