"""The solvers. Each implements contract.Solver, and none imports another."""
