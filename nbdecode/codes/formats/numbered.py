"""Telling apart the layouts that are nothing but integers."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from nbdecode.codes.formats import alist, kn, quasi_cyclic, row_lists, ubs
from nbdecode.codes.formats.cursor import Cursor, LayoutError
from nbdecode.codes.formats.stored import Numbers, Stored
from nbdecode.codes.formats.text import Line, quoted

Reader = Callable[[Cursor], Stored]

_READERS: dict[Reader, str] = {
    kn.read: "KN",
    ubs.read: "UBS",
    alist.read_long: "non-binary alist",
    alist.read_long_without_largest_degrees: "non-binary alist",
    alist.read_binary: "alist",
    quasi_cyclic.read: "QC",
    row_lists.read: "row-list",
}


def read(lines: list[Line]) -> Stored:
    rows = [_integers(line) for line in lines]
    numbers = np.concatenate(rows)
    places = np.repeat([line.number for line in lines], [len(row) for row in rows])
    errors = {}
    for reader in _READERS:
        try:
            return reader(Cursor(numbers, places))
        except LayoutError as error:
            errors[reader] = error
    nearest = max(errors, key=lambda reader: errors[reader].progress)
    raise ValueError(f"{errors[nearest]} (read as the {_READERS[nearest]} layout)")


def _integers(line: Line) -> Numbers:
    for word in line.text.split():
        if not re.fullmatch(r"-?\d{1,17}", word):
            raise ValueError(f"line {line.number}: {quoted(word)} is not a whole number")
    return np.array(line.text.split(), np.int64)
