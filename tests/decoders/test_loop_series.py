import networkx as nx
import numpy as np
import pytest
from brute_force import random_cycle_code
from frames import bpsk_frames, expand
from scipy.special import rel_entr

from nbdecode import Code, ExactMAP, LoopSeries
from nbdecode.forney import loop_tower


def with_coefficients(pattern, q, seed=0):
    return Code(
        np.array(pattern) * np.random.default_rng(seed).integers(1, q, np.shape(pattern)), q=q
    )


def ring_with_tails(q):
    """One cycle of three symbols, the last of degree 3. Every check has symbols off the cycle."""
    return with_coefficients(
        [
            [1, 1, 0, 1, 0, 0, 0, 1],
            [0, 1, 1, 0, 1, 0, 0, 0],
            [1, 0, 1, 0, 0, 1, 0, 0],
            [0, 0, 1, 0, 0, 0, 1, 0],
        ],
        q,
    )


def noise(code, seed, scale=2.0):
    return scale * np.random.default_rng(seed).normal(size=(code.n, code.q))


@pytest.mark.parametrize("levels", [0, 1, 2, None])
def test_one_cycle_equals_the_reference_tower_level_by_level(levels):
    code = ring_with_tails(16)
    frame = noise(code, seed=3)
    tower = loop_tower(code.forney_graph(frame), levels)
    found = LoopSeries(code, levels=levels).decode(frame, posteriors=True).posteriors
    for symbol in range(6):
        expected, belief = tower.marginal(symbol), tower.gauge.belief(symbol)
        unclipped = expected > 0.2 * belief
        ratios = found[symbol, unclipped] / expected[unclipped]
        np.testing.assert_allclose(ratios, ratios.max(), rtol=1e-6)
        assert expected[unclipped].sum() > 0.9
        assert levels == 0 or abs(expected - belief).max() > 1e-5


@pytest.mark.parametrize("q", [3, 16])
def test_the_series_is_exact_on_one_theta_for_any_syndrome(q):
    code = with_coefficients([[1, 1, 1, 1, 0], [1, 1, 1, 0, 1]], q, seed=2)
    frame, options = noise(code, seed=0, scale=0.8), {"posteriors": True, "syndromes": [1, 2]}
    exact = ExactMAP(code).decode(frame, **options).posteriors[:3]
    found = LoopSeries(code).decode(frame, **options).posteriors[:3]
    np.testing.assert_allclose(found, exact, atol=1e-8)
    for less in {"thetas": 0}, {"paths": False}:
        assert (
            abs(LoopSeries(code, **less).decode(frame, **options).posteriors[:3] - exact).max()
            > 1e-5
        )


def test_every_term_equals_the_reference_loop_model():
    code = random_cycle_code(nx.complete_graph(5), 16, seed=0)
    frame, decoder = noise(code, seed=1, scale=1.3), LoopSeries(code)
    batch = frame[None], np.zeros((1, code.m), np.int32)
    _, (terms,) = decoder._series(*batch, decoder._fixed_points(*batch)[0])
    loops, gauge = decoder._loops, loop_tower(code.forney_graph(frame), levels=0).gauge

    def symbols(walk):
        corners = loops.corners[loops.steps[loops.starts[walk] : loops.starts[walk + 1]]]
        tips = loops.tips[walk, :, 1] if walk >= loops.cycles else []
        return code.columns[[*corners[:, 1], *tips]].tolist()

    walks = [[cycle] for cycle in range(loops.cycles)] + loops.thetas.tolist()
    edge_sets = [frozenset(s for walk in loop for s in symbols(walk)) for loop in walks]
    assert (loops.cycles, len(loops.thetas), len(set(edge_sets))) == (37, 100, 137)
    expected = [gauge.loop_model(list(edges)).z for edges in edge_sets]
    assert abs(terms[37:]).max() > 1e-4
    np.testing.assert_allclose(terms, expected, atol=1e-9)


def test_the_series_brings_k5_closer_to_the_exact_posteriors():
    divergences, variations = np.zeros((2, 2))
    for seed in range(5):
        code = random_cycle_code(nx.complete_graph(5), 16, seed)
        frames = expand(code, bpsk_frames(code, 2.0, 100, seed)[1])
        exact = ExactMAP(code).decode(frames, posteriors=True).posteriors
        for index, levels in enumerate([0, None]):
            found = LoopSeries(code, levels=levels).decode(frames, posteriors=True).posteriors
            divergences[index] += rel_entr(exact, found + 1e-12).sum()
            variations[index] += abs(exact - found).sum()
    assert divergences[1] < 0.4 * divergences[0]
    assert variations[1] < 0.85 * variations[0]


def test_acceleration_finds_fixed_points_where_bp_oscillates():
    code = Code.load("peg-64-32-gf16")
    frames = expand(code, bpsk_frames(code, 1.5, 40, seed=0)[1])
    result = LoopSeries(code, levels=0).decode(frames)
    oscillating = result.iterations > 100
    assert oscillating.sum() >= 3
    assert (result.iterations[oscillating] < 200).mean() > 0.5


def test_it_decodes_a_code_of_degree_three():
    code = Code.load("peg-64-32-gf16")
    words, llrs = bpsk_frames(code, 3.5, 20, seed=0)
    assert (expand(code, llrs).argmax(axis=2) != words).any(axis=1).all()
    np.testing.assert_array_equal(LoopSeries(code).decode_bits(llrs).symbols, words)


@pytest.mark.parametrize(
    "options", [{"levels": -1}, {"colours": 1}, {"cycles": 0.5}, {"thetas": -1}, {"paths": "yes"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        LoopSeries(Code.load("k5-gf16"), **options)
