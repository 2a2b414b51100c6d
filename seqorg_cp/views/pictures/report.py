"""A campaign in HTML: one self-contained page, or its short form."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...problem.instance import Instance
from ...problem.numbers import show
from ...solvers.result import Result
from ..comparison import answers_table, closing_lines, failure_text, tallies
from .figures import image_html
from .organization_plot import plot_organization

_SHOWN = 50
_BINS_PER_DECADE = 20
_TIMED = ("auto", "brute", "candidate", "cpsat", "dp", "normalized")  # the others only test a part

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem;
  color: #222; background: #fff }
.verdict { font-size: 1.25rem; padding: .6rem 1rem; border-left: .4rem solid }
.agreed { border-color: #00795a; background: #e8f5ef }
.disagreed { border-color: #c33; background: #fdecea }
.undecided { border-color: #c80; background: #fff5e0 }
.tables { display: flex; flex-wrap: wrap; gap: 1rem 3rem; align-items: start }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
pre { background: #f5f5f5; padding: .8rem; white-space: pre-wrap; line-height: 1.25 }
img { max-width: 100% }
"""


def report(header: dict[str, Any], summary: dict[str, Any], records: Iterable[Any]) -> str:
    *remarks, verdicts = closing_lines(summary)
    mood = (
        "agreed" if 0 < summary["agreed"] == summary["planned"] - summary["apart"] else "undecided"
    )
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Cross-validation report</title><style>{_STYLE}</style>",
        "<h1>Cross-validation report</h1>",
        f'<p class="verdict {"disagreed" if summary["disagreed"] else mood}">{verdicts}</p>',
        *(f"<p>{escape(remark)}</p>" for remark in remarks),
    ]
    undecided = [f"index {each['index']}: {each['reason']}" for each in summary["open"]]
    failures = list(map(_failure_html, summary["failures"][: _SHOWN + 1]))
    for title, items in (("Failures", failures), ("Undecided", list(map(_text_html, undecided)))):
        parts += [f"<h2>{title}</h2>", "".join(items[:_SHOWN]) or "<p>None.</p>"]
        if len(items) > _SHOWN:
            parts.append("<p>The rest are in results.jsonl.</p>")
    if summary["instances"]:
        parts.append("<h2>Counts and timings</h2>")
        parts.append(_counts_html(summary, all_runs=True))
        parts.append(image_html(partial(_time_chart, records), "Seconds per solve"))
    settings = [(key, _words(value)) for key, value in header["settings"].items()]
    versions = [(["library", "version"], list(each.items())) for each in header["versions"]]
    parts += ["<h2>Settings</h2>", _tables([(["setting", "value"], settings), *versions])]
    return "\n".join([*parts, "</html>\n"])


def summary_html(summary: dict[str, Any], all_runs: bool) -> str:
    """Return the short form, for a notebook: the verdicts, the tables and the first failure."""
    *remarks, verdicts = closing_lines(summary)
    parts = [f"<p><b>{verdicts}</b></p>", *(f"<p>{escape(each)}</p>" for each in remarks)]
    parts += map(_failure_html, summary["failures"][:1])
    parts += (_text_html(f"undecided: {each['reason']}") for each in summary["open"][:1])
    return "".join([*parts, _counts_html(summary, all_runs)])


def _counts_html(summary: dict[str, Any], all_runs: bool) -> str:
    if not summary.get("answers"):
        return _tables(tallies(summary))
    shown, others = answers_table(summary["answers"], all_runs)
    return f"{_tables([shown])}<p>{others}</p>{_tables(tallies(summary))}"


def _text_html(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def _failure_html(failure: dict[str, Any]) -> str:
    pictures, ours = [], "optimal" if failure["answers"] else "disputed"
    for key, title in (("orders", ours), ("candidate_orders", "the candidate's")):
        if "shrunk" in failure and (orders := failure.get(key)):
            instance = Instance(**failure["shrunk"])
            # Orders that leave the targets have no price, and no picture.
            if all(
                any(Counter(o) <= Counter(t) for t in instance.targets) for o in orders.values()
            ):
                draw = partial(_tree, Result(instance, "feasible", orders=orders), title)
                pictures.append(image_html(draw, f"{title} organization"))
    return _text_html(failure_text(failure)) + f'<div class="tables">{"".join(pictures)}</div>'


def _tree(result: Result, title: str) -> Axes:
    ax = plot_organization(result)
    ax.set_title(f"{title}: cost {show(result.organization.cost)}", loc="left", size=10)
    return ax


def _words(value: Any) -> str:
    if isinstance(value, list) and value:
        return (" to " if isinstance(value[0], int) else ", ").join(map(str, value))
    return "-" if value in (None, [], {}) else str(value)


def _tables(tables: Iterable[tuple[Sequence[str], Sequence[Sequence[object]]]]) -> str:
    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(c))}</{tag}>" for c in cells) + "</tr>"

    html = (row(head, "th") + "".join(row(each, "td") for each in rows) for head, rows in tables)
    return '<div class="tables">' + "".join(f"<table>{each}</table>" for each in html) + "</div>"


def _time_chart(records: Iterable[Any]) -> Axes:
    """Plot from histograms, so that the memory does not grow with the count."""
    times: Any = defaultdict(lambda: defaultdict(lambda: defaultdict(Counter)))
    for record in records:
        for solver, answer in record["answers"].items():
            if "seconds" in answer and (solver in _TIMED or "--no-reduce" in solver):
                step = round(_BINS_PER_DECADE * math.log10(max(answer["seconds"], 1e-5)))
                for size in ("elements", "targets"):
                    times[solver][size][record[size]][step] += 1
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    for ax, size in zip(axes, ("elements", "targets"), strict=True):
        for colour, solver in enumerate(sorted(times)):
            sizes, histograms = zip(*sorted(times[solver][size].items()), strict=True)
            steps = [
                np.quantile([*h], (0.5, 1), weights=[*h.values()], method="inverted_cdf")
                for h in histograms
            ]
            medians, slowest = 10 ** (np.transpose(steps) / _BINS_PER_DECADE)
            ax.plot(sizes, medians, ".-", color=f"C{colour}", label=solver)
            ax.plot(sizes, slowest, ":", color=f"C{colour}", lw=1)
        ax.set(xlabel=size, yscale="log")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.grid(alpha=0.25)
    axes[0].set_ylabel("seconds: median, and slowest (dotted)")
    if times:
        axes[1].legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return axes[0]
