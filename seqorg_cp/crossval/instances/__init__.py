"""Seeded random instances that are made to expose mistakes."""
