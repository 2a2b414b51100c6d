"""The solvers. Each implements an interface of contract.py, and none imports another."""
