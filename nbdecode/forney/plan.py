"""Which loops a truncated tower holds, and the refusal of one that is too large to build."""

import math
from collections.abc import Sequence

import networkx as nx

from nbdecode.forney.factors import TooLargeError, check_entries
from nbdecode.forney.graph import Edge, ForneyGraph, axes_of
from nbdecode.forney.loops import Loop, core, loops_among

_MAX_TOTAL_ENTRIES = 10**8
_REMEDY = "lower levels or max_edges (levels=1, max_edges=4 is a cheap start)"


class Plan:
    """The loops of every model in a tower. They follow from the graph's shape alone."""

    def __init__(
        self, graph: ForneyGraph, levels: int | None, max_edges: int | None, max_terms: int
    ) -> None:
        self._graph, self._max_edges, self._max_terms = graph, max_edges, max_terms
        self._levels = math.inf if levels is None else levels
        self._loops: dict[Loop, list[Loop]] = {}
        self._refuse_by_cycle_space()
        self._refuse_by_counting()

    def loops(self, edges: Sequence[Edge], level: int) -> list[Loop]:
        """Ω(C_j), truncated, for the model on `edges` at level j."""
        if level >= self._levels:
            return []
        excitable = self._excitable(edges, level)
        if excitable not in self._loops:
            found, entries = [], 0
            for loop in loops_among(self._graph, excitable, self._max_edges):
                found.append(loop)
                entries += self._entries(loop, level + 1)
                self._check(len(found), entries)
            self._loops[excitable] = found
        return self._loops[excitable]

    def keeps_every_loop(self, edges: Sequence[Edge], level: int) -> bool:
        """Whether `max_edges` leaves out nothing of the model on `edges`."""
        largest = core(self._graph, self._excitable(edges, level))
        return self._max_edges is None or len(largest) <= self._max_edges

    def _excitable(self, edges: Sequence[Edge], level: int) -> Loop:
        """Each level uses up a colour, and an edge with one colour left stays in the ground."""
        return tuple(edge for edge in edges if self._graph.sizes[edge] - level > 1)

    def _refuse_by_cycle_space(self) -> None:
        """c independent cycles give at least 2^c − 1 loops, which needs no listing."""
        if not self._levels or not self.keeps_every_loop(self._graph.edges, 0):
            return
        network = nx.MultiGraph(
            [end[0] for end in self._graph.ends[edge]]
            for edge in self._excitable(self._graph.edges, 0)
        )
        cycles = network.size() - len(network) + nx.number_connected_components(network)
        if cycles > math.log2(self._max_terms):
            raise TooLargeError(
                f"this graph has at least 2^{cycles} − 1 generalized loops, and max_terms is "
                f"{self._max_terms:,}: {_REMEDY}"
            )

    def _refuse_by_counting(self) -> None:
        """Count the chains of loops a level at a time, before any model is solved."""
        chains: dict[Loop, int] = {tuple(self._graph.edges): 1}
        level, terms, entries = 0, 1, 0
        while chains:
            above: dict[Loop, int] = {}
            for edges, count in reversed(chains.items()):  # the largest first, to refuse early
                for loop in self.loops(edges, level):
                    above[loop] = above.get(loop, 0) + count
                    terms += count
                self._check(terms, entries)
            chains, level = dict(sorted(above.items(), key=lambda item: len(item[0]))), level + 1
            entries += sum(count * self._entries(loop, level) for loop, count in chains.items())
            self._check(terms, entries)

    def _entries(self, loop: Loop, level: int) -> int:
        graph, total = self._graph, 0
        for vertex, axes in axes_of(graph, loop).items():
            shape = [graph.factors[vertex].shape[axis] - level + 1 for axis in axes]
            check_entries(shape, f"a loop of {len(loop)} edges", _REMEDY)
            total += math.prod(shape)
        return total

    def _check(self, terms: int, entries: int) -> None:
        if terms > self._max_terms:
            raise TooLargeError(
                f"this tower has more than max_terms={self._max_terms:,} terms: {_REMEDY}"
            )
        if entries > _MAX_TOTAL_ENTRIES:
            raise TooLargeError(
                f"the models of this tower hold over {entries:,} entries, and the limit is "
                f"{_MAX_TOTAL_ENTRIES:,}: {_REMEDY}"
            )
