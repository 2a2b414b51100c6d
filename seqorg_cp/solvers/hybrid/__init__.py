"""`--solver cpsat`: our reductions and Lagrangian solver first, and CP-SAT for what they leave.

`stages` lists what is tried, and in which order.
"""
