"""The lightest subtree as a CP-SAT model. Nothing here comes from the DPs."""
