"""A user's value in a message. Python itself refuses to print an integer of thousands of digits."""

import math
import reprlib
from fractions import Fraction


class _Repr(reprlib.Repr):
    def repr_int(self, x: int, level: int) -> str:
        if abs(x) < 10**self.maxlong:
            return repr(x)
        return f"about {'-' if x < 0 else ''}10^{round(math.log10(abs(x)))}"

    def repr_Fraction(self, x: Fraction, level: int) -> str:
        parts = (self.repr_int(each, level) for each in (x.numerator, x.denominator))
        return f"Fraction({', '.join(parts)})"


def quoted(value: object) -> str:
    """Return repr(value), shortened."""
    return _Repr().repr(value)


def in_full(value: object) -> str:
    """Return str(value), if Python can print it."""
    try:
        return str(value)
    except ValueError:
        return quoted(value.args if isinstance(value, BaseException) else value)
