"""A small instance in words: as in a paper, and as in a program."""

from collections.abc import Iterable

from ...problem.costs import Cost
from ...problem.instance import Instance
from ...problem.numbers import show
from ...problem.parsing.specs import as_spec


def as_in_a_paper(instance: Instance) -> str:
    cost = instance.cost
    targets = ", ".join(map(_word, instance.targets))
    first = "free" if cost.free_start else "charged"
    lines = [f"targets: {targets}", f"cost: {cost.kind}, {_formula(cost)}; {first} first steps"]
    if cost.uses_weights:
        weights = (f"w({name}) = {show(weight)}" for name, weight in instance.weights.items())
        lines.append(f"weights: {', '.join(weights)}")
    if cost.steps:
        steps = sorted(cost.steps, key=lambda step: (len(step[0]), sorted(step[0]), step[1]))
        prices = (f"P({_word(g)}, {a}) = {show(cost.steps[g, a])}" for g, a in steps)
        lines.append(f"listed: {', '.join(prices)}")
    return "\n".join(lines)


def as_python(instance: Instance) -> str:
    arguments = [repr([sorted(group) for group in instance.groups.values()])]
    arguments.append(repr(as_spec(instance.cost)))
    if instance.cost.uses_weights:
        arguments.append(f"weights={dict(instance.weights)}")
    return f"Instance({', '.join(arguments)})"


def _word(group: Iterable[str]) -> str:
    """Return abc for {a, b, c}. Longer names need the braces."""
    names = sorted(group)
    if all(len(name) == 1 for name in names):
        return "".join(names) or "∅"
    return "{" + ", ".join(names) + "}"


def _formula(cost: Cost) -> str:
    power = "" if cost.beta == 1 else f"^{show(cost.beta)}"
    merged = f"(w(g) + w(x)){power}" if power else "w(g) + w(x)"
    by_size = f"{', '.join(map(show, cost.prices))} for |g| = 0, 1, ..."
    right_sides = {
        "unit": "1",
        "size": by_size,
        "element": "w(x)",
        "merged": merged,
        "smaller": f"min(w(g), w(x)){power}",
        "random": f"a draw from {cost.low}..{cost.high} under the seed {cost.seed}",
        "table": f"{show(cost.default)} unless listed",
        "function": f"{getattr(cost.function, '__name__', 'f')}(g, x)",
    }
    return f"P(g, x) = {right_sides[cost.kind]}"
