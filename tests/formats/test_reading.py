import json
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import InputError
from seqorg_cp.formats import decoding
from tests.support import assert_read_or_refused, opened

MENU = {"soup": {"crème", "leek"}, "tart": {"crème", "olive oil"}}
MATRIX = "dish,crème,leek,olive oil\nsoup,1,1,0\ntart,1,0,1\n"
FILES = {
    "menu.json": '{"groups": {"soup": ["crème", "leek"], "tart": ["crème", "olive oil"]}}',
    "menu.txt": "# a menu\nsoup: crème, leek\n\ntart: crème; olive oil  # baked\n",
    "menu.csv": MATRIX,
    "MENU.TSV": MATRIX.replace(",", "\t"),
    "sheet.txt": MATRIX.replace(",", "\t"),
    "marks.csv": " , crème , leek,olive oil\nsoup, x ,YES,\ntart,TRUE,no,1.0\n",
    "german.csv": "Menu, 2024;;;;\n;;;;\n;dish;crème;leek;olive oil\n"
    ";soup;1,0;1,0;0,0\n\n;tart;1;0;1\n",
    "from_r.csv": '"crème","leek","olive oil"\n"soup",1,1,0\n"tart",1,0,1\n',
    "pairs.csv": "dish,ingredient\nsoup,crème\nsoup,leek\ntart,crème\ntart,olive oil\n",
    "bare_pairs.csv": "sep=|\nsoup|crème\nsoup|leek\ntart|crème\ntart|olive oil\n",
    "no_extension": MATRIX,
    "footnote.csv": MATRIX + "Source: the kitchen,,,\n",
    "numbered.csv": "#,dish,crème,leek,olive oil\n1,soup,1,1,0\n2,tart,1,0,1\n",
    "turned.csv": "Ingredient;Dish\ncrème;soup\ncrème;tart\nleek;soup\nolive oil;tart\n",
    "from_a_sheet.txt": '"soup: crème, leek"\n"tart: crème"," olive oil"\n',
    "quoted.txt": 'soup: "crème" "leek"\ntart: "crème", "olive oil"\n',
}
SAVINGS = {
    "utf-8": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
}
PHYLIP = "   3 4\nAlpha beta1100\nGamma     01\n 11\nDelta     0000\n"


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FILES)
def test_a_file_as_people_save_it(name, saving):
    assert opened(name, SAVINGS[saving](FILES[name])).groups == MENU


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-be"])
def test_any_other_encoding_is_named(encoding):
    text = "борщ: свёкла, капуста, морковь\nщи: капуста, морковь\n"
    groups = opened("menu.txt", text.encode(encoding), encoding=encoding).groups
    assert groups["щи"] == {"капуста", "морковь"}


@given(st.lists(st.text(st.characters(categories=["L", "So"]), min_size=1), min_size=1))
def test_utf_8_is_never_taken_for_a_code_page(words):
    text = ",".join(words)
    assert decoding.decoded(text.encode(), None) == text


@pytest.mark.parametrize(
    ("yes", "no"),
    [("✓", "x"), ("✔️", "✖️"), ("✅", "❌"), ("✓", ""), ("×", ""), ("X", "–"), ("Ja", "nein")],
)
def test_ticks_and_crosses(yes, no):
    assert opened("menu.csv", MATRIX.replace("1", yes).replace("0", no)).groups == MENU


@pytest.mark.parametrize(
    ("name", "text", "groups"),
    [
        ("a.txt", "a b\na c\nb c", {"f1": set("ab"), "f2": set("ac"), "f3": set("bc")}),
        ("a.txt", "x: C#, F#  # sharp\n#y: old", {"x": {"C#", "F#"}}),
        ("a.txt", "#1: a, b\n#2: a", {"#1": {"a", "b"}, "#2": {"a"}}),
        ("a.txt", "x: [p, 'q, r']\ny: [p]", {"x": {"p", "q, r"}, "y": {"p"}}),
        ("a.csv", "name,x,y\nA,1,0\nB,0,1\nC,0,0", {"A": {"x"}, "B": {"y"}, "C": set()}),
        ("a.txt", "1 2\n2 3", {"f1": {"1", "2"}, "f2": {"2", "3"}}),
        ("a.txt", "x: a b, c\ny: a b\nz:", {"x": {"a b", "c"}, "y": {"a b"}, "z": set()}),
        ("a.csv", "1,1,0\n0,1,1", {"f1": {"a1", "a2"}, "f2": {"a2", "a3"}}),
        ("a.csv", "p,q,r\n1,1,0\n1,0,1", {"f1": {"p", "q"}, "f2": {"p", "r"}}),
        ("a.csv", ",0,1,2\n0,1,1,0\n1,0,1,1", {"0": {"0", "1"}, "1": {"1", "2"}}),
        ("a.csv", "name,x,y\nf,1,0\ng,1,1", {"f": {"x"}, "g": {"x", "y"}}),
        ("a.csv", "1.0e+00,0.0e+00\n1,1", {"f1": {"a1"}, "f2": {"a1", "a2"}}),
        ("a.csv", "element,target\na,f\nb,f", {"f": {"a", "b"}}),
        ("a.csv", "target,element\nf,1\ng,0", {"f": {"1"}, "g": {"0"}}),
        (
            "a.phy",
            PHYLIP,
            {"Alpha beta": {"c1", "c2"}, "Gamma": {"c2", "c3", "c4"}, "Delta": set()},
        ),
        ("a.phy", "2 2\nA 10\nA_long_name_here 01", {"A": {"c1"}, "A_long_name_here": {"c2"}}),
    ],
)
def test_layouts(name, text, groups):
    instance = opened(name, text)
    assert instance.groups == groups
    assert instance.cost.free_start == (name != "a.phy")


def test_transposed():
    text = "what,soup,tart\ncrème,1,1\nleek,1,0\nolive oil,0,1\n"
    assert opened("menu.csv", text, transpose=True).groups == MENU


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", MATRIX.replace("0,1", "3,1"), 'line 3, column 3 .*"3"'),
        ("a.csv", MATRIX.replace("0,1", "?,1"), r'"leek".*"\?"'),
        ("a.csv", MATRIX.replace("tart", "soup"), 'line 3.*"soup" is given twice'),
        ("a.csv", MATRIX.replace("leek", "crème"), "given twice"),
        ("a.csv", MATRIX + "pie,1\n", "line 4 has 2 cells"),
        ("a.txt", "x: a\nx: b", 'line 2, .*"x" is given twice'),
        ("a.json", '{"groups": {"x": [], "x": []}}', '"x" is given twice'),
        ("a.json", '{"groups": {"x": "abc"}}', "must be a list"),
        ("a.json", '{"group": []}', 'Did you mean "groups"'),
        ("a.json", '{"groups": [["a"]], "weights": {"a": Infinity}}', "finite"),
        ("a.json", '{"groups": [}', "line 1, column 13"),
        ("a.json", "[" * 10**5, "nested deeper"),
        ("a.phy", "1 3\nA         1?0", r'line 2, "A", character 2: .*"\?"'),
        ("a.phy", "2 3\nA         100", "has 1 species"),
        ("a.txt", "x: crème, a\n".encode() + "y: crème".encode("cp1252"), "two spellings"),
        ("a.txt", "x: a, b".encode("utf-16-le"), "--encoding"),
        ("a.json", '{"a": {"b": "long ' + "long " * 9000 + '"}}', "shape that is not read"),
        ("a.xlsx", "", "workbook"),
        ("a.csv", b"PK\x03\x04", "workbook"),
        ("a.nex", "#NEXUS\nbegin data;", "NEXUS"),
        ("a.txt", " \n", "empty"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_doubtful_is_refused_with_place_and_cause(name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        opened(name, content)


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr(decoding, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        opened("menu.csv", MATRIX)


def test_an_instance_file_is_exact():
    names = ["Leek", "leek", "13", "13.0", "NA", "1-Mar"]
    assert opened("a.json", json.dumps({"groups": [names]})).elements == tuple(sorted(names))


def test_options_in_any_letter_case():
    text = "Dish,Year,crème,leek,olive oil\nsoup,1,1,1,0\ntart,2,1,0,1\nTotal,3,2,1,1"
    assert opened("a.dat", text, format="CSV", drop=["YEAR", "Row:total"]).groups == MENU


SCRAPS = [*",;\t\n\r\"'#:{}[]\\ 01x?-\0", "\ufeff", "sep=", "1e999", "null", "é", "9" * 5000]


@settings(max_examples=100)
@given(
    st.sampled_from([*FILES.items(), ("a.phy", PHYLIP), ("a.csv", ""), ("weights", "leek;2,5\n")]),
    st.lists(st.tuples(st.integers(0, 80), st.integers(0, 9), st.sampled_from(SCRAPS)), max_size=8),
    st.booleans(),
)
def test_no_damaged_file_ends_in_a_traceback(sample, edits, transpose):
    name, text = sample
    for place, length, scrap in edits:
        text = text[:place] + scrap + text[place + length :]
    if name == "weights":
        Path(name).write_bytes(text.encode())
        assert_read_or_refused("menu.csv", MATRIX, weights=name)
    else:
        assert_read_or_refused(name, text, transpose=transpose and "csv" in name)


@settings(max_examples=100)
@given(st.sampled_from([*FILES, "a.phy"]), st.binary(max_size=60))
def test_no_bytes_end_in_a_traceback(name, content):
    assert_read_or_refused(name, content)


KEYS = "kind first beta prices seed low high steps default from add cost group then links limit a"
WORDS = "a b unit size merged random table forbid before connected budget max_fanout charged"
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(WORDS.split()),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=3)
    ),
    max_leaves=6,
)
RECORDS = st.builds(
    lambda kind, rest: rest | {"kind": kind},
    st.sampled_from(WORDS.split()),
    st.dictionaries(st.sampled_from(KEYS.split()), VALUES, max_size=2),
)


@settings(max_examples=100)
@given(st.sampled_from(["groups", "name", "weights", "cost", "constraints"]), VALUES | RECORDS)
def test_no_json_value_ends_in_a_traceback(key, value):
    content = {"groups": [["a", "b"]], key: [value] if key == "constraints" else value}
    assert_read_or_refused("a.json", json.dumps(content))
