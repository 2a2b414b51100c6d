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
    chosen: set[tuple[Vertex, Vertex]] = set()
    for tail, head in _subtree(result, book.graph):
        # In the normalized graph, a step may pass through auxiliary vertices.
        chosen.update(pairwise(nx.shortest_path(graph, tail, head)))
    formed = {vertex for edge in chosen for vertex in edge}

    layers = _layers(graph)
    at = {}
    for height, layer in layers.items():
        for place, vertex in enumerate(layer):
            at[vertex] = (place + 0.5) / len(layer), height

    if ax is None:
        ax = _axes_for(layers, normalized)
    for tail, head in graph.edges:
        xs, ys = zip(at[tail], at[head], strict=True)
        if (tail, head) in chosen:
            ax.plot(xs, ys, color=SHARED, lw=2.4, zorder=2)
        else:
            ax.plot(xs, ys, color=FAINT, lw=0.8, zorder=1)
    for vertex, (x, y) in at.items():
        is_target = vertex in result.instance.targets
        _draw_vertex(ax, vertex, x, y, is_formed=vertex in formed, is_target=is_target)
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


def _axes_for(layers: dict[float, list[Vertex]], normalized: bool) -> Axes:
    def letters_in(layer: list[Vertex]) -> int:
        return sum(len(_label(vertex)) + 3 for vertex in layer)

    width = 0.075 * max(map(letters_in, layers.values()))  # in inches
    per_size = 1.2 if normalized else 0.9  # auxiliary vertices need room between the groups
    return new_axes(max(4.5, width), 1 + per_size * max(layers))


def _draw_vertex(
    ax: Axes, vertex: Vertex, x: float, y: float, is_formed: bool, is_target: bool
) -> None:
    if isinstance(vertex, Auxiliary):
        ax.plot(x, y, "D", mfc="white", mec=SHARED if is_formed else PLAIN, ms=5, zorder=3)
        return
    box = {
        "boxstyle": "round,pad=0.3",
        "fc": TARGET if is_target else "white",
        "ec": SHARED if is_formed else FAINT,
    }
    text: Any = {"ha": "center", "va": "center", "size": 8, "parse_math": False}
    ax.text(x, y, _label(vertex), color="white" if is_target else PLAIN, bbox=box, **text)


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
