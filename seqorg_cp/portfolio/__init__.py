"""From a request to a verified result: choose a solver, watch it, explain its answer."""
