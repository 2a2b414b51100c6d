"""A campaign's worst ratio as a finding: an instance is as bad if its ratio is no better."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...problem.instance import Instance
from ...problem.parsing.specs import as_spec
from ..candidate.request import Request
from ..ratios import is_worse, ratio_of
from .comparator import Comparator
from .finding import Finding, details_of, save
from .recording import Comparison, record_of

_CLASS_OF_COST = ("kind", "beta", "first")  # a ratio under another cost answers another question


def save_worst_case(
    case: dict[str, Any],
    comparator: Comparator,
    instance: Instance,
    ratio: float,
    folder: Callable[[], Path],
    shrinks: bool,
) -> None:
    """Save the instance, shrunk if it `shrinks`, and describe it in `case`."""
    smallest = None
    replays_as_it_is = False  # then its file keeps the formula of its cost
    if shrinks:
        with suppress(KeyboardInterrupt):  # it ends the shrinking, and the ratio stands
            smallest = _WorstRatio(comparator, instance, ratio).smallest()
            case["repeats"] = smallest is not None
            if smallest:
                whole = comparator.two_sides_only().passing_on_whole().compare(smallest.instance)
                replays_as_it_is = _ratio(whole) == _ratio(smallest)
    if smallest:
        case |= details_of(smallest, comparator)
        case["shrunk_ratio"] = _ratio(smallest)
        del case["reason"]  # only a failure has one
        if comparator.candidate and "candidate_orders" in case:  # so its tree shows its cost
            cost = Request(smallest.instance, comparator.candidate.general).cost
            for order in case["candidate_orders"].values():
                order[:] = cost.as_priced(tuple(order))
    shown = smallest.instance if smallest else instance
    path = folder() / f"worst{comparator.file_suffix}.json"
    case |= save(comparator, shown, path, original=instance, as_it_is=replays_as_it_is)


class _WorstRatio(Finding):
    def __init__(self, comparator: Comparator, instance: Instance, ratio: float) -> None:
        super().__init__(comparator, instance)
        self._ratio = ratio

    def _stays_on(self, trial: Instance) -> bool:
        if _class_of_cost(trial) != _class_of_cost(self._instance):
            return False
        return self._shows_in(self._compared(self._comparator.two_sides_only(), trial))

    def _shows_in(self, comparison: Comparison) -> bool:
        found = _ratio(comparison)
        return found is not None and not is_worse(self._ratio, found, self._comparator.kind)


def _ratio(comparison: Comparison) -> float | None:
    ratio = ratio_of(record_of(comparison, 0, unconstrained=None))
    return ratio if isinstance(ratio, float) else None


def _class_of_cost(instance: Instance) -> list[Any]:
    spec = as_spec(instance.cost)
    return [spec.get(key) for key in _CLASS_OF_COST]
