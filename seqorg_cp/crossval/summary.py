"""The tally of a comparison."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..solvers.result import FORMAT_VERSION
from ..version import VERSION
from ..views.comparison import comparison_text
from ..views.growth import NOT_RUN, cells_of
from ..views.text import counted
from .coverage import Coverage
from .ratios import RatioTally
from .record import CERTIFICATE, CandidateKind, Record
from .rows import rows_of

MAX_LISTED = 1000

_VERDICTS = ("agreed", "disagreed", "undecided")
_PROVEN = ("optimal", "infeasible")
_EFFECTS = ("changed", "infeasible", "unchanged")


@dataclass
class History:
    """How a campaign was run, as far as its reader must know."""

    old: int = 0  # results from an earlier run
    replayed: int = 0  # of those
    most_failures: float = math.inf
    earlier_draws: int = 0  # of the old ones: their indices draw other instances now


class Summary:
    """True only if all planned instances were run and agreed. str() gives the readable report.

    It counts `instances`, `agreed`, `disagreed` and `undecided`, and lists the `failures`. Those
    counted `apart` have costs that one side or a rule cannot take, or a size that the candidate is
    too slow for, and count for nothing.
    `plain_model` counts the agreed instances that CP-SAT proved on all of H, with no reduction,
    and `certified` those for which the checker accepted a certificate of the same answer.
    With several `candidates`, an instance has the worst of their verdicts.

    Args:
        planned: the number of instances to be run.
        all_runs: let the text list every run, and not only those that decide.
        candidates: their kinds, by name. For a "heuristic" or a "bound", it keeps `ratios`.
    """

    _all_runs = False  # these are for the pickles of earlier releases
    certified = 0
    _coverage: Coverage | None = None
    ratio_tally: RatioTally | None = None
    _symptoms: frozenset[str] = frozenset()  # of the failures
    _kinds: Mapping[str, CandidateKind] = {}
    _each: Mapping[str, "Summary"] = {}  # of several candidates
    _rows: list[dict[str, Any]] | None = None
    _grid: dict[str, Any] | None = None

    def __init__(
        self,
        planned: int,
        *,
        all_runs: bool = False,
        candidates: Mapping[str, CandidateKind] | None = None,
    ) -> None:
        self.planned = planned
        self.instances = 0
        self.agreed = 0
        self.disagreed = 0
        self.undecided = 0
        self.apart = 0
        self.failed = 0  # those that disagreed, or on which the candidate hung or starved
        self.plain_model = 0
        self._all_runs = all_runs
        self._kinds = dict(candidates or {})
        self._rows = []
        if len(self._kinds) > 1:
            self._each = {
                name: Summary(planned, candidates={name: kind})
                for name, kind in self._kinds.items()
            }
        elif (kind := next(iter(self._kinds.values()), None)) and kind != "exact":
            self.ratio_tally = RatioTally(kind)
        self.history = History()
        self.failures: list[dict[str, Any]] = []
        self._open: list[dict[str, Any]] = []  # the undecided that are no failures
        self._leaning = 0  # instances on which every proof rests on the intersection theorem
        self._effects: Counter[str] = Counter()
        self._by_cost: dict[str, Counter[str]] = defaultdict(Counter)
        self._by_constraint: dict[str, Counter[str]] = defaultdict(Counter)
        self._by_solver: dict[str, Any] = defaultdict(Counter)
        self._by_rule: dict[str, Counter[str]] = defaultdict(Counter)
        self._remarks: dict[str, tuple[int, str]] = {}  # by kind: how often, and the first in full
        self._last_answers: dict[str, Any] = {}

    def add(self, record: Record) -> None:
        """Count one line of a campaign's log."""
        self._count(record)
        for name, part in record.get("candidates", {}).items():
            self._each[name]._count(part)
        if self._rows is not None:
            self._rows += rows_of(record, self._kinds)
        if self._grid and record.get("in_parallel"):
            self._grid["in_parallel"] = True

    def _count(self, record: Record) -> None:
        verdict = record["verdict"]
        self.instances += 1
        setattr(self, verdict, getattr(self, verdict) + 1)
        self._by_cost[record["cost"]][verdict] += 1
        self._leaning += record["on_intersections"]
        if verdict == "agreed" and _has_plain_proof(record):
            self.plain_model += 1
        certificate = record["answers"].get(CERTIFICATE)
        if verdict == "agreed" and certificate and certificate["status"] in _PROVEN:
            self.certified += 1
        self._last_answers = record["answers"]
        if "covers" in record:
            self._coverage = self._coverage or Coverage()
            self._coverage.add(record["covers"])
        for label, counts in record.get("rules", {}).items():
            self._by_rule[label].update(counts)
        if self.ratio_tally:
            self.ratio_tally.add(record)
        for remark in record.get("unchecked", []):
            self._remark(remark)
        if verdict == "apart":
            self._remark(f"counted apart: {record['reason']}")
        if obstacle := record.get("rules_obstacle"):
            self._remark(f"not held against a rule's check in full ({obstacle})")
        if "effect" in record:
            self._effects[record["effect"]] += 1
            for kind in record["constraints"]:
                self._by_constraint[kind].update([verdict, record["effect"]])
        for name, answer in record["answers"].items():
            finished = answer["status"] in (*_PROVEN, "answered")
            ran = answer["status"] not in ("too large", NOT_RUN)
            seconds = answer.get("seconds", 0)
            self._by_solver[name].update(ran=ran, finished=finished, seconds=seconds)
        parts = [record, *record.get("candidates", {}).values()]
        if failures := [part["failure"] for part in parts if "failure" in part]:
            self.failed += 1
            self._symptoms |= {record["symptom"]}
            self.failures += failures[: MAX_LISTED - len(self.failures)]
        elif verdict == "undecided" and len(self._open) < MAX_LISTED:
            self._open.append({"index": record["index"], "reason": record["reason"]})

    def show_all_runs(self) -> None:
        """Let the text list every run, and a campaign's counts by cost and by constraint."""
        self._all_runs = True

    def set_grid(self, time_limit: float) -> None:
        """Let the text and the JSON give each method's figures by size."""
        self._grid = {"time_limit": time_limit, "in_parallel": False}

    @property
    def is_grid(self) -> bool:
        """Whether the instances were drawn at each pair of some sizes."""
        return self._grid is not None

    def of(self, candidate: str | None) -> "Summary":
        """Return the tally of one candidate, as if it had run alone."""
        return self if candidate is None else self._each.get(candidate, self)

    @property
    def rows(self) -> Sequence[dict[str, Any]]:
        """A flat dict for each instance and solver or candidate, as pandas.DataFrame takes them."""
        return [] if self._rows is None else self._rows

    @property
    def candidates(self) -> dict[str, dict[str, Any]]:
        """By name, each one's "kind", "agreed", "disagreed", "undecided", "apart" and "ratios"."""
        candidates = {}
        for name, kind in self._kinds.items():
            own = self.of(name)
            counts = {verdict: getattr(own, verdict) for verdict in (*_VERDICTS, "apart")}
            candidates[name] = {"kind": kind, **counts, "ratios": own.ratios}
            if self._each:  # one that fails throughout must not crowd out another's failure
                candidates[name]["first_failure"] = next(iter(own.failures), None)
            if self._each and self.planned == 1 and "candidate" in own._last_answers:
                candidates[name]["answer"] = own._last_answers["candidate"]
        return candidates

    @property
    def ratios(self) -> dict[str, Any] | None:
        """The cost of a heuristic or a bound over the optimum, as in the JSON.

        It has "worst", "mean", "share_optimal", and "instance": the file of the worst case, shrunk.
        """
        return self.ratio_tally.to_dict() if self.ratio_tally else None

    @property
    def verdicts(self) -> str:
        """The counts, in words."""
        return ", ".join(f"{getattr(self, each)} {each}" for each in self._words)

    @property
    def _words(self) -> tuple[str, ...]:
        return (*_VERDICTS, "apart") if self.apart else _VERDICTS

    def _remark(self, text: str) -> None:
        kind = text.partition("(")[0]  # the details, in parentheses, differ by instance
        count, first = self._remarks.get(kind, (0, text))
        self._remarks[kind] = count + 1, first

    @property
    def has_failed_enough(self) -> bool:
        """Whether `max_failures` is reached."""
        return self.failed >= self.history.most_failures

    def assert_agreed(self) -> None:
        """Raise AssertionError, with the report, unless all agreed. For a user's own tests."""
        __tracebackhide__ = True  # pytest shows the caller's line
        if not self:
            raise AssertionError(f"not all instances agreed\n{self}")

    def to_dict(self) -> dict[str, Any]:
        """Return what `seqorg crossval --json` prints."""
        content: dict[str, Any] = {"instances": self.instances}
        content |= {verdict: getattr(self, verdict) for verdict in _VERDICTS}
        content |= {
            "apart": self.apart,
            "plain_model": self.plain_model,
            "certified": self.certified,
            "failures": self.failures,
            "old": self.history.old,
            "planned": self.planned,
            "open": self._open,
            "costs": _table(self._by_cost, self._words),
            "solvers": _table(self._by_solver, ("ran", "finished", "seconds")),
            "notes": self._notes(),
        }
        if self._coverage:
            content["coverage"] = self._coverage.to_dict()
        if self.ratio_tally:
            content["ratios"] = self.ratios
        if self._kinds:
            content["candidates"] = self.candidates
        if self._grid:
            content["grid"] = self._grid | {"cells": cells_of(self.rows)}
        if self._effects:
            content["effects"] = {effect: self._effects[effect] for effect in _EFFECTS}
            content["constraints"] = _table(self._by_constraint, _VERDICTS + _EFFECTS)
        if self._by_rule:
            content["rules"] = _table(self._by_rule, ("accepted", "rejected"))
        if self.planned == 1:
            content["answers"] = self._last_answers
        return content | {"version": VERSION, "format": FORMAT_VERSION}

    def _notes(self) -> list[str]:
        notes = []
        if self.instances < self.planned:
            ending = "ended at the most failures" if self.has_failed_enough else "interrupted"
            notes.append(f"{ending} after {self.instances} of {self.planned} instances")
        if old := self.history.old:
            replayed = f"; {self.history.replayed} were replayed" if self.history.replayed else ""
            notes.append(f"{old} of these results are old, from an earlier run{replayed}")
        if earlier := self.history.earlier_draws:
            notes.append(f"the first {earlier} were drawn by an earlier release, in another way")
        if self._leaning:
            where = "" if self.planned == 1 else f"on {self._leaning} instances "
            notes.append(f"{where}both sides rest on the intersection theorem, so it is not tested")
        mattered = self._effects["changed"] + self._effects["infeasible"]
        if self._effects and self.instances - self.apart > max(3 * mattered, 1):
            little = "the optima test little" if self._by_rule else "this run tests little"
            notes.append(f"the constraints mattered in under a third, so {little}")
        if not self._each:
            notes += self._remarks_in_words()
        for label, counts in self._by_rule.items():
            never = " or ".join(each for each in ("accepted", "rejected") if not counts[each])
            if never and not self.failed:
                notes.append(f'"{label}" never {never} an organization, so its test proved little')
        if self.failed > len(self.failures):
            notes.append(f"{self.failed} failures are saved, and the first {MAX_LISTED} are listed")
        if self._symptoms and not self.ratio_tally:
            notes += _advice_on_kind(self._symptoms, "use --candidate-kind ")
        for name, own in self._each.items():
            remarks = own._remarks_in_words()
            if own._symptoms and not own.ratio_tally:
                remarks += _advice_on_kind(own._symptoms, "give it as FILE.py:FUNCTION=")
            notes += [f"{name}: {remark}" for remark in remarks]
        return notes

    def _remarks_in_words(self) -> list[str]:
        return [f"{counted(n, 'instance')} {text}" for n, text in self._remarks.values()]

    def __bool__(self) -> bool:
        return self.agreed > 0 and self.agreed + self.apart == self.planned

    def __str__(self) -> str:
        return comparison_text(self.to_dict(), self._all_runs)

    def __repr__(self) -> str:
        return f"<Summary: {self.verdicts}>"

    def _repr_html_(self) -> str:
        from ..views.pictures.report import summary_html  # matplotlib is slow to import

        return summary_html(self.to_dict(), self._all_runs)


def _advice_on_kind(symptoms: frozenset[str], how: str) -> list[str]:
    """A candidate that fails on one side only may not be meant as exact."""
    if symptoms <= {"is too high", "is infinite"}:
        return [f"the candidate was only ever too high. If it may be, {how}heuristic"]
    if symptoms == {"is too low"}:
        return [f"the candidate was only ever too low. If it may be, {how}bound"]
    return []


def _has_plain_proof(record: Record) -> bool:
    if "plain_model" in record:
        return record["plain_model"]
    unreduced = record["answers"].get("cpsat --no-reduce")  # all that an older log tells
    return unreduced is not None and unreduced["status"] == "optimal"


def _table(rows: dict[str, Counter[str]], columns: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    return {name: {key: round(rows[name][key], 3) for key in columns} for name in sorted(rows)}
