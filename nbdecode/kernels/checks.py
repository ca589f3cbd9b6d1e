"""The check update of sum-product.

A check tells each symbol the distribution of its syndrome minus the other terms h·x. That
is a convolution: a product of Walsh-Hadamard spectra over GF(2^p), done directly over GF(p).
"""

from nbdecode.kernels.arithmetic import at_least, copy, fill, multiply, scale, total
from nbdecode.kernels.graph import Graph, minus, times
from nbdecode.kernels.jit import inline
from nbdecode.kernels.messages import Message, scratch
from nbdecode.kernels.state import State, towards_check
from nbdecode.kernels.transform import permute, transform

TO_CHECK, TO_SYMBOL = 0, 1


@inline
def update_check(graph: Graph, state: State, check: int) -> None:
    """Send each edge the combination of the terms before it and the terms after it."""
    first, stop = graph.check_starts[check], graph.check_starts[check + 1]
    degree = int(stop) - int(first)
    running, term = scratch(state.work), scratch(state.work)
    _constant_term(running, state.syndrome[check])
    for position in range(degree):
        edge_term(term, graph, state, first + position)
        copy(state.work[2 * position], running)
        copy(state.work[2 * position + 1], term)
        combine(running, running, term)
    _constant_term(running, 0)
    for position in range(degree - 1, -1, -1):
        combine(term, state.work[2 * position], running)
        combine(running, running, state.work[2 * position + 1])
        _send(graph, state, first + position, term)


@inline
def _constant_term(term: Message, value: int) -> None:
    """Make the term that is `value` for certain."""
    if term.bits and value == 0:
        fill(term, 1.0)
        return
    certain = scratch(term)
    fill(certain, 0.0)
    certain.values[value] = 1
    copy(term, certain)
    if term.bits:
        transform(term)


@inline
def edge_term(term: Message, graph: Graph, state: State, edge: int) -> None:
    """Give the distribution of −h·x on an edge: over GF(2^p), as its spectrum."""
    incoming = scratch(term)
    towards_check(incoming, graph, state, edge)
    if term.bits:
        permute(term, incoming, graph, graph.edge_routes[edge, TO_CHECK])
        transform(term)
        scale(term, term.one / term.values[0])
    else:
        for value in range(term.q):
            term.values[minus(term, 0, times(graph, edge, value))] = incoming.values[value]
        scale(term, 1 / total(term))


@inline
def combine(target: Message, left: Message, right: Message) -> None:
    """Give the term that is the sum of two."""
    if target.bits:
        multiply(target, left, right)
    else:
        _convolve(target, left, right)


@inline
def _convolve(target: Message, left: Message, right: Message) -> None:
    sums = scratch(target)
    fill(sums, 0.0)
    for shift in range(target.q):
        for value in range(target.q - shift):
            sums[shift + value] += left[shift] * right[value]
        for value in range(shift):
            sums[value] += left[shift] * right[value + target.q - shift]
    copy(target, sums)


@inline
def _send(graph: Graph, state: State, edge: int, term: Message) -> None:
    """Read a term as the distribution of h·x, and tell the symbol x."""
    outgoing = scratch(term)
    if term.bits:
        spectrum = scratch(term)
        transform(term)
        at_least(spectrum, term, term.floor * term.q)
        permute(outgoing, spectrum, graph, graph.edge_routes[edge, TO_SYMBOL])
    else:
        for value in range(term.q):
            outgoing.values[value] = max(term.values[times(graph, edge, value)], term.floor)
    copy(state.outbox[edge], outgoing)
