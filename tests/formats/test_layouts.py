"""Matrices as researchers have them: read rightly, or refused with the option that would."""

import re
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

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SAMPLES = Path(__file__).parent / "samples"
# File, options, targets, elements and optimum.
READ = [
    *(
        (name, "", 4, 6, 7)
        for name in [
            "spaces_bare.dat",
            "spaces_counts.input",
            "r_write_table.txt",
            "sets_url.gmt",
            "sets_words.gmt",
            "pandas_index_and_names.csv",
            "pandas_pairs_index.csv",
        ]
    ),
    *(
        (name, "", 4, 6, 8)
        for name in ["binary.fasta", "phylip_named.txt", "interleaved.phy", "matrix.nex"]
    ),
    ("spaces_bare.csv", "--transpose", 4, 6, 7),
    ("extra_column.csv", "--drop year", 4, 6, 7),
    ("headless_label.csv", "--drop 8", 4, 6, 7),
    ("presence.fa", "--present A --absent C", 4, 6, 8),
    ("letters.phy", "--present C --absent A", 4, 6, 8),
    ("few_missing.SC", "--absent ?", 4, 4, 4),
    ("many_missing.SC", "--absent ?", 4, 4, 4),
    ("baskets.csv", "--format baskets", 4, 5, 5),
    ("baskets_short.csv", "--format baskets", 5, 4, 4),
    ("set_per_column.csv", "--format columns", 3, 5, 5),
    ("two_sets_per_column.csv", "--format columns", 2, 4, 3),
    ("no_header.csv", "", 3, 2, 1),
    ("no_names.csv", "", 2, 3, 2),
    ("names_last.csv", "", 2, 3, 2),
    ("hash_row.csv", "", 3, 3, 3),
    ("savetxt.csv", "", 2, 3, 2),
    ("titled.txt", "", 2, 4, 3),
    ("long_four_columns.csv", "--pairs order,item", 3, 3, 2),
    ("named_baskets_nohead.csv", "--format rows", 3, 3, 2),
    ("named_baskets.csv", "--format rows", 3, 3, 2),
    ("counts.csv", "--present *", 3, 3, 3),
    ("gene_ids_in_cells.csv", "--present * --drop 2 --transpose", 3, 3, 3),
    ("plain_dict.json", "", 2, 3, 2),
    ("merged_pairs.xlsx", "", 2, 3, 2),
    ("matrix.csv.gz", "", 2, 2, 1),
    ("hidden_first_sheet.xlsx", "", 3, 3, 3),
    *((f"{name}.nex", "", 3, 4, 5) for name in ("two_blocks", "labels_block", "one_line_matrix")),
    *((f"list_{name}.txt", "", 2, 3, 2) for name in ("barcodes", "positions", "times", "zip")),
    *((f"list_{name}.txt", "", 2, 4, 3) for name in ("codes", "versions")),
]


@pytest.mark.parametrize(("name", "options", "targets", "elements", "optimum"), READ)
def test_a_sample_is_read(seqorg, name, options, targets, elements, optimum):
    code, out, _ = seqorg("solve", SAMPLES / name, *options.split())
    assert code == 0
    assert f"{targets} targets, {elements} elements" in out
    assert f"optimal: cost {optimum}\n" in out
    if options and name not in ("spaces_bare.csv", "two_sets_per_column.csv"):
        code, _, message = seqorg("solve", SAMPLES / name)
        assert code == 2
        assert all(option in message for option in re.findall("--[a-z]+", options))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("unclosed.csv", "line 3 has a quotation"),
        ("quotes.tsv", "line 2 has a quotation"),
        ("matrix.tnt", "TNT"),
        ("context.cxt", "CXT"),
        ("nets.hgr", "hypergraph"),
        ("states.txt", "--present"),
        ("phylip_options_infile", "PHYLIP"),
    ],
)
def test_a_sample_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        read(SAMPLES / name)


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
    assert read("a.txt", format="txt").groups


@pytest.mark.parametrize(
    "text",
    [
        "oak 110100\nelm 110010",
        "oak: 1 1 0\nelm: 0 1 1",
        "110100\n110010",
        "oak = {bark, leaf}\nelm = {leaf}",
        "3\na b\nb c\nc d",
        "2 7 8\n3 7 8 9\n1 9\n2 8 9",
        "whole milk\ttea\nrye bread\tjam",
    ],
)
def test_a_list_that_resembles_something_else_is_read_with_a_warning(text):
    Path("a.txt").write_text(text)
    with pytest.warns(UserWarning, match="read as a target a line, but"):
        assert len(read("a.txt").groups) == len(text.splitlines())


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("many_missing.SC", {"absent": "?"}, '6 cells are "\\?"'),
        ("titled.txt", {}, "line 1 is the only one without a name"),
        ("list_title.txt", {}, "To keep it, start it with a name"),
        ("long_with_flag.csv", {"pairs": "site,species"}, '"present" looks like a flag'),
        ("pairs_NA.csv", {}, '2 cells are "NA", which may mean "missing"'),
        ("blank_is_missing.csv", {}, "2 cells are blank"),
        ("dash_is_missing.csv", {}, '2 cells are "-"'),
        ("unknown_free.phy", {"absent": "?"}, "PHYLIP leaves such a state free"),
        ("exset.nex", {}, "EXSET is not applied"),
        ("wtset.nex", {}, "WTSET is not applied"),
        ("ancstates.nex", {}, "ANCSTATES is not applied"),
        ("paup_exclude.nex", {}, "EXCLUDE is not applied"),
        ("paup_exclude.nex", {}, "DELETE is not applied"),
        ("pandas_pairs_index.csv", {}, "column 1 is skipped"),
        ("spaces_bare.dat", {"absent": [3]}, 'no cell holds "3"'),
    ],
)
def test_nothing_is_lost_in_silence(name, options, message):
    with pytest.warns(UserWarning, match=message):
        read(SAMPLES / name, **options)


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
    yield "a.csv", lines(members, ","), {"format": "baskets"}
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


@settings(max_examples=400)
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
