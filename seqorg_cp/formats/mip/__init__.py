"""The CP-SAT model as a mixed-integer program, so that another solver can confirm an optimum.

program     what a program is made of
model       from an instance to its program: the names, the objective, and what is refused
precision   the prices that a solver can tell apart
rows        CP-SAT's constraints as linear rows
digits      a row with long coefficients as several rows with short ones
text        the MPS and LP formats
"""
