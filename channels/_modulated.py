"""What AWGN and Rayleigh fading share: y = gain · x + noise, with x from a constellation."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from channels._batches import new_likelihoods, slices
from channels._checks import as_symbols, bits_in, counts_bits, symbol_snr
from channels._constellations import SIZES, Modulation, as_modulation, unit_points
from channels._error_rates import error_rates
from channels._mapping import bit_signs, to_labels, to_symbol_likelihoods
from channels._noise import add_noise
from channels.base import Channel, Received

_BITWISE = ("bpsk", "qpsk")  # each bit has an axis to itself, so bit LLRs lose nothing


@dataclass(frozen=True)
class Modulated(Channel):
    """A constellation in Gaussian noise. The receiver knows the gain, so its phase is left out."""

    modulation: Modulation = "bpsk"

    def __post_init__(self) -> None:
        object.__setattr__(self, "modulation", as_modulation(self.modulation))

    @cached_property
    def points(self) -> NDArray[np.complex128]:
        """The constellation at a mean energy of 1. Point i carries the label i."""
        return unit_points(self.modulation)

    @abstractmethod
    def _power_gains(self, frames: int, uses: int, rng: np.random.Generator) -> NDArray[Any] | None:
        """Draw |gain|² for (frames, uses) points. None means 1 throughout."""

    @abstractmethod
    def _decay(self, exponents: NDArray[Any]) -> NDArray[Any]:
        """Return the mean of exp(−exponents · |gain|²)."""

    @abstractmethod
    def _fades_independently(self) -> bool:
        """Whether each point's gain is independent of its neighbours' gains."""

    def transmit(
        self, symbols: NDArray[Any], *, q: int, point: float, rate: float, rng: np.random.Generator
    ) -> Received:
        symbols = as_symbols(symbols, q)
        size = len(self.points)
        uses = _points_per_frame(symbols.shape[1], q, size)
        snr = symbol_snr(point, q=q, rate=rate) * symbols.shape[1] / max(1, uses)
        if self.modulation in _BITWISE:
            return Received(llrs=self._send_bits(symbols, bits_in(q), bits_in(size), snr, rng))
        likelihoods = new_likelihoods(len(symbols), symbols.shape[1], q)
        points = math.sqrt(snr) * self.points
        for part in slices(len(symbols) if uses else 0, uses * size + symbols.shape[1] * q):
            self._send_points(symbols[part], points, rng, likelihoods[part])
        return Received(log_likelihoods=likelihoods)

    def uncoded_error_rate(self, *, q: int, point: float, metric: str = "ber") -> float | None:
        wants_bits, symbol_bits = counts_bits(metric), bits_in(q)
        if not isinstance(self.modulation, str) or not symbol_bits:
            return None
        label_bits = bits_in(SIZES[self.modulation])
        snr = label_bits * symbol_snr(point, q=2, rate=1)
        bit_rate, point_rate = error_rates(self.modulation, snr, self._decay)
        if wants_bits or q == 2:
            return bit_rate
        uses, split_point = divmod(symbol_bits, label_bits)
        if split_point or (uses > 1 and not self._fades_independently()):
            return None
        return -math.expm1(uses * math.log1p(-point_rate))

    def _send_bits(
        self, symbols: NDArray[Any], bits: int, axes: int, snr: float, rng: np.random.Generator
    ) -> NDArray[np.float32]:
        """Draw the LLRs, which are normal: mean ±4·|gain|²·snr/axes, variance twice that."""
        mean = 4 * snr / axes
        llrs = bit_signs(symbols, bits, mean)
        frames, length = llrs.shape
        powers = self._power_gains(frames, math.ceil(length / axes), rng)
        if powers is None:
            add_noise(llrs, math.sqrt(2 * mean), rng)
            return llrs
        gains = np.sqrt(powers).repeat(axes, axis=1)[:, :length]
        llrs *= gains
        add_noise(llrs, math.sqrt(2 * mean), rng)
        llrs *= gains
        return llrs

    def _send_points(
        self,
        symbols: NDArray[Any],
        points: NDArray[Any],
        rng: np.random.Generator,
        likelihoods: NDArray[np.float32],
    ) -> None:
        """Fill in the likelihoods of a few frames. The points are scaled so that N0 = 1."""
        frames, n, q = likelihoods.shape
        widths = bits_in(q), bits_in(len(points))
        labels = symbols if len(points) == q else to_labels(symbols, *widths, rng)
        powers = self._power_gains(frames, labels.shape[1], rng)
        gains = np.ones(labels.size, np.float32) if powers is None else np.sqrt(powers).ravel()
        plane = np.array([points.real, points.imag], np.float32)
        received = np.ascontiguousarray(plane.take(labels.ravel(), axis=1) * gains)
        add_noise(received, math.sqrt(0.5), rng)
        # −|y − gain·x|², multiplied out so that one matrix product gives it for every x.
        of_received = np.vstack([2 * gains * received, -(gains**2), -(received**2).sum(axis=0)])
        of_points = np.vstack([plane, (plane**2).sum(axis=0), np.ones(len(points), np.float32)])
        if len(points) == q:
            np.matmul(of_received.T, of_points, out=likelihoods.reshape(-1, q))
        else:
            padded = to_symbol_likelihoods(of_points.T @ of_received, *widths)
            likelihoods[:] = padded.reshape(frames, -1, q)[:, :n]


def _points_per_frame(n: int, q: int, size: int) -> int:
    if size == q:
        return n
    if not bits_in(q):
        raise ValueError(
            f"GF({q}) has no bits to map onto {size} points: use a constellation of {q} points, "
            "or the orthogonal, ccsk, symmetric or erasure channel"
        )
    if not bits_in(size):
        raise ValueError(f"{size} points cannot carry the bits of GF({q}): use a power of two")
    return math.ceil(n * bits_in(q) / bits_in(size))
