"""A matrix as a file stores it, before its numbers are given a meaning."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


@dataclass
class Stored:
    """The non-zero entries, with rows and columns counted from 0.

    Attributes:
        layout: the layout's name, for messages.
        lines: the line of each value, if the file has lines.
        habits: the conventions that such files usually follow, the likeliest first.
        q, poly, convention: what the file itself states, if it does.
    """

    layout: str
    shape: tuple[int, int]
    rows: Numbers
    columns: Numbers
    values: Numbers
    lines: Numbers | None = None
    habits: tuple[str, ...] = ("integer",)
    q: int | None = None
    poly: int | None = None
    convention: str | None = None
    punctured: Any = ()

    def place(self, entry: int) -> str:
        """Say where an entry is, for a message."""
        if self.lines is not None:
            return f"line {self.lines[entry]}"
        return f"row {self.rows[entry] + 1}, column {self.columns[entry] + 1}"
