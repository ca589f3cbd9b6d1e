"""Print how close `LoopSeries` comes to the exact posteriors, and what each kind of term adds.

    python results/series-accuracy.py

The codes are cycle codes of K5 over GF(16) with random coefficients, on BPSK and AWGN at 2 dB.
`LoopTower` is there for comparison. A second table counts errors on a code of 96 symbols.
"""

import time

import networkx as nx
import numpy as np
from scipy.special import rel_entr

from channels import AWGN
from nbdecode import BP, Code, ExactMAP, LoopSeries, LoopTower

CODES, FRAMES, Q = 10, 300, 16
DECODERS = {
    "levels=0": lambda code: LoopSeries(code, levels=0),
    "levels=1, thetas=0, paths=False": lambda code: LoopSeries(
        code, levels=1, thetas=0, paths=False
    ),
    "thetas=0, paths=False": lambda code: LoopSeries(code, thetas=0, paths=False),
    "thetas=0": lambda code: LoopSeries(code, thetas=0),
    "paths=False": lambda code: LoopSeries(code, paths=False),
    "colours=8": lambda code: LoopSeries(code, colours=8),
    "defaults": LoopSeries,
    "LoopTower": LoopTower,
    "ExactMAP": ExactMAP,
}


def measure(seed: int) -> list[tuple[float, float, float, float]]:
    """For one code, give each decoder's KL divergence, total variation, SER and ms per frame."""
    random = np.random.default_rng(seed)
    pattern = nx.incidence_matrix(nx.complete_graph(5)).toarray().astype(int)
    code = Code(pattern * random.integers(1, Q, pattern.shape), q=Q)
    words = code.encode(random.integers(Q, size=(FRAMES, code.k)))
    llrs = AWGN().transmit(words, q=Q, point=2.0, rate=code.k / code.n, rng=random).llrs
    exact = ExactMAP(code).decode_bits(llrs, posteriors=True).posteriors
    rows = []
    for make in DECODERS.values():
        decoder = make(code)
        decoder.decode_bits(llrs[:1])  # compile
        start = time.process_time()
        result = decoder.decode_bits(llrs, posteriors=True)
        milliseconds = 1000 * (time.process_time() - start) / FRAMES
        divergence = rel_entr(exact, result.posteriors + 1e-12).sum(axis=2).mean()
        variation = abs(exact - result.posteriors).sum(axis=2).mean() / 2
        rows.append((divergence, variation, (result.symbols != words).mean(), milliseconds))
    return rows


def print_long_code() -> None:
    code, random = Code.load("beidou-b2a-96-48"), np.random.default_rng(0)
    words = code.encode(random.integers(code.q, size=(1000, code.k)))
    llrs = AWGN().transmit(words, q=code.q, point=1.5, rate=code.k / code.n, rng=random).llrs
    decoders = {
        "BP": BP(code),
        "BP, iterations=200": BP(code, iterations=200),
        "levels=0": LoopSeries(code, levels=0),
        "defaults": LoopSeries(code),
    }
    print(f"{code.name:32} frame errors  symbol errors  frames/s")
    for name, decoder in decoders.items():
        decoder.decode_bits(llrs[:1])
        start = time.process_time()
        wrong = decoder.decode_bits(llrs).symbols != words
        speed = len(words) / (time.process_time() - start)
        print(f"{name:32} {wrong.any(axis=1).sum():12} {wrong.sum():14} {speed:9.0f}")


if __name__ == "__main__":
    means = np.mean([measure(seed) for seed in range(CODES)], axis=0)
    print(f"{'':32}     KL      TV     SER  ms/frame")
    for name, row in zip(DECODERS, means, strict=True):
        print("{:32} {:6.3f} {:7.4f} {:7.4f} {:9.2f}".format(name, *abs(row)))
    print_long_code()
