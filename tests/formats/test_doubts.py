"""An ambiguous text is refused, and each option that the refusal names gives its own reading."""

import shlex
from pathlib import Path

import pytest
from openpyxl import Workbook

from seqorg_cp import InputError, read
from tests.support import opened

# A file's name and text, and by option the family, as the members of each target.
CASES = [
    (
        "a.txt",
        "x: a, b #note\ny: a",
        {"--comment '#'": ["a/b", "a"], "--as-is": ["a/b #note", "a"]},
    ),
    (
        "a.txt",
        "x: a b, c\ny: d e",
        {"--format txt --split ,": ["a b/c", "d e"], "--as-is": ["a b/c", "d/e"]},
    ),
    ("a.txt", "x: a|b\ny: a", {"--format txt --split '|'": ["a/b", "a"]}),
    ("a.txt", "x: a b\tc\ny: c\td e", {r"--format txt --split '\t'": ["a b/c", "c/d e"]}),
    ("a.txt", "x: a, b.\ny: b, c.", {"--merge-spellings": ["a/b.", "b./c."]}),
    ("a.csv", "s1,NA,0\ns2,1,1", {"--header": ["0/NA"]}),
    ("a.txt", "s1 1101\ns2 0110", {"--format matrix": ["a1/a2/a4", "a2/a3"]}),
    ("a.txt", "a b\tc\nd e\tc", {"--format baskets": ["a b/c", "c/d e"]}),
    ("a.txt", "3\na b\nb c\nc d", {"--format txt --drop row:1": ["a/b", "b/c", "c/d"]}),
    (
        "a.txt",
        "2 7 8\n3 7 8 9\n1 9\n2 8 9",
        {"--format baskets --split ' ' --drop 1": ["7/8", "7/8/9", "9", "8/9"]},
    ),
    (
        "a.txt",
        "s1 0.5 0.0\ns2 1.5 2.5\ns3 0.0 0.1",
        {"--format matrix --present '*'": ["a1", "a1/a2", "a2"]},
    ),
    ("a.txt", "x: a, b\nx: a", {"--drop row:2": ["a/b"], "--as-is": ["a/b", "a"]}),
    (
        "a.csv",
        "pupil,club\nann,chess\nann,golf\nbob,chess",
        {"--pairs pupil,club": ["chess/golf", "chess"], "--pairs club,pupil": ["ann/bob", "ann"]},
    ),
    (
        "a.csv",
        "tea,A\njam,A\ntea,B\negg,B",
        {"--pairs 2,1": ["jam/tea", "egg/tea"], "--pairs 1,2": ["A/B", "A", "B"]},
    ),
    (
        "a.csv",
        "order,item\nA,x\n,y\nB,x",
        {"--as-is": ["x/y", "x"], "--drop row:3": ["x", "x"]},
    ),
    ("a.csv", "order,item\nA,x y\nB,x z", {"--split ' '": ["x/y", "x/z"]}),
    ("a.csv", "order,item\nA,x\na,y", {"--merge-spellings": ["x/y"], "--as-is": ["x", "y"]}),
    (
        "a.csv",
        "place,0,1\ns1,1,0\ns2,0,1",
        {"--header": ["0", "1"], "--as-is": ["a2", "a1", "a2"]},
    ),
    (
        "a.csv",
        "name,p,q\nA,1,x\nB,0,1",
        {"--absent x": ["p", "q"], "--present x": ["p/q", "q"]},
    ),
    ("a.csv", "name,p,q\nA,1,0\nB,1", {"--drop row:3": ["p"], "--as-is": ["p", "p"]}),
    ("a.csv", "element,A,B\np,1,1\nq,1,0", {"--transpose": ["p/q", "p"], "--as-is": ["A/B", "A"]}),
    ("a.fa", ">A\n10\n>A\n11", {"--drop row:1": ["c1/c2"], "--as-is": ["c1", "c1/c2"]}),
    ("a.txt", "x: a + b\ny: b + c", {"--format txt --split +": ["a/b", "b/c"]}),
    ("a.txt", "x: a, b\ny: a\nNote: seen twice", {"--drop row:3": ["a/b", "a"]}),
    ("a.txt", "x: a, b\ny: olive oil", {"--format txt --split ,": ["a/b", "olive oil"]}),
    ("a.txt", "x: a, b\ny: none", {"--absent none": ["a/b", ""], "--as-is": ["a/b", "none"]}),
    ("a.txt", "Mains:\na, b\nb, c", {"--drop row:1": ["a/b", "b/c"]}),
    ("a.md", "| id | p | q |\n|--|--|--|\n| A | 1 | 0 |", {"--format csv --drop row:2": ["p"]}),
    ("a.csv", "name,p,q\nA,x,\nB,x,x\nx = seen,,", {"--drop 'row:x = seen'": ["p", "p/q"]}),
    ("a.csv", ",wet,dry\nname,p,q\nA,1,0\nB,1,1", {"--drop row:1": ["p", "p/q"]}),
    ("a.csv", "name,p,q\nA,❌,\nB,,❌", {"--present '❌'": ["p", "q"]}),
    ("a.txt", "# x\na\nb\n# y\nb", {"--format txt": ["a", "b", "b"]}),
    ("a.txt", "a\nb\n\nb\nc", {"--format txt": ["a", "b", "b", "c"]}),
    ("a.json", '{"t": ["x", "x", "y"], "e": ["a", "b", "b"]}', {"--as-is": ["x/y", "a/b"]}),
]

# A file's name and text, and the options of `read` that give FAMILY.
ORDINARY = [
    ("a.csv", "```csv\nname,a,b\nx,x,x\ny,,x\n```", {}),
    ("a.txt", "Soups\n=====\nx: a, b\ny: b", {}),
    ("a.txt", "x = {a, b}\ny = {b}", {}),
    ("a.txt", "x -> a, b\ny -> b", {}),
    ("a.txt", "x - a, b\ny - b", {}),
    ("a.txt", "x: a,\n   b\ny: b", {}),
    ("a.txt", "x:\n  a\n  b\n\ny:\n  b", {}),
    ("a.csv", "Soups,\nx,y\na,b\nb,", {"format": "columns"}),
    ("a.csv", ",t,e\n0,x,a\n1,x,b\n2,y,b", {"pairs": "t,e"}),
    ("a.csv", "t,e,price,discount\nx,a,2,0\nx,b,3,0.5\ny,b,3,0", {"pairs": "t,e"}),
    ("a.json", '{"t": ["x", "x", "y"], "e": ["a", "b", "b"]}', {"pairs": "t,e"}),
    ("a.json", '{"t": {"0": "x", "1": "y"}, "e": {"0": ["a", "b"], "1": "b"}}', {"pairs": "t,e"}),
    ("a.json", '{"0": {"t": "x", "e": ["a", "b"]}, "1": {"t": "y", "e": "b"}}', {"pairs": "t,e"}),
]

# Those that give the same family once the refusal's option is added.
SETTLED = [
    ("a.csv", "name,a,b\nx,,\ny,❌,", {"absent": "❌"}, "present", ""),
    ("a.csv", "name,a,b\nx,o,o\ny,x,o", {"present": "o"}, "absent", "x"),
    ("a.csv", "name,a,b\nx,1.5,2.5\ny,<LOD,3.5", {"present": "*"}, "absent", "<LOD"),
    ("a.csv", "Soups\nx,a,b\ny,b", {"format": "rows"}, "drop", "row:1"),
    (
        "a.json",
        '[{"t": "x", "e": ["a", "b"], "n": 2}, {"t": "y", "e": "a", "n": 0},'
        ' {"t": "y", "e": "b", "n": 1}]',
        {"pairs": "t,e"},
        "pairs",
        "t,e,n",
    ),
]
FAMILY = {"x": {"a", "b"}, "y": {"b"}}


@pytest.mark.parametrize(("name", "text", "options"), ORDINARY)
def test_an_ordinary_file_raises_no_doubt(name, text, options):
    assert opened(name, text, **options).groups == FAMILY


@pytest.mark.parametrize(("name", "text", "options", "option", "value"), SETTLED)
def test_a_doubt_remains_after_an_option(name, text, options, option, value):
    with pytest.raises(InputError, match=f"--{option} '?{value}"):
        opened(name, text, **options)
    assert opened(name, text, **options | {option: value}).groups == FAMILY


def test_the_row_numbers_of_r_are_skipped_between_spaces_too():
    text = '"site" "a" "b"\n"1" "north" 1 1\n"2" "south" 0 1'
    assert opened("a.txt", text).groups == {"north": {"a", "b"}, "south": {"b"}}


def test_a_comma_in_brackets_is_part_of_a_name():
    groups = opened("a.txt", "x: oak (red, white), elm\ny: elm").groups
    assert groups["x"] == {"oak (red, white)", "elm"}


def test_the_utilities_of_spmf_are_not_taken_for_elements():
    with pytest.raises(InputError, match="SPMF"):
        opened("a.txt", "3:5:5\n1 2 3:30:10 15 5\n2 3:20:15 5")


def test_the_headings_of_sections_are_not_taken_for_targets():
    book = Workbook()
    for row in ["name", "a", "b"], ["Hills"], ["x", "x", "x"], ["Plain"], ["y", None, "x"]:
        book.active.append(row)
    book.active.merge_cells("A2:C2")
    book.active.merge_cells("A4:C4")
    book.save("a.xlsx")
    with pytest.raises(InputError, match="give --drop row:2 --drop row:4"):
        read("a.xlsx")
    assert read("a.xlsx", drop=["row:2", "row:Plain"]).groups == FAMILY


def test_a_melted_matrix_of_words():
    text = "t,e,result\nx,a,found\nx,b,found\ny,a,lost\ny,b,found"
    with pytest.raises(InputError, match=r"result.*--pairs t,e,COLUMN"):
        opened("a.csv", text, pairs="t,e")
    states = {"present": "found", "absent": "lost"}
    assert opened("a.csv", text, pairs="t,e,result", **states).groups == FAMILY


def test_as_is_settles_nothing_in_the_weights_or_spellings_unseen():
    Path("w.csv").write_text("Co,2\nCO,3")
    with pytest.raises(InputError, match=r'(?s)"CO".*"salt".*w\.csv'):
        opened("a.txt", "x: Co, Salt, tin\ny: CO, salt", weights="w.csv")


@pytest.mark.parametrize(("name", "text", "readings"), CASES, ids=lambda each: str(each)[:25])
def test_each_reading_has_its_option(seqorg, name, text, readings):
    Path(name).write_text(text)
    code, _, refusal = seqorg("solve", name)
    assert code == 2
    for flags, family in readings.items():
        assert f"give {flags}\n" in refusal
        orders = seqorg("solve", name, *shlex.split(flags), "--json")[1]["orders"]
        assert ["/".join(sorted(order)) for order in orders.values()] == family


def test_all_doubts_are_told_before_as_is_settles_them():
    with pytest.raises(InputError, match=r"(?s)3 things.*NA.*Total.*Salt"):
        opened("a.csv", "order,item\nA,Salt\nB,salt\nB,NA\nTotal,3")


def test_a_header_among_numbered_columns():
    text = "date,order,item\nmon,1,tea\nmon,1,bun\ntue,2,tea"
    with pytest.raises(InputError, match="--header"):
        opened("a.csv", text, pairs=(2, 3))
    assert list(opened("a.csv", text, pairs=(2, 3), header=True).groups) == ["1", "2"]


def test_counts_beside_the_pairs():
    text = "site,species,n\ns1,ant,4\ns1,bee,0\ns2,ant,2\ns2,bee,7"
    with pytest.raises(InputError, match="--pairs site,species,n"):
        opened("a.csv", text, pairs="site,species")
    groups = opened("a.csv", text, pairs="site,species,n").groups
    assert groups == {"s1": {"ant"}, "s2": {"ant", "bee"}}


def test_a_column_that_is_there_twice_is_dropped_by_its_number():
    with pytest.raises(InputError, match=r"(?s)--drop 3.*--drop 4"):
        opened("a.csv", "name,p,q,q\nA,1,0,1", drop="q")


def test_a_message_never_prints_the_file_back():
    with pytest.raises(InputError) as refusal:
        opened("a.csv", f"name,x,y\nA,1,{'long ' * 9000}\nB,1,0")
    assert len(str(refusal.value)) < 1000
