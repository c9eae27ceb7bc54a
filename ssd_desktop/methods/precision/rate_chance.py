"""The chance that a rate, or the difference of two, will be known precisely enough.

The chance is saw-toothed, but it can be bounded between any two sizes. A Beta(A, B) posterior with N = A + B has the
variance V = AB/(N²(N + 1)). Each further patient multiplies AB by at least (N + 1)/N, so V N (N + 1) never falls as a
trial goes on. Let g² be the factor by which N (N + 1) grows from size n₁ to size n₂, in the arm where it grows most.
Then, for every trial and every size n between them,

    SD(n₁)/g ≤ SD(n) ≤ g SD(n₂).

So the chance at n is at least that of an interval g times narrower at n₂, and at most that of one g times wider at n₁.
"""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from ssd_desktop.methods.precision.aim import Allocation, PrecisionAim, PrecisionCurve
from ssd_desktop.methods.precision.rates import RateArm, fading_size
from ssd_desktop.numerics.arrays import Bools, Floats, Ints, row_sums
from ssd_desktop.numerics.runs import nonnegative_runs
from ssd_desktop.search.curve import SearchPlan, Values

EXACT_INTERVAL_POWER = 1.25
"""The bound is proved for the SD. For an exact interval g is raised to this power, once each arm has `FEWEST_BOUNDED`
patients. It is a safety factor over the 1.13 found by trial, held by test_no_interval_shrinks_faster_than_the_bound.
Beside a posterior with a shape below 1, an event in the other arm can shorten a difference's interval a little more.
That bends the curve but makes no tooth, so the search's watch for turning points covers it."""
FEWEST_BOUNDED = 12


class RateChanceCurve(PrecisionCurve):
    def __init__(self, aim: PrecisionAim, arms: Sequence[RateArm], allocation: Allocation | None) -> None:
        super().__init__(aim)
        self.arms, self._allocation = arms, allocation
        faded = fading_size(arms, allocation)
        # No variance is above 1/(4n), so from this size every outcome meets the goal.
        self._certain = (1 + 1 / allocation.per_treated if allocation else 1) / 4 / aim.largest_variance
        self.plan = SearchPlan(
            step=1.35,
            prior_size=faded / 3,
            furthest=faded,
            monotone_from=max(faded, self._certain),
            splits=2,
            batch=128,
        )

    @abstractmethod
    def _chance(self, arm_sizes: Floats, widening: Floats, quick: bool) -> Floats:
        """The chance of an interval at most `widening` times as wide as is wanted. `arm_sizes` has a row for each arm.

        With `quick`, it need only be on the right side of the target.
        """

    def evaluate(self, sizes: Floats, *, quick: bool = False) -> Values:
        return Values.smooth(np.clip(self._chance(self._arm_sizes(sizes), np.ones(len(sizes)), quick), 0, 1))

    def holds_between(self, lower: Floats, upper: Floats, met: Bools) -> Bools:
        holds = lower >= self._certain
        first, last, met = self._arm_sizes(lower[~holds]), self._arm_sizes(upper[~holds]), met[~holds]
        before, after = np.array([[arm.prior.size] for arm in self.arms]) + np.array([first, last])
        growth = np.sqrt(after * (after + 1) / (before * (before + 1))).max(axis=0)
        holds[~holds] = self._bound_holds(first, last, growth, met)
        return holds

    def _bound_holds(self, first: Floats, last: Floats, growth: Floats, met: Bools) -> Bools:
        """From each arm's first size to its last, with g as `growth`."""
        covered = np.ones(len(met), dtype=bool)
        if not self.aim.quantity.follows_variance:
            growth, covered = growth**EXACT_INTERVAL_POWER, ((first >= FEWEST_BOUNDED) | (first == last)).all(axis=0)
        bound = self._chance(np.where(met, last, first), np.where(met, 1 / growth, growth), quick=True)
        return covered & ((self.goal.margin(bound) >= 0) == met)

    def _arm_sizes(self, sizes: Floats) -> Floats:
        return np.array([sizes, self._allocation.control_sizes(sizes)] if self._allocation else [sizes])


class OneRateChanceCurve(RateChanceCurve):
    """The outcomes that meet the goal form a few runs, whose chances come from the distribution function."""

    def _chance(self, arm_sizes: Floats, widening: Floats, quick: bool) -> Floats:
        (arm,), (sizes,) = self.arms, arm_sizes

        def margin(rows: Ints, successes: Floats) -> Floats:
            posterior = arm.posterior(sizes[rows], successes)
            return widening[rows] - self.aim.quantity.relative_width(*posterior, self.aim.wanted.edge)

        runs = nonnegative_runs(margin, *arm.counts.window(sizes))
        before, through = arm.counts.cdf(sizes[runs.rows], np.array([runs.first - 1, runs.last]))
        return row_sums(runs.rows, through - before, len(sizes))
