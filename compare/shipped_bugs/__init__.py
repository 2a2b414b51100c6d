"""Bugs to plant in a copy of the shipped solvers.

`make run` must catch each, unless the bug names the longer campaign or the tests that it needs.
"""

from . import closure, constraints, digits, dp, heuristics, moving_limit, portfolio, steiner_search

BUGS = [
    *steiner_search.BUGS,
    *constraints.BUGS,
    *dp.BUGS,
    *heuristics.BUGS,
    *portfolio.BUGS,
    *closure.BUGS,
    *moving_limit.BUGS,
    *digits.BUGS,
]
