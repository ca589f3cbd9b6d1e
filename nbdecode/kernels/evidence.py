"""From what the channel gave to the likelihoods that sum-product starts from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.arithmetic import fill, peak
from nbdecode.kernels.jit import inline, piece
from nbdecode.kernels.lanes import lane_numbers, load_lanes, where_bit
from nbdecode.kernels.messages import Message, Messages, scratch
from nbdecode.kernels.vectors import Vector, larger, multiply_add

_INFINITE = 1e30
_HALVINGS = 5


@piece
def load_likelihoods(likelihoods: Messages, evidence: NDArray[Any]) -> None:
    """Read one frame: a row per symbol, of log2 q bit LLRs or of q log-likelihoods."""
    logs = scratch(likelihoods)
    for symbol in range(len(evidence)):
        log_likelihoods(logs, evidence, symbol)
        for row in range(logs.rows):
            likelihoods[symbol][row] = _likelihood(logs[row], logs)


@inline
def log_likelihoods(target: Message, evidence: NDArray[Any], symbol: int) -> None:
    """Give one symbol's log-likelihoods, with a peak of 0."""
    if evidence.shape[1] == target.bits:
        _from_bits(target, evidence, symbol)
        return
    for row in range(target.rows):
        loaded = load_lanes(evidence, symbol * target.q + row * target.width, target[row])
        target[row] = larger(larger(loaded, -_INFINITE) * -1, -_INFINITE) * -1
    level = peak(target)
    for row in range(target.rows):
        target[row] = target[row] - level


@inline
def _from_bits(target: Message, llrs: NDArray[Any], symbol: int) -> None:
    """Charge each value for the bits in which it disagrees with the LLRs' signs."""
    fill(target, 0.0)
    lanes, zero = lane_numbers(target[0]), target.one - target.one
    for bit in range(target.bits):
        llr = llrs[symbol, np.uint32(target.bits - 1 - bit)]
        if_set, if_clear = (-llr if llr > zero else zero), (llr if llr < zero else zero)
        for row in range(target.rows):
            target[row] += where_bit(lanes ^ (row * target.width), 1 << bit, if_set, if_clear)


@inline
def _likelihood(logs: Vector, layout: Message) -> Vector:
    """Return exp(logs), no weaker than the layout allows, but 0 where the log is infinite."""
    small = larger(logs, layout.weakest) * 2.0**-_HALVINGS
    terms = 7 if layout.floor > 1e-10 else 22
    power = small * (1 / terms) + 1
    for order in range(terms - 1, 0, -1):
        power = multiply_add(power, small * (1 / order), 1)
    for _ in range(_HALVINGS):
        power = power * power
    return larger(multiply_add(logs, 10 / _INFINITE, power), 0)
