"""How a result shows in a notebook."""

from html import escape

from ...solvers.result import Result
from .figures import image_html, render
from .organization_plot import plot_organization


def result_html(result: Result) -> str:
    summary = f"<p><code>{escape(repr(result))}</code></p>"
    if result.orders is None:
        return summary
    return summary + image_html(render(plot_organization(result), ".svg"), "The organization")
