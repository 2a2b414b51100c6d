"""A candidate's ratios in a campaign, by kind of cost and by number of elements.

Ratios are rounded and counted, so that the memory does not grow with the number of instances.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, MaxNLocator

from .figures import FAINT, SHARED, TARGET

_LOGARITHMIC_FROM = 10  # a few such ratios would flatten all the others
_DOT_AREA = 14  # in square points, for one instance
_LARGEST_AREA = 500


def plot_ratios(records: Iterable[Any]) -> Axes:
    by_cost: dict[str, Counter[float]] = defaultdict(Counter)
    by_size: dict[int, Counter[float]] = defaultdict(Counter)
    for record in records:
        if "ratio" in record:
            ratio = float(f"{record['ratio']:.3g}")
            by_cost[record["cost"]][ratio] += 1
            by_size[record["elements"]][ratio] += 1
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    _draw_columns(left, by_cost)
    _draw_columns(right, by_size)
    left.set(xlabel="cost", ylabel="the candidate's cost over the optimum")
    right.set(xlabel="elements")
    right.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if max(map(max, by_cost.values())) >= _LOGARITHMIC_FROM:
        left.set_yscale("log")
        left.yaxis.set_major_formatter(LogFormatter())
        left.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    key = right.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    key.set_title("a larger dot is\nmore instances", prop={"size": 8})
    return left


def _draw_columns(ax: Axes, columns: dict[Any, Counter[float]]) -> None:
    places = sorted(columns)
    for place in places:
        counts = columns[place]
        areas = [min(_DOT_AREA * count, _LARGEST_AREA) for count in counts.values()]
        ax.scatter([place] * len(counts), list(counts), areas, color=TARGET, alpha=0.45, lw=0)
    means = [fmean(columns[place], list(columns[place].values())) for place in places]
    ax.plot(places, means, "_", color=SHARED, ms=24, mew=2, label="mean")
    ax.axhline(1, color=FAINT, zorder=0, label="optimal")
    ax.margins(0.08)
    ax.grid(axis="y", alpha=0.25)
