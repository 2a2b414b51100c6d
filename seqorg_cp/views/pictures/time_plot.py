"""The seconds per solve in a campaign, against the size of the instance.

It is drawn from histograms, so that the memory does not grow with the number of instances.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

_BINS_PER_DECADE = 20
_SHORTEST = 1e-5  # seconds; the logarithm needs more than 0
_TIMED = ("auto", "brute", "candidate", "cpsat", "dp", "normalized")  # the others only test a part
_MEASURES = ("elements", "targets")  # of size, with a panel each

_BySize = dict[int, Counter[int]]  # for each size, how many solves fell into each bin


def plot_times(records: Iterable[Any]) -> Axes:
    histograms = _histograms(records)
    solvers = sorted({solver for solver, _ in histograms})
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for ax, measure in zip((left, right), _MEASURES, strict=True):
        for number, solver in enumerate(solvers):
            by_size = histograms[solver, measure]
            sizes = sorted(by_size)
            medians = [_seconds_at(0.5, by_size[size]) for size in sizes]
            slowest = [_seconds_at(1, by_size[size]) for size in sizes]
            ax.plot(sizes, medians, ".-", color=f"C{number}", label=solver)
            ax.plot(sizes, slowest, ":", color=f"C{number}", lw=1)
        ax.set(xlabel=measure, yscale="log")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.grid(alpha=0.25)
    left.set_ylabel("seconds: median, and slowest (dotted)")
    if solvers:
        key = right.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
        for text in key.get_texts():  # a name is no formula
            text.set_parse_math(False)
    return left


def _histograms(records: Iterable[Any]) -> dict[tuple[str, str], _BySize]:
    """Return them by solver and measure."""
    histograms: dict[tuple[str, str], _BySize] = defaultdict(lambda: defaultdict(Counter))
    for record in records:
        for solver, answer in _timed(record).items():
            if "seconds" in answer:
                time_bin = round(_BINS_PER_DECADE * math.log10(max(answer["seconds"], _SHORTEST)))
                for measure in _MEASURES:
                    size = record[measure]
                    histograms[solver, measure][size][time_bin] += 1
    return histograms


def _timed(record: Any) -> dict[str, Any]:
    answers = record["answers"]
    timed = {name: answers[name] for name in answers if name in _TIMED or "--no-reduce" in name}
    for name, part in record.get("candidates", {}).items():
        timed[f"candidate {name}"] = part["answers"].get("candidate", {})
    return timed


def _seconds_at(quantile: float, histogram: Counter[int]) -> float:
    counts = list(histogram.values())
    time_bin = np.quantile(list(histogram), quantile, weights=counts, method="inverted_cdf")
    return 10 ** (float(time_bin) / _BINS_PER_DECADE)
