"""Lagrangian relaxation, its heuristic, and reduced-cost fixing. Nothing here calls CP-SAT."""
