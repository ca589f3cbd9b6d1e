"""Lines that several layouts share."""

from __future__ import annotations

import numpy as np

from nbdecode.codes.formats.stored import Numbers
from nbdecode.codes.matrix import SparseMatrix


def degree_lines(matrix: SparseMatrix) -> list[list[int]]:
    return [matrix.column_degrees.tolist(), matrix.row_degrees.tolist()]


def pair_lines(matrix: SparseMatrix, values: Numbers) -> list[list[int]]:
    """Return `column value column value ...` for each row, with columns counted from 1."""
    rows = matrix.by_row(np.column_stack([matrix.columns + 1, values]))
    return [np.ravel(pairs).tolist() for pairs in rows]
