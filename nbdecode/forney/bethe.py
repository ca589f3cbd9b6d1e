"""Free energies (Section III of the paper). At a BP fixed point the Bethe forms equal −ln Z0."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr, rel_entr

from nbdecode.forney.factors import Array
from nbdecode.forney.graph import Edge, End, ForneyGraph, Vertex, ends_at


def gibbs_free_energy(graph: ForneyGraph, belief: ArrayLike) -> float:
    """F_exact = Σ b ln(b / ∏_a f_a), Eq. (19). Its minimum is −ln Z, at b = p, Eq. (21).

    `belief` is a distribution with an axis per edge, in the order of `graph.edges`.
    """
    exact = _distribution(graph).joint()
    return float(rel_entr(_normalized(belief, exact.shape, "belief"), exact).sum()) - graph.log_z


def bethe_free_energy(
    graph: ForneyGraph,
    vertex_beliefs: Mapping[Vertex, ArrayLike],
    edge_beliefs: Mapping[Edge, ArrayLike],
) -> float:
    """Φ_Bethe = Σ_a Σ b_a ln(b_a / f_a) − Σ_ab Σ b_ab ln b_ab, Eq. (24), with 0·ln 0 = 0.

    An open edge has only one vertex, so its entropy is not counted twice and is not taken off.
    """
    energy = -_distribution(graph).log_scale
    for vertex, factor in graph.factors.items():
        belief = _normalized(vertex_beliefs.get(vertex), factor.shape, f"vertex {vertex!r}")
        energy += rel_entr(belief, factor.table()).sum()
    for edge, size in graph.sizes.items():
        if len(graph.ends[edge]) == 2:
            energy += entr(_normalized(edge_beliefs.get(edge), (size,), f"edge {edge!r}")).sum()
    return float(energy)


def message_free_energy(graph: ForneyGraph, messages: Mapping[End, Array]) -> float:
    """F_B = −Σ_a ln ϱ_a + Σ_ab ln ϱ_ab, Eqs. (31) to (33), for messages of any scale.

    `messages` has the vector that enters each end (vertex, axis), as `BPGauge.ground` does.
    The fixed points of BP are the stationary points of this function.
    """
    graph = _distribution(graph).closed()
    for edge, size in graph.sizes.items():
        if any(np.shape(messages.get(end, ())) != (size,) for end in graph.ends[edge]):
            raise ValueError(f"edge {edge!r} needs {size} values at each of {graph.ends[edge]}")
    at_vertices = [
        factor.contract([messages[end] for end in ends_at(graph, vertex)])
        for vertex, factor in graph.factors.items()
    ]
    on_edges = [messages[first] @ messages[second] for first, second in graph.ends.values()]
    return float(np.log(on_edges).sum() - np.log(at_vertices).sum()) - graph.log_scale


def _distribution(graph: ForneyGraph) -> ForneyGraph:
    if not graph.nonnegative:
        raise ValueError("a free energy needs factors with no negative or complex entry")
    return graph


def _normalized(belief: ArrayLike | None, shape: tuple[int, ...], name: str) -> Array:
    """Check the constraints of Eqs. (20), (25) and (26)."""
    array = np.asarray(belief, float)
    if array.shape != shape or (array < 0).any() or not abs(array.sum() - 1) < 1e-6:
        raise ValueError(f"{name} needs probabilities of shape {shape} that sum to 1")
    return array
