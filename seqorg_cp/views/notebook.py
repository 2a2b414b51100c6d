"""How values show in a notebook. They lie in the layers below, and so get these methods here."""

from html import escape

from ..solvers.result import Result


def result_html(result: Result) -> str:
    summary = f"<p><code>{escape(repr(result))}</code></p>"
    if result.orders is None:
        return summary
    from .pictures.figures import image_html, render  # matplotlib is slow to import
    from .pictures.organization_plot import plot_organization

    return summary + image_html(render(plot_organization(result), ".svg"), "The organization")


Result._repr_html_ = result_html  # type: ignore[attr-defined]
