"""Methods side by side, as tables: the candidates' verdicts, and a grid's figures by size."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..problem.numbers import show
from .growth import Cell
from .ratios import ratio_text
from .text import Table

_Summary = dict[str, Any]  # as in the JSON

_MISHAPS = ("wrong", "unchecked", "out_of_time", "too_large", "not_run")


def several_candidates(summary: _Summary) -> dict[str, dict[str, Any]]:
    """Return them by name, or nothing for a single one, whose figures are the summary's own."""
    candidates = summary.get("candidates", {})
    return candidates if len(candidates) > 1 else {}


def candidates_table(candidates: dict[str, dict[str, Any]]) -> Table:
    columns = ["kind", "agreed", "disagreed", "undecided", "apart"]
    rows = [[name, *(each[key] for key in columns)] for name, each in candidates.items()]
    if all("answer" in each for each in candidates.values()):
        columns += ["status", "cost", "seconds"]
        for row, each in zip(rows, candidates.values(), strict=True):
            answer = each["answer"]
            row += [answer["status"], show(answer.get("cost")), f"{answer.get('seconds', 0):.3f}"]
    return Table(["candidate", *columns], rows)


def grid_tables(summary: _Summary) -> dict[str, Table]:
    """Return them by title. Each has a row per size and a column per method."""
    cells = summary["grid"]["cells"]
    if not cells:
        return {}
    seconds = partial(_seconds, limit=summary["grid"]["time_limit"])
    tables = {"median seconds": _by_size(cells, seconds)}
    kinds = {name: each["kind"] for name, each in summary.get("candidates", {}).items()}
    if inexact := [cell for cell in cells if kinds.get(cell["solver"], "exact") != "exact"]:
        title = "cost over the optimum: mean (worst)"
        tables[title] = _by_size(inexact, lambda cell: _ratio(cell, kinds[cell["solver"]]))
    for name in dict.fromkeys(name for cell in cells for name in cell["counts"]):
        counting = {cell["solver"] for cell in cells if name in cell["counts"]}
        own = [cell for cell in cells if cell["solver"] in counting]
        tables[f"median count of {name}"] = _by_size(own, partial(_count, name=name))
    return tables


def grid_lines(grid: dict[str, Any]) -> list[str]:
    """Say how the times were taken."""
    lines = [
        "times are on the wall clock, of one warm call per instance, with a limit of "
        f"{grid['time_limit']:g} s; a candidate's are without our checks"
    ]
    if grid["in_parallel"]:
        lines.append("instances ran side by side, which slows them: for times to print, use 1 job")
    if any(cell["not_run"] for cell in grid["cells"]):
        lines.append("not run: the method was out of time on every instance of a smaller size")
    if any(cell["unchecked"] for cell in grid["cells"]):
        lines.append("unchecked: nothing contradicts the answer, but it has not been confirmed")
    return lines


def _by_size(cells: list[Cell], text_of: Callable[[Cell], str]) -> Table:
    methods = list(dict.fromkeys(cell["solver"] for cell in cells))
    by_size: dict[str, dict[str, str]] = {}
    for cell in cells:
        size = f"{cell['elements']} × {cell['groups']}"
        by_size.setdefault(size, {})[cell["solver"]] = text_of(cell)
    rows = [[size, *(row.get(each, "-") for each in methods)] for size, row in by_size.items()]
    return Table(["n × m", *methods], rows)


def _seconds(cell: Cell, limit: float) -> str:
    mishaps = {key.replace("_", " "): cell[key] for key in _MISHAPS if cell[key]}
    for words, count in mishaps.items():
        if count == cell["instances"] and words != "unchecked":
            return words
    median = cell["seconds"] and cell["seconds"]["median"]
    figure = "-" if median is None else f"{float(f'{median:.2g}'):f}".rstrip("0").rstrip(".")
    if median is None and cell["out_of_time"] > cell["instances"] / 2:
        figure = f"> {limit:g}"
    remarks = ", ".join(f"{count} {words}" for words, count in mishaps.items())
    return f"{figure} ({remarks})" if remarks else figure


def _ratio(cell: Cell, kind: str) -> str:
    ratio = cell["ratio"]
    if not ratio:
        return "-"
    worst = ratio["least" if kind == "bound" else "most"]
    return f"{ratio_text(ratio['mean'])} ({ratio_text(worst)}){_share(ratio, cell)}"


def _count(cell: Cell, name: str) -> str:
    count = cell["counts"].get(name)
    return f"{count['median']:.10g}{_share(count, cell)}" if count else "-"


def _share(figures: dict[str, Any], cell: Cell) -> str:
    """A figure of the easier instances alone must not pass for one of all."""
    is_of_all = figures["instances"] == cell["instances"]
    return "" if is_of_all else f" on {figures['instances']} of {cell['instances']}"
