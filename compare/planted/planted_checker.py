"""Do the checker's tests catch bugs? Plant one in each of its rules, in a copy, and see.

The unchanged checker must pass first. The tests then keep the certificates that our prover made
with it, so the prover never runs on a bug. The exit code is 0 if every bug is caught.
"""

import argparse
import contextlib
import io
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

from compare import ROOT
from compare.tables import print_header, print_row
from seqorg_cp import checker

TESTS = ROOT / "tests" / "certificates"
TEST_FILES = [str(TESTS / "test_checker.py"), str(TESTS / "test_checker_files.py")]


class Bug(NamedTuple):
    description: str
    text: str
    wrong: str


RULES = {
    "pricing": [
        Bug("a unit step costs 2", "            return 1\n", "            return 2\n"),
        Bug(
            "size is that of the head",
            "[group.bit_count()]\n        if (",
            "[(group.bit_count() + 1) % 4]\n        if (",
        ),
        Bug("element ignores weights", "return self.weight(bit)", "return 1"),
        Bug("merged omits the new element", "self.weight(group | bit)", "self.weight(group)"),
        Bug("smaller takes the larger", "power(min(", "power(max("),
        Bug("a root is left out", "float(base) ** float(beta)", "float(base)"),
        Bug("a whole power is a product", "return base**beta", "return base * beta"),
        Bug("a power may underflow", "abs(math.log10(base or 1))", "math.log10(base or 1)"),
        Bug("first steps are charged by default", '("first", "free")', '("first", "charged")'),
        Bug("first steps are always free", 'not group and self.first == "free"', "not group"),
        Bug(
            "a listed first step is free",
            "if (group, bit) in self",
            "if group and (group, bit) in self",
        ),
        Bug(
            "a listed null costs 0",
            "return None if value is None else",
            "return 0 if value is None else",
        ),
        Bug("the default is ignored", "return self.default", "return None"),
        Bug("a weight is 2 by default", "weights.get(name, 1)", "weights.get(name, 2)"),
        Bug("0.1 is the float", "Fraction(repr(value))", "Fraction(value)"),
        Bug("two spellings are two elements", "expect(is_plain,", "expect(True,"),
    ],
    "constraints": [
        Bug("forbid looks at the tail", "group | bit in self.forb", "group in self.forb"),
        Bug("before is reversed", "[first] |= then", "[then] |= first"),
        Bug("before replaces an earlier one", "[first] |= then", "[first] = then"),
        Bug(
            "one connected is enough",
            "not all(group & links",
            "self.link_sets and not any(group & links",
        ),
        Bug("connected bars first steps", "(group and not all(", "(not all("),
        Bug("a link replaces an earlier one", "[bit] |= link", "[bit] = link"),
    ],
    "orders": [
        Bug(
            "a target may be left out",
            "members != instance.members",
            "any(members[n] != instance.members.get(n) for n in members)",
        ),
        Bug(
            "an order may lack elements",
            "members != instance.members",
            "members.keys() != instance.members.keys()",
        ),
        Bug(
            "a group may be formed twice",
            "setdefault(group, bit) != bit",
            "setdefault(group, bit) == 0",
        ),
        Bug("a barred step may be taken", "if None in prices:", "if False:"),
        Bug(
            "equal prices are paid once",
            "price for price in prices if",
            "price for price in set(prices) if",
        ),
    ],
    "graph": [
        Bug("free steps are left out", "in steps if price is not None", "in steps if price"),
        Bug(
            "a target loses an edge a vertex",
            "range(first, len",
            "range(first + (len(edges) > 2), len",
        ),
        Bug(
            "a vertex has only one edge in", "sorted(prices.items())", "sorted(prices.items())[:1]"
        ),
        Bug("the theorem takes constraints", " or instance.is_constrained:", ":"),
        Bug(
            "the theorem takes merged",
            '("unit", "size", "element")',
            '("unit", "size", "element", "merged")',
        ),
        Bug("an element is in one target only", "[place] |= 1 <<", "[place] = 1 <<"),
        Bug("only cuts of one target count", "holders[group] + count", "holders[group] + 1"),
        Bug("an edge costs all of its head", "w[group] - w[tail]", "w[group]"),
        Bug("the lightest weight is saved", "- max(instance.weights", "- min(instance.weights"),
        Bug(
            "the saving needs an edge",
            "if group and saves_heaviest",
            "if 0 in tails and saves_heaviest",
        ),
        Bug("a charged first step is saved", ' and instance.first == "free"', ""),
    ],
    "rounding": [
        Bug(
            "the unit is the least price",
            "math.gcd(*(price.numerator for price in prices))",
            "min((p.numerator for p in prices if p), default=0)",
        ),
        Bug("the unit of decimals is too large", "math.lcm(", "math.gcd("),
        Bug("lengths are rounded up", "math.floor(price * scale)", "math.ceil(price * scale)"),
        Bug(
            "the bound is rounded too far",
            "math.ceil(Fraction(bound) / unit)",
            "(Fraction(bound) // unit + 1)",
        ),
        Bug("cheap is two units below", "unit) - unit) * scale", "unit) - 2 * unit) * scale"),
        Bug("cheap is one length below", "- unit) * scale)", "- unit) * scale) - 1"),
    ],
    "slack": [
        Bug("it may be -1", "min(slack.values()) < 0", "min(slack.values()) < -1"),
        Bug(
            "only the last path is charged",
            "slack[edge] -= multiplier",
            "slack[edge] = self.lengths[edge] - multiplier",
        ),
        Bug("a multiplier may be negative", "expect(least >= 0,", "expect(True,"),
        Bug("the factor may be negative", "0 < factor < 2**64", "factor < 2**64"),
        Bug("the factor is ignored", 'listed["factor"] * value', "value"),
        Bug("gaps are read as edges", "zip(accumulate(gaps),", "zip(gaps,"),
    ],
    "sole user": [
        Bug("two users get the whole length", "users[e] == 1", "users[e] <= 2"),
        Bug("one user gets nothing", "users[e] == 1", "users[e] == 0"),
    ],
    "bound": [
        Bug("a tie closes the node", "if bound > self.most", "if bound >= self.most"),
        Bug("the first path counts twice", "sum(shortest)", "sum(shortest) + shortest[0]"),
        Bug("the first way found is kept", " or reached < distance[head]", ""),
    ],
    "detour": [
        Bug("it is the whole path", "after[v] - shortest", "after[v]"),
        Bug("the edge counts twice", "before[u] + length +", "before[u] + 2 * length +"),
        Bug("the way back has wrong lengths", "multipliers[::-1])", "multipliers)"),
    ],
    "pair bound": [
        Bug("a tie drops the edge", "detour <= self.most", "detour < self.most"),
        Bug("others pay their detour", "+= min(multiplier, detour)", "+= detour"),
        Bug("others pay their multiplier", "+= min(multiplier, detour)", "+= multiplier"),
        Bug("the path pays twice", " - min(multiplier, detour) + detour", " + detour"),
        Bug("the slack is the whole length", "surcharge = slack", "surcharge = list(self.lengths)"),
    ],
    "dead ends": [
        Bug(
            "one edge into each vertex stays",
            "kept.append(edge)",
            "kept.append(edge)\n                    to_terminal.remove(head[edge])",
        ),
        Bug(
            "a terminal without a path is let go",
            "from_root:\n                return None",
            "from_root:\n                continue",
        ),
        Bug(
            "a lone edge counts as no path",
            "not in from_root:",
            "not in from_root or len(edges) == 1:",
        ),
    ],
    "children": [
        Bug(
            "without drops a second vertex",
            "if head[e] != vertex",
            "if head[e] not in (vertex, vertex + 1)",
        ),
        Bug("through takes one path's edges", "union(*passing)", "union(*passing[:1])"),
        Bug(
            "through takes only common edges",
            "set().union(*passing)",
            "set(range(len(head))).intersection(*passing)",
        ),
        Bug(
            "through is taken as closed",
            'self.through(node, entry["branch"]) if node else None',
            "None",
        ),
        Bug(
            "without is taken as closed",
            'self.without(node, entry["branch"]) if node else None',
            "None",
        ),
        Bug("the root may be branched on", '0 < entry["branch"]', '0 <= entry["branch"]'),
    ],
    "closing": [
        Bug("a leaf may stay open", "elif node is not None:", "elif False:"),
        Bug("no terminals count as closed", "elif node is not None:", "elif node:"),
        Bug("the list may end too soon", "        if pending:", "        if False:"),
        Bug("a tree of length 0 is not cheap", "if self.most >= 0", "if self.most > 0"),
        Bug("infeasible means not free", "lengths, math.inf)", "lengths, 0)"),
    ],
    "tolerance": [
        Bug("it is twice as wide", "Fraction(1, 10**9)", "Fraction(2, 10**9)"),
        Bug("integers have it too", "cost if type(unit) is int else ", ""),
        Bug("decimals have none", "cost * (1 - TOLERANCE)", "cost"),
        Bug("a bound exits as optimal", '"feasible": 3', '"feasible": 0'),
    ],
    "reading": [
        Bug("an unknown key is skipped", 'value.keys() - keys.replace("?", "").split()', "[]"),
        Bug("a repeated key is skipped", "len(dict(pairs)) == len(pairs)", "True"),
    ],
}


class FirstFailure:
    """A pytest plugin."""

    test = ""
    is_catch = False

    def pytest_exception_interact(self, node: pytest.Item, call: pytest.CallInfo[None]) -> None:
        """A crash of the checker is a fault of the planted text, and no catch."""
        error = call.excinfo.type
        self.is_catch = error in (AssertionError, pytest.fail.Exception, checker.Invalid)
        self.test = node.name if self.is_catch else f"{node.name}: {error.__name__}"


def first_failure(code: str, copy: Path) -> FirstFailure:
    """Test this code as the checker, in this process, so that the solvers are loaded only once."""
    copy.write_text(code, "utf-8")
    checker.__file__ = str(copy)
    exec(compile(code, copy, "exec"), vars(checker))
    failure = FirstFailure()
    with contextlib.redirect_stdout(io.StringIO()):
        exit_code = pytest.main(["-x", "--tb=no", "-p", "no:cacheprovider", *TEST_FILES], [failure])
    if exit_code and not failure.test:
        raise SystemExit(f"pytest did not run the tests: {exit_code!r}")
    return failure


def missed_bugs(only: str, copy: Path) -> int:
    code = Path(checker.__file__).read_text("utf-8")
    if test := first_failure(code, copy).test:
        raise SystemExit(f"the unchanged checker fails {test}")
    print_header("rule", "bug", "caught", "by")
    missed = 0
    for rule, bugs in RULES.items():
        for bug in bugs:
            if not re.search(only, f"{rule}: {bug.description}"):
                continue
            if code.count(bug.text) != 1:
                raise SystemExit(f"the checker no longer has this once: {bug.text}")
            failure = first_failure(code.replace(bug.text, bug.wrong), copy)
            print_row(rule, bug.description, "yes" if failure.is_catch else "NO", failure.test)
            missed += not failure.is_catch
    return missed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a pattern for rules and descriptions")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        count = missed_bugs(args.only, Path(folder, "checker.py"))
    print(f"\n{count} bugs missed")
    sys.exit(bool(count))
