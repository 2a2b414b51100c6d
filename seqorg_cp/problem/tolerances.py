"""Every allowance for the rounding of floats on which a claim rests, with the argument for each.

All are relative. One operation on floats errs by at most u = 1.1e-16, and a sum of k numbers of
one sign by at most k·u, but typically by √k·u. Each margin below weakens a bound, so one that is
too wide could only cost a proof. They stay a hundred times under TOLERANCE, so that they cost none.
Integer costs need no margin while their sums are below 2^53.
"""

# What we promise: costs that are no integers count as equal within this. It is 10^7·u, so any two
# ways of summing the same steps agree.
TOLERANCE = 1e-9

# For a value of a DP. It is summed pairwise along a tree, so no term passes through more additions
# than an order has steps and forks. That is under a hundred, where this allows for 900.
SHORT_SUM_ERROR = 1e-13

# For one sum over all the elements, edges or rows of a problem: 9,000 terms at worst, and 10^8
# typically. It also covers a few such sums of integers past 2^53.
LONG_SUM_ERROR = 1e-12

# For the Lagrangian bound. The bound of a flow adds and subtracts up to five long sums, none of
# them above the cost to beat, and the multipliers may pass their edge's cost by the error of one.
FIXING_MARGIN = 1e-11

# How far a cost may lie from a multiple of a decimal unit and still count as one. The float of a
# decimal is off by u, and a price that is computed from weights by some hundred times that.
DECIMAL_NOISE = 1e-13
