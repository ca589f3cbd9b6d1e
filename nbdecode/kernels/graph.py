"""A parity-check matrix as the kernels read it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.jit import inline
from nbdecode.kernels.layout import Layout
from nbdecode.kernels.routes import plan_route

NO_EDGE = -1


class Graph(NamedTuple):
    """An edge is a non-zero of H, numbered row by row."""

    check_starts: NDArray[Any]  # check c has the edges check_starts[c] : check_starts[c + 1]
    symbols: NDArray[Any]  # of each edge
    coefficients: NDArray[Any]
    first_edge: NDArray[Any]  # of each symbol, or NO_EDGE
    next_edge: NDArray[Any]  # a symbol's edges form a ring
    edge_routes: NDArray[Any]  # (edges, 2): the routes to the check and back to the symbol
    route_rows: NDArray[Any]
    route_lanes: NDArray[Any]
    exp: NDArray[Any]
    log: NDArray[Any]
    widest_check: int


def build_graph(
    layout: Layout,
    n: int,
    matrix: tuple[NDArray[Any], NDArray[Any], NDArray[Any]],
    exp: NDArray[Any],
    log: NDArray[Any],
) -> Graph:
    """Prepare a matrix with n columns, given as compressed rows: (starts, columns, values)."""
    starts, columns, values = matrix
    first_edge, next_edge = _symbol_rings(n, columns)
    # A message to a check holds h·x at x's old value, so it reads from position y / h.
    exponents = np.stack([-log[values] % (layout.q - 1), log[values]], axis=1)
    distinct, edge_routes = np.unique(exponents, return_inverse=True)
    routed = distinct if layout.bits else []
    route_rows = np.zeros((len(routed), layout.rows, 3), np.int32)
    route_lanes = np.zeros((len(routed), 2, layout.width), np.int32)
    for route, exponent in enumerate(routed):
        order = np.concatenate([[0], exp[log[1 : layout.q] + exponent]])
        route_rows[route], route_lanes[route] = plan_route(order, layout.width)
    return Graph(
        check_starts=starts.astype(np.uint32),
        symbols=columns.astype(np.uint32),
        coefficients=values.astype(np.uint32),
        first_edge=first_edge,
        next_edge=next_edge,
        edge_routes=edge_routes.reshape(-1, 2).astype(np.uint32),
        route_rows=route_rows,
        route_lanes=route_lanes,
        exp=exp.astype(np.uint32),
        log=log.astype(np.uint32),
        widest_check=int(np.diff(starts).max(initial=0)),
    )


def _symbol_rings(n: int, columns: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    by_symbol = np.argsort(columns, kind="stable")
    used, starts, degrees = np.unique(columns[by_symbol], return_index=True, return_counts=True)
    following = np.roll(by_symbol, -1)
    following[starts + degrees - 1] = by_symbol[starts]
    first_edge = np.full(n, NO_EDGE, np.int32)
    first_edge[used] = by_symbol[starts]
    next_edge = np.empty(len(columns), np.uint32)
    next_edge[by_symbol] = following
    return first_edge, next_edge


@inline
def times(graph: Graph, edge: int, value: int) -> int:
    """Multiply a field element by the edge's coefficient."""
    product = graph.exp[graph.log[graph.coefficients[edge]] + graph.log[max(value, 1)]]
    return np.int64(product) if value else 0  # type: ignore[return-value]


@inline
def minus(layout: Any, left: int, right: int) -> int:
    """Subtract in the field. `layout` is anything that has one."""
    return left ^ right if layout.bits else (left - right) % layout.q
