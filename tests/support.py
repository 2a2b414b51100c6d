"""Instances, strategies and an oracle that the tests share."""

import math
from itertools import combinations, permutations, product
from pathlib import Path

import pytest
from hypothesis import strategies as st

from seqorg_cp import InputError, Instance, read

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "models" / "instances"
EXAMPLE_FILE = INSTANCES / "worked_example.json"
EXAMPLE = Instance([{"a1", "a2", "a3"}, {"a2", "a3", "a4"}])
SOLVERS = ["dp", "normalized", "cpsat", "brute"]
every_solver = pytest.mark.parametrize(
    ("solver", "reduce"), [*((name, True) for name in SOLVERS), ("dp", False), ("cpsat", False)]
)
VARIANTS = [("normalized", True), *product(["dp", "cpsat"], [True, False])]

NUMBERS = st.sampled_from([0, 1, 2, 3, 7, 20, 0.1, 0.25, 1 / 3, 1e-9, 10**4 + 1])
FIRST = st.sampled_from(["free", "charged"])


def all_organizations(instance):
    """Yield the set of steps of every organization, with no code from the package."""
    targets = [sorted(target) for target in set(instance.groups.values())]
    for orders in product(*map(permutations, targets)):
        steps = {(frozenset(o[:size]), o[size]) for o in orders for size in range(len(o))}
        if len({group | {element} for group, element in steps}) == len(steps):
            yield steps


def same_cost(one, other):
    if (isinstance(one, int) and isinstance(other, int)) or None in (one, other):
        return one == other
    return math.isclose(one, other, rel_tol=1e-9)


def families(elements="abcde", largest=4, most=4):
    target = st.frozensets(st.sampled_from(elements), max_size=largest)
    return st.lists(target | target.filter(lambda t: len(t) > 2), max_size=most)


@st.composite
def costs(draw, family, kinds=("unit", "size", "element", "merged", "smaller", "random", "table")):
    kind = draw(st.sampled_from(kinds))
    cost = {"kind": kind, "first": draw(FIRST)}
    if kind == "size":
        return {"kind": kind, "prices": draw(st.lists(NUMBERS, min_size=7, max_size=7))}
    if kind in ("merged", "smaller"):
        cost["beta"] = draw(st.sampled_from([1, 2, 0.5]))
    if kind == "random":
        cost |= {"seed": draw(st.integers(0, 99)), "low": 0, "high": draw(st.sampled_from([1, 50]))}
    if kind == "table":
        heads = {h for t in family for k in range(len(t)) for h in combinations(sorted(t), k + 1)}
        steps = [(sorted(set(head) - {a}), a) for head in sorted(heads) for a in head]
        listed = draw(st.lists(st.sampled_from(steps), unique_by=repr)) if steps else []
        cost["steps"] = [
            {"from": g, "add": a, "cost": draw(NUMBERS | st.none())} for g, a in listed
        ]
        cost["default"] = draw(NUMBERS)
    return cost


@st.composite
def instances(draw, family=None, **cost_options):
    targets = draw(families() if family is None else family)
    weights = {name: draw(NUMBERS) for name in sorted(set().union(*targets))}
    return Instance(targets, draw(costs(targets, **cost_options)), weights=weights)


@st.composite
def constrained(draw, kinds, **options):
    instance = draw(instances(families().filter(lambda f: len(set().union(*f)) > 1), **options))
    names = st.sampled_from(instance.elements)
    pair = st.lists(names, min_size=2, max_size=2, unique=True)
    limit = st.sampled_from([0, 1, 2, 3, 5, 8, 0.3, 25, 60])
    fields = {
        "forbid": st.fixed_dictionaries({"group": st.sets(names, min_size=1, max_size=3)}),
        "before": pair.map(lambda p: {"first": p[0], "then": p[1]}),
        "connected": st.fixed_dictionaries({"links": st.lists(pair, min_size=3, max_size=12)}),
        "max_fanout": st.fixed_dictionaries({"limit": st.integers(0, 2)}),
        "max_layers": st.fixed_dictionaries({"limit": st.sampled_from([0, 1, 1, 2, 2, 3])}),
        "max_path_cost": st.fixed_dictionaries(
            {"limit": limit}, optional={"cost": costs(instance.targets)}
        ),
        "budget": st.fixed_dictionaries({"cost": costs(instance.targets), "limit": limit}),
    }
    fields |= {"require": fields["forbid"], "max_branch_points": fields["max_fanout"]}
    any_count = st.fixed_dictionaries({"limit": st.sampled_from([0, 1, 1, 2, 2, 2, 3])})
    chosen = draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=3))
    specs = [{"kind": kind} | draw(fields.get(kind, any_count)) for kind in chosen]
    return instance.replace(constraints=specs)


def opened(name, content, **options):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read(name, **options)


def assert_read_or_refused(name, content, **options):
    try:
        instance = opened(name, content, **options)
    except InputError as error:
        outcome = str(error).split(":")[0]
    else:
        outcome = name if Instance(**instance.to_dict()) == instance else "a broken instance"
    assert outcome in (name, options.get("weights"))
