"""What the user has said of a file, and the doubts that its reader has met."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...problem.errors import InputError
from .doubts import Doubts
from .dropping import Dropped
from .states import States

SEQUENCES = ("phy", "nexus", "fasta")
MATRICES = ("csv", "tsv", "matrix", "xlsx")
LISTS = ("baskets", "rows", "columns")
TABLES = (*MATRICES, *LISTS)


@dataclass(frozen=True)
class Options:
    """Those of `read`, checked."""

    format: str | None = None
    transpose: bool = False
    states: States = field(default_factory=States)
    dropped: Dropped = field(default_factory=Dropped)
    pairs: tuple[str, ...] = ()
    split: str | None = None
    unnamed: bool = False
    header: bool = False
    merge_spellings: bool = False
    doubts: Doubts = field(default_factory=Doubts)

    def check(self, layout: str) -> None:
        """Refuse an option that would do nothing. A layout is a format, or "pairs"."""
        hint = "With --pairs, leave that option out" if layout == "pairs" else "See --format"

        def require(is_given: object, layouts: Iterable[str], fault: str) -> None:
            if is_given and layout not in layouts:
                raise InputError(f"{fault}, and this is read as {layout}. {hint}.")

        texts = ("pairs", "txt", "gmt", *TABLES, *SEQUENCES)
        require(self.pairs, ["pairs"], "only a table has columns to pick")
        require(self.split, ["pairs", "txt", *TABLES], "only a table has cells to split")
        require(self.transpose, MATRICES, "only a table can be transposed")
        require(self.unnamed, MATRICES, "only a matrix takes --unnamed")
        require(self.header, ["pairs", *TABLES], "only a table has a header")
        require(self.states.given, texts, "only a table has states to map")
        require(self.states.takes_any, [*MATRICES, *SEQUENCES], "only a matrix takes --present '*'")
        require(self.dropped.columns, [*TABLES, *SEQUENCES], "only a table has columns to drop")
        require(self.dropped.rows, texts, "only a table has rows to drop")
        if self.unnamed and self.split:
            raise InputError("--unnamed is for a matrix, and --split for pairs: give only one")
