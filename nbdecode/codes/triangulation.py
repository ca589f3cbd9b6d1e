"""Greedy triangulation (Richardson and Urbanke): solve checks one by one, and guess when stuck."""

from __future__ import annotations

import heapq
from functools import cached_property

import numpy as np

from nbdecode.codes.field import Integers
from nbdecode.codes.linear import Program, Step, dense_zeros, row_reduce
from nbdecode.codes.matrix import SparseMatrix


class Triangulation:
    """An order in which the checks give the `unknown` symbols from all the others.

    Attributes:
        gap: the unknowns that had to be guessed. The others follow from them.
        solving: a step for each of those others.
        checking: a step for each check that solved nothing. Its sum, the residual, must be 0.
        residuals: the slots of those sums, which follow the n symbols.
    """

    def __init__(self, matrix: SparseMatrix, unknown: Integers) -> None:
        self.field, self.unknown = matrix.field, unknown
        columns, values = matrix.by_row(matrix.columns), matrix.by_row(matrix.values)
        solver_of = _peel(matrix, columns, set(unknown.tolist()))
        spare = sorted(set(range(matrix.m)) - set(solver_of.values()))
        self.gap = np.array([each for each in unknown.tolist() if each not in solver_of], np.int32)
        self.residuals = np.arange(matrix.n, matrix.n + len(spare), dtype=np.int32)
        self.solving = [
            self._solve(symbol, columns[check], values[check])
            for symbol, check in solver_of.items()
        ]
        self.checking = [
            Step(matrix.n + index, columns[check], values[check])
            for index, check in enumerate(spare)
        ]
        self.program = Program(self.field, matrix.n + len(spare), self.solving + self.checking)

    @cached_property
    def gap_system(self) -> tuple[Integers, Integers, Integers]:
        """Reduce Φ, the map from gap to residuals: return R = T·Φ in echelon form, T, pivots."""
        size = len(self.gap)
        augmented = dense_zeros(len(self.residuals), size + len(self.residuals))
        identity = augmented[:, size:]
        np.fill_diagonal(identity, 1)
        augmented[:, :size] = self.program.substitute(identity, self.residuals, self.gap)
        reduced, pivots = row_reduce(self.field, augmented, size)
        return reduced[:, :size], reduced[:, size:], pivots

    def _solve(self, symbol: int, columns: list[int], values: list[int]) -> Step:
        place = columns.index(symbol)
        scale = self.field.subtract(0, self.field.inverse(values[place]))
        others = self.field.multiply(values[:place] + values[place + 1 :], scale)
        return Step(symbol, columns[:place] + columns[place + 1 :], others.tolist())


def _peel(matrix: SparseMatrix, symbols_of: list[list[int]], unknown: set[int]) -> dict[int, int]:
    """Return {symbol: the check that solves it}, in the order of solving."""
    transposed = matrix.transposed()
    checks_of = transposed.by_row(transposed.columns)
    open_count = [len(unknown.intersection(symbols)) for symbols in symbols_of]
    queue = sorted((count, check) for check, count in enumerate(open_count) if count)
    solver_of = {}
    while queue:
        count, check = heapq.heappop(queue)
        if count != open_count[check]:
            continue
        symbols = [symbol for symbol in symbols_of[check] if symbol in unknown]
        solver_of[symbols[-1]] = check  # any before it are guessed
        unknown.difference_update(symbols)
        touched = [other for symbol in symbols for other in checks_of[symbol]]
        for other in touched:
            open_count[other] -= 1
        for other in set(touched):
            if open_count[other]:
                heapq.heappush(queue, (open_count[other], other))
    return solver_of
