import csv
import json
import os
from pathlib import Path

import networkx as nx
import pytest

from seqorg_cp import InputError, Instance, read, solve, verify, write
from tests.support import EXAMPLE

AWKWARD = Instance({"<b>'s": ["=1+1", 'a"b', "x"], "[red]": ["=1+1", 'a"b', "$x$\\"]})


def written(content, name):
    write(content, name)
    return Path(name).read_text(encoding="utf-8")


def test_json():
    write(AWKWARD, "instance.json")
    orders = json.loads(written(solve(AWKWARD), "result.JSON"))["orders"]
    assert verify(read("instance.json"), orders).cost == 3


def test_a_cost_function_is_written_as_its_table():
    write(EXAMPLE.replace(cost=lambda group, element: 2 * len(group)), "instance.json")
    assert solve(read("instance.json")).cost == 2 + 4 + 4


def test_csv_has_a_row_per_step_and_no_formula():
    rows = list(csv.DictReader(written(solve(AWKWARD), "steps.csv").splitlines()))
    assert sum(int(row["cost"]) for row in rows) == 3
    assert sorted(row["add"] for row in rows) == ["$x$\\", "'=1+1", 'a"b', "x"]


def test_graphml():
    write(solve(AWKWARD), "tree.graphml")
    tree = nx.read_graphml("tree.graphml")
    assert nx.is_arborescence(tree)
    assert tree.size("cost") == 3
    assert {names for _, names in tree.nodes(data="targets") if names} == set(AWKWARD.groups)


def test_dot_and_newick_quote_names():
    result = solve(AWKWARD)
    assert 'label="=1+1, a\\"b (1)"' in written(result, "tree.dot")
    assert 'label="$x$\\\\ (1)"' in written(result, "tree.dot")
    assert written(result, "tree.nwk") == "(('<b>''s':1,'[red]':1)'=1+1|a\"b':1);\n"


def test_newick_makes_an_inner_target_a_leaf():
    nested = Instance({"in": ["a", "b"], "out": ["a", "b", "c"]})
    assert written(solve(nested), "tree.nwk") == "((in:0,out:1)a|b:1);\n"


@pytest.mark.parametrize(
    ("weight", "length"), [(2.5e-7, "0.00000025"), (1e22, "1" + "0" * 22), (0.1, "0.1")]
)
def test_newick_lengths_have_no_exponents(weight, length):
    instance = Instance({"t": ["a"]}, "element", first="charged", weights={"a": weight})
    assert written(solve(instance), "tree.nwk") == f"(t:{length});\n"


def test_stp_is_figure_4_3():
    lines = written(EXAMPLE, "h.stp").splitlines()
    assert {"Nodes 12", "Arcs 15", "Terminals 3", "Root 1"} <= set(lines)
    assert sorted(line.split()[3] for line in lines if line[:2] == "A ") == ["0"] * 4 + ["1"] * 11


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    Path("result.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        write(EXAMPLE, "result.json")
    assert (os.listdir(), Path("result.json").read_text()) == (["result.json"], "old")


def test_stp_for_scip_jack_has_its_keywords_and_no_exponents():
    tiny = Instance([["a", "b"]], "element", first="charged", weights={"a": 1e-5, "b": 0.5})
    lines = written(tiny, "h.sap.stp").splitlines()
    assert {'Problem "SAP"', "Edges 4", "AA 1 2 0.00001 1000000000000000"} <= set(lines)
    assert "A 1 2 0.00001" in written(tiny, "h.stp").splitlines()


def test_dot_labels_stay_short():
    text = written(solve(Instance([["a", "b"]] * 5000)), "tree.dot")
    assert max(map(len, text.splitlines())) < 300


@pytest.mark.parametrize("name", ["t;=1+1", 't; "@x', "=1;+2", "-1"])
@pytest.mark.parametrize("separator", ",;")
def test_csv_has_no_formula_however_it_is_split(name, separator):
    instance = Instance({name: [name, "z"], f"={name}": [name, "z"], "f": [name, "z", "y"]})
    rows = csv.reader(written(solve(instance), "steps.csv").splitlines(), delimiter=separator)
    cells = [cell.lstrip(' "') for row in rows for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_the_steps_of_large_targets_take_linear_space():
    write(solve(Instance([range(2000)])), "steps.csv")
    rows = Path("steps.csv").read_text().splitlines()
    assert rows[65].count(", ") == 63
    assert rows[66].startswith("66,65,step 65,")
    assert max(map(len, rows[66:])) < 40
