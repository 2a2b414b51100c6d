"""What `make run` does: some short campaigns, and one line on what they confirmed in all.

A campaign that passes shows only its verdicts and notes. Any other shows all that its command
would, and gives the exit code.
"""

import gc
import sys
from collections import Counter
from textwrap import indent

from seqorg_cp.cli import commands
from seqorg_cp.cli.exit_codes import SUCCEEDED
from seqorg_cp.cli.parser import build_parser
from seqorg_cp.views.comparison import closing_lines

# What each draws, and its options. They are tuned to catch the bugs of planted_bugs.py.
CAMPAIGNS = {
    "Families of all shapes and costs, with no constraints": "--jobs 2",
    "Forbidden groups, and elements that must come before others": (
        "--jobs 2 --constraints forbid before --cost unit --cost size --cost element --count 60"
    ),
    "All kinds of constraint, also on huge costs": "--jobs 2 --constraints --cost all --count 72",
    "Prices that leave one good tree, with and without its steps forbidden or limited": (
        "--jobs 2 --constraints --shape planted --count 32"
    ),
    "Limits such as a user writes, on sums over steps and groups": (
        "--jobs 2 --constraints own --count 60"
    ),
    "Such limits and a limit on layers, where one target lies inside all others": (
        "--jobs 2 --constraints own max_layers --shape base --cost element "
        "--elements 6-7 --groups 3-5 --count 8"
    ),
    "Required groups and a limit on a path's cost, on the same shape": (
        "--jobs 2 --constraints require max_path_cost --shape base --cost element "
        "--elements 6-7 --groups 3-5 --count 24"
    ),
    "Limits on how often an element is added, and on branch points": (
        "--jobs 2 --constraints max_additions max_branch_points --count 28"
    ),
    "Few additions and forbidden groups, where many targets part at one group": (
        "--jobs 2 --constraints max_additions forbid --shape fork --cost unit --cost element "
        "--elements 6-7 --groups 4-5 --count 24"
    ),
}
COUNTS = ("instances", "agreed", "disagreed", "undecided", "apart", "plain_model", "certified")


def run(campaigns: dict[str, str]) -> int:
    print("Two independent solvers, a dynamic program and CP-SAT, solve random instances.")
    print("They have agreed if each proves the same optimum, or that there is no organization.\n")
    totals: Counter[str] = Counter()
    codes = []
    for number, (title, options) in enumerate(campaigns.items(), 1):
        print(f"{number}/{len(campaigns)} {title}\n  $ seqorg crossval {options}", flush=True)
        output = commands.crossval(build_parser().parsed(["crossval", *options.split()]))
        summary = output.content
        text = "\n".join(closing_lines(summary)) if output.code == SUCCEEDED else output.text
        print(indent(text, "  "), end="\n\n")
        totals.update({key: summary[key] for key in COUNTS})
        codes.append(output.code)
        if summary["instances"] < summary["planned"]:  # Ctrl-C
            break
    print(closing_line(totals, codes.count(SUCCEEDED), len(campaigns)))
    return min((code for code in codes if code != SUCCEEDED), default=SUCCEEDED)


def closing_line(totals: Counter[str], passed: int, planned: int) -> str:
    outcome = f"All {planned}" if passed == planned else f"FAILED: only {passed} of {planned}"
    verdicts = ", ".join(f"{totals[key]} {key}" for key in ("agreed", "disagreed", "undecided"))
    apart = f", {totals['apart']} apart (too large for one side)" if totals["apart"] else ""
    return (
        f"{outcome} campaigns passed. {totals['instances']} instances: {verdicts}{apart}; "
        f"the plain model confirmed {totals['plain_model']}, "
        f"and a certificate {totals['certified']}."
    )


if __name__ == "__main__":
    gc.set_threshold(100_000)  # as the command does: the libraries hold millions of objects
    sys.exit(run(CAMPAIGNS))
