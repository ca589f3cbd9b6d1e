"""Belief propagation, then ordered-statistics decoding."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nbdecode.decoders.base import Decoder, DecodeResult
from nbdecode.decoders.binary_image import BinaryImage
from nbdecode.decoders.bp import BP
from nbdecode.decoders.inputs import one_of, peak_at_zero, symbol_log_likelihoods, whole_number
from nbdecode.kernels.elimination import Bits
from nbdecode.kernels.reprocessing import reprocess

if TYPE_CHECKING:
    from nbdecode.codes import Code

MAX_BITS = 1 << 14


class OSD(Decoder):
    """BP, and ordered-statistics decoding of the binary image on the frames that it leaves invalid.

    The most reliable independent bits determine a codeword. Every way to flip up to `order` of
    them gives another, and the one that the channel makes likeliest wins.

    Args:
        code: a code over GF(2^p), of at most 16,384 bits.
        order: the most flips.
        ranking: what ranks the bits: BP's "mean" beliefs over its iterations, its "final"
            beliefs, or the "channel". "both" searches twice, by "mean" and by "channel".
        patterns: the most patterns tried for each number of flips. Where there are more, only
            the least reliable bits are flipped, and the frame is reported as `exhausted`.
        iterations, schedule: as for `BP`.
    """

    def __init__(
        self,
        code: Code,
        *,
        order: int = 2,
        ranking: str = "both",
        patterns: int = 10**7,
        iterations: int = 20,
        schedule: str = "layered",
    ) -> None:
        super().__init__(code)
        _check_code(code)
        self.order = whole_number("order", order, 0, 8)
        self.ranking = one_of("ranking", ranking, ("both", "mean", "final", "channel"))
        self.patterns = whole_number("patterns", patterns, 1)
        self._bp = BP(code, iterations=iterations, schedule=schedule)
        self.iterations, self.schedule = self._bp.iterations, self._bp.schedule

    def decode_frames(
        self, log_likelihoods: NDArray[Any], syndromes: NDArray[np.int32], posteriors: bool
    ) -> DecodeResult:
        result = self._bp.decode_frames(log_likelihoods, syndromes, posteriors)
        return self._repair(result, syndromes, lambda frame: peak_at_zero(log_likelihoods[frame]))

    def decode_bit_frames(
        self, llrs: NDArray[Any], syndromes: NDArray[np.int32], posteriors: bool
    ) -> DecodeResult:
        def expand(frame: int) -> NDArray[Any]:
            return symbol_log_likelihoods(llrs[frame, None], self.code.field.bits)[0]

        result = self._bp.decode_bit_frames(llrs, syndromes, posteriors)
        return self._repair(result, syndromes, expand)

    def _repair(
        self, result: DecodeResult, syndromes: NDArray[Any], logs_of: Callable[[int], NDArray[Any]]
    ) -> DecodeResult:
        """Replace BP's invalid words, in place. A syndrome that no word has stays invalid."""
        exhausted = np.zeros_like(result.valid)
        failed = np.flatnonzero(~result.valid)
        starts, solvable = self._image.words_with(syndromes[failed])
        for frame, start in zip(failed[solvable], starts[solvable], strict=True):
            logs = logs_of(frame).astype(np.float64)
            found = [
                self._search(logs, beliefs, start, result.posteriors is not None)
                for beliefs in self._beliefs(logs, syndromes[frame])
            ]
            _, result.symbols[frame], votes = max(found, key=lambda search: search[0])
            result.valid[frame] = True
            exhausted[frame] = any(self._windows < len(self._image.generator))
            if result.posteriors is not None:
                result.posteriors[frame] = votes / votes.sum(axis=1, keepdims=True)
        return replace(result, exhausted=exhausted)

    def _beliefs(self, logs: NDArray[Any], syndrome: NDArray[Any]) -> list[NDArray[Any]]:
        """Return the (n, q) weights that rank the bits, for each search."""
        if self.ranking == "channel":
            return [np.exp(logs)]
        if self.ranking == "final":
            return [
                np.asarray(self._bp.decode(logs, syndromes=syndrome, posteriors=True).posteriors)
            ]
        mean = self._bp.mean_beliefs(logs, syndrome)
        return [mean] if self.ranking == "mean" else [mean, np.exp(logs)]

    def _search(
        self, logs: NDArray[Any], beliefs: NDArray[Any], start: Bits, voting: bool
    ) -> tuple[float, NDArray[Any], NDArray[Any]]:
        """Return the best word's log-likelihood, the word, and the votes of all words tried."""
        image, bits = self._image, self.code.field.bits
        ones, zeros = beliefs @ self._bit_table, beliefs @ (1 - self._bit_table)
        doubts = np.minimum(ones, zeros) / (ones + zeros)
        ranking = image.columns[np.argsort(doubts, axis=None, kind="stable")]
        trusted = ((ones > zeros) @ (1 << np.arange(bits))).astype(np.int32)
        votes = np.zeros((len(logs) if voting else 0, self.code.q))
        word = reprocess(image.generator, start, ranking, trusted, logs, bits, self._windows, votes)
        return logs[np.arange(len(word)), word].sum(), word, votes

    @cached_property
    def _image(self) -> BinaryImage:
        return BinaryImage(self.code)

    @cached_property
    def _bit_table(self) -> NDArray[np.float64]:
        values, places = np.arange(self.code.q), np.arange(self.code.field.bits)
        return (values[:, None] >> places & 1).astype(np.float64)

    @cached_property
    def _windows(self) -> NDArray[np.int64]:
        """For 1, 2, ... flips: the most basis bits among which `patterns` covers every choice."""
        sizes = range(len(self._image.generator) + 1)
        windows = [
            bisect_right([math.comb(size, flips) for size in sizes], self.patterns) - 1
            for flips in sizes[1 : self.order + 1]
        ]
        return np.array(windows, np.int64)


def _check_code(code: Code) -> None:
    if not code.field.bits:
        raise ValueError(f"OSD works on bits, and GF({code.q}) has none: use BP or LoopTower")
    length = max(code.n, code.m) * code.field.bits
    if length > MAX_BITS:
        raise ValueError(
            f"OSD takes codes of up to {MAX_BITS:,} bits, since its cost is cubic, and this one "
            f"has {length:,}: use BP or LoopTower"
        )
