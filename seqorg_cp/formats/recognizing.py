"""Which format a text has: the first rule in `recognize` that fits decides.

Any text can be read as a target a line, so it is refused only on a sure sign of another format.
Where it merely resembles something else, that is a doubt.
"""

import re
from pathlib import Path

from .readers.cells import Row, all_differ, are_words, as_row, is_heading, is_word, most
from .readers.doubts import Doubts, NoLiteralReading, Reading
from .readers.dropping import without_line
from .readers.sequences import phylip_readings
from .readers.splitting import split_lines, split_table
from .readers.states import BINARY, States
from .readers.trimming import without_counts
from .resemblances import AS_A_LIST, SAMPLE, doubt_a_fair_list, doubt_the_list

_TELLING = ("json", "gmt", "phy", "nexus", "fasta")  # extensions that name their format
_ALIASES = {"phylip": "phy", "nex": "nexus", "fa": "fasta", "fas": "fasta"}
_ALIASES |= {"jsonl": "json", "ndjson": "json"}
_FEW_STATES = 12  # enough for the ten digits, a gap and an unknown
_SHARE_OF_MARKS = 0.75  # a matrix with some bad cells must be refused, and not read as lists
_PLAIN_MARKS = ("", "x", "yes", "no", *"✓✔✅✗✘❌×")
_FOREIGN = {
    r"(?im)^\s*xread\b": "a TNT file",
    r"\AB[ \t]*\n.*\n\d+[ \t]*\n\d+[ \t]*\n": "a formal context in Burmeister's CXT format",
    r"(?i)\A\s*%%?MatrixMarket": "a Matrix Market file",
    r"(?im)^@relation\b": "an ARFF file",
    r"\A@(CONVERTED_FROM_TEXT|ITEM=)": "an SPMF file with names for its items",
    r"(?m)^\d+( \d+)+:[-\d.]+:[-\d.]+( [-\d.]+)+ *$": "an SPMF file with utilities",
    r"\A##fileformat=": "a VCF file",
    r"\A33D32945": "an STP graph",
    r"(?m)^p (cnf|wcnf|edge|col|sp|max|min|tw|td|hs|ds) \d+ \d+": "a DIMACS file",
    r"(?i)\A\s*<(\?xml|!doctype|html|table)\b": "XML or HTML",
    r"\\begin\{tabular": "a LaTeX table",
    r"\A(?:#.*\n|\s*\n)*+(?:---[ \t]*\n|%YAML)|(?m:^[^\n#]*:[ \t]*\n[ \t]*- )": "YAML",
    r"\A\s*\([^;]*\)[^;\n]*;\s*\Z": "a Newick tree",
    r"\A\s*\d+[ \t]+\d+[ \t]+\w+[ \t]*\n[^\W\d].{9} *[-+01?BP]{4}": "PHYLIP with options",
}
_FOREIGN_EXTENSIONS = {"hgr": "a hypergraph with counts", "cxt": "a formal context in CXT format"}
_MARKDOWN_RULE = re.compile(r"(?m)^[ \t]*\|?[ \t]*:?-{2,}:?[ \t]*\|[-|: \t]*$")
_NAMED = re.compile(r"[^:\t]+:(\s|$)")
_JSON_START = re.compile(r'\{\s*("|\Z)|\[\s*[\[{"]')  # unlike {a, b} or [a, b], which are lists
_GENE_SET = re.compile(r"[^\t]+\thttps?://")  # its description is usually an address


def extension_of(file_name: str) -> str:
    return Path(file_name.lower().removesuffix(".gz")).suffix.lstrip(".")


def is_json(text: str) -> bool:
    return bool(_JSON_START.match(text.lstrip()))


def recognize(text: str, file_name: str, states: States, doubts: Doubts) -> str:
    """Return the format. The surest signs are tried first."""
    start = text.lstrip()
    if start[:6].upper() == "#NEXUS":
        return "nexus"
    extension = extension_of(file_name)
    extension = _ALIASES.get(extension, extension)
    if extension in _TELLING:
        return extension
    if ".gmt" in Path(file_name.lower()).suffixes and _may_be_gene_sets(text, states):
        return "gmt"
    is_table = extension in ("csv", "tsv", "maf")
    if not is_table:
        if is_json(text) or (extension != "txt" and start[0] in "{["):
            return "json"
        if _is_named_list(text):
            doubt_the_list(text, doubts)
            return "txt"
        _refuse_foreign_format(text, extension)
        if start[0] == ">" and re.search(r"\n[^>\s]", start):
            return "fasta"
        if all(map(_GENE_SET.match, text.strip().split("\n"))):
            return "gmt"
    if _is_spaced_matrix(text, states):
        if not is_table:
            doubt_a_fair_list(text, "matrix", doubts)
        return "csv" if _is_parted_by_tabs(text) else "matrix"
    if _is_phylip(text):
        doubt_a_fair_list(text, "phy", doubts)
        return "phy"
    if is_table or _is_delimited_table(text, extension, states):
        return "csv"
    doubt_the_list(text, doubts)
    return "txt"


def _may_be_gene_sets(text: str, states: States) -> bool:
    """A browser adds .txt to a name, but so does a program that converts the file."""
    tabs = [line.count("\t") for line in text.split("\n") if line.strip()]
    if min(tabs) < 1 or max(tabs) < 2 or _is_named_list(text):
        return False
    return not _is_delimited_table(text, "txt", states)


def _is_parted_by_tabs(text: str) -> bool:
    lines = text.strip("\n").split("\n")
    if all("\t" in line for line in lines):
        return True
    # A comment needs no tab. But numpy's header is one, so spaces count unless a cell holds some.
    rows = [line for line in lines if "\t" in line or line.strip()[:1] not in ("#", "")]
    is_even = len({row.count("\t") for row in rows[1:]}) == 1
    has_spaces = any(" " in row for row in rows)
    return is_even and has_spaces and all(row.count("\t") > 1 for row in rows)


def _is_spaced_matrix(text: str, states: States) -> bool:
    bare = re.sub('#.*|"[^"]*"', "", text)  # without comments and quoted cells
    if re.search(r"[,;:|]|\t\t", bare):
        return False
    lines = [line for line in split_lines(text, " ", Doubts()) if not line.name.startswith("#")]
    return _is_matrix(list(map(as_row, without_counts(lines))), states)


def _is_matrix(rows: list[Row], states: States) -> bool:
    """Tell whether equally long rows hold marks or repeat cells, as lists of members do not."""
    body = [[cell.text for cell in row] for row in rows[1:] or rows]
    if not body or len({len(row) for row in body}) > 1 or len(body[0]) < 2:
        return False
    inner = [text for row in body for text in row[1:]]  # past any header and names
    is_wide = len(body[0]) > 2
    if is_wide and len(rows) > 1 and all(map(BINARY.fullmatch, inner)):
        return True
    is_headed = is_wide and len(body) > 1 and are_words(rows[0], states)
    are_numbered = all(row[0] == str(number) for number, row in enumerate(body, 1))
    if is_headed and are_numbered and len(rows[0]) == len(body[0]) - 1:  # as R writes a table
        return True
    if is_headed and not any(is_word(text, states) for text in inner):
        return True
    repeats = [not all_differ(row) for row in body]
    if any(repeats) and sum(map(states.is_mark, inner)) > _SHARE_OF_MARKS * len(inner):
        return True
    return len(rows) > 1 and most(repeats) and len(set(inner)) <= _FEW_STATES


def _is_phylip(text: str) -> bool:
    """Its counts fit, and its states are few. A list of numbers could fit the counts by chance."""
    readings, _ = phylip_readings(text)
    for reading in readings:
        states = [state for each in reading for state in each.states]
        has_names = not all(each.name.replace(" ", "").isdecimal() for each in reading)
        are_few = set(states) <= set("01?") or (has_names and 2 * len(set(states)) < len(states))
        if len(states) > 3 and are_few:
            return True
    return False


def _is_delimited_table(text: str, extension: str, states: States) -> bool:
    """Tell a table from lists whose members have commas or the like between them."""
    if not re.search("[\t;,|]", text):
        return False
    rows = [as_row(line) for line in split_table(text, Doubts()) if not re.match(r"#\s", line.name)]
    if any(map(_is_heading_of_pairs, rows[:3])):  # a title may stand above it
        return True
    has_named_lines = any(":" in row[0].text for row in rows[1:] if len(row) > 1)
    if has_named_lines:
        return False
    if _is_matrix(rows, states) or _holds_plain_marks(rows[1:]):
        return True
    if extension != "txt" and ":" not in text and {len(row) for row in rows} == {2}:
        pairs = Reading("each line is a target and one of its elements", "--format csv")
        raise NoLiteralReading("has two names on every line", pairs, AS_A_LIST)
    return False


def _is_heading_of_pairs(row: Row) -> bool:
    has_index = len(row) == 3 and not row[0].text
    headings = row[1:] if has_index else row
    return len(headings) == 2 and all(is_heading(cell.text) for cell in headings)


def _holds_plain_marks(body: list[Row]) -> bool:
    """The rows may differ in length. Marks such as "t" and "n" may be members, so do not count."""
    inner = [cell.text for row in body for cell in row[1:]]
    if not body or len(inner) < 2 * len(body):
        return False
    if set(inner) == {"Y", "N"}:
        return True
    marks = [text for text in inner if BINARY.fullmatch(text) or text.lower() in _PLAIN_MARKS]
    return len(marks) > _SHARE_OF_MARKS * len(inner)


def _is_named_list(text: str) -> bool:
    lines = (line.strip() for line in text.split("\n"))
    return all(_NAMED.match(line) for line in lines if line and not line.startswith("#"))


def _refuse_foreign_format(text: str, extension: str) -> None:
    if rule := _MARKDOWN_RULE.search(text[:SAMPLE]):
        line = text.count("\n", 0, rule.start()) + 1
        table = Reading("it is one", f"--format csv {without_line(line)}")
        raise NoLiteralReading("seems to be a Markdown table", table, AS_A_LIST)
    signed = (kind for sign, kind in _FOREIGN.items() if re.search(sign, text[:SAMPLE]))
    kind = next(signed, _FOREIGN_EXTENSIONS.get(extension))
    if kind:
        raise NoLiteralReading(f"seems to be {kind}, which is not read. Save it as CSV", AS_A_LIST)
