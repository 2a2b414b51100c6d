"""Our own solver for the Steiner problem. Nothing here calls CP-SAT.

`bound` is the Lagrangian bound, and `prices` extends it to side constraints. `fixing` drops what
that bound rules out, and `branch_and_bound` divides what is left.
"""
