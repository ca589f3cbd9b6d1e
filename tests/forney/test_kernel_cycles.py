"""The cycle terms of the tower decoder's kernels, with no truncation, against the reference."""

import networkx as nx
import numpy as np
from brute_force import random_cycle_code

from nbdecode import Code
from nbdecode.decoders.cycle_terms import CycleTerms
from nbdecode.forney import loop_tower


def kernel_terms(code, frame):
    """Return {symbols of a cycle: r}. No codeword stops BP on these frames."""
    return CycleTerms(code, iterations=300, precision="float64").of(frame)


def test_each_cycle_of_k5_equals_the_sum_of_its_levels():
    code = random_cycle_code(nx.complete_graph(5), 16, seed=0)
    frame = 1.3 * np.random.default_rng(1).normal(size=(10, 16))
    tower = loop_tower(code.forney_graph(frame), max_edges=4)
    found = kernel_terms(code, frame)
    expected = {}
    for term in tower.terms[1:]:
        expected[frozenset(term.loops[0])] = expected.get(frozenset(term.loops[0]), 0) + term.ratio
    short = {frozenset(cycle): r for cycle, r in found.items() if len(cycle) <= 4}
    assert short.keys() == expected.keys()
    assert max(map(abs, short.values())) > 1e-3
    np.testing.assert_allclose(list(short.values()), [expected[c] for c in short], atol=1e-9)


def test_a_cycle_through_an_equality_vertex():
    ring = [[3, 7, 0], [0, 2, 9], [4, 0, 6], [0, 0, 1]]  # the last symbol is in three checks
    code = Code(np.hstack([ring, np.eye(4, dtype=int), [[0], [0], [0], [12]]]), q=16)
    frame = 1.5 * np.random.default_rng(0).normal(size=(8, 16))
    graph = code.forney_graph(frame)
    (found,) = kernel_terms(code, frame).values()
    assert abs(found) > 1e-4
    np.testing.assert_allclose(1 + found, graph.z / loop_tower(graph, levels=0).z, rtol=1e-9)
