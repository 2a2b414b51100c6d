"""What a command ends with, and the files that it writes once it has an answer."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..problem.errors import InputError
from ..saving import save
from .exit_codes import FAILED, REFUSED

PICTURE_EXTENSIONS = (".png", ".svg", ".pdf")


class Output(NamedTuple):
    code: int
    content: dict[str, Any]
    text: str
    errors: tuple[str, ...] = ()  # of the files that were not written

    def with_error(self, error: object) -> "Output":
        """The answer is still printed. A disagreement keeps its exit code, as it matters more."""
        code = FAILED if self.code == FAILED else REFUSED
        return self._replace(code=code, errors=(*self.errors, str(error)))

    def after_writing(self, writers: Mapping[str, Callable[[str], object]]) -> "Output":
        """Write each path. Whatever goes wrong with one loses neither the answer nor another."""
        output = self
        for path, write in writers.items():
            try:
                write(path)
            except InputError as error:
                output = output.with_error(error if path in str(error) else f"{path}: {error}")
            except (Exception, KeyboardInterrupt) as error:
                output = output.with_error(f"{path}: cannot be written: {error!r}")
        return output


def draw(plot: Any, value: object, path: str) -> None:
    from ..views.pictures.figures import render  # matplotlib is slow to import

    save(path, render(lambda: plot(value), Path(path).suffix.lower()))
