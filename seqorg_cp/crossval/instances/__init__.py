"""Seeded random instances, constraints and organizations.

What a seed draws never changes, as stored campaigns resume and failures replay by their index.
So the order of the calls to `rng` is fixed, and so is every probability here. They only spread the
instances over the cases; no verdict rests on one.
"""
