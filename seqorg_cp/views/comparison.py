"""The summary of a check or a campaign as terminal text."""

from typing import Any

from ..formats.json_file import dumps
from ..problem.instance import Instance
from ..problem.numbers import show
from ..problem.organization import Organization
from ..solvers.result import SIDES
from .answers import answers_table, answers_text
from .methods import candidates_table, grid_lines, grid_tables, several_candidates
from .ratios import ratio_lines, ratios_table, worst_headline
from .text import Table, counted, harmless, table_text
from .tree import tree_text

_SHOWN = 5  # failures, and as many undecided instances
_TALLIES = {  # the summary's key, and the title of the table's first column
    "costs": "cost",
    "constraints": "constraint",
    "solvers": "solver",
    "rules": "organizations, by rule",
}


def comparison_text(summary: dict[str, Any], all_runs: bool) -> str:
    failures = leading_failures(summary, _SHOWN)
    blocks = [failure_text(failure, all_runs) for failure in failures]
    if len(summary["failures"]) > len(failures):
        blocks.append("More failures are saved beside these.")
    blocks += [worst_case_text(case, all_runs) for case in worst_cases(summary)]
    if "grid" in summary:
        blocks += [f"{title}\n{table_text(each)}" for title, each in grid_tables(summary).items()]
    if summary["solvers"] and (all_runs or "grid" not in summary):
        shown, others = solvers_table(summary, all_runs)
        blocks.append(f"{table_text(shown)}\n{others}".rstrip())
    blocks += map(table_text, tallies(summary, all_runs))
    lines = []
    for undecided in summary["open"][:_SHOWN]:
        where = "" if summary["planned"] == 1 else f" (index {undecided['index']})"
        lines.append(f"undecided{where}: {undecided['reason']}")
    blocks.append("\n".join(lines + closing_lines(summary)))
    return harmless("\n\n".join(blocks))


def leading_failures(summary: dict[str, Any], most: int) -> list[dict[str, Any]]:
    """Of several candidates, return the first failure of each, after any of our own."""
    candidates = several_candidates(summary).values()
    ours = [failure for failure in summary["failures"] if "candidate" not in failure]
    return ours[:most] + [each["first_failure"] for each in candidates if each["first_failure"]]


def solvers_table(summary: dict[str, Any], all_runs: bool) -> tuple[Table, str]:
    """Return the solvers that decide the verdicts, and a line that counts the other runs."""
    if summary.get("answers"):
        return answers_table(summary["answers"], all_runs)
    solvers = summary["solvers"]
    if all_runs:
        return _tally("solvers", solvers), ""
    shown = {name: solvers[name] for name in _deciding(summary)}
    table = _tally("solvers", shown)
    hidden = sum(counts["ran"] for name, counts in solvers.items() if name not in shown)
    if not hidden:
        return table, ""
    # A run that contradicts is shown with its failure.
    finding = "" if summary["disagreed"] else ", with no contradiction"
    return table, f"{counted(hidden, 'other run')}{finding} (crossval --all-runs lists them)"


def _deciding(summary: dict[str, Any]) -> list[str]:
    """Return each side's main solver, the one that could stand in most often, and the candidate."""
    finished = {name: counts["finished"] for name, counts in summary["solvers"].items()}
    names = []
    for side in SIDES.values():
        runs = [name for name in side if name in finished]
        names += runs[:1]
        if len(runs) > 1 and finished[runs[0]] < summary["agreed"]:
            names.append(max(runs[1:], key=finished.__getitem__))
    return [*names, "candidate"] if "candidate" in finished else names


def tallies(summary: dict[str, Any], all_runs: bool) -> list[Table]:
    """Return the other tables. Those on the user's own rules and candidate are always shown."""
    is_campaign = summary["planned"] > 1
    keys = ["costs", "constraints", "rules"] if is_campaign and all_runs else ["rules"]
    tables = [_tally(key, summary[key]) for key in keys if summary.get(key)]
    if candidates := several_candidates(summary):
        tables.append(candidates_table(candidates))
    if is_campaign and summary.get("ratios", {}).get("costs"):
        tables.append(ratios_table(summary["ratios"]))
    return tables


def _tally(key: str, counts_by_name: dict[str, dict[str, Any]]) -> Table:
    columns = list(next(iter(counts_by_name.values())))
    rows = []
    for name, counts in counts_by_name.items():
        cells = [f"{counts[each]:.2f}" if each == "seconds" else counts[each] for each in columns]
        rows.append([name, *cells])
    return Table([_TALLIES[key], *columns], rows)


def closing_lines(summary: dict[str, Any]) -> list[str]:
    lines = [f"note: {note}" for note in summary["notes"]]
    effects = summary.get("effects")
    if effects and summary["instances"] > 1:
        share = (effects["changed"] + effects["infeasible"]) / summary["instances"]
        lines.append(
            f"the constraints changed the optimum in {counted(effects['changed'], 'instance')} "
            f"and made {effects['infeasible']} infeasible ({share:.0%} together)"
        )
    if "coverage" in summary and summary["planned"] > 1:
        lines += _coverage_lines(summary["coverage"])
    if summary["agreed"] and ("auto" in summary["solvers"] or summary["plain_model"]):
        lines.append(
            f"CP-SAT's plain model confirmed {summary['plain_model']} of the {summary['agreed']} "
            "agreed, on all of H and with no reduction of ours"
        )
    if summary["agreed"] and "certificate" in summary["solvers"]:
        lines.append(
            f"the checker accepted a certificate for {summary['certified']} of the "
            f"{summary['agreed']} agreed"
        )
    if "ratios" in summary:
        lines += ratio_lines(summary["ratios"], is_single=summary["planned"] == 1)
    for name, each in several_candidates(summary).items():
        if each["ratios"]:
            own = ratio_lines(each["ratios"], is_single=summary["planned"] == 1)
            lines += [f"{name}: {line}" for line in own]
    if "grid" in summary:
        lines += grid_lines(summary["grid"])
    verdicts = ", ".join(f"{summary[key]} {key}" for key in ("agreed", "disagreed", "undecided"))
    apart = f", {summary['apart']} apart" if summary["apart"] else ""
    return [*lines, f"{counted(summary['instances'], 'instance')}: {verdicts}{apart}"]


def _coverage_lines(coverage: dict[str, Any]) -> list[str]:
    sizes = ", ".join(f"{n} × {m}" for n, m in coverage["sizes"])
    forks = "their optima have no fork at two or more elements"
    if widest := coverage["widest_fork"]:
        most = counted(coverage["most_forks_on_a_path"], "fork")
        forks = f"their optima have up to {widest} ways out of a fork, and up to {most} on a path"
    return [f"the agreed instances go up to {sizes} (elements × targets)", forks]


def failure_text(failure: dict[str, Any], all_runs: bool = False) -> str:
    headline = f"FAILURE at index {failure['index']}: {failure['reason']}"
    return _case_text(headline, failure, all_runs)


def worst_cases(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the ratios of each candidate whose worst case is saved."""
    cases = [summary["ratios"]] if "ratios" in summary else []
    for name, each in several_candidates(summary).items():
        cases += [each["ratios"] | {"candidate": name}] if each["ratios"] else []
    return [case for case in cases if case["instance"] is not None]


def worst_case_text(ratios: dict[str, Any], all_runs: bool = False) -> str:
    return _case_text(worst_headline(ratios), ratios, all_runs)


def _case_text(headline: str, case: dict[str, Any], all_runs: bool) -> str:
    lines = [f"{case['candidate']}: {headline}" if "candidate" in case else headline]
    if content := case.get("shrunk"):
        nameless = {key: value for key, value in content.items() if key != "name"}
        lines += ["shrunk to:", dumps(nameless)]
        if case["answers"]:
            lines.append(answers_text(case["answers"], all_runs))
        if case["orders"]:
            best = Organization(case["orders"], Instance(**content).cost)
            which = "the best verified" if case["answers"] else "that"
            said = case["answers"].get("candidate", {}).get("cost")
            beside = "" if said is None else f", and the candidate says {show(said)}"
            lines += [f"{which} organization costs {show(best.cost)}{beside}:", tree_text(best)]
        if orders := case.get("candidate_orders"):
            lines.append("the candidate's orders:")
            lines += [f"  {name}: {', '.join(order)}" for name, order in orders.items()]
    if case["replay"]:
        lines.append(f"replay: {case['replay']}")
    return harmless("\n".join(lines)).replace("\n", "\n  ")  # indents all but the headline
