"""A quick start and local search. Nothing here searches for a proof."""
