"""The candidates of a comparison. Our solvers run once, and each is judged as if alone."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from ...problem.instance import Instance
from ..candidate.choice import Entrant
from ..record import CandidateKind, Record, parts_of
from ..user_code.dependencies import PICKLE, Dependencies, merged
from .comparator import Comparator
from .recording import Comparison, record_of
from .runs import SolverRun
from .solvers import ComparedSolvers
from .verdict import Verdict, judge

_WORST_FIRST = ("disagreed", "undecided", "apart", "agreed")


@dataclass(frozen=True)
class Lineup:
    ours: Comparator  # it has no candidate
    theirs: dict[str, Comparator]  # by the candidate's name

    @classmethod
    def of(
        cls, solvers: ComparedSolvers, entrants: Mapping[str, Entrant], seconds: float
    ) -> "Lineup":
        theirs = {
            name: Comparator(solvers, candidate, seconds, kind, file_suffix=suffix)
            for (name, (candidate, kind)), suffix in zip(
                entrants.items(), _file_suffixes(list(entrants)), strict=True
            )
        }
        return cls(Comparator(solvers, None, seconds), theirs)

    @property
    def kinds(self) -> dict[str, CandidateKind]:
        return {name: each.kind for name, each in self.theirs.items()}

    @property
    def dependencies(self) -> Dependencies:
        return self._merged(
            {name: it.candidate.dependencies for name, it in self.theirs.items() if it.candidate}
        )

    def changed(self, change: Callable[[Comparator], Comparator]) -> "Lineup":
        return Lineup(change(self.ours), {name: change(it) for name, it in self.theirs.items()})

    def admit(self, has_constraints: bool, has_rules: bool) -> None:
        for each in self.theirs.values():
            each.admit(has_constraints, has_rules)

    def close(self) -> None:
        for each in self.theirs.values():
            if each.candidate:
                each.candidate.close()

    def joined(self, parts: dict[str, Record], ours: Callable[[], Record]) -> Record:
        """Return the log's line. That of several has agreed only if every one of them has."""
        if len(parts) == 1:
            return next(iter(parts.values()))
        record = ours()
        if not parts:
            return record
        record["candidates"] = parts
        record["dependencies"] = self._merged(
            {name: part.pop("dependencies", {}) for name, part in parts.items()}
        )
        if record["symptom"]:  # the fault is ours, and shows nothing about them
            for part in parts.values():
                part["verdict"] = "undecided"
                part["symptom"] = ""
            return record
        name = min(parts, key=lambda name: _WORST_FIRST.index(parts[name]["verdict"]))
        worst = parts[name]
        if _WORST_FIRST.index(worst["verdict"]) < _WORST_FIRST.index(record["verdict"]):
            record["verdict"] = worst["verdict"]
            record["reason"] = f"{name}: {worst['reason']}"
            record.pop("covers", None)
        return record

    def failing(self, record: Record) -> Iterator[tuple[str | None, Comparator, Record]]:
        """Yield each part of a line that is to be saved as a failure, and whose it is."""
        if record["symptom"] and len(self.theirs) != 1:
            yield None, self.ours, record
        for name, part in parts_of(record, self.theirs).items():
            if part["symptom"]:
                yield name, self.theirs[name], part

    def record_once(self, instance: Instance) -> Record:
        """Return the record of a single check. After Ctrl-C it holds the runs that had finished."""
        self.admit(bool(instance.constraints), has_rules=False)
        finished: list[SolverRun] = []
        watched = replace(self.ours, solvers=self.ours.solvers._replace(on_run=finished.append))
        parts: dict[str, Record] = {}
        try:
            if not self.theirs:
                return watched.record(instance, 0)
            proofs = watched.proofs_on_demand(instance)
            for name, each in self.theirs.items():
                parts[name] = each.record(instance, 0, proofs)
            return self.joined(parts, lambda: self.ours.record(instance, 0, proofs))
        except KeyboardInterrupt:
            verdict = judge(finished)
            if verdict.word != "disagreed":  # a run that is missing might have contradicted
                verdict = Verdict("undecided", "interrupted")
            cut_short = record_of(Comparison(instance, verdict, finished), 0, unconstrained=None)
            parts = {name: parts.get(name) or cut_short.copy() for name in self.theirs}
            return self.joined(parts, cut_short.copy)

    def _merged(self, by_name: dict[str, Dependencies]) -> Dependencies:
        together: Dependencies = {}
        for name, own in by_name.items():
            if len(by_name) > 1:  # each has a pickle of its own
                own = {f"{key} {name}" if key == PICKLE else key: own[key] for key in own}
            together = merged(together, own)
        return together


def _file_suffixes(names: list[str]) -> list[str]:
    """Names tell the candidates' files apart, or else their places, if a name suits no file."""
    if len(names) == 1:
        return [""]
    are_plain = all(name.isascii() and name.isidentifier() and len(name) < 60 for name in names)
    if are_plain and len({name.lower() for name in names} - {"original"}) == len(names):
        return [f"-{name}" for name in names]
    return [f"-{place}" for place in range(1, len(names) + 1)]
