"""write(): an instance, a result or a sweep, in the format that the extension names."""

import csv
import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from ..problem.instance import Instance
from ..problem.numbers import Number
from ..problem.organization import Organization
from ..problem.parsing.fields import wrong
from ..saving import check_output, save
from ..solvers.result import Result
from .json_file import dumps
from .mip.text import lp, mps
from .stp import stp
from .trees import SPELT_AS_IN_NEXUS, dot, graphml, newick, steps_csv

TREE_WRITERS: dict[str, Callable[[Organization], str]] = {
    ".csv": steps_csv,
    ".dot": dot,
    ".gv": dot,
    ".graphml": graphml,
}
TREE_WRITERS |= dict.fromkeys((".nwk", ".newick", ".tre"), newick)
MODEL_EXTENSIONS = (".stp", ".mps", ".lp")  # these hold the problem, and need no solution
INSTANCE_EXTENSIONS = (".json", *MODEL_EXTENSIONS)
RESULT_EXTENSIONS = (*INSTANCE_EXTENSIONS, *TREE_WRITERS)
SWEEP_EXTENSIONS = (".csv", ".json")


@runtime_checkable
class Sweep(Protocol):
    """What `sweep` returns. Its class lies in portfolio/, which this layer does not import."""

    @property
    def points(self) -> Mapping[Number, Result]: ...

    @property
    def complete(self) -> bool: ...

    def to_dict(self) -> dict[str, Any]: ...


def write(content: Instance | Result | Sweep, path: str | Path) -> None:
    """Write the file whole or not at all.

    Args:
        content: what to write.
        path: its extension decides. .json holds the instance or the result, .stp holds H
            (.sap.stp for SCIP-Jack), and .mps or .lp the model for a MIP solver. A result's
            organization can also go to .csv (its steps), .dot, .graphml or .nwk. A sweep goes to
            .csv, with a row per point, or with its organizations to .json.
    """
    if isinstance(content, Sweep):
        is_json = check_output(path, SWEEP_EXTENSIONS) == ".json"
        save(path, dumps(content.to_dict()) + "\n" if is_json else _points_csv(content))
        return
    if not isinstance(content, Instance | Result):
        raise wrong("what is written", "an Instance, a Result or a Sweep", content)
    is_instance = isinstance(content, Instance)
    extension = check_output(path, INSTANCE_EXTENSIONS if is_instance else RESULT_EXTENSIONS)
    if extension == ".json":
        save(path, dumps(content.to_dict()) + "\n")
    elif isinstance(content, Result) and TREE_WRITERS.get(extension) is newick:
        save(path, newick(content.organization, content.instance.description == SPELT_AS_IN_NEXUS))
    elif isinstance(content, Result) and extension in TREE_WRITERS:
        save(path, TREE_WRITERS[extension](content.organization))
    else:
        instance = content.instance if isinstance(content, Result) else content
        save(path, _model(instance, path, extension))


def _points_csv(sweep: Sweep) -> str:
    """Each row says whether the front is complete, as a table has no other place for that."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    has_objective = any(each.objective is not None for each in sweep.points.values())
    fields = ["status", "cost", "bound", *(["objective"] if has_objective else [])]
    writer.writerow(["limit", *fields, "complete"])
    for limit, point in sweep.points.items():
        writer.writerow([limit, *(getattr(point, field) for field in fields), sweep.complete])
    return out.getvalue()


def _model(instance: Instance, path: str | Path, extension: str) -> str:
    if extension == ".stp":
        return stp(instance, for_scip_jack=str(path).lower().endswith(".sap.stp"))
    from .mip.model import program_of  # OR-Tools is slow to import

    program = program_of(instance)
    return mps(program) if extension == ".mps" else lp(program)
