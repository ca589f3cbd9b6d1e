"""Linear algebra over GF(q), for encoders and syndromes.

A program is a list of steps on numbered slots. Step i sets slot targets[i] to the sum of
coefficient·slot over its terms, starts[i] to starts[i+1]; coefficients are stored as logarithms.
`prime` is q for an odd prime field, and 0 where addition is exclusive or.
"""

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.jit import inline, kernel, piece

Integers = NDArray[np.int32]
Lanes = NDArray[np.uint16]  # a symbol for each frame
Steps = tuple[Integers, Integers, Integers, Integers]  # targets, starts, sources, coefficients
Tables = tuple[Integers, Integers, int]  # exp, log, prime


@kernel
def run_steps(
    steps: Steps,
    tables: Tables,
    inputs: Integers,
    input_slots: Integers,
    outputs: Integers,
    output_slots: Integers,
    slots: Lanes,
    sums: Lanes,
) -> None:
    """Run a program on each row of `inputs`, with `slots` (slots, lanes) of zeros to work in."""
    lanes = slots.shape[1]
    for first in range(0, len(inputs), lanes):
        block = inputs[first : first + lanes]
        for place in range(len(input_slots)):
            _copy(slots[input_slots[place]], block[:, place], len(block))
        _run_block(steps, tables, slots, sums)
        for lane in range(len(block)):
            word, column = outputs[first + lane], slots[:, lane]
            for place in range(len(output_slots)):
                word[place] = column[np.uint32(output_slots[place])]


@inline
def _copy(target: Lanes, source: Integers, count: int) -> None:
    for lane in range(count):
        target[lane] = source[lane]


@piece
def _run_block(steps: Steps, tables: Tables, slots: Lanes, sums: Lanes) -> None:
    targets, starts, sources, coefficients = steps
    for step in range(len(targets)):
        for lane in range(len(sums)):
            sums[lane] = 0
        for term in range(starts[step], starts[step + 1]):
            _add_product(sums, slots[sources[term]], coefficients[term], tables)
        target = slots[targets[step]]
        for lane in range(len(sums)):
            target[lane] = sums[lane]


@inline
def _add_product(sums: Lanes, source: Lanes, coefficient: int, tables: Tables) -> None:
    exp, log, prime = tables
    if prime:
        for lane in range(len(sums)):
            sums[lane] = _add(sums[lane], exp[log[source[lane]] + coefficient], prime)
        return
    # A product is linear in the bits. Unlike a table look-up, this form vectorises.
    bit = 1
    while bit < len(log):
        mask, image = np.uint16(bit), np.uint16(exp[log[bit] + coefficient])
        for lane in range(len(sums)):
            sums[lane] ^= image if np.uint16(source[lane] & mask) else np.uint16(0)
        bit *= 2


@kernel
def substitute_steps(steps: Steps, tables: Tables, forms: Integers) -> None:
    """Rewrite linear forms (forms, slots) in the slots that no step sets, last step first."""
    targets, starts, sources, coefficients = steps
    exp, log, prime = tables
    for row in range(len(forms)):
        form = forms[row]
        for step in range(len(targets) - 1, -1, -1):
            weight = form[targets[step]]
            if weight:
                form[targets[step]] = 0
                for term in range(starts[step], starts[step + 1]):
                    product = exp[log[weight] + coefficients[term]]
                    form[sources[term]] = _add(form[sources[term]], product, prime)


@kernel
def row_reduce(matrix: Integers, tables: Tables, pivots: Integers, width: int) -> int:
    """Bring the first `width` columns to reduced echelon form. Fill `pivots`; return the rank."""
    exp, log, prime = tables
    rank = 0
    for column in range(width):
        found = rank
        while found < len(matrix) and matrix[found, column] == 0:
            found += 1
        if found == len(matrix):
            continue
        pivot = matrix[rank, column:]
        _swap_and_normalise(pivot, matrix[found, column:], exp, log)
        for row in range(len(matrix)):
            entry = matrix[row, column]
            if entry and row != rank:
                _add_multiple(
                    matrix[row, column:], pivot, prime - entry if prime else entry, tables
                )
        pivots[rank] = column
        rank += 1
    return rank


@inline
def _swap_and_normalise(pivot: Integers, found: Integers, exp: Integers, log: Integers) -> None:
    scale = (len(log) - 1 - log[found[0]]) % (len(log) - 1)
    for place in range(len(pivot)):
        entry = found[place]
        found[place] = pivot[place]
        pivot[place] = exp[log[entry] + scale]


@inline
def _add_multiple(row: Integers, other: Integers, factor: int, tables: Tables) -> None:
    exp, log, prime = tables
    if factor == 1 and not prime:
        for place in range(len(row)):
            row[place] ^= other[place]
        return
    shift = log[factor]
    for place in range(len(row)):
        row[place] = _add(row[place], exp[np.uint32(log[np.uint32(other[place])] + shift)], prime)


@inline
def _add(a: int, b: int, prime: int) -> int:
    if prime:
        return a + b - prime * (a + b >= prime)
    return a ^ b
