"""How a heuristic or a bound compares with the optimum, in words and as a table."""

from typing import Any

from .text import Table, counted

_Ratios = dict[str, Any]  # as in the summary's JSON

_UNBOUNDED = ("zero_missed", "none_found")
_NO_RATIO = {
    "zero_missed": "the optimum is 0 and the candidate's cost is not, so no ratio bounds it",
    "none_found": "the candidate found no organization although there is one",
    "infeasible": "there is no organization, and so no optimum",
}


def ratio_text(ratio: float | None) -> str:
    """Only an optimal answer reads as 1."""
    if ratio is None:
        return "-"
    short = f"{ratio:.4g}"
    return repr(ratio) if short == "1" and ratio != 1 else short


def ratios_table(ratios: _Ratios) -> Table:
    rows = []
    for kind, figures in ratios["costs"].items():
        worst = ratio_text(figures["worst"])
        mean = ratio_text(figures["mean"])
        rows.append([kind, figures["instances"], worst, mean, _optimal(figures)])
    return Table(["ratio, by cost", "instances", "worst", "mean", "optimal"], rows)


def ratio_lines(ratios: _Ratios, is_single: bool) -> list[str]:
    lines = []
    for case, words in _NO_RATIO.items():
        count = ratios["no_ratio"][case]["instances"]
        first = ratios["no_ratio"][case]["index"]
        if count:
            where = "" if is_single else f" on {counted(count, 'instance')}, first at index {first}"
            lines.append(f"no ratio{where}: {words}")
    subject = f"the {ratios['kind']} over the optimum"
    worst = ratio_text(ratios["worst"])
    if ratios["worst"] is None:
        return [*lines, f"no ratio was taken, so this run says little about the {ratios['kind']}"]
    if is_single:
        return [*lines, f"{subject}: {worst}"]
    optimal = f"optimal on {_optimal(ratios)} of {counted(ratios['instances'], 'instance')}"
    is_unbounded = any(ratios["no_ratio"][case]["instances"] for case in _UNBOUNDED)
    figures = f"worst {'finite ' if is_unbounded else ''}{worst}, mean {ratio_text(ratios['mean'])}"
    return [*lines, f"{subject}: {figures}; {optimal}"]


def worst_headline(ratios: _Ratios) -> str:
    headline = f"WORST RATIO at index {ratios['index']}: {ratio_text(ratios['worst'])}"
    if "shrunk" in ratios:
        return f"{headline}, and {ratio_text(ratios['shrunk_ratio'])} once shrunk"
    if "repeats" in ratios:
        return f"{headline}. It does not repeat, so the candidate keeps state or depends on chance"
    return f"{headline}. It was not shrunk"


def _optimal(figures: dict[str, Any]) -> str:
    """Rounding must claim neither always nor never."""
    share = figures["share_optimal"]
    shown = share if share in (0, 1) else min(max(share, 0.01), 0.99)
    return f"{shown:.0%}"
