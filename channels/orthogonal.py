"""Orthogonal signalling, such as FSK or PPM, on AWGN."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from channels._batches import new_likelihoods, slices
from channels._checks import as_symbols, symbol_snr
from channels._error_rates import uniform_error_rate
from channels._noise import add_noise
from channels.base import Channel, Received


@dataclass(frozen=True, kw_only=True)
class Orthogonal(Channel):
    """Each symbol is one of q orthogonal waveforms. Swept by Eb/N0 in dB.

    With a = sqrt(2·Es/N0), the q matched filters give y = a·[x is sent] + noise of variance 1 on
    each axis. The log-likelihood is a·Re y, or ln I0(a·|y|) when the phase is unknown.

    Attributes:
        coherent: whether the receiver knows the carrier's phase.
    """

    coherent: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.coherent, bool):
            raise ValueError(f"coherent must be true or false, not {self.coherent!r}")

    def transmit(
        self, symbols: NDArray[Any], *, q: int, point: float, rate: float, rng: np.random.Generator
    ) -> Received:
        symbols = as_symbols(symbols, q)
        amplitude = math.sqrt(2 * symbol_snr(point, q=q, rate=rate))
        likelihoods = new_likelihoods(len(symbols), symbols.shape[1], q)
        outputs = likelihoods.reshape(-1, q)
        outputs[np.arange(symbols.size), symbols.ravel()] = amplitude**2
        add_noise(outputs, amplitude, rng)
        if not self.coherent:
            for part in slices(len(outputs), q):
                quadrature = np.zeros_like(outputs[part])
                add_noise(quadrature, amplitude, rng)
                outputs[part] = _log_bessel(np.hypot(outputs[part], quadrature))
        return Received(log_likelihoods=likelihoods)

    def uncoded_error_rate(self, *, q: int, point: float, metric: str = "ber") -> float | None:
        """Integrate, over the right filter's output, the chance that another one exceeds it."""
        from scipy.special import i0e, log_ndtr

        amplitude = math.sqrt(2 * symbol_snr(point, q=q, rate=1))
        step = 1e-3
        outputs = np.arange(-10 if self.coherent else 0, 60, step) + step / 2
        density = np.exp(-((outputs - amplitude) ** 2) / 2)
        if self.coherent:
            density /= math.sqrt(2 * math.pi)
            log_below = log_ndtr(outputs)
        else:
            density *= outputs * i0e(amplitude * outputs)
            log_below = np.log1p(-np.exp(-(outputs**2) / 2))
        symbol_rate = float(density @ -np.expm1((q - 1) * log_below)) * step
        return uniform_error_rate(symbol_rate, q, metric)


def _log_bessel(values: NDArray[Any]) -> NDArray[Any]:
    from scipy.special import i0e  # imported late: it costs more than all of this package

    return values + np.log(i0e(values))
