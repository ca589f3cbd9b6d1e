"""Gaussian noise by the Box-Muller transform, several times as fast as `standard_normal`."""

import math

import numpy as np
from numpy.typing import NDArray

_PAIRS_PER_PASS = 1 << 15  # small enough to stay in the cache
_COARSE = 1 << 12  # a 32-bit uniform below this has too few digits for the far tail


def gaussian(rng: np.random.Generator, size: int, deviation: float = 1.0) -> NDArray[np.float32]:
    """Return `size` independent normal values of mean 0.

    A pair is sqrt(−2 ln u) · (cos θ, sin θ), with 16 random bits in θ and 32 in u. The rare
    small u, which make the tails, get 53 bits more, so that the tails reach 10 deviations.
    """
    noise = np.empty(size + -size % 8, np.float32)
    for start in range(0, len(noise), 2 * _PAIRS_PER_PASS):
        cosines, sines = noise[start : start + 2 * _PAIRS_PER_PASS].reshape(2, -1)
        radii = _radii(rng, len(sines), deviation)
        angles = _random_words(rng, len(sines) // 4).view(np.int16).astype(np.float32)
        angles *= 2 * math.pi / 2**16
        np.cos(angles, out=cosines)
        np.sin(angles, out=sines)
        cosines *= radii
        sines *= radii
    return noise[:size]


def _radii(rng: np.random.Generator, count: int, deviation: float) -> NDArray[np.float32]:
    values = _random_words(rng, count // 2).view(np.uint32).astype(np.float32)
    if values.min() < _COARSE:
        coarse = np.flatnonzero(values < _COARSE)
        values[coarse] += 1 - rng.random(len(coarse))
    values *= 2.0**-32
    np.log(values, out=values)
    values *= -2
    np.sqrt(values, out=values)
    values *= deviation
    return values


def _random_words(rng: np.random.Generator, count: int) -> NDArray[np.uint64]:
    # Not `random_raw`: some bit generators fill only half of each word.
    return rng.integers(1 << 64, size=count, dtype=np.uint64)
