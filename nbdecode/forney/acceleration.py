"""Anderson acceleration of any fixed-point iteration x → F(x)."""

from collections import deque

import numpy as np

from nbdecode.forney.factors import Array

_MEMORY = 8
_STEP = 0.5


class Anderson:
    """Steps from the mix of the last few iterates whose residual F(x) − x is least."""

    def __init__(self) -> None:
        self._moves: deque[Array] = deque(maxlen=_MEMORY + 1)
        self._targets: deque[Array] = deque(maxlen=_MEMORY + 1)

    def next_point(self, point: Array, image: Array) -> Array:
        """Given x and F(x) as flat vectors, return where to evaluate F next."""
        self._moves.append(image - point)
        self._targets.append(point + _STEP * self._moves[-1])
        changes = np.diff(self._moves, axis=0)
        mix = np.linalg.lstsq(changes @ changes.T, changes @ self._moves[-1], rcond=1e-14)[0]
        return self._targets[-1] - mix @ np.diff(self._targets, axis=0)
