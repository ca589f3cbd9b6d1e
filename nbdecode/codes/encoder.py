"""The systematic encoder: sparse back-substitution around a small dense gap."""

from __future__ import annotations

import numpy as np

from nbdecode.codes.field import Integers
from nbdecode.codes.linear import Program, Step, dense_zeros, row_reduce
from nbdecode.codes.matrix import SparseMatrix
from nbdecode.codes.triangulation import Triangulation


class Encoder:
    """Puts the message in the earliest positions that can carry it.

    So `info_positions` depends on the code alone, not on the order or the choice of its checks.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        self._positions = np.arange(matrix.n, dtype=np.int32)
        plan = Triangulation(matrix, self._positions[max(0, matrix.n - matrix.m) :])
        parity = _parity_positions(plan, self._positions)
        if not np.array_equal(parity, plan.unknown):
            plan = Triangulation(matrix, parity)
        self.info_positions = np.delete(self._positions, parity)
        self._program = Program(matrix.field, plan.program.slots, _encoding_steps(plan))

    def encode(self, messages: Integers) -> Integers:
        """Map (frames, k) to (frames, n)."""
        return self._program.run(messages, self.info_positions, self._positions)


def _parity_positions(tail: Triangulation, positions: Integers) -> Integers:
    """Return the basis of H's columns that is picked greedily from the right.

    `tail` triangulates the last m columns. Where they are dependent, drop the first position of
    each codeword that lies within them, and make up the rank from the columns before them.
    """
    _, transform, pivots = tail.gap_system
    if len(pivots) == len(tail.gap) == len(tail.residuals):
        return tail.unknown
    _, dropped = row_reduce(tail.field, _codewords_within(tail))
    earlier = positions[: len(positions) - len(tail.unknown)][::-1]
    unmet = tail.program.substitute(transform[len(pivots) :], tail.residuals, earlier)
    _, added = row_reduce(tail.field, unmet)
    return np.sort(np.concatenate([earlier[added], np.delete(tail.unknown, dropped)]))


def _codewords_within(plan: Triangulation) -> Integers:
    """Return a basis of the codewords that are 0 outside the unknowns, on the unknowns."""
    reduced, _, pivots = plan.gap_system
    free = np.delete(np.arange(len(plan.gap)), pivots)
    guesses = dense_zeros(len(free), len(plan.gap))
    guesses[np.arange(len(free)), free] = 1
    guesses[:, pivots] = plan.field.subtract(0, reduced[: len(pivots), free].T)
    return plan.program.run(guesses, plan.gap, plan.unknown)


def _encoding_steps(plan: Triangulation) -> list[Step]:
    """Solve with the gap at 0, set the gap so that it cancels the residuals, and solve again."""
    gap = set(plan.gap.tolist())
    moved = set(gap)
    settled, repeated = [], []
    for step in plan.solving:
        if moved.isdisjoint(step.sources):
            settled.append(step)
        else:
            moved.add(step.target)
            repeated.append(step)
    cancelling = _cancelling_steps(plan)
    trial = [_without(step, gap) for step in repeated + plan.checking]
    return settled + _needed_by(cancelling, trial) + cancelling + repeated


def _cancelling_steps(plan: Triangulation) -> list[Step]:
    """gap = −Φ⁻¹ · residuals."""
    _, transform, _ = plan.gap_system
    rows = plan.field.subtract(0, transform[: len(plan.gap)])
    return [
        Step(int(symbol), plan.residuals[row != 0].tolist(), row[row != 0].tolist())
        for symbol, row in zip(plan.gap, rows, strict=True)
    ]


def _without(step: Step, zeros: set[int]) -> Step:
    kept = [place for place, source in enumerate(step.sources) if source not in zeros]
    sources = [step.sources[place] for place in kept]
    return Step(step.target, sources, [step.coefficients[place] for place in kept])


def _needed_by(users: list[Step], steps: list[Step]) -> list[Step]:
    needed = {source for user in users for source in user.sources}
    for step in reversed(steps):
        if step.target in needed:
            needed.update(step.sources)
    return [step for step in steps if step.target in needed]
