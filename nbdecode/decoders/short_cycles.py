"""A code's shortest cycles, as the kernels walk them."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from nbdecode.codes.cycles import short_cycles
from nbdecode.kernels.tower.feedback import Cycles

if TYPE_CHECKING:
    from nbdecode.codes import Code

_LENGTHS = 3  # the girth and the next two
NO_CYCLES = Cycles(np.zeros(1, np.int32), np.zeros((0, 3), np.int32), 0)


def shortest_cycles(code: Code, per_symbol: int) -> Cycles:
    """Take cycles by length until about `per_symbol` pass through the average symbol."""
    wanted = per_symbol * code.n
    edge_keys = np.repeat(np.arange(code.m), np.diff(code.row_starts)) * code.n + code.columns
    lengths, steps = [0], [NO_CYCLES.steps]
    for cycles in islice(short_cycles(code.matrix, keep=4 * wanted), _LENGTHS):
        length = cycles.length // 2
        room = (wanted - sum(lengths)) // length
        if room == 0:
            break
        chosen = np.random.default_rng(0).permutation(cycles.nodes)[:room].astype(np.int64)
        symbols, checks = chosen[:, 0::2], chosen[:, 1::2] - code.n
        entries = np.searchsorted(edge_keys, checks * code.n + symbols)
        exits = np.searchsorted(edge_keys, checks * code.n + np.roll(symbols, -1, axis=1))
        steps.append(np.stack([checks, entries, exits], axis=-1).reshape(-1, 3).astype(np.int32))
        lengths += [length] * len(chosen)
        if 2 * sum(lengths) >= wanted:
            break
    return Cycles(np.cumsum(lengths, dtype=np.int32), np.concatenate(steps), max(lengths))
