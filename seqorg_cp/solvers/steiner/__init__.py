"""The Steiner arborescence problem on an acyclic graph, as CP-SAT's side sees it.

This is what the CP-SAT model, the Lagrangian solver and the heuristics have in common: the graph,
its reductions, and the cost to beat. Nothing here comes from the DPs.
"""
