"""Which single steps are allowed, for searches that never list all of H."""

import math
from collections.abc import Collection

from ..problem.constraints import Before, StepFilter
from ..problem.groups import Group
from ..problem.instance import Instance


def may_add(instance: Instance, group: Group, element: str, to_come: Collection[str] = ()) -> bool:
    """Tell whether the step is allowed, and leaves the elements to come their right of way."""
    for each in instance.constraints:
        if isinstance(each, StepFilter) and not each.allows(group, element):
            return False
        if (
            isinstance(each, Before)
            and element == each.then
            and each.first not in group
            and each.first in to_come
        ):
            return False
    return instance.cost.has_formula or instance.cost(group, element) < math.inf
