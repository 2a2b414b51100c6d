"""The DP under any built-in constraints: each entry of a table is a Pareto front of labels."""
