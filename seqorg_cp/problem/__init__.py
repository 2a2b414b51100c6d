"""The definition of the problem: all that the solvers share."""
