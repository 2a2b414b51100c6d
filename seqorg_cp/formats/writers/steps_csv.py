"""An organization as CSV, with a row per step."""

import csv
import io

from ...problem.groups import braces
from ...problem.organization import Organization

_LARGEST_LISTED = 64  # elements: to list every group in full would take quadratic space


def steps_csv(organization: Organization) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["step", "after", "from", "add", "cost", "targets"])
    numbers = {organization.root: 0}
    for order in organization.orders.values():
        parent = organization.root
        for element in order:
            node = parent.children[element]
            if node not in numbers:
                numbers[node] = len(numbers)
                is_small = parent.size <= _LARGEST_LISTED
                group = braces(order[: parent.size]) if is_small else f"step {numbers[parent]}"
                step = group, _as_text(element), node.price
                targets = _as_text("; ".join(node.targets))
                writer.writerow([numbers[node], numbers[parent], *step, targets])
            parent = node
    return out.getvalue()


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell
