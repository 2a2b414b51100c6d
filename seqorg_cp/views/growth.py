"""A summary's rows by size and method: the figures that a grid's tables and pictures show."""

import math
from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean, median
from typing import Any

Row = dict[str, Any]  # as in `Summary.rows`
Cell = dict[str, Any]  # one method at one size

NOT_RUN = "not run"
# A row's other keys are a candidate's counts.
COLUMNS = (
    *("index", "elements", "groups", "cost_kind", "shape", "solver"),
    *("status", "cost", "optimum", "seconds", "verdict", "ratio"),
)

_OUT_OF_TIME = ("hangs", "feasible", "unknown")  # a candidate's status, and a solver's two
_TOO_LARGE = ("starves", "too large")


def is_out_of_time(row: Row) -> bool:
    return row["status"] in _OUT_OF_TIME


def count_names(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row if key not in COLUMNS))


def cells_of(rows: Iterable[Row]) -> list[Cell]:
    by_cell: dict[tuple[int, int, str], list[Row]] = defaultdict(list)
    for row in rows:
        by_cell[row["elements"], row["groups"], row["solver"]].append(row)
    return [_cell(by_cell[key]) for key in sorted(by_cell, key=lambda key: key[:2])]


def _cell(rows: list[Row]) -> Cell:
    """A wrong answer has no figures. A run that did not finish counts as the slowest."""
    by_outcome: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_outcome[_outcome(row)].append(row)
    finished = by_outcome["finished"] + by_outcome["unchecked"]
    unfinished = len(by_outcome["out_of_time"]) + len(by_outcome["too_large"])
    seconds = [row["seconds"] for row in finished if row["seconds"] is not None]
    outcomes = ("wrong", "unchecked", "out_of_time", "too_large", "not_run")
    return {
        **{key: rows[0][key] for key in ("elements", "groups", "solver")},
        "instances": len(rows),
        **{outcome: len(by_outcome[outcome]) for outcome in outcomes},
        "seconds": _spread(seconds + [math.inf] * unfinished),
        "ratio": _spread([row["ratio"] for row in finished if row["ratio"] is not None]),
        "counts": {
            name: _spread([row[name] for row in finished if name in row])
            for name in count_names(finished)
        },
    }


def _outcome(row: Row) -> str:
    if row["status"] == NOT_RUN:
        return "not_run"
    if row["verdict"] == "disagreed":
        return "wrong"
    if is_out_of_time(row):
        return "out_of_time"
    if row["status"] in _TOO_LARGE:
        return "too_large"
    return "finished" if row["verdict"] in (None, "agreed") else "unchecked"


def _spread(values: list[float]) -> dict[str, Any] | None:
    """A figure that rests on an unfinished run is None."""
    if not values:
        return None
    measures = {"least": min, "median": median, "mean": fmean, "most": max}
    figures = {name: measure(values) for name, measure in measures.items()}  # type: ignore[operator]
    known = {name: each if math.isfinite(each) else None for name, each in figures.items()}
    return {"instances": len(values), **known}
