"""A program in free MPS format or in CPLEX's LP format.

OR-Tools' own writers keep six digits of a number. These keep all: Python prints a float so that it
is read back as the same one.
"""

from collections.abc import Iterable, Iterator

from ...problem.numbers import Number
from .program import Program, Row

_WIDTH = 100  # some readers cut off a line of a few hundred characters
_MPS_SENSES = {"<=": "L", "=": "E", ">=": "G"}


def mps(program: Program) -> str:
    rows = _by_name(program.rows)
    # The cost is listed even if it is 0, since a variable exists only by its entries.
    columns = [[_fields(each.name, "cost", each.cost)] for each in program.variables]
    for name, row in rows.items():
        for place, coefficient in row.terms.items():
            if coefficient:
                columns[place].append(_fields(program.variables[place].name, name, coefficient))

    lines = [*_comments(program, "*"), "NAME          seqorg", "ROWS", " N  cost"]
    lines += (f" {_MPS_SENSES[row.sense]}  {name}" for name, row in rows.items())
    lines += ["COLUMNS", "    MARKER    'MARKER'                 'INTORG'"]
    for column in columns:
        lines += (f"    {entry}" for entry in column)
    lines += ["    MARKER    'MARKER'                 'INTEND'", "RHS"]
    lines += (f"    {_fields('RHS', name, row.bound)}" for name, row in rows.items() if row.bound)
    lines.append("BOUNDS")
    for variable in program.variables:
        if variable.least:
            lines.append(f" LO {_fields('BOUND', variable.name, variable.least)}")
        lines.append(f" UP {_fields('BOUND', variable.name, variable.most)}")
    return "\n".join([*lines, "ENDATA\n"])


def _fields(first: str, second: str, number: Number) -> str:
    """Short names keep to the columns of fixed MPS, for readers that guess the format by line."""
    return f"{first:<8}  {second:<8}  {number}"


def lp(program: Program) -> str:
    names = [variable.name for variable in program.variables]
    lines = [*_comments(program, "\\"), "Minimize"]
    lines += _filled(["cost:", *(f"{each.cost:+} {each.name}" for each in program.variables)])
    lines.append("Subject To")
    for name, row in _by_name(program.rows).items():
        terms = [f"{factor:+} {names[place]}" for place, factor in row.terms.items() if factor]
        empty_sum = [f"0 {names[0]}"]
        lines += _filled([f"{name}:", *(terms or empty_sum), f"{row.sense} {row.bound}"])

    binaries = [each for each in program.variables if each.is_binary]
    others = [each for each in program.variables if not each.is_binary]
    if others:
        lines += ["Bounds", *(f" {each.least} <= {each.name} <= {each.most}" for each in others)]
        lines += ["Generals", *_filled(each.name for each in others)]
    if binaries:
        lines += ["Binaries", *_filled(each.name for each in binaries)]
    return "\n".join([*lines, "End\n"])


def _filled(items: Iterable[str]) -> Iterator[str]:
    """Join the items to lines, and split none of them."""
    line = ""
    for item in items:
        if line and len(line) + len(item) >= _WIDTH:
            yield line
            line = " "
        line += f" {item}"
    yield line


def _by_name(rows: list[Row]) -> dict[str, Row]:
    return {f"{row.kind}_{number}": row for number, row in enumerate(rows, 1)}


def _comments(program: Program, mark: str) -> Iterator[str]:
    for comment in program.comments:
        for start in range(0, len(comment), _WIDTH):
            yield f"{mark} {comment[start : start + _WIDTH]}"
