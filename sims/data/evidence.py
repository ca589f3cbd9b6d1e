"""From a user's frames to a decoder's input, and a diagnosis when little decodes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbdecode.decoders.base import Decoder, DecodeResult

Array = NDArray[Any]


@dataclass(frozen=True)
class Reading:
    """How to understand a frame.

    Attributes:
        positive: the bit that a positive LLR favours.
        error_probability: how often a hard bit or symbol is wrong.
        sent: the positions of the symbols that a frame holds.
    """

    kind: str
    bit_order: str
    positive: int
    error_probability: float
    sent: Array

    def decode(self, decoder: Decoder, frames: Array, syndromes: Array | None) -> DecodeResult:
        evidence = self._evidence(frames.reshape(len(frames), len(self.sent), -1), decoder.code.q)
        whole = np.zeros((len(frames), decoder.code.n, evidence.shape[2]), evidence.dtype)
        whole[:, self.sent] = evidence
        if self.kind in ("bits", "llr"):
            return decoder.decode_bits(whole.reshape(len(frames), -1), syndromes=syndromes)
        return decoder.decode(whole, syndromes=syndromes)

    def alternatives(self) -> dict[str, Reading]:
        """Return the other ways to read bits, each with the options that select it."""
        if self.kind not in ("bits", "llr"):
            return {}
        order, positive = "lsb" if self.bit_order == "msb" else "msb", 1 - self.positive
        sign_option, order_option = f"--llr-sign {positive}", f"--bit-order {order}"
        return {
            sign_option: replace(self, positive=positive),
            order_option: replace(self, bit_order=order),
            f"{sign_option} {order_option}": replace(self, positive=positive, bit_order=order),
        }

    def _evidence(self, values: Array, q: int) -> Array:
        """Map (frames, symbols, per symbol) to LLRs or log-likelihoods."""
        values = values.astype(np.float32 if values.dtype == np.float32 else np.float64)
        odds = (1 - self.error_probability) / self.error_probability
        if self.kind == "symbols":
            return (values == np.arange(q)) * np.float32(math.log(odds * (q - 1)))
        if self.kind == "likelihoods":
            with np.errstate(divide="ignore"):
                return np.log(values)
        if self.kind == "log-likelihoods":
            return values
        llrs = (1 - 2 * values) * math.log(odds) if self.kind == "bits" else values
        return llrs[..., :: 1 if self.bit_order == "msb" else -1] * (1 - 2 * self.positive)


def better_reading(
    reading: Reading, decoder: Decoder, frames: Array, syndromes: Array | None
) -> str | None:
    """Try the other signs and bit orders on a few frames, and describe one that works."""

    def valid(candidate: Reading) -> int:
        return int(candidate.decode(decoder, frames, syndromes).valid.sum())

    counts = {options: valid(each) for options, each in reading.alternatives().items()}
    best = max(counts, key=counts.__getitem__, default=None)
    if best is None or counts[best] <= max(valid(reading), (len(frames) - 1) // 2):
        return None
    return f"with {best}, {counts[best]} of the first {len(frames)} frames are valid"
