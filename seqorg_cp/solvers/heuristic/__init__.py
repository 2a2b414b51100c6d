"""All that finds organizations without proving them optimal, and a bound by counting.

    greedy         a first organization, in about a second at most
    counting       lower bounds that need no search
    annealing      the local search without constraints, whose moves are in `regrafting`
    penalties      the same under a limit on additions, with higher prices for crowded elements
    check_search   annealing under any constraint, with the verifier as its judge, on a `topology`
    pool           CP-SAT on the part of H around the current organization, its `spanned_graph`;
                   it starts from `stepwise_addition`, and with `softening` until it is feasible
    rerouting      lighter subtrees, for the exact searches

An organization counts only once the verifier has passed it, so no search here can make an answer
wrong. The bounds in `counting` are claims, and each comes with its argument.
"""
