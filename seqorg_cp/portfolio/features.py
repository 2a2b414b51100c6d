"""The features of an instance by which `auto` picks its stages. None of them raises."""

import math
from contextlib import suppress
from functools import cached_property

from ..problem.errors import TooLarge
from ..problem.groups import steps_at_most
from ..problem.verifier import unchecked_rules
from ..solvers.clock import Stopped
from ..solvers.contract import Options
from .blocks import has_many_intersections
from .loading import load


class InstanceFeatures:
    def __init__(self, options: Options) -> None:
        self.options, self.incumbent = options, options.incumbent
        self.instance, self.params = self.incumbent.instance, options.params.auto
        self.has_limit, self.is_free = options.clock.has_limit, not self.instance.constraints
        self.only_filters = self.instance.only_filters_steps
        self.dp_refusal: str | None = None  # the limit of the DP that the instance is past
        self._steps = steps_at_most(self.instance.targets)

    @property
    def is_tiny(self) -> bool:
        is_small = len(self.instance.targets) <= self.params.tiny_targets
        return is_small and self._steps <= self.params.tiny_steps

    @cached_property
    def is_large(self) -> bool:
        flows = sum(len(target) << min(len(target), 20) for target in self.instance.targets) // 2
        return flows > self.params.small_model

    @property
    def dp_fits(self) -> bool:
        """Whether its tables fit the time that is left."""
        return not self.instance.rules and self._dp[0] < 0.7 * self.options.clock.remaining

    @property
    def dp_is_likely(self) -> bool:
        """Whether it is expected to end in time, or with no time limit, soon."""
        is_predictable = self.dp_fits and self._dp[1] <= self.params.widest_root
        return is_predictable and (self.has_limit or self.dp_is_quick)

    @property
    def dp_races(self) -> bool:
        """Whether it runs beside CP-SAT: under limits, or if it has had no turn of its own."""
        return self.dp_fits and not (self.only_filters and self.dp_is_likely)

    @property
    def has_time_to_spare(self) -> bool:
        """Whether even a proof that is unlikely should be tried."""
        return self.options.clock.remaining > self.params.ample_seconds

    @property
    def dp_is_quick(self) -> bool:
        if self.instance.intersections_apply and self.options.reduce:
            return self._dp[0] <= self.params.easy_on_intersections
        return self._dp[0] <= self.params.easy_on_subsets

    @property
    def can_relax(self) -> bool:
        is_wanted = self.options.reduce and not self.options.any_will_do
        return is_wanted and not self.is_free

    @property
    def can_drop_rules(self) -> bool:
        """Whether a rule may set the objective, and there are other constraints to keep."""
        rules = self.instance.rules
        may_set_objective = any(rule.objective or not rule.check for rule in rules)
        return self.can_relax and may_set_objective and len(rules) < len(self.instance.constraints)

    @cached_property
    def is_beyond_proof(self) -> bool:
        """Whether CP-SAT would use up the time limit, and give less than the stages after it."""
        instance, seconds = self.instance, self.options.clock.remaining
        if not self.has_limit or not self.options.reduce:
            return False
        if instance.rules:
            is_slow = self._steps > self.params.encoded_per_second * max(seconds, 4)
            return is_slow and not unchecked_rules(instance)
        is_large = self.is_free and self._steps > self.params.listable
        return is_large and has_many_intersections(instance.targets, self.options.params.blocks)

    @cached_property
    def _dp(self) -> tuple[float, int]:
        """Its seconds below the root, and the most targets in one partition at the root."""
        with suppress(Stopped):
            load("dp", self.options.clock)
            from ..solvers.dp.solver import estimate

            try:
                work, width = estimate(self.instance, self.options)
                return work / self.params.splits_per_second, width
            except TooLarge as refusal:
                self.dp_refusal = refusal.limit
        return math.inf, 0  # fits no time, not even an unlimited one
