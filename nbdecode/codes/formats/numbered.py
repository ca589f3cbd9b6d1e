"""Telling apart the text layouts, which are nothing but numbers, by trying them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from nbdecode.codes.formats import alist, dense, kn, quasi_cyclic, row_lists, ubs
from nbdecode.codes.formats.cursor import Cursor, LayoutError
from nbdecode.codes.formats.stored import Stored
from nbdecode.codes.formats.table import Row

Reader = Callable[[Cursor], Stored]

_WITH_DEGREES: dict[Reader, str] = {
    kn.read: "KN",
    ubs.read: "UBS",
    alist.read_long: "non-binary alist",
    alist.read_long_without_largest_degrees: "non-binary alist",
    alist.read_binary: "alist",
}
_NAMES = _WITH_DEGREES | {quasi_cyclic.read: "QC", row_lists.read: "row-list"}


def read(rows: list[Row], convention: str | None, likely_dense: bool) -> Stored:
    """Read the rows in whichever layout fits. `likely_dense` settles doubts about a table."""
    widths = [len(row.values) for row in rows]
    binary = all(np.isin(row.values, (0, 1)).all() for row in rows)
    if binary or (likely_dense and len(set(widths)) == 1):
        return dense.read_table(rows, convention)
    shaped = _reader_by_shape(rows)
    try:
        return _read_first(rows, [shaped] if shaped else _readers_by_likelihood(rows))
    except LayoutError:
        # A header is a short line. A table's first two are alike, but for a column of labels.
        wide = len(rows) > 1 and widths[0] > 3 and widths[1] - widths[0] in (0, 1)
        if shaped or not (wide or (len(rows) > 1 and len(set(widths)) == 1)):
            raise
    return dense.read_table(rows, convention)


def _reader_by_shape(rows: list[Row]) -> Reader | None:
    """Recognise the layouts without degrees. Too little in them can be checked to go by trial."""
    header, widths = rows[0].values, {len(row.values) for row in rows[1:3]}
    if len(header) < 3 or header[3:].any() or len(widths) != 1:
        return None
    n, m, third = header[:3]
    lists_degrees = len(rows) > 2 and n == m and rows[1].values.sum() == rows[2].values.sum()
    cut_after_degrees = len(rows) == 2 and m > 1
    if lists_degrees and len(rows) > m + 2:
        return None
    if len(header) == 3 and widths == {n} and not cut_after_degrees:
        return quasi_cyclic.read
    if widths == {third} and third <= n and len(rows) > 2 - (m == 1):
        return row_lists.read
    return None


def _readers_by_likelihood(rows: list[Row]) -> list[Reader]:
    readers, header = list(_WITH_DEGREES), rows[0].values
    if len(header) == 2:
        readers.insert(0, alist.read_binary)
    elif len(header) == 3 and len(rows) == 3 + 2 * header[1]:  # a tiny file may fit KN as well
        readers.insert(0, ubs.read)
    elif len(rows) <= 2 and len(rows[-1].values) != header[0]:  # line breaks say nothing
        readers += [quasi_cyclic.read, row_lists.read]
    return readers


def _read_first(rows: list[Row], readers: list[Reader]) -> Stored:
    """Return the first reading that fits, or raise the error of the one that got furthest."""
    numbers = np.concatenate([row.values for row in rows])
    lines = np.repeat([row.line for row in rows], [len(row.values) for row in rows])
    wrong = np.flatnonzero((numbers != numbers.round()) | (abs(numbers) > 2**62))
    if len(wrong):
        cause = f"{numbers[wrong[0]]:g} is not a whole number, or far too large"
        raise LayoutError(f"line {lines[wrong[0]]}: {cause}", 0)
    errors = {}
    for reader in readers:
        try:
            return reader(Cursor(numbers.astype(np.int64), lines))
        except LayoutError as error:
            errors[reader] = error
    nearest = max(errors, key=lambda reader: errors[reader].progress)
    raise LayoutError(f"{errors[nearest]} (read as the {_NAMES[nearest]} layout)", 0)
