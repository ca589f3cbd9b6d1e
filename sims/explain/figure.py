"""A diagnosis on the Forney graph: where BP is unsure, and the loops with the largest terms."""

from __future__ import annotations

from collections import defaultdict
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sims.explain.diagnosis import Diagnosis
from sims.explain.report import setting, verdict
from sims.text import literal

_LOOPS = 4
_MOST_SYMBOLS = 250
_EXCERPT = 100
_LABELS = 16
_SURE, _CHECK, _POSITIVE, _NEGATIVE = "#cfcfcf", "#444444", "#0072B2", "#D55E00"
_DOUBT = LinearSegmentedColormap.from_list("doubt", [_SURE, "#E69F00", "#7a1f00"])


class _Drawing:
    """Where the checks lie, and each symbol: mid-edge if it has two checks, else as a vertex."""

    def __init__(self, diagnosis: Diagnosis) -> None:
        code = diagnosis.frame.code
        by_symbol = code.matrix.transposed()
        checks = by_symbol.by_row(by_symbol.columns)
        self.checks_of = {symbol: checks[symbol] for symbol in _symbols_to_draw(diagnosis)}
        self.checks = sorted({check for some in self.checks_of.values() for check in some})
        self.equalities = [symbol for symbol, some in self.checks_of.items() if len(some) != 2]
        self.marker_area = min(110, 2200 / (len(self.checks) + len(self.equalities)))

        network = nx.empty_graph([("symbol", symbol) for symbol in self.equalities])
        parallel = defaultdict(list)
        for symbol, some in self.checks_of.items():
            if len(some) == 2:
                network.add_edge(*some)
                parallel[tuple(some)].append(symbol)
            else:
                network.add_edges_from((("symbol", symbol), check) for check in some)
        self.places = _layout(network)
        for (one, other), symbols in parallel.items():
            start, along = self.places[one], self.places[other] - self.places[one]
            across = np.array([-along[1], along[0]])
            share = 0.3 if np.allclose(start, -along / 2, atol=0.01) else 0.5  # diameters all cross
            for index, symbol in enumerate(symbols):
                bend = 0.15 * (index - (len(symbols) - 1) / 2)
                self.places["symbol", symbol] = start + share * along + bend * across

    def at(self, symbols: Any) -> Any:
        return [self.places["symbol", symbol] for symbol in symbols]

    def lines(self, symbols: Any, checks: Any = None) -> list[Any]:
        return [
            (self.places["symbol", symbol], self.places[check])
            for symbol in symbols
            for check in self.checks_of[symbol]
            if checks is None or check in checks
        ]

    def draw_vertices(self, ax: Axes, scale: float) -> None:
        area, corners = scale * self.marker_area, [self.places[check] for check in self.checks]
        _mark(ax, corners, s=area, c=_CHECK, marker="s")
        _mark(ax, self.at(self.equalities), s=area, c="white", edgecolors=_CHECK)
        ax.set_aspect("equal")
        ax.set_axis_off()

    def label(self, ax: Axes, symbols: Any, size: int, lift: int) -> None:
        box = {"boxstyle": "round,pad=0.12", "color": "white", "alpha": 0.8}
        style: Any = {"size": size, "ha": "center", "va": "center", "bbox": box, "zorder": 5}
        for symbol, place in zip(symbols, self.at(symbols), strict=True):
            ax.annotate(str(symbol), place, (0, lift), textcoords="offset points", **style)


def draw_diagnosis(diagnosis: Diagnosis) -> Figure:
    """Return the figure: the whole graph, and beside it a small copy for each large loop term."""
    drawing, loops = _Drawing(diagnosis), diagnosis.loops[:_LOOPS]
    figure = Figure(figsize=(12 if loops else 7.5, 6.8), layout="constrained")
    figure.suptitle(literal(setting(diagnosis)) + "\n" + literal(f"tower: {verdict(diagnosis)}"))
    grid = figure.add_gridspec(2, 4 if loops else 2)
    _draw_doubts(figure.add_subplot(grid[:, :2]), drawing, diagnosis)
    for index, (cycle, term) in enumerate(loops):
        _draw_loop(figure.add_subplot(grid[index // 2, 2 + index % 2]), drawing, cycle, term)
    marks = [("s", _CHECK, "check"), ("x", "black", "symbol that BP got wrong")]
    marks += [("o", "white", "equality vertex")] * bool(drawing.equalities)
    handles = [
        Line2D([], [], ls="", marker=m, mfc=c, mec=_CHECK, label=text) for m, c, text in marks
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_doubts(ax: Axes, drawing: _Drawing, diagnosis: Diagnosis) -> None:
    symbols, n = sorted(drawing.checks_of, key=diagnosis.doubts.__getitem__), len(diagnosis.doubts)
    doubts = np.repeat(diagnosis.doubts[symbols], [len(drawing.checks_of[s]) for s in symbols])
    edges = LineCollection(drawing.lines(symbols), cmap=_DOUBT, norm=Normalize(0, 1))
    edges.set(array=doubts, linewidths=0.6 + min(3.5, 600 / max(1, len(doubts))) * doubts)
    ax.add_collection(edges)
    drawing.draw_vertices(ax, 1.0)
    wrong = [symbol for symbol in symbols if diagnosis.wrong[symbol]]
    _mark(ax, drawing.at(wrong), s=28, c="black", marker="x")
    drawing.label(ax, diagnosis.uncertain[:_LABELS], size=8, lift=9)
    part = f"{len(symbols)} of {n} symbols, around the least sure" if len(symbols) < n else ""
    ax.set_title(part or "The Forney graph, with the least sure symbols numbered", size=10)
    ax.figure.colorbar(edges, ax=ax, location="left", shrink=0.6, label="1 − largest mean belief")


def _draw_loop(ax: Axes, drawing: _Drawing, cycle: tuple[int, ...], term: float) -> None:
    ax.add_collection(LineCollection(drawing.lines(drawing.checks_of), colors=_SURE, lw=0.6))
    colour = _POSITIVE if term > 0 else _NEGATIVE
    for pair in zip(cycle, cycle[1:] + cycle[:1], strict=True):
        shared = set(drawing.checks_of[pair[0]]) & set(drawing.checks_of[pair[1]])
        ax.add_collection(LineCollection(drawing.lines(pair, shared), colors=colour, lw=2.5))
    drawing.draw_vertices(ax, 0.25)
    drawing.label(ax, cycle, size=7, lift=0)
    ax.set_title(f"r = {term:+.3g}".replace("-", "−"), color=colour, size=11)


def _mark(ax: Axes, places: Any, **style: Any) -> None:
    xs, ys = np.reshape(places, (-1, 2)).T
    ax.scatter(xs, ys, zorder=3, **style)


def _symbols_to_draw(diagnosis: Diagnosis) -> list[int]:
    """All of a short code. Of a long one, those nearest the loops and the least sure symbols."""
    code = diagnosis.frame.code
    if code.n <= _MOST_SYMBOLS:
        return list(range(code.n))
    centres = [symbol for cycle, _ in diagnosis.loops[:_LOOPS] for symbol in cycle]
    centres += np.argsort(-diagnosis.doubts, kind="stable")[:_LABELS].tolist()
    tanner = nx.empty_graph(code.n)
    tanner.add_edges_from(
        zip(code.columns.tolist(), (code.n + code.matrix.rows).tolist(), strict=True)
    )
    nearest = (node for layer in nx.bfs_layers(tanner, set(centres)) for node in layer)
    return list(islice((node for node in nearest if node < code.n), _EXCERPT))


def _layout(network: nx.Graph) -> dict[Any, Any]:
    if len(network) <= 12:
        return nx.circular_layout(network)
    if len(network) > 500:
        return nx.spring_layout(network, seed=0, iterations=100)
    known = dict(nx.shortest_path_length(network))
    apart = 1 + max(max(row.values()) for row in known.values()) // 2  # of parts not connected
    distances = {node: dict.fromkeys(network, apart) | row for node, row in known.items()}
    return nx.kamada_kawai_layout(network, distances)
