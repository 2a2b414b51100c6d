"""Turns the worst ratio of a campaign into a small instance file, with the command to replay it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...formats.writing import write
from ...problem.instance import Instance
from ...problem.parsing.specs import as_spec
from ..candidate.request import Request
from ..ratios import is_worse, ratio_of
from .comparator import Comparator
from .failures import MAX_HANGS, as_compared, details_of, replay_command
from .recording import Comparison, record_of
from .shrinking import shrink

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
            smallest = _smallest(comparator, instance, ratio)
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
    path = folder() / "worst.json"
    original = path.with_stem("worst-original")
    write(instance, original)
    write(shown if replays_as_it_is else as_compared(shown, comparator), path)
    case["original"] = str(original)
    case["instance"] = str(path)
    case["replay"] = replay_command(comparator, shown, path)


def _smallest(comparator: Comparator, instance: Instance, ratio: float) -> Comparison | None:
    """Return a small instance whose ratio is no better in a fresh process, if there is one."""
    quick = comparator.two_sides_only()
    hangs = 0

    def is_as_bad(comparison: Comparison) -> bool:
        found = _ratio(comparison)
        return found is not None and not is_worse(ratio, found, comparator.kind)

    def stays_as_bad(trial: Instance) -> bool:
        nonlocal hangs
        if hangs >= MAX_HANGS or _class_of_cost(trial) != _class_of_cost(instance):
            return False
        comparison = quick.compare(trial)
        hangs += comparison.verdict.symptom == "hangs"
        return is_as_bad(comparison)

    for trial in (shrink(instance, stays_as_bad), instance):
        comparison = comparator.compare(trial, afresh=True)
        if is_as_bad(comparison):
            return comparison
    return None


def _ratio(comparison: Comparison) -> float | None:
    ratio = ratio_of(record_of(comparison, 0, unconstrained=None))
    return ratio if isinstance(ratio, float) else None


def _class_of_cost(instance: Instance) -> list[Any]:
    spec = as_spec(instance.cost)
    return [spec.get(key) for key in _CLASS_OF_COST]
