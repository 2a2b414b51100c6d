"""What a command ends with, and the files that it writes once it has an answer."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..problem.errors import InputError, NotWritten
from ..saving import save
from .exit_codes import FAILED, REFUSED

PICTURE_EXTENSIONS = (".png", ".svg", ".pdf")


class Output(NamedTuple):
    code: int
    content: dict[str, Any]
    text: str
    errors: tuple[str, ...] = ()  # of the files that were not written

    def with_errors(self, *errors: str) -> "Output":
        """The answer is still printed. A disagreement keeps its exit code, as it matters more."""
        code = REFUSED if errors and self.code != FAILED else self.code
        return self._replace(code=code, errors=(*self.errors, *errors))

    def after_writing(self, writers: Mapping[str, Callable[[str], object]]) -> "Output":
        """Write each path. Whatever goes wrong with one loses neither the answer nor another."""
        output = self
        for path, write in writers.items():
            try:
                write(path)
            except InputError as error:
                output = output.with_errors(f"{path}: {str(error).removeprefix(f'{path}: ')}")
            except (Exception, KeyboardInterrupt) as error:
                output = output.with_errors(f"{path}: cannot be written: {error!r}")
        return output


def even_if_unwritten(
    work: Callable[..., Any], *arguments: Any, **options: Any
) -> tuple[Any, list[str]]:
    """Return the result of a call that writes its own files, and the errors of those."""
    try:
        return work(*arguments, **options), []
    except NotWritten as error:
        return error.result, [str(error)]


def draw(plot: Any, value: object, path: str) -> None:
    from ..views.pictures.figures import render  # matplotlib is slow to import

    save(path, render(lambda: plot(value), Path(path).suffix.lower()))
