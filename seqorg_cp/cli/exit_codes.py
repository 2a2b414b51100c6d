"""The exit codes, on which users' scripts rely."""

SUCCEEDED = 0
FAILED = 1
REFUSED = 2
UNPROVEN = 3
INFEASIBLE = 4

BY_STATUS = {
    "optimal": SUCCEEDED,
    "feasible": UNPROVEN,
    "unknown": UNPROVEN,
    "infeasible": INFEASIBLE,
}

HELP = """exit codes:
  0  proven optimal, a complete front, all agreed, valid, or a worst case found
  1  a disagreement, an invalid result, or a counterexample
  2  bad input, or too large
  3  stopped without a proof
  4  proven infeasible"""
