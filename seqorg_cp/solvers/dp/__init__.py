"""Theorem 4.2 compiled: small tables below the root, and a pruned set partition at the root."""
