"""Floats are summed alike on every version of Python."""

from seqorg_cp.problem.numbers import sum_in_order


def test_each_addition_is_rounded():
    assert sum_in_order([0.1] * 10) == 0.9999999999999999  # sum() gives 1.0 from Python 3.12 on
    assert sum_in_order([2**60, 1]) == 2**60 + 1
