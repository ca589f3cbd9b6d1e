"""A code over GF(2^p) as a binary code, packed for the elimination kernels."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.osd.elimination import Bits, eliminate, solve

if TYPE_CHECKING:
    from nbdecode.codes import Code


class BinaryImage:
    """Eliminates the rows [x | H·x] of all one-bit words x on their second half.

    The rows that lose it are a basis of the code. The others give a word for any syndrome.

    Attributes:
        columns: (n·bits,), where each bit of each symbol is packed, least significant first.
        generator: (k·bits, words), the packed basis.
    """

    def __init__(self, code: Code) -> None:
        self._bits = bits = code.field.bits
        self._words = math.ceil(code.n / (64 // bits))
        self.columns = _packed_columns(code.n, bits)
        rows = _unit_rows(code, self._words)
        self._pivots = eliminate(rows, 64 * self._words + _packed_columns(code.m, bits))
        self._solvers = rows[: len(self._pivots)]
        self.generator = rows[len(self._pivots) :, : self._words].copy()

    def words_with(self, syndromes: NDArray[Any]) -> tuple[Bits, Any]:
        """Return a packed word for each of (frames, m) syndromes, and whether one exists."""
        words = np.zeros((len(syndromes), self._words), np.int64)
        vectors = np.hstack([words, _pack(syndromes, self._bits)])
        solve(vectors, self._solvers, self._pivots)
        return vectors[:, : self._words].copy(), ~vectors[:, self._words :].any(axis=1)


def _unit_rows(code: Code, words: int) -> Bits:
    bits = code.field.bits
    per_word, places = 64 // bits, np.arange(bits)
    rows = np.zeros((code.n * bits, words + math.ceil(code.m / per_word)), np.int64)
    word, place = np.divmod(_packed_columns(code.n, bits), 64)
    rows[np.arange(len(rows)), word] = 1 << place
    word, slot = np.divmod(np.repeat(np.arange(code.m), np.diff(code.row_starts)), per_word)
    terms = code.field.multiply(code.values[:, None], 1 << places).astype(np.int64)
    where = bits * code.columns[:, None] + places, words + word[:, None]
    np.bitwise_xor.at(rows, where, terms << bits * slot[:, None])
    return rows


def _packed_columns(symbols: int, bits: int) -> NDArray[np.int64]:
    word, slot = np.divmod(np.arange(symbols, dtype=np.int64), 64 // bits)
    return ((64 * word + bits * slot)[:, None] + np.arange(bits)).ravel()


def _pack(symbols: NDArray[Any], bits: int) -> Bits:
    per_word = 64 // bits
    packed = np.zeros((len(symbols), math.ceil(symbols.shape[1] / per_word)), np.int64)
    for slot in range(per_word):
        part = symbols[:, slot::per_word].astype(np.int64)
        packed[:, : part.shape[1]] |= part << slot * bits
    return packed
