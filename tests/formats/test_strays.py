"""Totals, years and respelt names: each is refused, with advice that gives the right family."""

import random
import re
import shlex
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from seqorg_cp import InputError, read

SAMPLES = Path(__file__).parent / "samples"
HEADER = ["site", "ant", "bee", "fly", "moth"]
COUNTS = [[2, 1, 0, 4], [0, 3, 1, 0], [1, 0, 0, 7], [1, 1, 2, 0], [0, 0, 5, 3]]
MARKS = [[min(count, 1) for count in row] for row in COUNTS]
SHARES = [[count / 7 for count in row] for row in COUNTS]
FAMILY = {
    f"s{number}": {name for name, count in zip(HEADER[1:], row, strict=True) if count}
    for number, row in enumerate(COUNTS)
}


def heard(path, **options):
    """Return the family, or else None and the doubts for which the file is refused."""
    try:
        return read(path, **options).groups, []
    except InputError as refusal:
        return None, [str(refusal)]


def dropped_by(refusal):
    flags = re.findall("no part of the family, give (.*)", refusal)
    return [shlex.split(each)[1] for each in flags]


def saved(rows, name="a.csv"):
    rows = [[round(cell, 2) if isinstance(cell, float) else cell for cell in row] for row in rows]
    if name.endswith(".xlsx"):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(name)
    else:
        sign = "," if name.endswith(".csv") else "\t"
        Path(name).write_text("\n".join(sign.join(map(str, row)) for row in rows), "utf-8")
    return name


def table(cells):
    return [HEADER, *([f"s{number}", *row] for number, row in enumerate(cells))]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def with_column(rows, place, column):
    return [[*row[:place], cell, *row[place:]] for row, cell in zip(rows, column, strict=True)]


def with_total(rows, place, name, of=sum):
    return with_column(rows, place, [name, *(of(row[1:]) for row in rows[1:])])


def richness(cells):
    return sum(map(bool, cells))


def assert_advice_gives_the_family(rows, name="a.csv"):
    for transpose in (False, True):
        path = saved(turned(rows) if transpose else rows, name)
        drop = dropped_by(*heard(path, present="*", transpose=transpose)[1])
        assert heard(path, present="*", transpose=transpose, drop=drop) == (FAMILY, [])


@pytest.mark.parametrize("place", [1, 3, 5])
@pytest.mark.parametrize(
    ("cells", "of"), [(COUNTS, sum), (COUNTS, richness), (MARKS, sum), (SHARES, sum)]
)
def test_a_total_under_any_name(cells, of, place):
    rows = table(cells)
    assert_advice_gives_the_family(with_total(rows, place, "alle", of))
    assert_advice_gives_the_family(turned(with_total(turned(rows), place, "alle", of)))


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.xlsx"])
@pytest.mark.parametrize("total", ["Total", "Σ", "2024"])
def test_totals_both_ways(name, total):
    rows = with_total(turned(with_total(turned(table(COUNTS)), 6, total)), 5, total)
    assert_advice_gives_the_family(rows, name)


def test_several_kinds_of_stray_at_once():
    sums = with_total(table(COUNTS), 5, "Ind")
    rows = with_column(sums, 1, ["S", *map(richness, COUNTS)])
    rows = with_column(rows, 1, ["Jahr", 1998, 2004, 2004, 2011, 1987])
    assert_advice_gives_the_family([*rows, ["alle", "", "", 4, 5, 8, 14, 31]])


@pytest.mark.parametrize(
    "text",
    [
        "33,33,33,100|0,40,60,100|25,0,75,100",
        "33.3,33.3,33.3,100|0,40,60,100|25,0,75,100",
        "1.234,2.111,0,3.3|0,0.456,0.522,1.0|0.212,0,0.161,0.4",
        "1e-05,2e-05,0,3e-05|0,4e-05,5e-05,9e-05|2e-05,0,7e-05,9e-05",
        '"1,200",300,0,"1,500"|0,"2,400",5,"2,405"|2,0,7,9',
        "3,1,0,101|0,7,1,102|2,0,1,103",
    ],
)
def test_numbers_as_people_write_them(text):
    rows = [[f"s{number}", row] for number, row in enumerate(text.split("|"))]
    assert dropped_by(*heard(saved([HEADER, *rows]), present="*")[1]) == ["moth"]


@pytest.mark.parametrize(
    ("rows", "present", "drop"),
    [
        ([*table(MARKS), ["n", 3, 3, 3, 3]], None, "row:7"),
        ([*table(COUNTS), ["", 4, 5, 8, 14]], "*", "row:7"),
        (with_total(table(COUNTS), 5, ""), "*", "6"),
    ],
)
def test_a_total_that_is_refused(rows, present, drop):
    with pytest.raises(InputError) as refusal:
        read(saved(rows), present=present)
    assert re.search(r"give --drop ([\w:]+)", str(refusal.value))[1] == drop
    assert heard("a.csv", present=present, drop=drop) == (FAMILY, [])


def test_a_total_that_is_given_as_absent():
    path = saved([*table(MARKS), ["n", 3, 3, 3, 3]])
    assert dropped_by(*heard(path, absent="3")[1]) == ["row:7"]


def test_a_zero_of_a_database():
    assert heard(saved(table([[cell or "0E-8" for cell in row] for row in MARKS]))) == (FAMILY, [])


def test_the_short_header_of_r_with_a_separator_at_the_end():
    Path("a.csv").write_text("set,item,note,\n1,A,x,u,\n2,B,x,,\n")
    assert heard("a.csv", pairs="set,item") == ({"A": {"x"}, "B": {"x"}}, [])


@pytest.mark.parametrize(
    ("seconds", "is_doubtful"),
    [("TP53 TP53 ATM", True), ("KEGG KEGG BIOCARTA", False), ("M589 M590 M12", False)],
)
def test_a_description_or_a_gene(seconds, is_doubtful):
    rows = zip("ABC", seconds.split(), ["MYC", "KRAS", "MYC"], strict=True)
    assert ("--format rows" in str(heard(saved(rows, "a.gmt"))[1])) == is_doubtful


def test_numbered_rows_keep_their_names_if_a_usual_mark_is_given():
    path = saved([["plot", "ant", "bee"], [1, 5, 0], [2, 7, 4]])
    assert heard(path, present="1,*")[0] == {"1": {"ant"}, "2": {"ant", "bee"}}


def test_subtotals():
    header, *rows = table(COUNTS)
    first, second = ["Subtotal A", 2, 4, 1, 4], ["Subtotal B", 2, 1, 7, 10]
    assert_advice_gives_the_family([header, *rows[:2], first, *rows[2:], second])


@pytest.mark.parametrize(
    "columns",
    [
        [["found", 1998, 2004, 2004, 2011, 1987]],
        [["above", 720, 850, 1430, 610, 2750]],
        [["Altitude (m)", 0, 85, 14, 61, 27]],
        [["Breite", 52.51, 48.14, 50.9, 53.55, 51.3]],
        [["Nummer", 1, 2, 3, 4, 5]],
        [["plotID", 7, 3, 12, 5, 9]],
        [["soil", "clay", "sand", "clay", "loam", "peat"]],
        [["x1", -3.2, -1.5, 0.4, -2.25, 1.1], ["x2", 875, "", 1175, 950, 1300]],
    ],
    ids=lambda columns: columns[0][0],
)
@pytest.mark.parametrize("place", [1, 5])
def test_a_column_unlike_the_rest(columns, place):
    rows = table(COUNTS)
    for column in columns:
        rows = with_column(rows, place, column)
    assert_advice_gives_the_family(rows)


@pytest.mark.parametrize(
    "column",
    [["wasp", 812, 640, 1033, 455, 390], ["Long wasp", 3, 1, 2, 2, 4], ["wasp", 1, 1, 1, 1, 1]],
)
def test_a_dominant_species_is_no_stray(column):
    rows = with_column(table(COUNTS), 2, column)
    assert heard(saved(rows), present="*")[1] == []
    assert heard(saved(turned(rows)), present="*")[1] == []


def test_genes_that_are_in_every_sample_are_no_strays():
    rows = [["gene", "a", "b", "c"], ["LAT", 1010, 1003, 1040], ["SUM1", 2000, 3000, 4000]]
    rows += [[f"g{number}", number % 4, 7, 9] for number in range(60)]
    assert heard(saved(rows), present="*", transpose=True)[1] == []


def test_a_row_of_marks_may_be_the_sum_of_others_by_chance():
    rows = table([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]])
    assert heard(saved(rows))[1] == heard(saved(rows), present="*")[1] == []
    rows[-1][0] = "Total"
    assert "--drop row:4" in heard(saved(rows))[1][0]


def test_random_counts_seldom_look_like_strays():
    rng = random.Random(0)
    alarms = 0
    for _ in range(100):
        cells = [rng.choices([0, 0, 0, 1, 1, 2, 3, 5, 9], k=4) for _ in range(rng.randint(3, 6))]
        alarms += "--drop" in str(heard(saved(table(cells)), present="*")[1])
    assert alarms <= 1


def test_a_row_to_drop_must_be_there():
    path = saved(table(MARKS))
    assert list(heard(path, drop=["row:s1", "row:2"])[0]) == ["s2", "s3", "s4"]
    with pytest.raises(InputError, match='no row "s9"'):
        read(path, drop="row:s9")
    with pytest.raises(InputError, match="give --drop row:s1"):
        read(path, drop="s1")


def test_counts_without_names_and_with_a_blank():
    path = saved([["jug", "bowl", "lamp"], [12, 3, ""], ["", 4, 8], [64, 5, 2]])
    with pytest.raises(InputError, match=r"(?s)no name.* --unnamed"):
        read(path, present="*")
    assert heard(path, present="*", unnamed=True)[0]["f2"] == {"bowl", "lamp"}


def test_counts_without_names_that_repeat():
    path = saved([["jug", "bowl", "lamp"], [12, 3, 0], [12, 0, 8], [64, 5, 2]])
    with pytest.raises(InputError, match=r"(?s)given twice.* --unnamed"):
        read(path, present="*")
    family = {"f1": {"jug", "bowl"}, "f2": {"jug", "lamp"}, "f3": {"jug", "bowl", "lamp"}}
    assert heard(path, present="*", unnamed=True) == (family, [])


def test_numbers_stay_names_whatever_is_given_as_present():
    path = saved([["site", "bowl", "lamp"], [2, 3, 0], [12, 0, 2], [64, 5, 2]])
    assert list(heard(path, present="*,2")[0]) == ["2", "12", "64"]


@pytest.mark.parametrize("names", [("13", "13.0"), ("007", "7"), ("1000", "1e3"), ("1.5", "1.50")])
def test_names_that_are_the_same_number(names):
    one, other = names
    for name, text, options in [
        ("a.csv", f"x,{one}\nx,{other}", {"format": "baskets"}),
        ("a.csv", f"target,element\n{one},x\n{other},x", {}),
        ("a.csv", f"name,{one},{other}\nA,1,1\nB,1,0", {}),
        ("a.txt", f"A: x, {one}\nB: x, {other}", {}),
    ]:
        Path(name).write_text(text)
        [refusal] = heard(name, **options)[1]
        assert f'"{other}" and "{one}"' in refusal
        merged = read(name, **options, merge_spellings=True)
        apart = read(name, **options, as_is=True)
        assert {one, other} & {*merged.groups, *merged.elements} == {one}
        assert {one, other} <= {*apart.groups, *apart.elements}


@pytest.mark.parametrize(
    "date",
    [
        datetime(2024, 3, 1),
        "1-Mar",
        "Sep-02",
        "01. Mrz",
        "2024-03-01",
        "3/1/2024",
        "1 March 2024",
        45352,
    ],
)
def test_a_date_among_names(date):
    rows = [["target", "element"], ["s1", "TP53"], ["s1", date], ["s2", "TP53"]]
    [refusal] = heard(saved(rows, "a.xlsx"))[1]
    assert f'into a date: "{date}"' in refusal


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-01: MARCH1, Oct-4\n2024-03-02: MARCH1, 1.2.10",
        "ci: 3.1, 3.9, 3.10\ndocs: 3.10, 3.11",
        "a: 12345678901234567890, 1.5\nb: 12345678901234567891, 1.5",
    ],
)
def test_names_that_are_meant(text):
    Path("a.txt").write_text(text)
    assert heard("a.txt")[1] == []


@pytest.mark.parametrize("name", ["a.gmt", "a.GMT.txt", "a.gmt.tsv", "a.gmt.txt.gz", "a.gmt.1"])
def test_gene_sets_under_a_longer_name(name):
    rows = [["A", "na", "x", "y"], ["B", "na", "x"], ["A", "again", "y", "x"]]
    assert heard(saved(rows, name))[0] == {"A": {"x", "y"}, "B": {"x"}}


def test_a_table_that_was_made_from_gene_sets():
    assert heard(saved(table(MARKS), "a.gmt.tsv")) == (FAMILY, [])


def test_gene_sets_under_another_name():
    Path("a.txt").write_text((SAMPLES / "sets.gmt.txt").read_text())
    assert "--format gmt" in heard("a.txt")[1][0]


def test_a_comment_above_a_header_with_spaces():
    rows = [["# a note"], ["site name", *HEADER[1:]], *table(MARKS)[1:]]
    assert heard(saved(rows, "a.txt"))[0] == FAMILY
