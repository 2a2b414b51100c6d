"""The searches that build models and have CP-SAT solve them."""
