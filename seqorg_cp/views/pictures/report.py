"""A campaign in HTML: one self-contained page, or its short form."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape
from typing import Any

from matplotlib.axes import Axes

from ...problem.instance import Instance
from ...problem.numbers import show
from ...solvers.result import Result
from ..comparison import (
    closing_lines,
    failure_text,
    leading_failures,
    solvers_table,
    tallies,
    worst_case_text,
    worst_cases,
)
from ..growth import count_names
from ..methods import grid_tables, several_candidates
from ..text import Table
from .figures import image_html
from .growth_plot import plot_summary
from .organization_plot import plot_organization
from .ratio_plot import plot_ratios
from .time_plot import plot_times

_SHOWN = 50  # failures, and as many undecided instances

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


def report(header: dict[str, Any], tally: Any, records: Callable[[], Iterable[Any]]) -> str:
    """`tally` is the campaign's Summary."""
    summary = tally.to_dict()
    *remarks, verdicts = closing_lines(summary)
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Cross-validation report</title><style>{_STYLE}</style>",
        "<h1>Cross-validation report</h1>",
        f'<p class="verdict {_overall(summary)}">{verdicts}</p>',
        *(f"<p>{escape(remark)}</p>" for remark in remarks),
    ]
    if "grid" in summary and summary["instances"]:
        parts += ["<h2>By size</h2>", _grid_html(summary), *_growth_html(tally, summary)]
    leading = leading_failures(summary, 0)
    failures = leading + [each for each in summary["failures"] if each not in leading]
    parts += _section("Failures", failures, _failure_html)
    if summary.get("ratios", {}).get("worst") is not None:
        parts.append("<h2>Ratios</h2>")
        parts.append(image_html(partial(plot_ratios, records()), "The candidate's ratios"))
    for name, each in several_candidates(summary).items():
        if each["ratios"] and each["ratios"]["worst"] is not None:
            own = [record["candidates"][name] for record in records()]
            parts.append(f"<h2>Ratios of {escape(name)}</h2>")
            parts.append(image_html(partial(plot_ratios, own), "The candidate's ratios"))
    parts.append(_worst_case_html(summary))
    parts += _section("Undecided", summary["open"], _undecided_html)
    if summary["instances"]:
        parts.append("<h2>Counts and timings</h2>")
        parts.append(_counts_html(summary, all_runs=True))
    if summary["instances"] and "grid" not in summary:
        parts.append(image_html(partial(plot_times, records()), "Seconds per solve"))
    settings = [(key, _words(value)) for key, value in header["settings"].items()]
    versions = [Table(["library", "version"], each.items()) for each in header["versions"]]
    parts += ["<h2>Settings</h2>", _tables([Table(["setting", "value"], settings), *versions])]
    return "\n".join([*parts, "</html>\n"])


def summary_html(summary: dict[str, Any], all_runs: bool) -> str:
    """Return the short form, for a notebook: the verdicts, the tables and the first failure."""
    *remarks, verdicts = closing_lines(summary)
    parts = [f"<p><b>{verdicts}</b></p>", *(f"<p>{escape(each)}</p>" for each in remarks)]
    parts += [_grid_html(summary)] if "grid" in summary else []
    parts += map(_failure_html, leading_failures(summary, 1))
    parts.append(_worst_case_html(summary))
    parts += (_text_html(f"undecided: {each['reason']}") for each in summary["open"][:1])
    return "".join([*parts, _counts_html(summary, all_runs)])


def _grid_html(summary: dict[str, Any]) -> str:
    tables = grid_tables(summary).items()
    return "".join(f"<h3>{escape(title)}</h3>{_table_html(table)}" for title, table in tables)


def _growth_html(tally: Any, summary: dict[str, Any]) -> list[str]:
    cells = summary["grid"]["cells"]
    figures = [y for y in ("seconds", "ratio") if any(cell[y] for cell in cells)]
    figures += [y for y in count_names(tally.rows) if any(y in cell["counts"] for cell in cells)]
    return [image_html(partial(plot_summary, tally, y), escape(f"{y} by size")) for y in figures]


def _overall(summary: dict[str, Any]) -> str:
    if summary["disagreed"]:
        return "disagreed"
    comparable = summary["planned"] - summary["apart"]
    return "agreed" if comparable > 0 and summary["agreed"] == comparable else "undecided"


def _section(title: str, items: list[Any], as_html: Callable[[Any], str]) -> list[str]:
    parts = [f"<h2>{title}</h2>", "".join(map(as_html, items[:_SHOWN])) or "<p>None.</p>"]
    if len(items) > _SHOWN:
        parts.append("<p>The rest are in results.jsonl.</p>")
    return parts


def _undecided_html(undecided: dict[str, Any]) -> str:
    return _text_html(f"index {undecided['index']}: {undecided['reason']}")


def _counts_html(summary: dict[str, Any], all_runs: bool) -> str:
    tables = tallies(summary, all_runs)
    if not summary["solvers"]:
        return _tables(tables)
    shown, others = solvers_table(summary, all_runs)
    if not others:
        return _tables([shown, *tables])
    return f"{_tables([shown])}<p>{others}</p>{_tables(tables)}"


def _text_html(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def _failure_html(failure: dict[str, Any]) -> str:
    ours = "optimal" if failure["answers"] else "disputed"
    return _text_html(failure_text(failure)) + _trees_html(failure, ours)


def _worst_case_html(summary: dict[str, Any]) -> str:
    cases = worst_cases(summary)
    return "".join(_text_html(worst_case_text(it)) + _trees_html(it, "optimal") for it in cases)


def _trees_html(case: dict[str, Any], ours: str) -> str:
    pictures = _picture_html(case, "orders", ours)
    pictures += _picture_html(case, "candidate_orders", "the candidate's")
    return f'<div class="tables">{pictures}</div>'


def _picture_html(case: dict[str, Any], key: str, title: str) -> str:
    orders = case.get(key)
    if not orders or "shrunk" not in case:
        return ""
    instance = Instance(**case["shrunk"])
    for order in orders.values():
        if not any(Counter(order) <= Counter(target) for target in instance.targets):
            return ""  # an order that leaves the targets has no price
    draw = partial(_tree, Result(instance, "feasible", orders=orders), title)
    return image_html(draw, f"{title} organization")


def _tree(result: Result, title: str) -> Axes:
    ax = plot_organization(result)
    ax.set_title(f"{title}: cost {show(result.organization.cost)}", loc="left", size=10)
    return ax


def _words(value: Any) -> str:
    if isinstance(value, dict) and value:
        return "; ".join(f"{key}: {each}" for key, each in value.items())
    if isinstance(value, list) and value:
        return (" to " if isinstance(value[0], int) else ", ").join(map(str, value))
    return "-" if value in (None, [], {}) else str(value)


def _tables(tables: Iterable[Table]) -> str:
    return f'<div class="tables">{"".join(map(_table_html, tables))}</div>'


def _table_html(table: Table) -> str:
    body = "".join(_row_html(row, "td") for row in table.rows)
    return f"<table>{_row_html(table.header, 'th')}{body}</table>"


def _row_html(cells: Sequence[object], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"
