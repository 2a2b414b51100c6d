"""The graphs that the model selects edges from: H, and what our reductions leave of it."""
