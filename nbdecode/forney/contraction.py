"""Exact sums over a network of factors, rescaled at each step so that nothing underflows."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np
import opt_einsum

from nbdecode.forney.factors import Array, Factor, check_entries

Operand = tuple[Sequence[Hashable], Factor]

_SPLIT_ABOVE = 1 << 16  # entries from which an implicit factor enters as a chain of small ones


def contract(operands: Iterable[Operand], keep: Sequence[Hashable] = ()) -> tuple[Array, float]:
    """Multiply the factors and sum over every label that is not in `keep`.

    Returns (array, log_scale): the result is array·exp(log_scale), with an axis per kept label.
    """
    pieces = [piece for operand in operands for piece in _small_pieces(*operand)]
    letters: dict[Hashable, str] = {}

    def spell(labels: Sequence[Hashable]) -> str:
        return "".join(letters.setdefault(x, opt_einsum.get_symbol(len(letters))) for x in labels)

    equation = ",".join(spell(labels) for labels, _ in pieces) + "->" + spell(keep)
    shapes = [factor.shape for _, factor in pieces]
    _, plan = opt_einsum.contract_path(equation, *shapes, shapes=True, optimize="greedy")
    check_entries(
        [int(plan.largest_intermediate)],
        "exact contraction",
        "use a smaller graph, or loop_tower with levels and max_edges",
    )

    scaled = [_rescaled(factor.table()) for _, factor in pieces]
    for positions, _, step, *_ in plan.contraction_list:
        arrays, logs = zip(*[scaled.pop(position) for position in positions], strict=True)
        array, log_scale = _rescaled(opt_einsum.contract(step, *arrays))
        scaled.append((array, log_scale + sum(logs)))
    return scaled[0]


def _small_pieces(labels: Sequence[Hashable], factor: Factor) -> Iterator[Operand]:
    while len(labels) > 3 and math.prod(factor.shape) > _SPLIT_ABOVE and (parts := factor.split()):
        link = object()
        yield (*labels[:2], link), parts[0]
        labels, factor = (link, *labels[2:]), parts[1]
    yield labels, factor


def _rescaled(array: Array) -> tuple[Array, float]:
    peak = float(np.abs(array).max()) or 1.0
    return np.asarray(array / peak), math.log(peak)
