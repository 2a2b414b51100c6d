"""Runs the manual's examples. A Python block that opens with a file name is saved as that file."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import seqorg_cp
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"```(python|sh|json)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_examples(page, seqorg):
    shutil.copytree(ROOT / "models", "models")
    names = {}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "json":
            Path("example.json").write_text(code)
            assert seqorg("solve", "example.json")[0] == 0
        elif language == "sh":
            for line in re.findall(r"^(?:\.venv/bin/)?seqorg (.*)", code, re.MULTILINE):
                command, _, expected = line.partition("# exit")
                assert seqorg(*shlex.split(command, comments=True))[0] == int(expected or 0), line
        elif file := re.match(r"# (\w+\.py)\n", code):
            Path(file[1]).write_text(code)
        else:
            exec(code, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    for name in seqorg_cp.__all__:
        assert getattr(seqorg_cp, name).__doc__
        assert re.search(rf"\b{name}\b", manual), name
