"""What a file's numbers are: symbols, hard bits, LLRs or likelihoods."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbdecode.codes import Field
from sims.data.reading import Source

HARD = ("bits", "symbols")
ALL = (*HARD, "llr", "likelihoods", "log-likelihoods")


@dataclass(frozen=True)
class Shapes:
    """The forms that a frame of `symbols` field elements can take, likeliest kind first."""

    field: Field
    symbols: int
    kinds: tuple[str, ...]

    def __post_init__(self) -> None:
        if not self.usable:
            raise ValueError(f"GF({self.field.q}) has no bits: use symbols or likelihoods")

    @property
    def usable(self) -> list[str]:
        return [kind for kind in self.kinds if self.per_symbol(kind)]

    @property
    def has_bits(self) -> bool:
        return "bits" in self.usable

    @property
    def widths(self) -> set[int]:
        """The row lengths that may occur."""
        widths = {width for kind in self.usable for width in self._widths(kind)}
        return widths | {self.symbols} if "likelihoods" in self.kinds[-1] else widths

    def per_symbol(self, kind: str) -> int:
        if kind in ("bits", "llr"):
            return self.field.bits
        return 1 if kind == "symbols" else self.field.q

    def length(self, kind: str) -> int:
        return self.symbols * self.per_symbol(kind)

    def detect(self, source: Source) -> str:
        """Tell the kind from the length of the rows, and then from the values."""
        fitting = [kind for kind in self.usable if source.width in (1, *self._widths(kind))]
        if not fitting:
            needs = ", ".join(f"{self.length(kind):,} {kind}" for kind in self.usable)
            halves = source.width // 2 in (1, *self.widths) and source.width % 2 == 0
            commas = " (or are its commas decimal marks? then use points)" * halves
            raise ValueError(
                f"{source.path}: a row has {source.width:,} numbers, but a frame of this code "
                f"has {needs}. Give a frame per row, or one long column{commas}"
            )
        sample = source.sample[~np.isnan(source.sample)]
        plausible = (kind for kind in fitting if not self._misfits(kind, sample).any())
        return next(plausible, fitting[-1])

    def check(self, kind: str, frames: NDArray[Any], done: int, source: Source) -> None:
        """Refuse values that are not of the kind. `done` frames came before these."""
        wrong = np.argwhere(self._misfits(kind, frames))
        if len(wrong):
            frame, place = wrong[0]
            allowed = {
                "bits": "bits are 0 or 1",
                "symbols": f"symbols are whole numbers from 0 to {self.field.q - 1}",
                "likelihoods": "likelihoods are finite and not negative",
            }.get(kind, "it must be a number, and 0 if nothing was received")
            raise ValueError(
                f"{source.path}: frame {done + frame + 1}, item {place + 1} is "
                f"{frames[frame, place]:g}, but {allowed} (--input names the kind of data)"
            )

    def _widths(self, kind: str) -> tuple[int, ...]:
        """A row is a frame, or for likelihoods also one symbol."""
        return (self.length(kind), self.field.q) if "likelihoods" in kind else (self.length(kind),)

    def _misfits(self, kind: str, values: NDArray[Any]) -> NDArray[np.bool_]:
        if kind in HARD:
            top = 1 if kind == "bits" else self.field.q - 1
            fractional = values != values.round() if values.dtype.kind == "f" else False
            return (values < 0) | (values > top) | fractional
        return ~np.isfinite(values) | (values < 0) if kind == "likelihoods" else np.isnan(values)


def to_bits(symbols: NDArray[Any], bits: int, order: str) -> NDArray[Any]:
    """Map (frames, n) symbols to (frames, n·bits), each symbol's "msb" or "lsb" first."""
    return (symbols[..., None] >> _shifts(bits, order) & 1).reshape(len(symbols), -1)


def to_symbols(frames: NDArray[Any], bits: int, order: str) -> NDArray[Any]:
    """Undo `to_bits`."""
    return frames.astype(np.int32).reshape(len(frames), -1, bits) @ (1 << _shifts(bits, order))


def _shifts(bits: int, order: str) -> NDArray[np.int32]:
    return np.arange(bits, dtype=np.int32)[:: -1 if order == "msb" else 1]
