"""The benchmark's pictures, from its list of runs."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

COLOURS = {
    "dp": "#0072b2",
    "cpsat": "#d55e00",
    "highs": "#666666",
    "plain": "#cc79a7",
}


def _panels(count: int):
    figure = Figure(figsize=(4.6 * count, 3.5), layout="constrained")
    axes = figure.subplots(1, count, sharey=True)
    for ax in axes:
        ax.set_yscale("log")
        ax.grid(alpha=0.25)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure, axes


def cactus(runs: list[dict], path: Path) -> None:
    figure, axes = _panels(2)
    for ax, size in zip(axes, [(15, 15), (15, 20)], strict=True):
        for solver, colour in COLOURS.items():
            own = [run for run in runs if (run["n"], run["m"], run["solver"]) == (*size, solver)]
            if times := sorted(run["seconds"] for run in own if run["optimum"] is not None):
                ax.plot(range(1, len(times) + 1), times, ".-", color=colour, label=solver)
        ax.set(title="{} elements × {} targets".format(*size), xlabel="instances proven")
    axes[0].set_ylabel("seconds per instance")
    axes[0].legend(frameon=False, loc="upper left", ncols=2)
    figure.savefig(path, dpi=110)


def closing_gap(traces: dict[str, list[tuple]], path: Path) -> None:
    figure = Figure(figsize=(9.2, 3.8), layout="constrained")
    ax = figure.subplots()
    for number, (name, trace) in enumerate(traces.items()):
        for column, style in ((1, {"label": name}), (2, {"ls": "--"})):
            points = [(now[0], 100 * now[column] / trace[-1][1]) for now in trace if now[column]]
            ax.step(*zip(*points, strict=True), where="post", color=f"C{number}", **style)
    ax.set(
        xlabel="seconds", ylabel="cost, and bound (dashed), in % of the last cost", ylim=(40, 135)
    )
    ax.grid(alpha=0.25)
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path, dpi=110)
