"""Runs the manual's examples. A Python block that opens with a file name is saved as that file.

A text block is an excerpt of what the block before it prints, with ... for anything.
"""

import inspect
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import seqorg_cp
from seqorg_cp import NormalizedDP, Rule, check, solve, sweep
from tests.support import EXAMPLE, ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), ROOT / "compare/README.md"]
BLOCK = re.compile(r"```(python|sh|json|text)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_examples(page, seqorg, capsys):
    shutil.copytree(ROOT / "models", "models")
    names, printed = {}, ""
    for language, code in BLOCK.findall(page.read_text()):
        if language == "text":
            lines = (re.escape(line).replace(re.escape("..."), ".*") for line in code.splitlines())
            assert re.search("^" + r"$[\s\S]*?^".join(lines) + "$", printed, re.MULTILINE), printed
        elif language == "json":
            Path("example.json").write_text(code)
            assert seqorg("solve", "example.json")[0] == 0
        elif language == "sh":
            printed = run_commands(code, seqorg)
        elif file := re.match(r"# (\w+\.py)\n", code):
            Path(file[1]).write_text(code)
        else:
            exec(code, names)
            printed = capsys.readouterr().out


def run_commands(code, seqorg):
    for name, content in re.findall(r"cat > (\S+) <<END\n(.*?)END\n", code, re.DOTALL):
        Path(name).write_text(content)
    printed = ""
    for line in re.findall(r"^seqorg (.*)", code, re.MULTILINE):
        command, _, expected = line.partition("# exit")
        exit_code, out, *_ = seqorg(*shlex.split(command, comments=True))
        assert exit_code == int(expected or 0), line
        printed += out
    for line in re.findall(r"^python (.*checker.*)", code, re.MULTILINE):
        words = line.replace("seqorg_cp/", f"{ROOT.as_posix()}/seqorg_cp/").split()
        printed += subprocess.check_output([sys.executable, *words], text=True)
    return printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def signature_of(function):
    """With the `*`, and without annotations and defaults."""
    parameters = inspect.signature(function).parameters.values()
    bare = [inspect.Parameter(each.name, each.kind) for each in parameters]
    return str(inspect.Signature(bare)).strip("()")


def test_the_reference_matches_the_code():
    rows = re.findall(
        r"^\| `(\w+)(?:\((.*?)\))?` \| (.*) \|",
        (ROOT / "docs/reference.md").read_text(),
        re.MULTILINE,
    )
    assert {name for name, _, _ in rows} == set(seqorg_cp.__all__)
    models = []
    result = solve(EXAMPLE.replace(constraints=[Rule("spy", models.append)]))
    curve = sweep(EXAMPLE, "max_fanout", [2])
    values = [
        EXAMPLE,
        result,
        result.organization,
        curve,
        check(EXAMPLE),
        NormalizedDP(EXAMPLE),
        *models,
    ]
    examples = {type(value).__name__: value for value in values}
    for name, parameters, text in rows:
        if parameters:
            assert parameters == signature_of(getattr(seqorg_cp, name))
        elif name in examples:
            assert all(hasattr(examples[name], member) for member in re.findall(r"`(\w+)`", text))
