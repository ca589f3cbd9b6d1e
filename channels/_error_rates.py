"""Exact error rates of Gray-labelled PSK and square QAM, deciding for the nearest point.

Craig's form writes each as an integral of exp(−s) over an angle. Fading replaces exp(−s) by its
mean over the gain, so one set of formulas serves every channel.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from channels._checks import bits_in, counts_bits
from channels._constellations import SIZES, gray

Decay = Callable[[NDArray[Any]], NDArray[Any]]
"""s -> the mean of exp(−s·|gain|²)."""


def error_rates(name: str, snr: float, decay: Decay) -> tuple[float, float]:
    """Return the error rates of a bit and of a point, at `snr` = Es/N0."""
    if name in ("bpsk", "psk8"):
        return _psk(SIZES[name], snr, decay)
    return _qam(math.isqrt(SIZES[name]), snr, decay)


def uniform_error_rate(symbol_rate: float, q: int, metric: str) -> float | None:
    """Return the bit or symbol error rate when all wrong symbols are equally likely."""
    if not counts_bits(metric):
        return symbol_rate
    return symbol_rate * q / (2 * (q - 1)) if bits_in(q) else None


def _craig(snr: float, angle: float, decay: Decay) -> float:
    """(1/π) ∫ decay(snr / sin²θ) dθ from 0 to `angle`. For π/2 it is Q(sqrt(2·snr))."""
    nodes, weights = np.polynomial.legendre.leggauss(100)
    angles = (nodes + 1) * angle / 2
    return float(weights @ decay(snr / np.sin(angles) ** 2)) * angle / (2 * math.pi)


def _psk(size: int, snr: float, decay: Decay) -> tuple[float, float]:
    borders = np.arange(1, size, 2) * math.pi / size
    beyond = [_craig(snr * math.sin(border) ** 2, math.pi - border, decay) for border in borders]
    mean_flips = [_flips(size, step).mean() for step in range(size // 2 + 1)]
    return float(np.diff(mean_flips) @ beyond) / math.log2(size), beyond[0]


def _qam(side: int, snr: float, decay: Decay) -> tuple[float, float]:
    nearest = 1.5 * snr / (side**2 - 1)
    flips = 0.0
    for step in range(1, side):
        more_flips = (_flips(side, step) - _flips(side, step - 1))[: side - step].sum()
        flips += 2 * more_flips * _craig((2 * step - 1) ** 2 * nearest, math.pi / 2, decay)
    inner = 1 - 1 / side
    either, both = _craig(nearest, math.pi / 2, decay), _craig(nearest, math.pi / 4, decay)
    return float(flips) / (side * math.log2(side)), 4 * inner * (either - inner * both)


def _flips(size: int, step: int) -> NDArray[Any]:
    """Count the bits in which each place's Gray label differs from the one `step` further on."""
    return np.bitwise_count(gray(size) ^ np.roll(gray(size), -step)).astype(int)
