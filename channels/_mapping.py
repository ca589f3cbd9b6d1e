"""From field symbols to constellation labels and back, when their sizes may differ.

A frame's bits, most significant first, are cut into labels. The pattern of cuts repeats after
lcm(bits per symbol, bits per label) bits: a *period*.
"""

import math
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NEGLIGIBLE = -80  # exp of anything lower is a float32 denormal, which is slow


def bit_signs(symbols: NDArray[Any], bits: int, size: float) -> NDArray[np.float32]:
    """Return (frames, n·bits): +size for each 0 in (frames, n) symbols, and −size for each 1."""
    table = _signs(bits) * np.float32(size)
    return table.take(symbols, axis=0).reshape(len(symbols), symbols.shape[1] * bits)


def to_labels(
    symbols: NDArray[Any], symbol_bits: int, label_bits: int, rng: np.random.Generator
) -> NDArray[Any]:
    """Cut (frames, n) symbols into labels. Random symbols fill up each frame's last period."""
    symbols_per_period, labels_per_period = _period(symbol_bits, label_bits)
    frames, n = symbols.shape
    filler = rng.integers(1 << symbol_bits, size=(frames, -n % symbols_per_period))
    periods = np.hstack([symbols, filler], dtype=np.int32, casting="unsafe")
    periods = periods.reshape(-1, symbols_per_period)
    labels = np.zeros((len(periods), labels_per_period), np.int32)
    for symbol, label, start, stop in _overlaps(symbol_bits, label_bits):
        shared = periods[:, symbol] >> (symbol + 1) * symbol_bits - stop & (1 << stop - start) - 1
        labels[:, label] |= shared << (label + 1) * label_bits - stop
    return labels.reshape(frames, -1)


def to_symbol_likelihoods(
    metrics: NDArray[Any], symbol_bits: int, label_bits: int
) -> NDArray[np.float32]:
    """Turn (M, labels) log-likelihoods of whole periods into (symbols, q) log-likelihoods.

    A symbol's likelihood is the product, over the points that carry its bits, of each point's
    likelihood summed over the bits of other symbols. That is exactly P(received | symbol).
    """
    symbols_per_period, labels_per_period = _period(symbol_bits, label_bits)
    periods = metrics.shape[1] // labels_per_period
    metrics = metrics.reshape(-1, periods, labels_per_period)
    sums = [np.zeros((1, periods), np.float32)] * symbols_per_period
    for symbol, label, start, stop in _overlaps(symbol_bits, label_bits):
        shape = (1 << start - label * label_bits, 1 << stop - start, -1, periods)
        shared = _sum_outer_bits(np.ascontiguousarray(metrics[:, :, label]).reshape(shape))
        sums[symbol] = (sums[symbol][:, None] + shared).reshape(-1, periods)
    return np.stack([total.T for total in sums], axis=1).reshape(-1, 1 << symbol_bits)


@cache
def _signs(bits: int) -> NDArray[np.float32]:
    ones = np.arange(1 << bits)[:, None] >> np.arange(bits)[::-1] & 1
    return (1 - 2 * ones).astype(np.float32)


def _period(symbol_bits: int, label_bits: int) -> tuple[int, int]:
    bits = math.lcm(symbol_bits, label_bits)
    return bits // symbol_bits, bits // label_bits


def _overlaps(symbol_bits: int, label_bits: int) -> list[tuple[int, int, int, int]]:
    """List (symbol, label, start, stop) for each run of a period's bits that the two share."""
    bits = math.lcm(symbol_bits, label_bits)
    cuts = sorted({*range(0, bits + 1, symbol_bits), *range(0, bits + 1, label_bits)})
    return [
        (start // symbol_bits, start // label_bits, start, stop) for start, stop in pairwise(cuts)
    ]


def _sum_outer_bits(metrics: NDArray[Any]) -> NDArray[Any]:
    """Return ln Σ exp over axes 0 and 2 of (before, shared, after, periods)."""
    if metrics.shape[0] == metrics.shape[2] == 1:
        return metrics[0, :, 0]
    peaks = metrics.max(axis=(0, 2))
    shifted = np.maximum(metrics - peaks[:, None], _NEGLIGIBLE)
    return peaks + np.log(np.exp(shifted, out=shifted).sum(axis=(0, 2)))
