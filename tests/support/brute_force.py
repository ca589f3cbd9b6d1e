"""Sums over every configuration, and random models small enough for them."""

from itertools import product

import networkx as nx
import numpy as np
from scipy.special import logsumexp, softmax

from nbdecode import Code


def enumerate_model(vertices):
    """Return Z and each edge's marginal of {vertex: (edges, table)}."""
    sizes = {
        edge: size
        for edges, table in vertices.values()
        for edge, size in zip(edges, np.shape(table), strict=True)
    }
    values = dict(zip(sizes, np.indices(list(sizes.values()), sparse=True), strict=True))
    weights = np.ones(list(sizes.values()))
    for edges, table in vertices.values():
        weights = weights * np.asarray(table)[tuple(values[edge] for edge in edges)]
    z, axes = weights.sum(), set(range(len(sizes)))
    if not z:
        return z, {}
    return z, {edge: weights.sum(tuple(axes - {i})) / z for i, edge in enumerate(sizes)}


def enumerate_code(code, log_likelihoods, syndrome=0):
    """Return ln Z and the (n, q) posteriors of one frame, from all q^n words."""
    words = np.array(list(product(range(code.q), repeat=code.n)))
    words = words[(code.syndrome(words) == syndrome).all(axis=1)]
    return weigh_words(words, log_likelihoods)


def weigh_words(words, log_likelihoods):
    scores = log_likelihoods[np.arange(words.shape[1]), words].sum(axis=1)
    weights, q = softmax(scores), log_likelihoods.shape[1]
    return logsumexp(scores), np.array([np.bincount(column, weights, q) for column in words.T])


def log_normal_model(network, q, seed):
    """Random positive tables on a networkx graph. Edge (u, v) is named so."""
    rng, at = np.random.default_rng(seed), {vertex: [] for vertex in network}
    for edge in network.edges:
        at[edge[0]].append(edge)
        at[edge[1]].append(edge)
    return {vertex: (edges, rng.lognormal(size=(q,) * len(edges))) for vertex, edges in at.items()}


def k4_model(q, seed):
    return log_normal_model(nx.complete_graph(4), q, seed)


def odd_model(seed, zeros=0.0):
    """Mixed alphabets, and by chance parallel, open and self edges and separate parts."""
    rng = np.random.default_rng(seed)
    at = {vertex: [] for vertex in range(rng.integers(2, 6))}
    sizes = rng.choice([1, 2, 2, 3, 3, 4], rng.integers(3, 8))
    for edge in range(len(sizes)):
        for vertex in rng.integers(len(at), size=1 if rng.random() < 0.2 else 2):
            at[vertex].append(edge)
    tables = {vertex: np.array(rng.lognormal(size=sizes[edges])) for vertex, edges in at.items()}
    return {v: (at[v], table * (rng.random(table.shape) >= zeros)) for v, table in tables.items()}


def random_cycle_code(network, q, seed):
    """A check per node and a symbol per edge, with coefficients drawn uniformly."""
    pattern = nx.incidence_matrix(network).toarray().astype(int)
    return Code(pattern * np.random.default_rng(seed).integers(1, q, pattern.shape), q=q)
