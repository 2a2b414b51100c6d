"""The cases that a script is given: instances, and JSON lists of constraints on them."""

import json
from pathlib import Path

from compare.benchmarks.constrained.layers_as_a_rule import layers
from seqorg_cp import Instance, Rule, generate, read, solve


def few_groups(kind: str, size: int, limit: int) -> Rule:
    return Rule(
        kind,
        lambda m: m.cp.add(sum(m.formed(g) for g in m.graph if len(g) == size) <= limit),
        lambda plan: sum(len(g) == size for g in plan.groups) <= limit,
    )


def read_cases(files: list[Path], with_rules: bool = True) -> dict[str, Instance]:
    """With rules, each family in a list also comes with 2 to 4 layers as a rule."""
    cases = {}
    for file in files:
        if not isinstance(listed := json.loads(file.read_text()), list):
            cases[file.stem] = read(file)
            continue
        for case in listed:
            family, spec = read(path := file.parent / case["file"]), case["constraint"]
            constraint = few_groups(**spec) if spec["kind"] == "few_groups" else spec
            name = f"{path.stem}, {spec['kind']} {spec.get('limit', '')}".strip()
            cases[name] = family.replace(constraints=[constraint])
            for limit in (2, 3, 4) if with_rules else ():
                cases[f"{path.stem}, rule of {limit}"] = family.replace(constraints=[layers(limit)])
    return cases


def warm_up() -> None:
    """Load all compiled code."""
    solve(generate(40, 40), time_limit=1)
    for solver in ("dp", "cpsat"):
        solve(generate(6, 5).replace(constraints=[{"kind": "max_fanout", "limit": 1}]), solver)


def gap(status: str, cost: float | None, bound: float | None) -> float:
    """Return it in percent: 0 for a proof, and 100 for no organization."""
    if status in ("optimal", "infeasible"):
        return 0
    return 100 if cost is None else 100 * (1 - bound / cost)
