"""H or the normalized graph, with the result's subtree highlighted: the book's Figure 4.3."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import networkx as nx
from matplotlib.axes import Axes

from ...problem.errors import TooLarge
from ...problem.groups import steps_at_most
from ...problem.instance import Instance
from ...problem.parsing.fields import wrong
from ...solvers.normalized.normalize import Auxiliary, Vertex
from ...solvers.normalized.solver import NormalizedDP
from ...solvers.result import Result
from .figures import FAINT, PLAIN, SHARED, TARGET, new_axes, plainly

MAX_VERTICES = 100


def drawable(instance: Instance) -> NormalizedDP:
    if steps_at_most(instance.targets) <= 100 * MAX_VERTICES:
        book = NormalizedDP(instance.replace(constraints=instance.step_filters))
        if len(book.graph) <= MAX_VERTICES:
            return book
    raise TooLarge(f"H is drawn only up to {MAX_VERTICES} vertices", "Plot the organization.")


@plainly()
def plot_graph(result: Result, *, normalized: bool = False, ax: Axes | None = None) -> Axes:
    """Draw H, or the normalized graph, with the root at the bottom.

    Args:
        result: its subtree is highlighted. H may have up to 100 vertices.
        normalized: draw the normalized graph in place of H.
        ax: the matplotlib axes to draw on and return; by default those of a new figure.
    """
    if not isinstance(result, Result):
        raise wrong("what is drawn", "a Result", result)
    book = drawable(result.instance)
    graph = book.normalized if normalized else book.graph
    chosen = {
        edge
        for tail, head in _subtree(result, book.graph)
        for edge in pairwise(nx.shortest_path(graph, tail, head))
    }
    layers = _layers(graph)
    at = {
        vertex: ((place + 0.5) / len(layer), height)
        for height, layer in layers.items()
        for place, vertex in enumerate(layer)
    }
    if ax is None:
        letters = max(sum(len(_label(v)) + 3 for v in layer) for layer in layers.values())
        ax = new_axes(max(4.5, 0.075 * letters), 1 + (1.2 if normalized else 0.9) * max(layers))
    for edge in graph.edges:
        style: Any = (SHARED, 2.4, 2) if edge in chosen else (FAINT, 0.8, 1)
        ax.plot(*zip(*map(at.get, edge), strict=True), color=style[0], lw=style[1], zorder=style[2])
    formed = {vertex for edge in chosen for vertex in edge}
    for vertex, (x, y) in at.items():
        rim = SHARED if vertex in formed else FAINT
        if isinstance(vertex, Auxiliary):
            ax.plot(
                x, y, "D", mfc="white", mec=SHARED if vertex in formed else PLAIN, ms=5, zorder=3
            )
            continue
        fill, ink = (TARGET, "white") if vertex in result.instance.targets else ("white", PLAIN)
        box = {"boxstyle": "round,pad=0.3", "fc": fill, "ec": rim}
        text: Any = {"ha": "center", "va": "center", "size": 8, "parse_math": False}
        ax.text(x, y, _label(vertex), color=ink, bbox=box, **text)
    ax.set(xlim=(0, 1), ylim=(-0.3, max(layers) + 0.3))
    ax.set_title("the normalized graph (◇ auxiliary)" if normalized else "the graph H", size=10)
    ax.set_axis_off()
    return ax


def plot_both_graphs(result: Result) -> Axes:
    width, height = plot_graph(result, normalized=True).figure.bbox_inches.size  # type: ignore[union-attr]
    figure = new_axes(2 * width, height).figure
    figure.clear()
    plot_graph(result, ax=figure.add_subplot(1, 2, 1))
    return plot_graph(result, normalized=True, ax=figure.add_subplot(1, 2, 2))


def _subtree(result: Result, graph: nx.DiGraph) -> set[tuple[Vertex, Vertex]]:
    edges: set[tuple[Vertex, Vertex]] = set()
    for order in result.organization.orders.values():
        if len(order) > 1 and not graph.has_edge(frozenset(order[:1]), frozenset(order[:2])):
            order = (order[1], order[0], *order[2:])  # the pair's one in-edge stands for both
        edges.update(pairwise(frozenset(order[:size]) for size in range(len(order) + 1)))
    return edges


def _layers(graph: nx.DiGraph) -> dict[float, list[Vertex]]:
    """Place groups by size, and auxiliary vertices between a group and its supersets."""
    depth = max((v.level for v in graph if isinstance(v, Auxiliary)), default=0)
    layers: dict[float, list[Vertex]] = defaultdict(list)
    for vertex in sorted(graph, key=_reading_order):
        if isinstance(vertex, Auxiliary):
            layers[len(vertex.group) + 1 - vertex.level / (depth + 1)].append(vertex)
        else:
            layers[len(vertex)].append(vertex)
    return layers


def _reading_order(vertex: Vertex) -> tuple[list[str], int]:
    if isinstance(vertex, Auxiliary):
        return sorted(vertex.group), vertex.position
    return sorted(vertex), 0


def _label(vertex: Vertex) -> str:
    return "" if isinstance(vertex, Auxiliary) else ", ".join(sorted(vertex)) or "∅"
