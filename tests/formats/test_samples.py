"""Each sample gives its result, or is refused with the options that give it."""

import re
import shlex
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent / "samples"

# A file, its targets, elements and optimum, and then the options that are added in turn. Without
# one the file is refused, and the refusal names it, unless it starts with "+".
CASES = """
spaces_bare.dat 4 6 7
spaces_counts.input 4 6 7
r_write_table.txt 4 6 7
sets_url.gmt 4 6 7
sets_words.gmt 4 6 7
pandas_index_and_names.csv 4 6 7
pandas_pairs_index.csv 4 6 7
binary.fasta 4 6 8
phylip_named.txt 4 6 8
interleaved.phy 4 6 8
matrix.nex 4 6 8
no_header.csv 3 2 1
no_names.csv 2 3 2
names_last.csv 2 3 2
hash_row.csv 3 3 3
hash_header.tsv 3 3 3
hash_in_name.txt 2 4 3
savetxt.csv 2 3 2
titled.txt 2 4 3
plain_dict.json 2 3 2
merged_pairs.xlsx 2 3 2
matrix.csv.gz 2 2 1
hidden_first_sheet.xlsx 3 3 3
sets.gmt.txt 3 4 3
ticks_and_crosses.csv 3 4 4
item_first.csv 2 3 2
list_barcodes.txt 2 3 2
list_positions.txt 2 3 2
list_times.txt 2 3 2
list_zip.txt 2 3 2
list_codes.txt 2 4 3
list_versions.txt 2 4 3
two_blocks.nex 3 4 5
labels_block.nex 3 4 5
charstatelabels.nex 3 4 5
one_line_matrix.nex 3 4 5
underscores.nex 3 4 5
exset.nex 3 2 2
wtset.nex 3 4 9
ancstates.nex 3 4 4
paup_exclude.nex 2 2 2
short_row.nex 3 4 5 / --drop row:elm
spaces_bare.csv 4 6 7 / +--transpose
extra_column.csv 4 6 7 / --drop year
headless_label.csv 4 6 7 / --drop 8
presence.fa 4 6 8 / --present A / --absent C
letters.phy 4 6 8 / --present C / --absent A
few_missing.SC 4 4 4 / --absent '?'
many_missing.SC 4 4 4 / --absent '?'
blank_is_missing.csv 3 3 2 / --absent ''
dash_is_missing.csv 3 3 2 / --absent=-
baskets.csv 4 5 5 / --format baskets
baskets_short.csv 5 4 4 / --format baskets
baskets_pandas_header.csv 4 4 4 / --format baskets / --header
labelled_baskets.csv 4 4 4 / --format baskets / --header / --drop 1
float_ids.csv 3 4 4 / --format baskets / --merge-spellings
set_per_column.csv 3 5 5 / --format columns
two_sets_per_column.csv 2 4 3 / --format columns
named_baskets.csv 3 3 2 / --format rows
named_baskets_nohead.csv 3 3 2 / --format rows
commas_in_names.m2 5 4 4 / --format rows
no_description.gmt 3 5 5 / --format rows
same_name.gmt 3 4 3 / --as-is
column_twice.csv 3 3 3 / --drop 5
letter_case.txt 2 4 3 / --merge-spellings
letter_case.txt 2 5 4 / --as-is
list_title.txt 2 3 2 / --drop row:1
list_as_matrix.txt 3 6 4 / --format txt
list_as_phylip.txt 3 6 4 / --format txt
list_in_cell.csv 3 3 3 / --split ,
list_in_cell_pipe.csv 3 3 3 / --split '|'
list_literals.csv 4 4 3 / --split ,
nothing_shared.csv 3 5 4 / --split '>' / --pairs tour,stops
pairs_NA.csv 3 2 1 / --absent NA
hash_names.csv 2 3 2 / --drop row:4
hash_names.csv 3 3 2 / --as-is
quotes.tsv 3 5 3 / --as-is
date_genes.xlsx 3 4 2 / --as-is
counts.csv 3 3 3 / --present '*'
abundance.csv 6 6 7 / --present '*'
counts_no_names.csv 3 3 3 / --present '*' / --unnamed
states_and_missing.csv 5 4 4 / --present '*' / --absent=-1
count_column.tab 4 4 3 / --present '*' / --drop NUM_FOUND / --absent .
total_column.tsv 3 5 5 / --present '*' / +--transpose / --drop Total
year_columns.csv 3 3 3 / --present '*' / --drop region / --drop from / --drop to
gene_ids_in_cells.csv 3 3 3 / --present '*' / +--transpose / --drop Annotation
long_four_columns.csv 3 3 2 / --pairs order,item
upper_header.csv 2 3 2 / --pairs ORDER,ITEM
upper_header.csv 2 3 2 / +--pairs order,item
total_row.csv 3 3 2 / --pairs order,item / --drop row:Total
long_with_flag.csv 2 2 1 / --pairs site,species / --pairs site,species,present
pairs_spaces.txt 3 3 3 / --pairs 1,2
pairs_spaces_R.txt 2 3 2 / --pairs site,species
r_blank_last_cell.tsv 3 3 2 / --pairs sample,gene
records.json 2 4 3 / --pairs name,items
"""


def is_named(flags, refusal):
    """Where a refusal lists the columns, it chooses none."""
    listed = re.search("two of these columns: (.*)", refusal)
    if listed and flags.startswith("--pairs"):
        return set(flags.split()[1].split(",")) <= set(listed[1].split(", "))
    return flags in refusal


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES.strip().splitlines())
def test_a_sample(seqorg, case):
    head, *steps = case.split(" / ")
    name, *expected = head.split()
    given = []
    for step in steps:
        if not step.startswith("+"):
            code, _, refusal = seqorg("solve", SAMPLES / name, *shlex.split(" ".join(given)))
            assert (code, is_named(step, refusal)) == (2, True), refusal
        given = [each for each in given if not step.startswith(f"{each},")]
        given.append(step.removeprefix("+"))
    code, result, message = seqorg("solve", SAMPLES / name, *shlex.split(" ".join(given)), "--json")
    assert code == 0, message
    size = result["instance"]
    assert [size["targets"], size["elements"], result["cost"]] == list(map(int, expected))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("unclosed.csv", "line 3 has a quotation"),
        ("matrix.tnt", "TNT"),
        ("context.cxt", "CXT"),
        ("nets.hgr", "hypergraph"),
        ("spmf_names.txt", "SPMF"),
        ("states.txt", "--present"),
        ("phylip_options_infile", "PHYLIP"),
        ("other_shape.json", "package.key, .* dependencies.key"),
        ("many_comments.maf", "Hugo_Symbol, .* Tumor_Sample_Barcode"),
    ],
)
def test_a_sample_is_refused(seqorg, name, cause):
    code, _, message = seqorg("solve", SAMPLES / name)
    assert (code, bool(re.search(cause, message))) == (2, True)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("titled.txt", 'line 1 is skipped as a title: "Trees of the park"'),
        ("wtset.nex", "WTSET is applied"),
        ("unknown_free.phy --absent ?", 'PHYLIP leaves a "?" free'),
        ("pandas_pairs_index.csv", "column 1 is skipped"),
        ("spaces_bare.dat --absent 3", 'no cell holds "3"'),
        ("letter_case.txt --as-is", '--as-is settles this: line 2: "salt" and "Salt"'),
    ],
)
def test_a_reader_says_what_it_did(seqorg, words, said):
    name, *options = words.split()
    code, _, message = seqorg("solve", SAMPLES / name, *options)
    assert (code, message[:6], said in message) == (0, "note: ", True)
