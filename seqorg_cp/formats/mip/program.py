"""A program: minimize a linear cost over bounded integer variables, subject to linear rows."""

from typing import Literal, NamedTuple

from ...problem.numbers import Number

Terms = dict[int, int]  # a coefficient by the variable's place in the program
Sense = Literal["<=", "=", ">="]


class Variable(NamedTuple):
    name: str
    least: int
    most: int
    cost: Number = 0

    @property
    def is_binary(self) -> bool:
        return self.least == 0 and self.most == 1


class Row(NamedTuple):
    kind: str  # what it is for; its name is this and its number
    terms: Terms
    sense: Sense
    bound: int


class Program(NamedTuple):
    comments: list[str]
    variables: list[Variable]  # at least one, as neither format has an empty sum
    rows: list[Row]
