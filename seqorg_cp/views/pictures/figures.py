"""What the pictures share: colours, their figure, and its bytes."""

import base64
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

TARGET = "#0072b2"  # a blue and an orange that the colour-blind can tell apart
SHARED = "#d55e00"
PLAIN = "#444444"
FAINT = "#c4c4c4"

_DPI = 150
_MAX_PIXELS = 16_000  # along a side; a larger picture gets fewer dots per inch
_PLAINLY: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "text.usetex": False}
_is_for_a_file = ContextVar("is_for_a_file", default=False)


@contextmanager
def plainly() -> Iterator[None]:
    """Draw so that text stays text, and names are never given to LaTeX.

    rc_context would also undo what a notebook sets up at its first figure.
    """
    before = {key: matplotlib.rcParams[key] for key in _PLAINLY}
    matplotlib.rcParams.update(_PLAINLY)
    try:
        yield
    finally:
        matplotlib.rcParams.update(before)


def new_axes(width: float, height: float) -> Axes:
    """In a notebook, or where pyplot is in use, the figure is pyplot's, so that it shows."""
    settings: Any = {"figsize": (width, height), "layout": "constrained"}
    if not _is_for_a_file.get() and sys.modules.keys() & {"matplotlib.pyplot", "ipykernel"}:
        with suppress(ImportError):  # its back end is missing, or has no display
            from matplotlib import pyplot

            return pyplot.figure(**settings).add_subplot()
    return Figure(**settings).add_subplot()


@plainly()
def render(draw: Callable[[], Axes], extension: str) -> bytes:
    """Return the file of a picture, and show nothing."""
    token = _is_for_a_file.set(True)
    try:
        figure = draw().get_figure(root=True)
    finally:
        _is_for_a_file.reset(token)
    assert figure is not None
    out = io.BytesIO()
    dpi = min(_DPI, _MAX_PIXELS / max(figure.get_size_inches()))
    figure.savefig(out, format=extension[1:], dpi=dpi, bbox_inches="tight")
    return out.getvalue()


def image_html(draw: Callable[[], Axes], description: str) -> str:
    content = base64.b64encode(render(draw, ".svg")).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{content}">'
