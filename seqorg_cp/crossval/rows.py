"""A campaign's log as a tidy table: a row for each instance and method."""

from collections.abc import Collection
from typing import Any

from ..views.growth import NOT_RUN
from .ratios import ratio_of
from .record import Answer, Record, parts_of, proven_optimum, value_of

_SOLVERS = ("dp", "cpsat", "normalized", "brute", "auto")  # the other runs only test a part


def label_of(solver: str, candidates: Collection[str]) -> str:
    """A user's own `dp` keeps its name, and ours gives way."""
    return label_of(f"seqorg {solver}", candidates) if solver in candidates else solver


def rows_of(record: Record, candidates: Collection[str]) -> list[dict[str, Any]]:
    optimum = proven_optimum(record)
    common = {
        "index": record["index"],
        "elements": record["elements"],
        "groups": record["targets"],
        "cost_kind": record["cost"],
        "shape": record["name"].partition(" ")[0],
    }

    def row(method: str, answer: Answer, verdict: str | None, ratio: object) -> dict[str, Any]:
        return common | {
            "solver": method,
            "status": answer["status"],
            "cost": value_of(answer) if answer["status"] == "infeasible" else answer.get("cost"),
            "optimum": optimum,
            "seconds": answer.get("seconds"),
            "verdict": verdict,
            "ratio": ratio if isinstance(ratio, float) else None,
            **answer.get("counts", {}),
        }

    # Our solvers answer for one another, and not for a candidate.
    ours = "disagreed" if record["symptom"] == "solver" else None
    rows = [
        row(label_of(name, candidates), record["answers"][name], ours, None)
        for name in _SOLVERS
        if name in record["answers"]
    ]
    for name, part in parts_of(record, candidates).items():
        answer = part["answers"].get("candidate", Answer(status=NOT_RUN))
        rows.append(row(name, answer, "undecided" if ours else part["verdict"], ratio_of(part)))
    return rows
