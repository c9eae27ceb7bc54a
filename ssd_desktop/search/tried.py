"""What a search knows so far."""

from collections.abc import Callable

import numpy as np

from ssd_desktop.errors import refusal
from ssd_desktop.numerics.arrays import Bools, Floats, Ints
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.search.curve import TIE, Curve
from ssd_desktop.search.trend import clear_of_target

OnPoints = Callable[[Floats, Floats], None]

_RUNGS = 1.6 ** np.arange(36)
"""Distances from a crossing, out to some ten million. A curve's bound clears a stretch that is not much longer than its
distance from there. They affect only the time."""


class TriedSizes:
    """The sizes tried so far, in order, with the curve's margin over the target and the height of its teeth there."""

    def __init__(self, curve: Curve, on_points: OnPoints | None, *, quick: bool) -> None:
        self.curve, self._quick = curve, quick
        self._on_points = on_points
        self.sizes, self.margins, self.teeth = np.empty((3, 0))
        self.sure: Bools = np.empty(0, dtype=bool)
        self.effort = 0.0
        self.exact: dict[int, float] = {}
        """The values that are known to full accuracy."""
        self._proved_from: set[float] = set()
        """Sizes whose verdict is known to hold up to the next that has been tried."""
        self._tried: set[float] = set()
        self._cleared_from: set[float] = set()

    @property
    def last_miss(self) -> float:
        return self.sizes[self.margins < 0].max(initial=0)

    @property
    def first_met(self) -> float:
        return self.sizes[self.margins >= 0].min(initial=np.inf)

    @property
    def distinct(self) -> Bools:
        """Which values can be told from the target."""
        return (self.margins < 0) | (self.margins > 2 * TIE * abs(self.curve.goal.threshold))

    def confirmed(self, sizes: Floats) -> bool:
        """Whether exact values give the same verdicts at these sizes, which have been tried."""
        if not len(sizes):
            return True
        values = self.curve.evaluate(sizes).value
        self.exact.update(zip(sizes.astype(int).tolist(), values.tolist(), strict=True))
        return np.array_equal(
            self.curve.goal.margin(values) >= 0, self.margins[np.searchsorted(self.sizes, sizes)] >= 0
        )

    def unproved(self, gaps: Ints) -> Floats:
        """Sizes that must be tried before the curve can say that it holds through these gaps, each of which has one
        verdict at both ends. They are cut into pieces, and a piece that it cannot vouch for gives its ends and middle.
        """
        gaps = gaps[[size not in self._proved_from for size in self.sizes[gaps].tolist()]]
        if not len(gaps):
            return np.empty(0)
        first, last = min(self.first_met, self.sizes[-1]), self.last_miss + 1
        # Near a crossing a rung is so many patients away. Far from it, what counts is the ratio of the sizes.
        below, above = first * np.exp(-_RUNGS / first), last * np.exp(np.minimum(_RUNGS / last, 50))
        ends = np.unique(np.concatenate([self.sizes, below, above]).round().clip(self.sizes[0], self.sizes[-1]))
        owners = np.searchsorted(self.sizes, ends[:-1], "right") - 1
        pieces = np.flatnonzero(np.isin(owners, gaps))
        lower, upper = ends[pieces], ends[pieces + 1]
        held = self.curve.holds_between(lower, upper, self.margins[owners[pieces]] >= 0)
        self._proved_from.update(lower[held].tolist())
        return np.array([lower, (lower + upper) // 2, upper])[:, ~held].ravel()

    def not_cleared(self, gaps: Ints) -> Ints:
        """Those of these gaps that the trend does not clear. Earlier verdicts stand until last, and are then all made
        again, on every size that has been tried by then."""
        for earlier in (self._cleared_from, set()):
            asked = [gap for gap in gaps.tolist() if self.sizes[gap] not in earlier]
            left = np.array([gap for gap in asked if not clear_of_target(self.sizes, self.margins, gap)], np.int64)
            self._cleared_from = set(self.sizes[np.setdiff1d(gaps, left)])
            if len(left):
                break
        return left

    def add(self, sizes: Floats) -> bool:
        """Evaluate those that are new, and say whether any were."""
        fresh = np.array(sorted(set(sizes.tolist()) - self._tried), dtype=float)
        self._tried.update(fresh.tolist())
        if not len(fresh):
            return False
        plan, goal = self.curve.plan, self.curve.goal
        self.effort += self.curve.effort(fresh)
        if self.effort > plan.budget:
            raise refusal(
                "criterion",
                "The curve stays so close to the target, over so many sizes, that no sample size can be given with "
                "confidence. Ask for slightly more or slightly less.",
            )
        for start in range(0, len(fresh), plan.batch):
            checkpoint()
            batch = fresh[start : start + plan.batch]
            value, low, high = self.curve.evaluate(batch, quick=self._quick)
            with np.errstate(invalid="ignore"):
                teeth = np.where(high > low, high - low, 0)
            order = np.concatenate([self.sizes, batch]).argsort(kind="stable")
            self.sizes, self.teeth = _merged(self.sizes, batch, order), _merged(self.teeth, teeth, order)
            self.margins = _merged(self.margins, goal.margin(value), order)
            self.sure = _merged(self.sure, (goal.margin(low) >= 0) == (goal.margin(high) >= 0), order)
            if self._on_points:
                self._on_points(batch, value)
        return True


def _merged(old: np.ndarray, new: np.ndarray, order: Ints) -> np.ndarray:
    return np.concatenate([old, new])[order]
