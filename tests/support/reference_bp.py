"""Sum-product as a textbook gives it: float64, direct convolutions, no transform."""

import numpy as np


def reference_beliefs(code, log_likelihoods, iterations, schedule="layered", syndrome=None):
    field, values = code.field, np.arange(code.q)
    likelihoods = np.exp(log_likelihoods - log_likelihoods.max(axis=1, keepdims=True))
    messages = np.ones((len(code.columns), code.q))
    for _ in range(iterations):
        source = messages if schedule == "layered" else messages.copy()
        for check in range(code.m):
            edges = range(code.row_starts[check], code.row_starts[check + 1])
            terms = {edge: _term(code, likelihoods, source, edge) for edge in edges}
            for edge in edges:
                others = (values == 0).astype(float)
                for other in set(edges) - {edge}:
                    others = _convolve(field, others, terms[other])
                target = 0 if syndrome is None else syndrome[check]
                products = field.multiply(code.values[edge], values)
                messages[edge] = others[field.subtract(target, products)]
    beliefs = likelihoods.copy()
    np.multiply.at(beliefs, code.columns, messages)
    return beliefs / beliefs.sum(axis=1, keepdims=True)


def _term(code, likelihoods, messages, edge):
    symbol = code.columns[edge]
    others = [other for other in np.flatnonzero(code.columns == symbol) if other != edge]
    incoming = likelihoods[symbol] * messages[others].prod(axis=0)
    term = np.empty(code.q)
    term[code.field.multiply(code.values[edge], np.arange(code.q))] = incoming / incoming.sum()
    return term


def _convolve(field, left, right):
    values = np.arange(field.q)
    return sum(left[value] * right[field.subtract(values, value)] for value in np.flatnonzero(left))
