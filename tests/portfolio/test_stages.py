"""Which solver `auto` turns to."""

from itertools import combinations

from seqorg_cp import Instance, solve


def test_cpsat_gets_a_try_before_a_long_run_of_the_dp():
    pairs = [["x", "y", *pair] for pair in combinations("abcdefg", 2)]
    result = solve(Instance([*pairs, ["x", "y", "a", "b", "c"]]), time_limit=600)
    # The core, six letters that cover all pairs, and a last step for each target.
    assert (result.status, result.cost, result.solver) == ("optimal", 1 + 6 + 22, "cpsat")
