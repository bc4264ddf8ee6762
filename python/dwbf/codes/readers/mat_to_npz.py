# SPDX-License-Identifier: GPL-3.0-or-later
"""A script: turns one variable of the .mat file on standard input into an .npz."""

import io
import sys

if __name__ == "__main__":
    del sys.path[0]  # This folder's code.py would hide the standard library's.
    import numpy as np
    from scipy import sparse
    from scipy.io import loadmat

    name = sys.argv[1]
    value = loadmat(io.BytesIO(sys.stdin.buffer.read()), variable_names=[name])[name]
    if sparse.issparse(value):
        value.tocsc().check_format(full_check=True)
    if value.ndim != 2 or value.dtype.kind not in "biuf":
        sys.exit("it is not a matrix of real numbers")
    archive = io.BytesIO()
    if sparse.issparse(value):
        sparse.save_npz(archive, sparse.csr_matrix(value, dtype="float32"), compressed=False)
    else:
        np.savez(archive, dense=value)
    sys.stdout.buffer.write(archive.getvalue())
