"""Any text can be read as a target a line. These signs show that it is something else."""

import re
from collections.abc import Iterable, Iterator

from ..problem.errors import InputError
from .readers.spaced import are_state_strings
from .readers.text import ListLine, list_lines

_FOREIGN = {
    r"(?im)^\s*xread\b": "a TNT file",
    r"\AB[ \t]*\n.*\n\d+[ \t]*\n\d+[ \t]*\n": "a formal context in Burmeister's CXT format",
    r"(?i)\A\s*%%?MatrixMarket": "a Matrix Market file",
    r"(?im)^@relation\b": "an ARFF file",
    r"\A##fileformat=": "a VCF file",
    r"\A33D32945": "an STP graph",
    r"(?m)^p [a-z]+ \d+ \d+": "a DIMACS file",
    r"\A\s*<[?!a-zA-Z][^<>\n]*>": "XML or HTML",
    r"(?m)^[ \t]*\|?[ \t]*:?-{2,}:?[ \t]*\|[-|: \t]*$": "a Markdown table",
    r"\\begin\{tabular|(?m:&.*\\\\[ \t]*$)": "a LaTeX table",
    r"\A(?:#.*\n|\s*\n)*+(?:---[ \t]*\n|%YAML)|(?m:^[^\n#]*:[ \t]*\n[ \t]*- )": "YAML",
    r"\A\s*\([^;]*\)[^;\n]*;\s*\Z": "a Newick tree",
    r"\A\s*\d+[ \t]+\d+[ \t]+\w+[ \t]*\n[^\W\d].{9} *\S{4}": "PHYLIP with options",
}
_MARKUP = re.compile(
    r"""^\s*[-*+•]\s               # a bullet
      | ^\s*[\[{(].*[\]})],?\s*$   # members in brackets
      | \s(=|->|=>|\|)\s | =\s*[\[{(] | ^\s*[^\s,;]*\|[^\s,;]*\s*$
      | \s\d+:\d                   # index:value""",
    re.VERBOSE,
)
_DECIMAL = re.compile(r"-?\d*\.\d+(e.*)?")
_SAMPLE = 20_000  # characters
_AS_A_LIST = "If it is a target a line, give --format txt."
_AS_A_MATRIX = "If it is a matrix, give --format matrix"


def refuse_foreign_format(text: str) -> None:
    for sign, kind in _FOREIGN.items():
        if re.search(sign, text[:_SAMPLE]):
            raise InputError(f"seems to be {kind}, which is not read. Save it as CSV. {_AS_A_LIST}")


def refuse_false_list(text: str) -> None:
    for doubt in _doubts(list_lines(text)):
        raise InputError(f"{doubt}. {_AS_A_LIST}")


def _doubts(lines: list[ListLine]) -> Iterator[str]:
    rows = [line.words for line in lines]
    lasts = [row[-1] for row in rows if row]
    spaced = [line.members.strip() for line in lines if not re.search("[,;]", line.members)]

    def most(signs: Iterable[object]) -> bool:
        return 2 * sum(map(bool, signs)) > len(lines)

    if are_state_strings(lasts) or are_state_strings(lasts[1:]):
        strings = set(lasts)
        if all(len(row) <= 4 and strings.isdisjoint(row[:-1]) for row in rows):
            yield f"seems to hold a string of states a line. {_AS_A_MATRIX}"
    if most(len(set(row)) < len(row) for row in rows):
        yield f"repeats elements within most lines. {_AS_A_MATRIX}"
    if len(rows) > 2 and all(len(row) == 2 for row in rows) and set(lasts[1:]) == {"0", "1"}:
        yield f"has few distinct words. {_AS_A_MATRIX}"
    if len(spaced) == len(lines) and not any(line.name for line in lines) and _has_counts(rows):
        yield "seems to have counts, as a hypergraph or an OR-Library file has. Remove them"
    if len(rows) > 1 and [word.lower() for word in rows[0]] == ["target", "element"]:
        yield "seems to hold pairs. Put commas between them, and give --format csv"
    if most("\t" in members and " " in members for members in spaced):
        yield "has tabs and spaces between words. To split at tabs, give --format baskets or gmt"
    if most(_MARKUP.search(line.members) for line in lines):
        yield "seems to be markup or code, such as YAML or Markdown. Write a line as name: a, b, c"
    is_rectangle = len({len(row) for row in rows[1:]}) == 1
    if is_rectangle and most(row[2:] and all(map(_DECIMAL.fullmatch, row[1:])) for row in rows):
        yield "seems to be a table of measurements, and not of 0 and 1"


def _has_counts(rows: list[list[str]]) -> bool:
    """Tell whether line 1 counts the other lines, or each line starts with its own length."""
    if len(rows) < 4:
        return False
    first, *rest = rows
    if len({len(row) for row in rest}) > 1 and all(row[:1] == [str(len(row) - 1)] for row in rest):
        return True
    if str(len(rest)) not in first or len(first) > 3 or not all(map(str.isdecimal, first)):
        return False
    words = {word for row in rest for word in row}
    if len(first) == 1 or not all(map(str.isdecimal, words)):
        return min(map(len, rest)) > 1 or not all(map(str.isdecimal, words))
    others = first.copy()
    others.remove(str(len(rest)))
    largest = max(words, key=lambda word: (len(word), word), default="0")[:18]
    return bool({len(words), int(largest), int(largest) + 1} & {int(each[:18]) for each in others})
