"""Placing a short text beside each point, where it covers least."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sims.text import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = 7  # in points, as are the lengths below
_GAP = 4
_LETTER_WIDTH = 0.62 * _SIZE
_SIDES = ((1, 1), (1, -1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (1, 2), (1, -2), (-1, 2), (-1, -2))


def label_points(ax: Axes, labels: list[tuple[str, float, float]]) -> None:
    """Write each (text, x, y). Call it once the lines are drawn and the limits are set."""
    ax.get_ylim()  # settles the limits
    scale = 72 / ax.figure.dpi
    strokes = [line.get_transform().transform(line.get_xydata()) for line in ax.lines]
    bars = [path.vertices for each in ax.collections for path in each.get_paths()]
    strokes += [ax.transData.transform(bar) for bar in bars]
    ink = scale * np.concatenate([_along(stroke) for stroke in [*strokes, _frame(ax)]])
    for text, x, y in labels:
        anchor = scale * ax.transData.transform((x, y))
        size = np.array([_LETTER_WIDTH * len(text), _SIZE])
        offsets = [np.sign(side) * size / 2 + _GAP * np.array(side) for side in _SIDES]
        covered = [
            np.all(abs(ink - anchor - each) < size / 2 + 1, axis=1).sum() for each in offsets
        ]
        offset = offsets[int(np.argmin(covered))]
        style: Any = {"ha": "center", "va": "center", "fontsize": _SIZE, "color": "#333333"}
        ax.annotate(literal(text), (x, y), tuple(offset), textcoords="offset points", **style)
        grid = np.mgrid[-0.5:0.5:40j, -0.5:0.5:4j].reshape(2, -1).T
        ink = np.concatenate([ink, anchor + offset + grid * size])


def _frame(ax: Axes) -> NDArray[Any]:
    return ax.transAxes.transform([(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)])


def _along(corners: NDArray[Any]) -> NDArray[Any]:
    """Return dots along a line, and a cluster of them on each corner, where a marker is."""
    markers = [corners + np.array([dx, dy]) for dx in (-3, 0, 3) for dy in (-3, 0, 3)]
    return np.concatenate([*markers, *(np.linspace(a, b, 80) for a, b in pairwise(corners))])
