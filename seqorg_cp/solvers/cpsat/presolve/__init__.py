"""Our own bound, heuristic and fixing. Nothing here calls CP-SAT."""
