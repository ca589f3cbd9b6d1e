from collections import Counter
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest
from brute_force import k4_model, log_normal_model, odd_model

from nbdecode import Code
from nbdecode.forney import ForneyGraph, binary_loop_term, generalized_loops, loop_tower


def by_trying_every_subset(graph):
    edges = [edge for edge in graph.edges if len(graph.ends[edge]) == 2]
    subsets = (s for size in range(len(edges)) for s in combinations(edges, size + 1))
    degrees = ((s, Counter(end[0] for e in s for end in graph.ends[e])) for s in subsets)
    return [subset for subset, degree in degrees if 1 not in degree.values()]


def test_k4_has_fourteen_loops():
    sizes = [len(loop) for loop in generalized_loops(ForneyGraph(k4_model(2, 0)))]
    assert sizes == [3] * 4 + [4] * 3 + [5] * 6 + [6]


@pytest.mark.parametrize("seed", range(12))
def test_each_loop_comes_once_and_by_size(seed):
    dense = log_normal_model(nx.gnm_random_graph(7, 11, seed), 1, seed)
    for graph in ForneyGraph(odd_model(seed)), ForneyGraph(dense):
        found, expected = list(generalized_loops(graph)), by_trying_every_subset(graph)
        assert Counter(found) == Counter(expected)
        assert list(map(len, found)) == list(map(len, expected))
        assert set(generalized_loops(graph, 4)) == {loop for loop in expected if len(loop) <= 4}


def test_the_first_loops_of_a_real_code_are_its_shortest_cycles():
    graph = Code.load("beidou-b2a-96-48").forney_graph(np.zeros((96, 64)))
    network = nx.MultiGraph([(one[0], other[0]) for one, other in graph.ends.values()])
    cycles = sorted(map(len, nx.simple_cycles(network, length_bound=5)))
    assert cycles
    assert [len(loop) for loop in islice(generalized_loops(graph), len(cycles))] == cycles


@pytest.mark.parametrize("seed", range(3))
def test_binary_terms_equal_the_closed_form(seed):
    tower = loop_tower(ForneyGraph(k4_model(2, seed)))
    assert len(tower.terms) == 15
    for term in tower.terms[1:]:
        assert term.ratio == pytest.approx(binary_loop_term(tower.gauge, term.loops[0]), rel=1e-9)
