"""Markdown tables, a row at a time."""


def print_header(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n" + "|---" * (" | ".join(columns).count("|") + 1) + "|")


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
