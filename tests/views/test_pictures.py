import math
import os
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from seqorg_cp import (
    Instance,
    Limit,
    plot_graph,
    plot_organization,
    plot_sweep,
    read,
    solve,
    sweep,
    verify,
    write,
)
from seqorg_cp.views.pictures.figures import SHARED
from tests.support import EXAMPLE, EXAMPLE_FILE, INSTANCES


@pytest.mark.parametrize("name", ["debian_images", "tpch", "davis_events"])
def test_no_labels_overlap(name):
    ax = plot_organization(solve(read(INSTANCES / f"{name}.json")))
    FigureCanvasAgg(ax.figure).draw()
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) > 25
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    for line in ax.lines:
        path = line.get_transform().transform_path(line.get_path())
        assert not any(path.intersects_bbox(box, filled=False) for box in boxes)


def test_branches_are_to_scale_and_one_that_is_too_short_is_dotted():
    orders = {"near": ["a", "b"], "far": ["a", "c"]}
    instance = Instance(orders, "element", weights={"b": 2, "c": 7})
    ax = plot_organization(verify(instance, orders))
    lengths = {True: [], False: []}  # by whether the line is dotted
    for line in ax.lines:
        if length := line.get_xdata()[-1] - line.get_xdata()[0]:
            lengths[line.is_dashed()].append(length)
    bar = ax.spines["bottom"].get_bounds()[1]
    per_point = float(ax.get_xticklabels()[0].get_text().removeprefix("cost ")) / bar
    assert [length * per_point for length in lengths[False]] == pytest.approx([2, 7])
    assert len(lengths[True]) == 1


def test_the_height_follows_the_leaves():
    def inches(leaves):
        orders = {f"t{number}": [f"e{number}"] for number in range(leaves)}
        return plot_organization(verify(Instance(orders), orders)).figure.get_figheight()

    assert inches(2) < 2 < 7 < inches(47) < 10


def test_the_title_states_the_constraints():
    large = [f"element {number}" for number in range(99)]
    instance = Instance([large])
    own = Limit("$rows$", 500, per_step=lambda group, element: 1, per_order=True)
    constraints = [{"kind": "forbid", "group": large[1:]}, *[own] * 7]
    result = replace(solve(instance), instance=instance.replace(constraints=constraints))
    title = " ".join(plot_organization(result).get_title("left").split())
    assert "} is not formed and $rows$ ≤ 500 in each order" in title
    assert title.endswith("and 2 more constraints")


@pytest.mark.parametrize(("normalized", "edges", "chosen"), [(False, 15, 4), (True, 17, 5)])
def test_figure_4_3(normalized, edges, chosen):
    ax = Figure().add_subplot()
    assert plot_graph(solve(EXAMPLE), normalized=normalized, ax=ax) is ax
    lines = [line for line in ax.lines if len(line.get_xdata()) == 2]
    assert (len(lines), sum(line.get_color() == SHARED for line in lines)) == (edges, chosen)


def test_a_sweeps_curve():
    ax = plot_sweep(sweep(EXAMPLE, "max_fanout", range(3)), ax=Figure().add_subplot())
    lines = {line.get_label(): line for line in ax.lines}
    assert lines["optimal"].get_xydata().tolist() == [[1, 4], [2, 3]]
    assert list(lines["infeasible"].get_xdata()) == [0]


@pytest.mark.parametrize("option", ["--plot", "--plot-graphs"])
def test_names_stay_text(seqorg, option):
    write(Instance({"$\\bad$": ["<b>", "$x$"], "[red]": ["$x$"]}, name="$\\worse$"), "odd.json")
    code, out, _ = seqorg("solve", "odd.json", option, "odd.svg")
    assert code == 0
    for text in (out, " ".join(ElementTree.parse("odd.svg").getroot().itertext())):
        assert "<b>" in text
        assert "$x$" in text


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_picture_formats(seqorg, name, start):
    assert seqorg("solve", EXAMPLE_FILE, "--plot", name)[0] == 0
    assert Path(name).read_bytes().startswith(start)


def drawn_sweep(curve):
    ax = plot_sweep(curve, ax=Figure(figsize=(6, 3.6)).add_subplot())
    ax.figure.draw_without_rendering()
    return ax


def solid_lines(ax):
    """Return the corners of what is drawn as proven."""
    lines = [line for line in ax.lines if line.get_linestyle() == "-" and not line.get_alpha()]
    return [(x, y) for line in lines for x, y in line.get_xydata().tolist() if not math.isnan(x)]


MILLIONS = Limit("$rows$", 0, per_group=lambda g: 41_000_000 * (g.steps_out > 1 < len(g.group)))


def test_no_line_joins_given_limits():
    assert not solid_lines(drawn_sweep(sweep(EXAMPLE, MILLIONS, [0, 10**7, 10**8])))


def test_a_front_has_steps_its_label_and_ticks_that_do_not_touch():
    ax = drawn_sweep(sweep(EXAMPLE, MILLIONS))
    assert solid_lines(ax) == [(0, 4), (41e6, 4), (41e6, 3)]
    assert ax.get_xlabel() == "$rows$"
    assert "40M" in [each.get_text() for each in ax.get_xticklabels()]
    boxes = [each.get_window_extent() for each in ax.get_xticklabels()]
    assert not any(one.overlaps(other) for one, other in pairwise(boxes))


def test_no_line_crosses_an_open_range():
    front = replace(sweep(EXAMPLE, MILLIONS), open_ranges=((10**7, 41_000_000),))
    ax = drawn_sweep(front)
    assert solid_lines(ax) == [(0, 4), (1e7, 4)]
    assert [box.get_bbox().bounds for box in ax.patches] == [(1e7, 3, 31e6, 1)]


def test_a_picture_needs_no_back_end_and_no_latex():
    Path("matplotlibrc").write_text("text.usetex: True\n")
    words = [sys.executable, "-m", "seqorg_cp", "solve", EXAMPLE_FILE, "--plot", "a.png"]
    words += ["--plot-graphs", "b.pdf"]
    subprocess.run(words, env=os.environ | {"MPLBACKEND": "missing", "PATH": ""}, check=True)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
