"""Arithmetic in GF(2^p) and in prime fields, by tables of logarithms."""

from __future__ import annotations

from functools import cache
from math import isqrt
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers = NDArray[np.int32]

LARGEST_ORDER = 1 << 16

# Up to GF(4096), the polynomials that published matrix files assume. All are primitive.
DEFAULT_POLYNOMIALS = {
    4: 7, 8: 11, 16: 19, 32: 37, 64: 67, 128: 137, 256: 285, 512: 529, 1024: 1033,
    2048: 2053, 4096: 4621, 8192: 8219, 16384: 17475, 32768: 32771, 65536: 69643,
}  # fmt: skip


class Field:
    """GF(q), for q prime or a power of two. Bit i of an element is its coefficient of x^i.

    >>> Field(8).multiply([2, 3], 4).tolist()
    [3, 7]

    Attributes:
        q: the number of elements.
        bits: log2 q, or 0 for an odd prime.
        poly: the irreducible polynomial as an integer, or None for a prime, 2 included.
        exp, log: powers and logarithms of the smallest primitive element. log[0] points into a
            tail of zeros, so exp[log[a] + log[b]] is a·b for all a and b.
    """

    def __init__(self, q: int, poly: int | None = None) -> None:
        if not is_supported_order(q):
            raise ValueError(
                f"GF({q!r}) is not supported: the order must be a prime or a power of two, "
                f"from 2 to {LARGEST_ORDER}"
            )
        self.q = int(q)
        self.bits = self.q.bit_length() - 1 if self.q.bit_count() == 1 else 0
        self.poly = _checked_polynomial(self.q, poly)
        self.exp, self.log = _tables(self.q, self.poly)

    def add(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """Return a + b, element by element."""
        a, b = _integers(a), _integers(b)
        return a ^ b if self.bits else (a + b) % self.q

    def subtract(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """Return a − b, element by element."""
        a, b = _integers(a), _integers(b)
        return a ^ b if self.bits else (a - b) % self.q

    def multiply(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """Return a·b, element by element."""
        return self.exp[self.log[_integers(a)] + self.log[_integers(b)]]

    def inverse(self, a: ArrayLike) -> Integers:
        """Return 1/a, element by element."""
        a = _integers(a)
        if not a.all():
            raise ValueError("0 has no inverse")
        return self.exp[self.q - 1 - self.log[a]]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Field) and (self.q, self.poly) == (other.q, other.poly)

    def __hash__(self) -> int:
        return hash((self.q, self.poly))

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (self.q, self.poly)

    def __repr__(self) -> str:
        return f"Field({self.q})" if self.poly is None else f"Field({self.q}, poly={self.poly})"


def is_supported_order(q: object) -> bool:
    """Say whether `Field(q)` exists."""
    if not isinstance(q, Integral) or not 2 <= int(q) <= LARGEST_ORDER:
        return False
    order = int(q)
    return order.bit_count() == 1 or all(order % factor for factor in range(2, isqrt(order) + 1))


def as_elements(values: ArrayLike, q: int, name: str) -> Integers:
    """Return a caller's array as contiguous int32, after checking that it lies in GF(q)."""
    array = np.asarray(values)
    kind = array.dtype.kind
    whole = kind in "biu" or (kind == "f" and np.array_equal(array, array.round()))
    if not whole or (array.size and (array.min() < 0 or array.max() >= q)):
        raise ValueError(f"{name} must hold whole numbers from 0 to {q - 1}")
    return np.require(array, np.int32, ["C", "W"])


def _integers(values: ArrayLike) -> NDArray[Any]:
    return np.asarray(values, np.int32)


def _checked_polynomial(q: int, poly: int | None) -> int | None:
    if poly is None:
        return DEFAULT_POLYNOMIALS.get(q)
    if q not in DEFAULT_POLYNOMIALS:
        raise ValueError(f"GF({q}) is a prime field and has no polynomial: leave out poly")
    if not isinstance(poly, Integral) or not q <= poly < 2 * q:
        raise ValueError(
            f"poly {poly!r} does not fit GF({q}), which needs an integer of degree "
            f"{q.bit_length() - 1}, from {q} to {2 * q - 1}, such as {DEFAULT_POLYNOMIALS[q]}"
        )
    if not all(_remainder(int(poly), divisor) for divisor in range(2, 2 * isqrt(q) + 1)):
        raise ValueError(
            f"poly {poly} is reducible and defines no field: GF({q}) usually has "
            f"{DEFAULT_POLYNOMIALS[q]}"
        )
    return int(poly)


def _remainder(dividend: int, divisor: int) -> int:
    while dividend.bit_length() >= divisor.bit_length():
        dividend ^= divisor << (dividend.bit_length() - divisor.bit_length())
    return dividend


@cache
def _tables(q: int, poly: int | None) -> tuple[Integers, Integers]:
    orbits = (_powers(element, q, poly) for element in range(1, q))
    powers = next(orbit for orbit in orbits if len(orbit) == q - 1)
    exp = np.zeros(4 * (q - 1) + 1, np.int32)
    exp[: 2 * (q - 1)] = powers * 2
    log = np.full(q, 2 * (q - 1), np.int32)
    log[powers] = np.arange(q - 1)
    return exp, log


def _powers(element: int, q: int, poly: int | None) -> list[int]:
    powers, power = [1], element
    while power != 1:
        powers.append(power)
        power = power * element % q if poly is None else _product(power, element, poly)
    return powers


def _product(a: int, b: int, poly: int) -> int:
    product = 0
    for bit in range(b.bit_length()):
        product ^= (b >> bit & 1) * a << bit
    return _remainder(product, poly)
