"""A code's short cycles and the thetas that they form, as the series kernel walks them."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations, islice, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nbdecode.decoders.short_cycles import NO_CYCLES, shortest_cycles
from nbdecode.kernels.series.walks import Loops

if TYPE_CHECKING:
    from nbdecode.codes import Code

Corner = tuple[int, int, int]  # a check, and the edges on which a walk enters and leaves it
Walk = tuple[Corner, ...]

_MOST_ARCS = 200_000  # a code with more is so long that its thetas are rare
_ARCS_PER_PAIR = 24  # the shortest between two checks


class Strand(NamedTuple):
    """A path between two checks, each given with the edge that the path takes there."""

    start: tuple[int, int]
    corners: Walk
    end: tuple[int, int]


def short_loops(code: Code, cycles_per_symbol: int, thetas_per_symbol: int) -> Loops:
    """List the shortest loops until about so many of each kind pass through the average symbol."""
    listed = shortest_cycles(code, cycles_per_symbol) if cycles_per_symbol else NO_CYCLES
    steps = [tuple(step) for step in listed.steps.tolist()]
    cycles = [tuple(steps[start:stop]) for start, stop in pairwise(listed.starts.tolist())]
    thetas = _thetas(code, cycles, thetas_per_symbol * code.n)

    strands = {strand: None for theta in thetas for strand in theta}
    walk_of = {strand: len(cycles) + index for index, strand in enumerate(strands)}
    walks = cycles + [strand.corners for strand in strands]
    corner_of: dict[Corner, int] = {}
    passed = [corner_of.setdefault(corner, len(corner_of)) for walk in walks for corner in walk]
    tips = [((0, 0), (0, 0))] * len(cycles) + [(strand.start, strand.end) for strand in strands]
    return Loops(
        corners=np.array(list(corner_of), np.int32).reshape(-1, 3),
        starts=np.cumsum([0, *map(len, walks)], dtype=np.int32),
        steps=np.array(passed, np.int32),
        cycles=len(cycles),
        thetas=np.array([[walk_of[s] for s in theta] for theta in thetas], np.int64).reshape(-1, 3),
        tips=np.array(tips, np.int32).reshape(-1, 2, 2),
        longest=listed.longest,
    )


def _thetas(code: Code, cycles: list[Walk], budget: int) -> list[tuple[Strand, ...]]:
    """Join three arcs of the cycles, into at most one symbol more than the longest cycle has."""
    lengths = list(map(len, cycles))
    if not cycles or not budget or 1.5 * min(lengths) > max(lengths) + 1:
        return []
    arcs = (arc for cycle in cycles for arc in _arcs(cycle))
    between: dict[tuple[int, int], dict[Strand, set[int]]] = defaultdict(dict)
    for arc in islice(arcs, _MOST_ARCS):
        between[arc.start[0], arc.end[0]][arc] = _nodes(code, arc)

    found: list[tuple[Strand, ...]] = []
    most = max(lengths) + 1
    for nodes in between.values():
        shortest = sorted(nodes, key=lambda arc: len(arc.corners))[:_ARCS_PER_PAIR]
        for theta in combinations(shortest, 3):
            size = _size(theta)
            if size <= most and len(set().union(*map(nodes.__getitem__, theta))) == 2 * size - 3:
                found.append(theta)
    found.sort(key=_size)
    return found[: np.searchsorted(np.cumsum(list(map(_size, found))), budget, side="right")]


def _arcs(cycle: Walk) -> list[Strand]:
    """Both ways round between each two checks of a cycle, from the lower-numbered one."""
    backwards = tuple((check, leave, entry) for check, entry, leave in cycle[::-1])
    arcs = []
    for walk in cycle, backwards:
        for first in range(len(walk)):
            (start, _, leave), *rest = walk[first:] + walk[:first]
            arcs += [
                Strand((start, leave), tuple(rest[:steps]), (end, entry))
                for steps, (end, entry, _) in enumerate(rest)
                if start < end
            ]
    return arcs


def _nodes(code: Code, arc: Strand) -> set[int]:
    """The symbols, and n + the checks, strictly between an arc's ends."""
    edges = [arc.start[1], *(leave for _, _, leave in arc.corners)]
    return {*code.columns[edges].tolist(), *(code.n + check for check, _, _ in arc.corners)}


def _size(theta: tuple[Strand, ...]) -> int:
    return sum(len(strand.corners) + 1 for strand in theta)
