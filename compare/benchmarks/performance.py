"""Make all the tables and pictures of docs/performance.md, in under an hour on two idle cores.

Each table there follows a comment with the name of a section below. This writes a copy of the page
with new tables, and its pictures, to --out. With `--out docs` that is the manual itself. The whole
output of each script, with its single cases, goes to runs/performance/.

The manual's page was made with further families that we may not ship. Without the options that name
them, their rows are left out.
"""

import argparse
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from compare import ROOT

PAGE = ROOT / "docs" / "performance.md"
LOGS = Path("runs/performance")
TABLE = r"(?:^\|.*\n)+"


class Section(NamedTuple):
    script: str
    options: list[object]
    picture: str = ""


def sections(args: argparse.Namespace) -> dict[str, Section]:
    """The last table that a script prints is the one for the page."""

    def benchmark(part: str, *options: object, picture: str = "") -> Section:
        return Section("benchmark", ["--part", part, "--out", LOGS, *options], picture)

    def constrained(part: str, *options: object) -> Section:
        given = flags("--additions", args.additions)
        return Section("constrained.constraint_speed", ["--part", part, *given, *options])

    return {
        "random": benchmark("random", picture="cactus.png"),
        "hard": Section("cpsat_reach", ["--part", "hard"]),
        "real": benchmark("real", *flags("--data", *args.real)),
        "large": benchmark("large", *flags("--large", *args.large), picture="large.png"),
        "certificates": Section("certificates", []),
        "limits": constrained("overview", "--time-limit", 20),
        "many limits": constrained("many-limits"),
        "additions": constrained("additions"),
        "front": constrained("front"),
        "parts": Section("ablation", []),
        "start": benchmark("start"),
    }


def flags(flag: str, *values: Path | None) -> list[object]:
    return [word for value in values if value for word in (flag, value)]


def measured(name: str, section: Section) -> tuple[str, bool]:
    """Return what the script prints, and whether its own checks passed."""
    words = [sys.executable, "-m", f"{__package__}.{section.script}", *section.options]
    log = LOGS / f"{name}.md"
    with log.open("w") as file:
        done = subprocess.run(list(map(str, words)), stdout=file)
    return log.read_text(), done.returncode == 0


def with_table(page: str, name: str, output: str) -> str:
    *_, table = re.findall(TABLE, output, re.MULTILINE)
    comment = f"<!-- {name} -->\n"
    before, after = page.split(comment)
    return before + comment + table + re.sub(rf"\A{TABLE}", "", after, flags=re.MULTILINE)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=LOGS)
    parser.add_argument("--only", nargs="+", metavar="SECTION", help="leave the other tables")
    parser.add_argument("--real", nargs="+", type=Path, default=[], help="more real families")
    parser.add_argument("--large", nargs="+", type=Path, default=[], help="more large ones")
    parser.add_argument("--additions", type=Path, help="cases, as in limits/additions.json")
    args = parser.parse_args()
    known = sections(args)
    for name in args.only or ():
        if name not in known:
            parser.error(f'no section is called "{name}", only: {", ".join(known)}')
    for folder in (LOGS, args.out / "images"):
        folder.mkdir(parents=True, exist_ok=True)

    page = PAGE.read_text()
    failed = []
    for name in args.only or known:
        started = time.monotonic()
        output, has_passed = measured(name, known[name])
        print(f"{name}: {time.monotonic() - started:.0f} s", flush=True)
        if not has_passed:
            failed.append(name)
            continue
        page = with_table(page, name, output)
        (args.out / PAGE.name).write_text(page)
        if picture := known[name].picture:
            (args.out / "images" / picture).write_bytes((LOGS / picture).read_bytes())
    if failed:
        print(f"these failed, and keep their old tables: {', '.join(failed)}. See {LOGS}/")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
