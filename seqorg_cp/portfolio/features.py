"""The features of an instance by which `auto` picks its stages. None of them raises."""

import math
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from ..problem.errors import TooLarge
from ..problem.groups import steps_at_most
from ..problem.verifier import unchecked_rules
from ..solvers.clock import Stopped
from ..solvers.contract import Options
from .blocks import has_many_intersections
from .loading import load

_DP_SHARE = 0.7  # of the time that is left, for its tables: the rest is for its root, and for error
_LONGEST_COUNTED = 20  # elements of a target: its flows are past every threshold by then
_LEAST_SECONDS = 4  # to encode the rules: an H that takes no more is tried under any time limit


class _DpEstimate(NamedTuple):
    seconds: float  # for the tables below the root
    root_width: int  # the most targets in one partition at the root


class InstanceFeatures:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.incumbent = options.incumbent
        self.instance = options.incumbent.instance
        self.params = options.params.auto
        self.has_limit = options.clock.has_limit  # on the time
        self.is_free = not self.instance.constraints
        self.only_filters = self.instance.only_filters_steps  # also if it is free
        self.dp_refusal: str | None = None  # the limit of the DP that the instance is past
        self._steps = steps_at_most(self.instance.targets)

    @property
    def is_tiny(self) -> bool:
        is_small = len(self.instance.targets) <= self.params.tiny_targets
        return is_small and self._steps <= self.params.tiny_steps

    @cached_property
    def is_large(self) -> bool:
        """Whether the model on H has many flows: k·2^k / 2 for a target of k elements."""
        sizes = map(len, self.instance.targets)
        flows = sum(size * 2 ** min(size, _LONGEST_COUNTED) for size in sizes) // 2
        return flows > self.params.small_model

    @property
    def dp_fits(self) -> bool:
        """Whether its tables fit the time that is left."""
        if self.instance.rules:
            return False
        return self._dp.seconds < _DP_SHARE * self.options.clock.remaining

    @property
    def dp_is_likely(self) -> bool:
        """Whether it is expected to end in time, or with no time limit, soon."""
        is_predictable = self.dp_fits and self._dp.root_width <= self.params.widest_root
        return is_predictable and (self.has_limit or self.dp_is_quick)

    @cached_property
    def dp_races(self) -> bool:
        """Whether it runs beside CP-SAT: under limits, or if it has had no turn of its own.

        That is decided once, so that the improver's turn before the race does not call it off.
        """
        return self.dp_fits and not (self.only_filters and self.dp_is_likely)

    @property
    def has_time_to_spare(self) -> bool:
        """Whether even a proof that is unlikely should be tried."""
        return self.options.clock.remaining > self.params.ample_seconds

    @property
    def dp_is_quick(self) -> bool:
        if self.instance.intersections_apply and self.options.reduce:
            return self._dp.seconds <= self.params.easy_on_intersections
        return self._dp.seconds <= self.params.easy_on_subsets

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
        instance = self.instance
        if not self.has_limit or not self.options.reduce:
            return False
        if instance.rules:
            seconds = max(self.options.clock.remaining, _LEAST_SECONDS)
            is_slow = self._steps > self.params.encoded_per_second * seconds
            return is_slow and not unchecked_rules(instance)
        is_large = self.is_free and self._steps > self.params.listable
        params = self.options.params.blocks
        most: float = params.largest_size
        if instance.intersections_apply:  # given the time, one bound on all beats that from blocks
            in_time = self.params.intersections_per_second * self.options.clock.remaining
            most = max(most, min(in_time, self.params.most_intersections))
        return is_large and has_many_intersections(instance.targets, int(most), params)

    @cached_property
    def _dp(self) -> _DpEstimate:
        with suppress(Stopped):
            load("dp", self.options.clock)
            from ..solvers.dp.solver import estimate

            try:
                work, width = estimate(self.instance, self.options)
                return _DpEstimate(work / self.params.splits_per_second, width)
            except TooLarge as refusal:
                self.dp_refusal = refusal.limit
        return _DpEstimate(math.inf, 0)  # fits no time, not even an unlimited one
