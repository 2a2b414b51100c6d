"""The lightest subtree of H as a CP-SAT model. Nothing here comes from the DPs.

`--solver cpsat --no-reduce` runs this folder alone. From H to the answer, read:

    solver      the whole way, in one function
    subsets     H
    tree        the variables and the constraints of a subtree
    objective   the costs as integers
    engine      one call of CP-SAT, and what its answer proves
    search      as many calls as it takes to prove a `problem`

The rest can wait until it is needed:

    parameters  CP-SAT's settings, and which of a user's leave its proofs intact
    encoders    the built-in constraints, with the help of `forks` and exact `sums`
    limits      any limit, by the sums that it states
    rules       the model as a user's rule sees it; `apply_rules`, `rule_encoding` and
                `under_rules` call the rules, judge by them and search under them
"""
