"""Long tables, records, and cells that hold lists."""

import csv
import gzip
import io
import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import InputError, read
from tests.support import assert_read_or_refused, opened

MENU = {"soup": {"leek", "salt"}, "stew": {"beef", "leek", "salt"}, "pie": {"beef", "salt"}}
SITES = {"s1": {"ant", "bee"}, "s2": {"ant", "fly"}}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b,c\n1,2,3\n4,5,6,7", {"pairs": "a,b"}, "line 3 has 4 cells"),
        ("a,b,c\n1,2,3\n,5,6", {"pairs": "a,b"}, "line 3: the target has no name"),
        ("order,item\n1,2", {"pairs": "order,items"}, 'Did you mean "item"'),
        ("a,b\n1,2", {"pairs": "1,3"}, 'no column "3"'),
        ("a,b\n1,2", {"pairs": "a,1"}, "different columns"),
        ("a,b\n1,2", {"pairs": "a"}, "two columns"),
        ("a,b\n1,2", {"pairs": "a,b", "drop": 1}, "leave that option out"),
        ("a,b,c\n1,2,3", {"split": "|"}, "needs --pairs"),
        ("a,b\n1,2", {"sheet": 1}, "no workbook"),
        ("place,2001,2002\ns1,4,0\ns2,0,7", {"present": "*"}, "a header or a row"),
    ],
)
def test_what_is_doubtful_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        opened("a.csv", text, **options)


def test_a_range_is_dropped_unless_a_header_has_its_name():
    assert opened("a.csv", "name,a,b,c\nf,1,1,1", drop="2-3").elements == ("c",)
    assert opened("a.csv", "name,a,b,2-3\nf,1,1,1", drop="2-3").elements == ("a", "b")


def test_gzip_keeps_to_the_limit(monkeypatch):
    packed = gzip.compress(b"a: b\n" + b" " * 1000)
    with pytest.raises(InputError, match="damaged"):
        opened("a.gz", packed[:-9])
    monkeypatch.setattr("seqorg_cp.formats.decoding.MAX_BYTES", 500)
    with pytest.raises(InputError, match="unpacks to more"):
        opened("a.gz", packed)


def test_sheets_and_merged_cells():
    book = openpyxl.Workbook()
    book.active.append(["nothing"])
    sheet = book.create_sheet("1")
    for row in [["Survey"], ["name", "ant", "bee", "fly"], ["s1", "x"], ["s2", "x", None, "x"]]:
        sheet.append(row)
    for cells in ("A1:D1", "B3:C3"):
        sheet.merge_cells(cells)
    book.save("a.xlsx")
    assert read("a.xlsx", sheet="1").groups == read("a.xlsx", sheet=2).groups == SITES
    with pytest.raises(InputError, match="unknown sheet"):
        read("a.xlsx", sheet="data")


@pytest.mark.parametrize(
    "text",
    [
        '[{"Site": "s1", "found": ["ant", "bee"]}, {"Site": "s2", "found": ["ant", "fly"]}]',
        '{"site": "s1", "found": ["ant", "bee"]}\n\n{"site": "s2", "found": ["fly", "ant"]}\n',
        '{"n": 2, "rows": [{"site": "s1", "found": "ant"}, {"site": "s1", "found": "bee"},'
        '{"site": "s2", "found": ["ant", "fly", null]}]}',
        "Survey of 2024\n\nSITE;FOUND;note\ns1;ant;a, b\n;;\ns1;bee;\ns2;ant;c, d\ns2;fly;",
    ],
)
def test_records_and_titled_tables(text):
    assert opened("a.dat", text, pairs="site,found").groups == SITES


def test_a_very_long_cell():
    names = {f"gene{number}" for number in range(30_000)}
    text = f"target,element\nA,{'|'.join(names)}\nB,gene1"
    assert opened("a.csv", text, split="|").groups == {"A": names, "B": {"gene1"}}


@pytest.mark.parametrize("pairs", [None, "target,element"])
@pytest.mark.parametrize(
    ("cell", "members"),
    [
        ("['x', 'y, z']", {"x", "y, z"}),
        ('["x","\\u00e9", "a\\"b"]', {"x", "é", 'a"b'}),
        ("""["it's", 'x]']""", {"it's", "x]"}),
        ("{'x', 'y'}", {"x", "y"}),
        ("('x',)", {"x"}),
        ("['x' 'y']", {"x", "y"}),
        ("[x, GB(A), 01]", {"x", "GB(A)", "01"}),
        ('c("x", "y")', {"x", "y"}),
        ('x, "y, z"', {"x", "y, z"}),
        ("x, rock 'n' roll", {"x", "rock 'n' roll"}),
        ("[]", set()),
        ("set()", set()),
    ],
)
def test_a_list_in_a_cell(cell, members, pairs):
    quoted = cell.replace('"', '""')
    text = f'target,element\nA,[x]\nB,"[x, w]"\nC,"{quoted}"'
    groups = opened("a.csv", text, split=",", pairs=pairs).groups
    assert groups == {"A": {"x"}, "B": {"x", "w"}, "C": members}


def test_brackets_around_a_rare_name_stay():
    text = "target,element\nA,x|y\nB,x\nC,(none)\nD,y"
    assert opened("a.csv", text, split="|").groups["C"] == {"(none)"}


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("set\titem\tnote\nA\tx\tu\nB\tx\tv", {"pairs": "set,item"}),
        ("#set\titem\tnote\nA\tx\tu\nB\tx\tv", {"pairs": "set,item"}),
        ("# set\titem\tnote\nA\tx\tu\nB\tx\tv", {"pairs": "set,item"}),
        ("A\tx\nB\tx", {"pairs": "1,2"}),
        ("set\titem\nA\tx\n# a note\nB\tx", {}),
        ("name\tx\ty\nA\t1\t0\nB\t1\t0", {}),
    ],
)
def test_any_number_of_comments_on_top(table, options):
    groups = opened("a.tsv", "## a note, with commas\n" * 9000 + table, **options).groups
    assert groups == {"A": {"x"}, "B": {"x"}}


NAMES = st.one_of(
    st.builds("{}:{:02}".format, st.integers(0, 23), st.integers(0, 59)),  # times, positions
    st.builds("{}.{}".format, st.integers(0, 400), st.integers(0, 12)),  # versions, codes
    st.builds("{:05b}".format, st.integers(0, 31)),  # postal codes
    st.builds("40000000000{:02}".format, st.integers(0, 44)),  # barcodes
    st.integers(0, 3).map(str),
    st.sampled_from(["tea", "olive oil", "crème", "x", "no", "C++", "p cnf 1 2", "<b>", "xread"]),
)
FAMILIES = st.dictionaries(
    NAMES.filter(lambda name: ":" not in name),
    st.sets(NAMES, min_size=1, max_size=4),
    min_size=1,
    max_size=5,
)


def layouts(family):
    """Yield a file name, its content and its options."""
    listed = {name: sorted(members) for name, members in family.items()}
    elements = sorted(set().union(*family.values()))
    long = [[name, 2.5, member] for name in listed for member in listed[name]]

    def table(rows, delimiter=","):
        out = io.StringIO()
        csv.writer(out, delimiter=delimiter).writerows(rows)
        return out.getvalue()

    yield "a.txt", "".join(f"{name}: {', '.join(each)},\n" for name, each in listed.items()), {}
    yield "a.json", json.dumps(listed), {}
    for gap in ",;\t ":
        yield "a.dat", table([["t", "price", "e"], *long], gap), {"pairs": "t,e"}
        yield "a.gz", gzip.compress(table(long, gap).encode()), {"pairs": (1, 3)}
    for sign in ",|":
        cells = [["name", "items"], *([name, sign.join(each)] for name, each in listed.items())]
        yield "a.csv", table(cells), {"split": sign}
        yield "a.csv", table(cells), {"split": sign, "pairs": "name,items"}
    yield "a.csv", table([name, *each] for name, each in listed.items()), {"format": "rows"}
    counts = ([name, *(7 * (e in each) for e in elements)] for name, each in listed.items())
    yield "a.csv", table([["name", *elements], *counts]), {"present": "*"}


@settings(max_examples=50)
@given(FAMILIES)
def test_any_names_in_any_layout_read_back_the_same(family):
    for name, content, options in layouts(family):
        assert opened(name, content, **options, as_is=True).groups == family, (content, options)


@settings(max_examples=100)
@given(
    st.sampled_from([each for each in layouts(MENU) if isinstance(each[1], str)]),
    st.lists(
        st.tuples(st.integers(0, 90), st.integers(0, 9), st.sampled_from([*',;\t\n"#| 0*', ""]))
    ),
)
def test_no_damaged_layout_ends_in_a_traceback(layout, edits):
    name, text, options = layout
    for place, length, scrap in edits:
        text = text[:place] + scrap + text[place + length :]
    assert_read_or_refused(name, text, **options)
