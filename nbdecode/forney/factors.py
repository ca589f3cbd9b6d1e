"""The factor f_a(σ_a) at a vertex: a table, or a rule that stands for a table too large to hold."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_ENTRIES = 1 << 26


class TooLargeError(ValueError):
    """A request that could not finish. The message gives its size and what to lower."""


def check_entries(shape: Sequence[int], what: str, remedy: str) -> None:
    """Refuse an array of more than `MAX_ENTRIES` entries before it is allocated."""
    entries = math.prod(shape)
    if entries > MAX_ENTRIES:
        raise TooLargeError(
            f"{what} needs a table of 2^{math.log2(entries):.0f} entries, and the limit is "
            f"2^{math.log2(MAX_ENTRIES):.0f}: {remedy}"
        )


def outer(vectors: Sequence[Array]) -> Array:
    """Return the tensor product of some vectors, with an axis for each."""
    return reduce(np.multiply.outer, vectors) if vectors else np.ones(())


class Factor(ABC):
    """A function of the edges at one vertex, with one axis per edge."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The alphabet size along each axis."""

    @property
    @abstractmethod
    def nonnegative(self) -> bool:
        """Whether every entry is real and at least 0."""

    @abstractmethod
    def absorb(self, axes: Sequence[int], tensor: Array) -> Factor:
        """Multiply by `tensor` and sum over `axes`, which leaves a factor of the other axes."""

    @abstractmethod
    def _entries(self) -> Array: ...

    def table(self) -> Array:
        """Write out every entry."""
        check_entries(self.shape, f"a vertex of {len(self.shape)} edges", "leave it implicit")
        return self._entries()

    def split(self) -> tuple[Factor, Factor] | None:
        """Cut off the first two axes as g(σ1, σ2, τ)·h(τ, σ3, ...), if the rule allows it."""
        return None

    def contract(self, vectors: Sequence[Array], keep: Sequence[int] = ()) -> Array:
        """Sum each axis against its vector, except the (ascending) axes in `keep`."""
        factor = self
        for axis in reversed(range(len(vectors))):
            if axis not in keep:
                factor = factor.absorb([axis], vectors[axis])
        return factor.table()

    def messages(self, vectors: Sequence[Array]) -> list[Array]:
        """For each axis, sum all the other axes against their vectors."""
        return [self.contract(vectors, [axis]) for axis in range(len(vectors))]


@dataclass(frozen=True, eq=False)
class Table(Factor):
    """A factor given entry by entry."""

    entries: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.entries.shape

    @property
    def nonnegative(self) -> bool:
        return _nonnegative(self.entries)

    def absorb(self, axes: Sequence[int], tensor: Array) -> Factor:
        return Table(np.tensordot(self.entries, tensor, (list(axes), list(range(len(axes))))))

    def _entries(self) -> Array:
        return self.entries

    def contract(self, vectors: Sequence[Array], keep: Sequence[int] = ()) -> Array:
        # Plain matrix products: on tables this small, tensordot spends its time on bookkeeping.
        entries, kept = self.entries, 1
        for axis, size in enumerate(self.shape):
            if axis in keep:
                kept *= size
            else:
                entries = vectors[axis] @ entries.reshape(kept, size, -1)
        return entries.reshape([self.shape[axis] for axis in keep])


@dataclass(frozen=True, eq=False)
class Equality(Factor):
    """f(x_1, ..., x_d) = weights[x] where every x_i is x, and 0 elsewhere."""

    weights: Array
    degree: int

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.weights),) * self.degree

    @property
    def nonnegative(self) -> bool:
        return _nonnegative(self.weights)

    def absorb(self, axes: Sequence[int], tensor: Array) -> Factor:
        return Equality(self.weights * tensor[self._diagonal(len(axes))], self.degree - len(axes))

    def split(self) -> tuple[Factor, Factor]:
        return Equality(np.ones(len(self.weights)), 3), Equality(self.weights, self.degree - 1)

    def _entries(self) -> Array:
        if not self.degree:
            return np.asarray(self.weights.sum())
        entries = np.zeros(self.shape, self.weights.dtype)
        entries[self._diagonal(self.degree)] = self.weights
        return entries

    def _diagonal(self, degree: int) -> tuple[Array, ...]:
        return (np.arange(len(self.weights)),) * degree


@dataclass(frozen=True, eq=False)
class ParityCheck(Factor):
    """f(x_1, ..., x_d) = of_sum[Σ_i products[i][x_i]] · ∏_i weights[i][x_i].

    `products[i]` lists h_i·x for each x, and `of_sum` is 1 at the syndrome and 0 elsewhere.
    The sum is that of GF(q): XOR if q is a power of two, and otherwise modulo q.
    """

    of_sum: Array
    products: tuple[Array, ...]
    weights: tuple[Array, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.of_sum),) * len(self.products)

    @property
    def nonnegative(self) -> bool:
        return all(map(_nonnegative, (self.of_sum, *self.weights)))

    def absorb(self, axes: Sequence[int], tensor: Array) -> Factor:
        weighted = tensor * outer([self.weights[axis] for axis in axes])
        by_sum = np.zeros(len(self.of_sum), weighted.dtype)
        np.add.at(by_sum, self._sums(axes), weighted)
        # A direct convolution: unlike a transform, it keeps tiny and zero entries exact.
        of_sum = self.of_sum[_addition_table(len(by_sum))] @ by_sum
        rest = [axis for axis in range(len(self.products)) if axis not in axes]
        return ParityCheck(
            of_sum, tuple(self.products[i] for i in rest), tuple(self.weights[i] for i in rest)
        )

    def split(self) -> tuple[Factor, Factor]:
        q = len(self.of_sum)
        same, ones = np.arange(q), np.ones(q)
        negated = _addition_table(q).argmin(axis=1)
        head = ParityCheck(
            1.0 * (same == 0), (*self.products[:2], negated), (*self.weights[:2], ones)
        )
        tail = replace(self, products=(same, *self.products[2:]), weights=(ones, *self.weights[2:]))
        return head, tail

    def _entries(self) -> Array:
        return np.asarray(self.of_sum[self._sums(range(len(self.products)))] * outer(self.weights))

    def _sums(self, axes: Sequence[int]) -> Array:
        add, sums = _addition_table(len(self.of_sum)), np.zeros((), np.intp)
        for axis in axes:
            sums = add[sums[..., None], self.products[axis]]
        return sums


@lru_cache(maxsize=4)
def _addition_table(q: int) -> Array:
    check_entries((q, q), f"a check over GF({q})", "use a smaller field")
    values = np.arange(q)
    return values[:, None] ^ values if q & (q - 1) == 0 else (values[:, None] + values) % q


def _nonnegative(array: Array) -> bool:
    return not np.iscomplexobj(array) and bool((array >= 0).all())
