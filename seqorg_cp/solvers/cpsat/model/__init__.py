"""The edge-selection model, the constraints' encodings, and the call of CP-SAT."""
