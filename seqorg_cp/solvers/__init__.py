"""The solvers. Each has solve(instance, search), and none imports another."""
