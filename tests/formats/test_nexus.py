import re
from pathlib import Path

import pytest

from seqorg_cp import InputError, solve, write
from tests.support import opened

ROWS = "ash 110001\nelm 101001\noak 001110"


def nexus(more="", rows=ROWS, format=""):
    head = f"dimensions ntax=3 nchar=6; format {format}; charlabels a b c d e 'f g';"
    return opened("a.nex", f"#NEXUS\nbegin data; {head}\nmatrix\n{rows}\n;end;\n{more}")


def spelt(instance):
    return {
        name: "".join(each[0] for each in sorted(group)) for name, group in instance.groups.items()
    }


@pytest.mark.parametrize(
    ("commands", "left"),
    [
        ("exset * x = 1 3-4;", "bef"),
        ("EXSET*x=2 - .\\2;", "ace"),
        ("exset * x (vector) = 100001;", "bcde"),
        ("exset * x = f_g A;", "bcde"),
        ("charset odd = 1-5\\2; exset * x = odd 2;", "df"),
        ("exset x = 1; exset * y = ;", "abcdef"),
        ("exset x = 1; assume exset = X;", "bcdef"),
        ("exclude 1-3; include 2; hsearch;", "bdef"),
        ("delete 3;", "abcf"),
        ("delete oak / prune;", "abcf"),
        ("taxset t = ASH elm; delete t;", "cde"),
    ],
)
def test_what_is_left_out(commands, left):
    assert "".join(name[0] for name in nexus(f"begin paup; {commands} end;").elements) == left


@pytest.mark.parametrize(
    "command",
    ["wtset * w = 5: 1, 1: 2-5, 0.5: 6", "wtset * w (vector) = 5 1 1 1 1 0.5", "weights 5:1, .5:6"],
)
def test_weights_become_an_element_cost(command):
    instance = nexus(f"begin assumptions; {command}; end;")
    assert solve(instance).cost == (5 + 0.5) + 1 + 1 + 3  # a and f once, then b, c, and oak alone


def test_an_ancestor_of_1_makes_the_loss_an_element():
    instance = nexus("begin assumptions; ancstates * x = 1: 1 6, 0: 2-5; end;")
    assert spelt(instance) == {"ash": "b", "elm": "c", "oak": "acdef"}


@pytest.mark.parametrize(
    "commands", ["hsearch; exclude 1;", "exclude uninf;", "ancstates * x = ?: all;", "exclude 9;"]
)
def test_what_cannot_be_applied_is_refused(commands):
    with pytest.raises(InputError, match=r"(?s)line 8: .* cannot be applied.*--as-is"):
        nexus(f"begin paup; {commands} end;")


@pytest.mark.parametrize(
    ("rows", "format"),
    [
        ("[1 2]\nash 11[it's; a note]0001\nelm [two\nlines] 101001\noak 001 110", ""),
        ("ash 110\nelm [two\nlines] 101\noak 001\n[more]\nASH 001\nElm 001\noak 110", "interleave"),
        ("ash 110001\nelm .01...\noak 001110", "matchchar=."),
    ],
)
def test_comments_and_letter_case_in_a_matrix(rows, format):
    assert spelt(nexus(rows=rows, format=format)) == {"ash": "abf", "elm": "acf", "oak": "cde"}


@pytest.mark.parametrize(
    "rows", ["ash 110001\nelm 10100\noak 001110", "ash 110001 elm 10100 oak 0"]
)
def test_a_short_row_is_named(rows):
    with pytest.raises(InputError, match='"elm"'):
        nexus(rows=rows)


@pytest.mark.parametrize(
    ("names", "in_newick"),
    [
        (["Red_oak", "'Pin oak'", "yew"], ["Red_oak", "'Pin oak'", "yew"]),
        (["Red_oak", "'Pin_oak'", "yew"], ["'Red oak'", "'Pin_oak'", "yew"]),
    ],
)
def test_newick_names_the_taxa_of_the_matrix(names, in_newick):
    write(solve(nexus(rows="\n".join(f"{name} 110001" for name in names))), "tree.nwk")
    assert re.findall("([^(),]+):0", Path("tree.nwk").read_text()) == in_newick


def test_blocks_stand_side_by_side_with_their_labels():
    def block(labels, rows):
        return f"begin characters; dimensions nchar=2; {labels} matrix {rows}; end;"

    first = block("charstatelabels 1 ant/no yes, 2 'bee' / 'no, never' yes;", "s_1 11 s2 1 0")
    sets = "begin assumptions; exset a = 1; wtset * b = 1: 1-4; exset * c = ; end;"
    second = block("charlabels fly _;", "S2 10 's 1' 01")
    instance = opened("a.nex", f"#NEXUS\n{first}{second}{sets}")
    assert instance.groups == {"s_1": {"ant", "bee", "c4"}, "s2": {"ant", "fly"}}
    with pytest.raises(InputError, match="other taxa"):
        opened("a.nex", f"#NEXUS\n{first}{block('', 's2 10 s3 01')}")
    with pytest.raises(InputError, match="several matrices"):
        opened("a.nex", f"#NEXUS\n{first}{second}begin assumptions; exset * a = 1; end;")
