"""A campaign's results as CSV, a row per instance or per run. What is unknown is left blank."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from ...formats.trees import as_text
from ...views.growth import COLUMNS, count_names
from ..ratios import ratio_of
from ..record import Record, proven_optimum, value_of

_COLUMNS = (
    *("index", "name", "elements", "targets", "shape", "cost", "verdict", "optimum"),
    *("dp_status", "dp_seconds", "cpsat_status", "cpsat_seconds"),
    *("candidate_cost", "candidate_seconds", "ratio"),
)


def results_csv(records: Iterable[Record]) -> str:
    out = io.StringIO()
    writer = csv.DictWriter(out, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(map(_row, records))
    return out.getvalue()


def tidy_csv(rows: Sequence[dict[str, Any]]) -> str:
    """Return a row per instance and method."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    columns = [*COLUMNS, *count_names(rows)]
    lines: list[list[Any]] = [[row.get(column) for column in columns] for row in rows]
    for cells in [columns, *lines]:
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return out.getvalue()


def _row(record: Record) -> dict[str, Any]:
    row = {key: value for key, value in record.items() if key in _COLUMNS}
    row["shape"] = record["name"].partition(" ")[0]  # no log has a key for it
    row["optimum"] = proven_optimum(record)
    answers = record["answers"]
    first_side = answers.get("dp", answers.get("brute"))  # only brute takes a rule
    for side, answer in (("dp", first_side), ("cpsat", answers.get("cpsat"))):
        if answer:
            row[f"{side}_status"] = answer["status"]
            row[f"{side}_seconds"] = answer.get("seconds")
    if candidate := answers.get("candidate"):
        row["candidate_seconds"] = candidate.get("seconds")
        if candidate["status"] in ("answered", "infeasible"):
            row["candidate_cost"] = value_of(candidate)
    ratio = ratio_of(record)
    row["ratio"] = ratio if isinstance(ratio, float) else None
    return row
