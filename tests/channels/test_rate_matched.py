import numpy as np
import pytest

from channels import AWGN, Erasure, RateMatched

WORDS = np.array([[3, 1, 0, 2, 1], [1, 2, 0, 3, 0]])


def send(channel, words, point=0.3):
    return channel.transmit(words, q=4, point=point, rate=0.4, rng=np.random.default_rng(0))


def test_bit_llrs_are_zero_where_punctured_and_certain_where_shortened():
    llrs = send(RateMatched(AWGN(), punctured=[4, 0], shortened=[2]), WORDS).llrs.reshape(2, 5, 2)
    assert not llrs[:, [0, 4]].any()
    assert np.all(llrs[:, 2] == np.inf)
    assert np.array_equal(llrs[:, [1, 3]].reshape(2, 4), send(AWGN(), WORDS[:, [1, 3]]).llrs)


@pytest.mark.parametrize("inner", [AWGN("psk8"), Erasure()])
def test_so_are_symbol_likelihoods(inner):
    channel = RateMatched(inner, punctured=np.array([0]), shortened=[2])
    logs = send(channel, WORDS).log_likelihoods
    assert channel.parameter == inner.parameter
    assert not logs[:, 0].any()
    assert np.all(logs[:, 2] == [0, -np.inf, -np.inf, -np.inf])
    assert np.array_equal(logs[:, [1, 3, 4]], send(inner, WORDS[:, [1, 3, 4]]).log_likelihoods)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"punctured": [5]}, "positions are 0 to 4"),
        ({"punctured": [-1]}, "counted from 0"),
        ({"punctured": [2], "shortened": [2]}, "both"),
        ({"punctured": range(5)}, "leave some"),
        ({"shortened": [1]}, "must be 0"),
    ],
)
def test_bad_positions_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        send(RateMatched(AWGN(), **options), WORDS)
