"""Field arithmetic by the definitions, as an oracle for the tables and the encoder."""

import numpy as np


def times(a, b, q, poly):
    a, b = np.broadcast_arrays(np.asarray(a, np.int64), np.asarray(b, np.int64))
    if poly is None:
        return a * b % q
    product = np.zeros_like(a)
    for bit in range(q.bit_length() - 1):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ poly * (a >= q // 2)
    return product


def syndromes(H, words, q, poly):
    terms = times(np.asarray(H), np.asarray(words)[..., None, :], q, poly)
    return terms.sum(axis=-1) % q if poly is None else np.bitwise_xor.reduce(terms, axis=-1)


def table_of(code):
    H = np.zeros((code.m, code.n), int)
    H[np.repeat(np.arange(code.m), np.diff(code.row_starts)), code.columns] = code.values
    return H
