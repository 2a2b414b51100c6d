"""An ambiguous text is refused, and each option that the refusal names gives its own reading."""

import shlex
from pathlib import Path

import pytest

from seqorg_cp import InputError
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
]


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
