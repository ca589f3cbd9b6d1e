"""Additive white Gaussian noise."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from channels._checks import as_symbols, bits_in, counts_bits, symbol_snr
from channels._noise import gaussian
from channels.base import Channel, Received


@dataclass(frozen=True)
class AWGN(Channel):
    """y = x + noise."""

    modulation: str = "bpsk"

    def transmit(
        self, symbols: NDArray[Any], *, q: int, point: float, rate: float, rng: np.random.Generator
    ) -> Received:
        symbols = as_symbols(symbols, q)
        bits = bits_in(q)
        if not bits:
            raise ValueError(f"GF({q}) has no bits to send with BPSK")
        mean = 4 * symbol_snr(point, q=q, rate=rate) / bits
        signs = 1 - 2 * (np.arange(q)[:, None] >> np.arange(bits)[::-1] & 1)
        llrs = gaussian(rng, symbols.size * bits, math.sqrt(2 * mean))
        llrs += (mean * signs).astype(np.float32).take(symbols, axis=0).ravel()
        return Received(llrs=llrs.reshape(len(symbols), symbols.shape[1] * bits))

    def uncoded_error_rate(self, *, q: int, point: float, metric: str = "ber") -> float | None:
        ber = math.erfc(math.sqrt(10 ** (point / 10))) / 2
        return ber if counts_bits(metric) else -math.expm1(bits_in(q) * math.log1p(-ber))
