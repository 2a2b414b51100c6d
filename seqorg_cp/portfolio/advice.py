"""What to try after one solver's refusal. A solver alone cannot tell, as another may refuse too."""

from ..problem.errors import InexactIntegers, TooLarge
from ..problem.instance import Instance
from ..problem.numbers import EXACT_LIMIT, total
from ..solvers.contract import Options


def with_advice(refusal: TooLarge, options: Options) -> TooLarge:
    advice = _surest_way(options)
    if isinstance(refusal, InexactIntegers):
        advice = f"Scale the costs down. Or else t{advice.removeprefix('T')}"
    return type(refusal)(refusal.limit, advice)


def for_a_list(options: Options) -> str:
    """Advise a user who has asked a DP for the best organizations."""
    if _surely_fits_cpsat(options.incumbent.instance):
        return "Use cpsat."
    return f"This instance may be too large for the solvers that can. {_surest_way(options)}"


def _surest_way(options: Options) -> str:
    """With a time limit "auto" takes any size, if the options and rules leave it its heuristics."""
    obstacles = {
        "a list of the best": options.best,
        "CP-SAT's parameters": options.cpsat_parameters,
    }
    dropped = " or ".join(name for name, is_given in obstacles.items() if is_given)
    advice = "Try the solver auto with a time limit"
    if dropped:
        advice += f", and without {dropped}"
    for rule in options.incumbent.instance.rules:
        if not rule.is_plain:
            advice += f', and give the rule "{rule}" a check'
    return f"{advice}."


def _surely_fits_cpsat(instance: Instance) -> bool:
    from ..solvers.cpsat.tree import MAX_FLOW_VARIABLES  # OR-Tools is slow to import

    flows = sum(len(target) * 2 ** len(target) // 2 for target in instance.targets)
    if flows > MAX_FLOW_VARIABLES:
        return False
    cost = instance.cost
    apart = total(price for target in instance.targets for price in cost.along(cost.chain(target)))
    return not isinstance(apart, int) or apart < EXACT_LIMIT
