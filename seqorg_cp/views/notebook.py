"""How values show in a notebook. They lie in the layers below, and so get these methods here."""

from functools import partial
from html import escape

from ..portfolio.sweep import Sweep
from ..solvers.result import Result


def _html(value: Result | Sweep) -> str:
    from .pictures.figures import image_html  # matplotlib is slow to import
    from .pictures.organization_plot import plot_organization
    from .pictures.sweep_plot import plot_sweep

    text = f"<p><code>{escape(repr(value))}</code></p>"
    if isinstance(value, Sweep):
        return text + image_html(partial(plot_sweep, value), "The cost against the limit")
    if value.orders is None:
        return text
    return text + image_html(partial(plot_organization, value), "The organization")


Result._repr_html_ = Sweep._repr_html_ = _html  # type: ignore[attr-defined]
