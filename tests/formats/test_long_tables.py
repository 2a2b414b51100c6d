"""Long tables, lists and NEXUS, and whether a message's advice leads to the right family."""

import csv
import gzip
import io
import json
import shlex
import warnings
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import InputError, read
from tests.support import assert_read_or_refused, opened

SAMPLES = Path(__file__).parent / "samples"
MENU = {"soup": {"leek", "salt"}, "stew": {"beef", "leek", "salt"}, "pie": {"beef", "salt"}}
SITES = {"s1": {"ant", "bee"}, "s2": {"ant", "fly"}}


def sample(name):
    return (SAMPLES / name).read_text()


@pytest.mark.parametrize(
    ("name", "text", "options", "family"),
    [
        ("a.csv", sample("list_in_cell.csv"), "--split ,", MENU),
        (
            "a.csv",
            "soup,leek;salt\nstew,beef;leek;salt\npie,beef;salt\ntea,salt",
            "--split ';'",
            MENU | {"tea": {"salt"}},
        ),
        ("a.txt", sample("pairs_spaces_R.txt"), "--pairs site,species", SITES),
        ("a.txt", "s1 ant\ns1 bee\ns2 ant\ns2 fly", "--pairs 1,2", SITES),
        ("a.csv", "s1,ant,bee\ns2,ant,fly,ant", "--format rows", SITES),
        ("a.csv", "site,ant,bee,fly\ns1,12,7,0\ns2,3,,41", "--present '*'", SITES),
        ("a.csv", "target,element\ns1,ant\ns2,NA", "--absent NA", {"s1": {"ant"}, "s2": set()}),
        (
            "a.txt",
            "s1 1101\ns2 0110",
            "--format matrix",
            {"s1": {"a1", "a2", "a4"}, "s2": {"a2", "a3"}},
        ),
        ("a.txt", "a b\tc\nd e\tc", "--format baskets", {"f1": {"a b", "c"}, "f2": {"d e", "c"}}),
        (
            "a.txt",
            "s1 0.5 0.0\ns2 1.5 2.5\ns3 0.0 0.1",
            "--format matrix --present '*'",
            {"s1": {"a1"}, "s2": {"a1", "a2"}, "s3": {"a2"}},
        ),
        (
            "a.txt",
            sample("list_as_matrix.txt"),
            "--format txt",
            {"f1": {"2", "3"}, "f2": set("410"), "f3": set("501")},
        ),
        (
            "a.txt",
            sample("list_as_phylip.txt"),
            "--format txt",
            {"f1": {"2", "4"}, "f2": {"1", "10", "11"}, "f3": {"3", "10", "11"}},
        ),
    ],
)
@pytest.mark.filterwarnings("always::UserWarning")
def test_the_advice_gives_the_right_family(seqorg, name, text, options, family):
    Path(name).write_text(text)
    assert options in seqorg("solve", name)[2]
    orders = seqorg("solve", name, *shlex.split(options), "--json")[1]["orders"]
    assert {target: set(order) for target, order in orders.items()} == family


def test_a_header_among_numbered_columns_is_named():
    with pytest.warns(UserWarning, match="--pairs order,item"):
        assert "order" in read(SAMPLES / "long_four_columns.csv", pairs=(2, 3)).groups


def test_a_flag_is_not_advised_away():
    with pytest.raises(InputError, match=r"--pairs.*holds zeros") as refusal:
        read(SAMPLES / "long_with_flag.csv")
    assert "--drop" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b,c\n1,2,3\n4,5,6,7", {"pairs": "a,b"}, "line 3 has 4 cells"),
        ("a,b,c\n1,2,3\n,5,6", {"pairs": "a,b"}, "line 3: the target has no name"),
        ("order,item\n1,2", {"pairs": "order,items"}, 'Did you mean "item"'),
        ("a,b\n1,2", {"pairs": "1,3"}, "no column 3"),
        ("a,b\n1,2", {"pairs": "a,1"}, "two different"),
        ("a,b\n1,2", {"pairs": "a"}, "two columns"),
        ("a,b\n1,2", {"pairs": "a,b", "drop": 1}, "leave that option out"),
        ("a,b,c\n1,2,3", {"split": "|"}, "needs --pairs"),
        ("a,b\n1,2", {"sheet": 1}, "no workbook"),
        ("site,2001,2002\ns1,4,0\ns2,0,7", {"present": "*"}, "a header or a row"),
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


def test_nexus_blocks_stand_side_by_side_with_their_labels():
    def block(labels, rows):
        return f"begin characters; dimensions nchar=2; {labels} matrix {rows}; end;"

    first = block("charstatelabels 1 ant/no yes, 2 'bee' / 'no, never' yes;", "s1 11 s2 1 0")
    sets = "begin assumptions; exset a = 1; wtset * b = 1: 1-4; exset * c = ; end;"
    with warnings.catch_warnings(action="error"):
        instance = opened(
            "a.nex", f"#NEXUS\n{first}{block('charlabels fly _;', 's2 10 s1 01')}{sets}"
        )
    assert instance.groups == {"s1": {"ant", "bee", "c4"}, "s2": {"ant", "fly"}}
    with pytest.raises(InputError, match="other taxa"):
        opened("a.nex", f"#NEXUS\n{first}{block('', 's2 10 s3 01')}")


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


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=150)
@given(FAMILIES)
def test_any_names_in_any_layout_read_back_the_same(family):
    for name, content, options in layouts(family):
        assert opened(name, content, **options).groups == family, (content, options)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=400)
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
