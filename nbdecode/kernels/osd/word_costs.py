"""The cost of a packed word, −ln of its likelihood, exactly and as a quick lower bound.

A word is packed 64 // bits symbols to an int64, and held as its difference from the channel's
own best guess, which costs 0. For the bound each bit gets a small integer weight. The weights are
stored as one mask per binary digit, so that adding them up takes only population counts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.jit import allocating, inline, piece
from nbdecode.kernels.osd.elimination import Bits
from nbdecode.kernels.simd.masks import count_ones

_DIGITS = 4
_HEAVIEST = 2**_DIGITS - 1
_TYPICAL_WEIGHT = 6
_IMPOSSIBLE = 1e9  # the cost of an excluded value: finite, so that the others still count


class Costs(NamedTuple):
    table: NDArray[np.float64]  # (n, q), by symbol and difference
    guess: NDArray[np.int32]  # (n,)
    digits: Bits  # (words, _DIGITS)
    unit: float  # the cost of a weight of 1
    bits: int


@allocating
def new_costs(log_likelihoods: NDArray[Any], bits: int, words: int) -> Costs:
    """Prepare one frame's (n, q) finite log-likelihoods, which peak at 0."""
    n, q = log_likelihoods.shape
    table, guess = np.empty((n, q)), np.zeros(n, np.int32)
    weights = np.empty((n, bits))
    for symbol in range(n):
        while log_likelihoods[symbol, guess[symbol]] < 0:
            guess[symbol] += 1
        for value in range(q):
            table[symbol, value] = min(-log_likelihoods[symbol, value ^ guess[symbol]], _IMPOSSIBLE)
        _weigh_bits(weights[symbol], table[symbol])
    unit = _typical(weights) / _TYPICAL_WEIGHT
    digits, per_word = np.zeros((words, _DIGITS), np.int64), 64 // bits
    for symbol in range(n):
        word, first = symbol // per_word, symbol % per_word * bits
        for place in range(bits):
            weight = int(min(weights[symbol, place] / unit, _HEAVIEST))
            for digit in range(_DIGITS):
                digits[word, digit] |= (weight >> digit & 1) << first + place
    return Costs(table, guess, digits, unit, bits)


@piece
def _weigh_bits(weights: NDArray[Any], costs: NDArray[Any]) -> None:
    """Share a symbol's costs among its bits so that no difference weighs more than it costs.

    When the channel treats the bits independently, the weights are the sizes of their LLRs.
    """
    for place in range(len(weights)):
        weights[place] = costs[1 << place]
    share = 1.0
    for difference in range(1, len(costs)):
        total = 0.0
        for place in range(len(weights)):
            total += weights[place] * (difference >> place & 1)
        if total * share > costs[difference]:
            share = costs[difference] / total
    for place in range(len(weights)):
        weights[place] *= share


@piece
def _typical(weights: NDArray[Any]) -> float:
    """Return the mean of the weights that are neither 0 nor certain, or 1 without any."""
    total, count = 0.0, 0
    for weight in weights.flat:
        if 0 < weight < _IMPOSSIBLE / 1e6:
            total, count = total + weight, count + 1
    return total / count if count else 1.0


@inline
def weigh_each(bounds: NDArray[np.int64], costs: Costs, base: Bits, flips: Bits) -> None:
    """Give the weight of base + flips[:, i] for each i in `bounds`. The compiler vectorises i."""
    for index in range(len(bounds)):
        bounds[index] = 0
    for word in range(len(base)):
        ones, twos = costs.digits[word, 0], costs.digits[word, 1]
        fours, eights = costs.digits[word, 2], costs.digits[word, 3]
        start, row = base[word], flips[word]
        for index in range(len(bounds)):
            bits = start ^ row[index]
            low = count_ones(bits & ones) + 2 * count_ones(bits & twos)
            bounds[index] += low + 4 * count_ones(bits & fours) + 8 * count_ones(bits & eights)


@piece
def exact_cost(costs: Costs, difference: Bits, limit: float) -> float:
    """Return a word's cost, or anything above `limit` as soon as it is passed."""
    (n, q), per_word = costs.table.shape, 64 // costs.bits
    total = 0.0
    for word in range(len(difference)):
        rest = difference[word]
        for symbol in range(word * per_word, min(n, (word + 1) * per_word)):
            total += costs.table[np.uint64(symbol), np.uint64(rest & q - 1)]
            rest >>= costs.bits
        if total > limit:
            break
    return total
