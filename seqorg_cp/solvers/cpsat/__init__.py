"""The lightest subtree of H as a CP-SAT model. Nothing here comes from the DPs.

`--solver cpsat --no-reduce` runs this folder alone. From H to the answer, read:

    solver      the whole way, in one function
    subsets     H
    tree        the variables and the constraints of a subtree
    objective   the costs as integers
    engine      one call of CP-SAT, and what its answer proves
    search      as many calls as it takes to prove a `problem`

`encoders` and `limits` add the built-in constraints and a user's limits. `rules`, `rule_encoding`
and `under_rules` are for a user's rules.
"""
