"""What the pictures share: colours, a figure that needs no display, and its bytes."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

TARGET, SHARED, PLAIN, FAINT = "#0072b2", "#d55e00", "#444444", "#c4c4c4"

_MAX_PIXELS = 16_000


@contextmanager
def plainly() -> Iterator[None]:
    """Draw so that text stays text, and names are never given to LaTeX."""
    with matplotlib.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "text.usetex": False}):
        yield


def new_axes(width: float, height: float) -> Axes:
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def render(ax: Axes, extension: str) -> bytes:
    figure = ax.get_figure(root=True)
    assert figure is not None
    out = io.BytesIO()
    dpi = min(150, _MAX_PIXELS / max(figure.get_size_inches()))
    with plainly():
        figure.savefig(out, format=extension[1:], dpi=dpi, bbox_inches="tight")
    return out.getvalue()


def image_html(svg: bytes, description: str) -> str:
    content = base64.b64encode(svg).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{content}">'
