"""Writes the certificates that checker.py reads. Nothing here has to be trusted.

It runs the Lagrangian solver on the checker's own graph, and records what the checker needs to
follow it. docs/certificates.md has the format.
"""
