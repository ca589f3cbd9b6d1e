"""Gauss-Jordan elimination over GF(2), on rows that pack 64 columns into each int64."""

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.jit import inline, kernel, piece

Bits = NDArray[np.int64]


@kernel
def eliminate(rows: Bits, columns: NDArray[np.int64]) -> NDArray[np.int64]:
    """Take the first independent `columns` as pivots, in place, and return them.

    Afterwards row i is the only row with a 1 in the column pivots[i].
    """
    pivots, holders = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    rank = 0
    for column in columns:
        if rank == len(rows):
            break
        count = 0
        for row in range(len(rows)):  # listing them first spares a branch that is a coin toss
            holders[count] = row
            count += bit(rows[row], column)
        if count == 0 or holders[count - 1] < rank:
            continue
        pivot = holders[count - 1]
        for index in range(count - 1):
            add(rows[holders[index]], rows[pivot])
        for word in range(rows.shape[1]):
            rows[rank, word], rows[pivot, word] = rows[pivot, word], rows[rank, word]
        pivots[rank] = column
        rank += 1
    return pivots[:rank]


@piece
def match_pivots(vector: Bits, target: Bits, rows: Bits, pivots: NDArray[np.int64]) -> None:
    """Add eliminated rows to `vector` until it agrees with `target` on the pivots."""
    for row in range(len(pivots)):
        if bit(vector, pivots[row]) != bit(target, pivots[row]):
            add(vector, rows[row])


@inline
def bit(vector: Bits, column: int) -> int:
    return vector[np.uint64(column >> 6)] >> (column & 63) & 1


@inline
def add(target: Bits, source: Bits) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@kernel
def solve(vectors: Bits, rows: Bits, pivots: NDArray[np.int64]) -> None:
    """Clear the pivot columns of each vector, by adding eliminated rows to it."""
    zero = np.zeros(rows.shape[1], np.int64)
    for index in range(len(vectors)):
        match_pivots(vectors[index], zero, rows, pivots)


@inline
def add_symbols(packed: Bits, symbols: NDArray[np.int32], bits: int) -> None:
    """Add symbols to a vector that holds 64 // bits of them in each int64."""
    per_word = 64 // bits
    for symbol in range(len(symbols)):
        packed[symbol // per_word] ^= np.int64(symbols[symbol]) << symbol % per_word * bits


@inline
def symbol_at(packed: Bits, symbol: int, bits: int) -> int:
    per_word = 64 // bits
    return packed[symbol // per_word] >> symbol % per_word * bits & (1 << bits) - 1
