"""What a notebook shows, on a real kernel."""

import subprocess
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tests.support import ROOT

START = """
from seqorg_cp import *
example = Instance([[1, 2, 3], [2, 3, 4]])
result, curve = solve(example), sweep(example, "max_fanout", range(3))
"""


def shown(notebook):
    """Return for each code cell its number of figures, its HTML, and its text."""
    NotebookClient(notebook, kernel_name="python3", timeout=300).execute()
    cells = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    return [
        (
            sum("image/png" in each.get("data", {}) for each in outputs),
            "".join(each.get("data", {}).get("text/html", "") for each in outputs),
            "".join(each.get("data", {}).get("text/plain", "") for each in outputs),
        )
        for outputs in cells
    ]


def notebook_of(*codes):
    return nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, codes)))


def test_each_picture_shows_once():
    _, *plots, tree, curve, failed, checked = shown(
        notebook_of(
            START,
            "plot_organization(result)",
            "ax = plot_graph(result)",
            "plot_sweep(curve);",
            "import matplotlib.pyplot as plt; plt.plot([1, 2]);",
            "plot_sweep(curve, ax=plt.subplots()[1])",
            "result",
            "curve",
            "cross_validate(5, candidate=lambda groups, cost: 10**6, out='run', max_failures=2)",
            "check(example)",
        )
    )
    assert [figures for figures, _, _ in plots] == [1] * 5
    for figures, html, _ in (tree, curve, failed):
        assert (figures, html.count("<img")) == (0, 1)
    assert failed[1].count("FAILURE") == 1
    assert "<td>cpsat</td><td>optimal</td><td>3</td>" in checked[1]


def test_the_example_notebook():
    notebook = nbformat.read(ROOT / "models" / "spreadsheet_to_figure.ipynb", as_version=4)
    notebook.cells += notebook_of(
        'curve.points[0].cost == solve(protocols, "normalized").cost, curve.points[4].status',
        "curve.points[3].cost > curve.points[0].cost",
    ).cells
    tree, curve, figure, costs, rises = shown(notebook)
    assert ("<img" in tree[1], "<img" in curve[1], figure[0]) == (True, True, 1)
    assert costs[2] == "(True, 'infeasible')"  # the digest has only three other reagents
    assert rises[2] == "True"  # a flat curve would teach nothing
    assert Path("enzyme.png").exists()


def test_a_script_gets_pyplot_only_if_it_uses_it():
    code = f"""{START}
import sys
plot_sweep(curve)
assert "matplotlib.pyplot" not in sys.modules
from matplotlib import pyplot
pyplot.switch_backend("agg")
assert plot_sweep(curve).figure is pyplot.gcf()
"""
    subprocess.run([sys.executable, "-c", code], check=True)
