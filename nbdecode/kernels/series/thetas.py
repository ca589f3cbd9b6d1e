"""The term of a theta: two checks joined by three strands, the simplest loop that branches."""

import math
from typing import Any

from numpy.typing import NDArray

from nbdecode.kernels.jit import inline, piece
from nbdecode.kernels.series.corners import Gauge, set_pair, spectrum_without
from nbdecode.kernels.series.matrices import inner_product, project, row, set_identity, set_product
from nbdecode.kernels.series.walks import (
    AROUND,
    CLOSURE,
    NEGLIGIBLE,
    PREFIX,
    SLICES,
    STRANDS,
    Loops,
    Sums,
    add_diagonal,
    add_walk,
    set_suffixes,
    walk_term,
)
from nbdecode.kernels.simd.messages import Message, scratch
from nbdecode.kernels.sum_product.graph import Graph
from nbdecode.kernels.sum_product.state import State
from nbdecode.kernels.sum_product.transform import transform

Array = NDArray[Any]

START, END = range(2)
_CHECK, _EDGE = range(2)


@piece
def add_theta(
    sums: Sums, graph: Graph, state: State, gauge: Gauge, loops: Loops, strands: Array
) -> float:
    """Add the marginals of a theta's symbols, a strand at a time, and return its term r."""
    for index in range(3):
        if not _set_strand(sums, graph, gauge, loops, strands[index], STRANDS + index):
            return 0.0
    at_start, at_end, term = scratch(state.terms), scratch(state.terms), 0.0
    _rest_of_fork(at_start, graph, state, gauge, loops.tips[:, START], strands)
    _rest_of_fork(at_end, graph, state, gauge, loops.tips[:, END], strands)
    for index in range(3):
        walk = strands[index]
        _close_strand(sums, gauge, at_start, at_end, loops.tips, strands, index)
        first, last = _end_symbols(graph, loops, walk)
        project(sums.matrices, CLOSURE, gauge.roots[last], gauge.roots[first])
        term = walk_term(sums) if set_suffixes(sums, loops, walk) else 0.0
        if abs(term) < NEGLIGIBLE:
            return 0.0
        add_walk(sums, graph, loops, walk)
        add_diagonal(sums, last, CLOSURE, PREFIX)
    return term


@inline
def _end_symbols(graph: Graph, loops: Loops, walk: int) -> tuple[int, int]:
    tips = loops.tips[walk]
    return graph.symbols[tips[START, _EDGE]], graph.symbols[tips[END, _EDGE]]


@inline
def _set_strand(sums: Sums, graph: Graph, gauge: Gauge, loops: Loops, walk: int, at: int) -> bool:
    """Set one matrix to the excited part of a strand, and say whether any is left."""
    first, _ = _end_symbols(graph, loops, walk)
    set_identity(sums.matrices, at)
    project(sums.matrices, at, gauge.roots[first], gauge.roots[first])
    for step in range(loops.starts[walk], loops.starts[walk + 1]):
        corner = sums.first_corner + loops.steps[step]
        if set_product(sums.matrices, at, at, corner) < NEGLIGIBLE**2:
            return False
    return True


@piece
def _rest_of_fork(
    rest: Message, graph: Graph, state: State, gauge: Gauge, tips: Array, strands: Array
) -> None:
    edges = tips[strands[0], _EDGE], tips[strands[1], _EDGE], tips[strands[2], _EDGE]
    spectrum_without(rest, graph, state, gauge, tips[strands[0], _CHECK], edges)
    transform(rest)


@inline
def _close_strand(
    sums: Sums,
    gauge: Gauge,
    at_start: Message,
    at_end: Message,
    tips: Array,
    strands: Array,
    index: int,
) -> None:
    """Sum over the other two strands, M and N: closure[y, x] = ⟨fork(x)·N, M·fork'(y)⟩."""
    matrices, second, third = sums.matrices, (index + 1) % 3, (index + 2) % 3
    walks = strands[index], strands[second], strands[third]
    for y in range(matrices.q):
        _set_fork(sums, gauge, at_end, tips[:, END], walks, y)
        set_product(matrices, SLICES + y, STRANDS + second, AROUND)
    for x in range(matrices.q):
        _set_fork(sums, gauge, at_start, tips[:, START], walks, x)
        set_product(matrices, AROUND, AROUND, STRANDS + third)
        for y in range(matrices.q):
            row(matrices, CLOSURE, y).values[x] = inner_product(matrices, AROUND, SLICES + y)


@inline
def _set_fork(
    sums: Sums, gauge: Gauge, rest: Message, tips: Array, walks: tuple[int, int, int], rank: int
) -> None:
    """Set AROUND to a check's factor on three strands, with the first held at one colour."""
    held, second, third = tips[walks[0], _EDGE], tips[walks[1], _EDGE], tips[walks[2], _EDGE]
    weight = gauge.amplitudes[held].values[rank] * math.sqrt(gauge.rho[held])
    set_pair(sums.matrices, AROUND, gauge, rest, second, third, gauge.products[held, rank], weight)
