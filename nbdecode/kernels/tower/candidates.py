"""The codewords that a search has found, and how far to trust them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nbdecode.kernels.jit import allocating, inline, piece
from nbdecode.kernels.simd.arithmetic import scale, total
from nbdecode.kernels.simd.messages import Messages
from nbdecode.kernels.sum_product.state import copy_values

COUNT, BEST = range(2)

_TIE = 1e-4  # log-likelihoods this close differ only by rounding
_IMPOSSIBLE = 1e-45
_UNLISTED = 0.02  # the share of a random code's mass that the search is taken to have missed


class Candidates(NamedTuple):
    words: NDArray[np.int32]  # distinct codewords. When it is full, only a better one gets in
    odds: NDArray[np.float64]
    tally: NDArray[np.int64]  # the COUNT of words, and which is BEST


@allocating
def new_candidates(room: int, n: int) -> Candidates:
    return Candidates(np.empty((room, n), np.int32), np.empty(room), np.empty(2, np.int64))


@inline
def log_odds(likelihoods: Messages, word: NDArray[Any], checks: int) -> float:
    """Compare a word's probability with q^(−checks), that of all other words of a random code."""
    odds, product = checks * np.log(likelihoods.q), 1.0
    for symbol in range(len(word)):
        chance = likelihoods[symbol].values[word[symbol]] + _IMPOSSIBLE
        product *= chance / total(likelihoods[symbol])
        if product < 1e-200:
            odds, product = odds + np.log(product), 1.0
    return odds + np.log(product)


@piece
def offer(candidates: Candidates, word: NDArray[Any], odds: float) -> bool:
    """Keep a codeword if it is new. Return whether it is the likeliest so far."""
    count, best = candidates.tally[COUNT], candidates.tally[BEST]
    for known in range(count):
        if candidates.odds[known] == odds and _equal(candidates.words[known], word):
            return False
    better = count == 0 or odds > candidates.odds[best] + _TIE
    full = count == len(candidates.odds)
    if better or not full:
        place = best if full else count
        copy_values(candidates.words[place], word)
        candidates.odds[place] = odds
        candidates.tally[COUNT] = max(count, place + 1)
        candidates.tally[BEST] = place if better else best
    return better


@piece
def _equal(left: NDArray[Any], right: NDArray[Any]) -> bool:
    differences = 0
    for index in range(len(left)):
        differences |= left[index] ^ right[index]
    return differences == 0


@piece
def weigh_candidates(beliefs: Messages, candidates: Candidates) -> None:
    """Turn BP's mean beliefs into posteriors: they stand only for the words not found."""
    if candidates.tally[COUNT] == 0:
        return
    level = max(candidates.odds[candidates.tally[BEST]], np.log(_UNLISTED))
    for symbol in range(candidates.words.shape[1]):
        scale(beliefs[symbol], _UNLISTED * np.exp(-level) / total(beliefs[symbol]))
    for known in range(candidates.tally[COUNT]):
        weight = np.exp(candidates.odds[known] - level)
        for symbol in range(candidates.words.shape[1]):
            beliefs[symbol].values[candidates.words[known, symbol]] += weight
