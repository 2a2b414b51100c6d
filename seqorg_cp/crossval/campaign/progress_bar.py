"""The bar that a campaign shows on a terminal or in a notebook, unless it is given a callback."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..summary import Summary


@contextmanager
def progress_bar(start: Summary) -> Iterator[Callable[[Summary], None]]:
    """Yield the function to call after each instance."""
    from tqdm import tqdm

    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    look: dict[str, Any] = {"unit": " instances", "leave": False, "delay": 0.5, "smoothing": 0}
    with tqdm(total=start.planned, initial=start.instances, disable=not is_watched, **look) as bar:

        def advance(summary: Summary) -> None:
            counts = f"{summary.disagreed} disagreed, {summary.undecided} undecided"
            bar.set_postfix_str(counts, refresh=False)
            bar.update()

        yield advance
