"""Our own solver for the Steiner problem. Nothing here calls CP-SAT.

`bound` is the Lagrangian bound, `ascent` raises it, and `prices` extends it to side constraints.
`fixing` drops what it rules out, and `branch_and_bound` divides what is left.
"""
