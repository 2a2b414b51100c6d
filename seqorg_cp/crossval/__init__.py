"""The solvers, and a user's own, against each other on seeded random instances."""
