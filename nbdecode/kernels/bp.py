"""Belief propagation on a batch of frames."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.graph import Graph
from nbdecode.kernels.jit import kernel
from nbdecode.kernels.lanes import flush_denormals, restore_denormals
from nbdecode.kernels.layout import Layout
from nbdecode.kernels.messages import allocate
from nbdecode.kernels.state import add_beliefs, clear, export_beliefs, export_word, new_state
from nbdecode.kernels.sum_product import finish_word, reached_codeword, start_frame, sweep


@kernel
def decode(
    layout: Layout,
    graph: Graph,
    evidence: NDArray[Any],
    syndromes: NDArray[np.int32],
    limit: int,
    flooding: bool,
    early_stop: bool,
    averaged: bool,
    beliefs: NDArray[Any],
) -> tuple[NDArray[np.int32], NDArray[np.bool_], NDArray[np.int32]]:
    """Return each frame's word, validity and iterations.

    Unless it is empty, `beliefs` receives the last beliefs, or their mean if `averaged`.
    """
    frames, n = evidence.shape[:2]
    words = np.empty((frames, n), np.int32)
    valid, iterations = np.empty(frames, np.bool_), np.empty(frames, np.int32)
    state, sums = new_state(layout, graph, flooding), allocate(layout, beliefs.shape[1])
    mode = flush_denormals()
    for frame in range(frames):
        start_frame(graph, state, evidence[frame], syndromes[frame])
        clear(sums, beliefs.shape[1])
        for iteration in range(1, limit + 1):
            sweep(graph, state)
            valid[frame], iterations[frame] = reached_codeword(graph, state), iteration
            last = iteration == limit or (early_stop and valid[frame])
            if beliefs.size and (last or averaged):
                add_beliefs(sums, graph, state)
            if last:
                break
        if not valid[frame]:
            finish_word(graph, state)
        export_word(words[frame], graph, state.word, layout)
        if beliefs.size:
            export_beliefs(beliefs[frame], graph, sums)
    restore_denormals(mode)
    return words, valid, iterations
