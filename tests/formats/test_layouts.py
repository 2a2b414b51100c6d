"""Matrices as researchers have them: read rightly, or refused with the option that would."""

from itertools import zip_longest
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from seqorg_cp import InputError, Instance, read
from tests.support import assert_read_or_refused


@pytest.mark.parametrize(
    "text",
    [
        "| name | a | b |\n|---|---|---|\n| f | 1 | 0 |",
        "oak:\n  - bark\n  - leaf",
        "%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 1\n2 2",
        "@CONVERTED_FROM_TEXT\n@ITEM=1=tea\n1 2",
    ],
)
def test_another_format_is_refused_unless_it_is_called_a_list(text):
    Path("a.txt").write_text(text)
    with pytest.raises(InputError, match="--format txt"):
        read("a.txt")
    assert read("a.txt", format="txt", as_is=True).groups


def layouts(names, elements, rows):
    """Yield a file name, its text and its options, for each way to write a matrix."""
    strings = ["".join(map(str, row)) for row in rows]
    named = list(zip(names, strings, strict=True))
    members = [[e for e, cell in zip(elements, row, strict=True) if cell] for row in rows]
    size = f"{len(rows)} {len(elements)}\n"

    def lines(rows, gap=" "):
        return "".join(gap.join(map(str, row)) + "\n" for row in rows)

    yield "a.dat", lines(rows), {"format": "matrix"}
    yield "a.dat", size + lines(rows), {}
    yield "a.txt", lines([elements, *([n, *s] for n, s in named)]), {}
    yield "a.txt", lines(named), {"format": "matrix"}
    yield "a.csv", lines([[*elements, "name"], *([*s, n] for n, s in named)], ","), {}
    yield (
        "a.csv",
        lines([["", "name", *elements], *([k, n, *s] for k, (n, s) in enumerate(named))], ";"),
        {},
    )
    yield "a.csv", lines(members, ","), {"format": "baskets", "as_is": True}
    yield "a.csv", lines([names, *zip_longest(*members, fillvalue="")], ","), {"format": "columns"}
    yield "a.gmt", lines(([n, "na", *m] for n, m in zip(names, members, strict=True)), "\t"), {}
    yield "a", "".join(f">{n}\n{s[:2]}\n{s[2:]}\n" for n, s in named), {}
    yield (
        "infile",
        size + "".join(f"{n:10}{s[:2]}\n" for n, s in named) + lines([s[2:]] for s in strings),
        {},
    )
    blocks = lines((f"'{n}'", s[:2]) for n, s in named) + lines(
        (n, "[it's 3]", s[2:]) for n, s in named
    )
    head = f"#nexus\nbegin data; dimensions ntax={len(rows)} nchar = {len(elements)};"
    yield "a.txt", f"{head} format datatype=restriction interleave; matrix\n{blocks};end;", {}


MATRICES = st.integers(4, 6).flatmap(
    lambda width: st.lists(
        st.lists(st.integers(0, 1), min_size=width, max_size=width).filter(any),
        min_size=2,
        max_size=5,
    )
)


def columns_of(instance):
    return [sorted(int(name[1:]) for name in group) for group in instance.groups.values()]


@given(MATRICES)
def test_a_family_in_any_layout_reads_back_the_same(rows):
    names, elements = (
        [f"sp{k}" for k in range(len(rows))],
        [f"e{k + 1}" for k in range(len(rows[0]))],
    )
    expected = [[k for k, cell in enumerate(row, 1) if cell] for row in rows]
    for name, text, options in layouts(names, elements, rows):
        Path(name).write_text(text)
        assert columns_of(read(name, **options)) == expected, text
    book = openpyxl.Workbook()
    for row in [
        ["name", *elements],
        *([n, *(c or None for c in r)] for n, r in zip(names, rows, strict=True)),
    ]:
        book.active.append(row)
    book.save("a.xlsx")
    for source in (sparse.csr_array(rows), sparse.coo_matrix(rows), np.array(rows, object)):
        assert columns_of(Instance(source)) == columns_of(read("a.xlsx")) == expected
    with pytest.raises(InputError, match="numpy array"):
        Instance(rows)


SCRAPS = [*",;\t\n\"'#:>[]() 01?-=", "", "99", "²", "9" * 5000]


@settings(max_examples=100)
@given(
    st.sampled_from([*layouts(["oak", "elm"], list("abcd"), [[1, 1, 0, 1], [0, 1, 1, 0]])]),
    st.lists(
        st.tuples(st.integers(0, 120), st.integers(0, 9), st.sampled_from(SCRAPS)), max_size=6
    ),
    st.sampled_from([{}, {}, {"drop": 1}, {"absent": "?"}, {"transpose": True}]),
)
def test_no_damaged_layout_ends_in_a_traceback(sample, edits, more):
    name, text, options = sample
    for place, length, scrap in edits:
        text = text[:place] + scrap + text[place + length :]
    assert_read_or_refused(name, text, **options, **more)


def test_a_workbook_is_refused_if_it_is_damaged_too_large_or_not_computed(monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["name", "a"])
    book.active.append(["f", "=1+0"])
    book.save("a.xlsx")
    Path("b.xlsx").write_bytes(Path("a.xlsx").read_bytes()[:-200])
    with pytest.raises(InputError, match="line 2, column 2 has a formula"):
        read("a.xlsx")
    with pytest.raises(InputError, match="xlsx workbook"):
        read("b.xlsx")
    monkeypatch.setattr("seqorg_cp.formats.decoding.MAX_BYTES", Path("a.xlsx").stat().st_size)
    with pytest.raises(InputError, match="unpacks to more"):
        read("a.xlsx")
