"""Draw loop-tower.png, the picture of the worked example in theory.md."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nbdecode.forney import ForneyGraph, Term, loop_tower

PLACES = {"a": (0, 0.7), "b": (-0.5, 0), "c": (0.5, 0), "d": (0, -0.7)}
EDGES = {"a": ["ab", "ac"], "b": ["ab", "bc", "bd"], "c": ["ac", "bc", "cd"], "d": ["bd", "cd"]}
COLOURS = "#222222", "#D55E00", "#0072B2"
ROW, STEP = 3.0, 1.9


def draw_term(ax: Axes, term: Term, x: float, edges: list[str]) -> None:
    """Draw the graph, each edge in the colour of the highest level that excites it."""
    y = ROW * term.level
    for edge in edges:
        level = sum(edge in loop for loop in term.loops)
        xs, ys = np.transpose([PLACES[vertex] for vertex in edge])
        ax.plot(x + xs, y + ys, color=COLOURS[level], lw=1 + 1.5 * level, solid_capstyle="round")
    ax.scatter(*(np.array(list(PLACES.values())) + np.array([x, y])).T, 16, COLOURS[0], zorder=3)
    value = f"{term.value:+.2f}".replace("-", "−")
    ax.text(x, y - 1.1, value, ha="center", va="center", color=COLOURS[term.level])


random = np.random.default_rng(3)
graph = ForneyGraph({v: (e, random.lognormal(size=[3] * len(e))) for v, e in EDGES.items()})
terms = loop_tower(graph).terms
figure = Figure(figsize=(9.5, 5.2), layout="constrained")
ax = figure.add_subplot(aspect="equal")
tops = [term.loops for term in terms if term.level == 2]
for term in terms:
    above = [STEP * place for place, chain in enumerate(tops) if chain[: term.level] == term.loops]
    x = float(np.mean(above))
    draw_term(ax, term, x, graph.edges)
    if term.level < 2:
        y = ROW * term.level + 1.05
        ax.plot([above[0] - 0.7, above[-1] + 0.7], [y, y], color="#bbbbbb", lw=4)
for level, name in enumerate(["BP, 3 colours", "loops, 2 colours", "their loops, 1 colour"]):
    ax.text(-1.1, ROW * level, f"level {level}\n{name}", ha="right", va="center", c=COLOURS[level])
ax.set_title(f"Z = {graph.z:.2f} is the sum of these {len(terms)} terms")
ax.set_axis_off()
figure.savefig(Path(__file__).with_suffix(".png"), dpi=130, bbox_inches="tight")
