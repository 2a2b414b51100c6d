"""Which format a text plainly has. What fits none is refused, with what it seems to be."""

import re
from collections.abc import Iterable

from ..problem.errors import InputError
from .readers.cells import Row, split_rows
from .readers.matrix import is_heading, is_word
from .readers.phylip import phylip_readings
from .readers.spaced import are_state_strings, spaced_rows
from .readers.states import BINARY, States
from .readers.text import list_lines

_BY_EXTENSION = {
    "json": "json",
    "gmt": "gmt",
    "phy": "phy",
    "phylip": "phy",
    "nex": "nexus",
    "nexus": "nexus",
    "fa": "fasta",
    "fas": "fasta",
    "fasta": "fasta",
}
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
    r"""^\s*([-*+•]\s|[\[{(].*[\]})],?\s*$)|\s(=|->|=>|\|)\s|\||=\s*[\[{(]|\s\d+:\d"""
)
_FEW_STATES = 12
_SAMPLE = 20_000  # characters
_AS_A_LIST = "If it is a target a line, give --format txt."


def recognize(text: str, extension: str, states: States) -> str:
    start = text.lstrip()
    if start[:6].upper() == "#NEXUS":
        return "nexus"
    if extension in _BY_EXTENSION:
        return _BY_EXTENSION[extension]
    is_table = extension in ("csv", "tsv")
    if not is_table:
        for sign, kind in _FOREIGN.items():
            if re.search(sign, text[:_SAMPLE]):
                raise InputError(
                    f"seems to be {kind}, which is not read. Save it as CSV. {_AS_A_LIST}"
                )
        if re.match(r'\{\s*("|\Z)|\[\s*[\["]', start) or (extension != "txt" and start[0] in "{["):
            return "json"
        if start[0] == ">" and re.search(r"\n[^>\s]", start):
            return "fasta"
        if all(re.match(r"[^\t]+\thttps?://", line) for line in text.strip().split("\n")):
            return "gmt"
    spaced = [row for row in spaced_rows(text) if not row[0].text.startswith("#")]
    if _is_matrix(spaced, states) and not re.search(
        r"[,;:|]|\t\t", re.sub('#.*|"[^"]*"', "", text)
    ):
        return "csv" if all("\t" in line for line in text.strip("\n").split("\n")) else "matrix"
    if _is_phylip(text):
        return "phy"
    if is_table or _is_delimited_table(text, extension, states):
        return "csv"
    if doubt := _doubt_about_list(text):
        raise InputError(f"{doubt}. {_AS_A_LIST}")
    return "txt"


def _is_matrix(rows: list[Row], states: States) -> bool:
    """Tell whether equally long rows hold marks or repeat cells, as lists of members do not."""
    body = [[cell.text for cell in row] for row in rows[1:] or rows]
    if not body or len({len(row) for row in body}) > 1 or len(body[0]) < 2:
        return False
    repeats = sum(len(set(row)) < len(row) for row in body)
    inner = [text for row in body for text in row[1:]]
    are_marks = sum(map(states.is_mark, inner)) > 0.75 * len(inner)
    are_codes = not any(is_word(text, states) for text in inner)
    is_headed = len(body) > 1 and len(body[0]) > 2 and all(is_word(c.text, states) for c in rows[0])
    is_binary = all(map(BINARY.fullmatch, inner)) and len(body[0]) > 2 and len(rows) > 1
    if is_binary or (are_codes and is_headed) or (are_marks and repeats):
        return True
    return len(rows) > 1 and 2 * repeats > len(body) and len(set(inner)) <= _FEW_STATES


def _is_phylip(text: str) -> bool:
    """Its counts fit, and its states are few. A list of numbers could fit the counts by chance."""
    for reading in phylip_readings(text)[0]:
        states = [state for each in reading for state in each.states]
        has_names = not all(each.name.replace(" ", "").isdecimal() for each in reading)
        if len(states) > 3 and (
            set(states) <= set("01?") or (has_names and len(set(states)) < len(states) / 2)
        ):
            return True
    return False


def _is_delimited_table(text: str, extension: str, states: States) -> bool:
    if not re.search("[\t;,|]", text):
        return False
    rows = [row for row in split_rows(text) if not re.match(r"#\s", row[0].text)]
    if any(
        len(row) in (2, 3) and is_heading(row[-2:]) and not row[0].text[: len(row) - 2]
        for row in rows[:3]
    ):
        return True
    if any(":" in row[0].text for row in rows[1:] if len(row) > 1):
        return False
    inner = [cell.text for row in rows[1:] for cell in row[1:]]
    plain = sum(bool(BINARY.fullmatch(t)) or t.lower() in ("", "x", "yes", "no") for t in inner)
    plain = len(inner) if set(inner) == {"Y", "N"} else plain
    if _is_matrix(rows, states) or (
        len(inner) >= 2 * len(rows) - 2 > 0 and plain > 0.75 * len(inner)
    ):
        return True
    if extension != "txt" and ":" not in text and {len(row) for row in rows} == {2}:
        raise InputError(
            "could be pairs of target and element, or a target a line: give --format csv or txt"
        )
    return False


def _doubt_about_list(text: str) -> str | None:
    """Return a sign that the text is something else than a target a line."""
    lines = list_lines(text)
    rows = [line.words for line in lines]

    def most(signs: Iterable[object]) -> bool:
        return 2 * sum(map(bool, signs)) > len(lines)

    lasts = [row[-1] for row in rows if row]
    is_last_apart = all(len(row) <= 4 and set(row[:-1]).isdisjoint(lasts) for row in rows)
    if is_last_apart and (are_state_strings(lasts) or are_state_strings(lasts[1:])):
        return "seems to hold a string of states a line. To read that, give --format matrix"
    if most(len(set(row)) < len(row) for row in rows):
        return "repeats elements within most lines. If it is a matrix, give --format matrix"
    if (
        len(rows) > 2
        and {len(row) for row in rows} == {2}
        and {row[1] for row in rows[1:]} == {"0", "1"}
    ):
        return "has few distinct words, as a matrix would. To read one, give --format matrix"
    if not any(line.name or re.search("[,;]", line.members) for line in lines) and _has_counts(
        rows
    ):
        return "seems to have counts, as a hypergraph or an OR-Library file has. Remove them"
    if len(rows) > 1 and rows[0] and [word.lower() for word in rows[0]] == ["target", "element"]:
        return "seems to hold pairs. Put commas between them, and give --format csv"
    if most(
        "\t" in line.members.strip()
        and " " in line.members.strip()
        and not re.search("[,;]", line.members)
        for line in lines
    ):
        return "has tabs and spaces between words. To split at tabs, give --format baskets or gmt"
    if most(_MARKUP.search(line.members) for line in lines):
        return "seems to be markup or code, such as YAML or Markdown. Write a line as name: a, b, c"
    if (
        most(
            all(re.fullmatch(r"-?\d*\.\d+(e.*)?", word) for word in row[1:]) and row[2:]
            for row in rows
        )
        and len({len(row) for row in rows[1:]}) == 1
    ):
        return "seems to be a table of measurements, and not of 0 and 1"
    return None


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
