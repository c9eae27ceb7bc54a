"""One analysis of counts: the exact sum, and bounds on the teeth that whole counts put in its curve.

The sum is that of `single_look`, with each boundary b rounded up to a whole count. Unrounded, b + 1/2 gives a trend
that is smooth in n, and rounding moves every term by at most half a count either way. Those are the teeth.
"""

import numpy as np
from scipy import special

from ssd_desktop.methods.assurance.engine.analysis import Analysis
from ssd_desktop.methods.assurance.engine.averaging import FINEST
from ssd_desktop.methods.assurance.engine.beliefs import NEGLIGIBLE, Belief, Truth
from ssd_desktop.methods.assurance.engine.regions import Region
from ssd_desktop.methods.assurance.engine.single_look import SingleLook, chance_within
from ssd_desktop.model.rule import Condition
from ssd_desktop.numerics.arrays import Floats, without_tails
from ssd_desktop.numerics.batches import in_batches
from ssd_desktop.probability.likelihood import CountLikelihood, Numbers
from ssd_desktop.search.curve import Values

MOST_SUMMED = 3_000_000
"""With more likely counts than this in the two arms, the trend is integrated instead. A tooth is then about 1e-6."""
_TOOTH = 0.5 * 1.3
"""Half a count, with a safety factor for the bend of the tail chances. See `test_teeth_stay_within_their_bounds`."""
_AT_ONCE = 50_000


class CountedLook(SingleLook):
    def terms(self, n: Floats, m: Floats, truth: Truth) -> Floats:
        """How many counts are likely in the two arms. One arm needs no sum."""
        return np.ptp(truth.x.window(n), axis=0) + np.ptp(truth.y.window(m), axis=0) if truth.y else 0 * n

    def chance(self, conditions: tuple[Condition, ...], n: Floats, m: Floats, truth: Truth, tolerance: float) -> Floats:
        return self.with_teeth(conditions, n, m, truth).value

    def with_teeth(self, conditions: tuple[Condition, ...], n: Floats, m: Floats, truth: Truth) -> Values:
        if truth.y is None:
            region = self.trial.region(conditions, n, m, 0 * n)
            return Values(*(chance_within(truth.x, n, each) for each in _whole_and_tips(region)))
        n, m = (np.broadcast_to(each, max(len(n), truth.cases)) for each in (n, m))
        values = np.empty((3, len(n)))
        for case, ends in enumerate(windows(truth, n, m)):
            first_x, last_x, first_y, last_y = ends
            own, size = truth.take(slice(case, case + 1)), slice(case, case + 1)
            if last_x - first_x + last_y - first_y > MOST_SUMMED:
                values[:, case] = super().chance(conditions, n[size], m[size], own, FINEST)
            else:
                controls, weights = likely_controls(own, m[case], first_y, last_y)
                region = Analysis(self.trial, n[case], m[case], controls).region(conditions)
                values[:, case] = summed(region, weights, own.x, n[case], first_x, last_x)
        return Values(*values)

    def roughly(self, conditions: tuple[Condition, ...], n: Floats, m: Floats, bins: int) -> Values:
        """For two arms: bounds that cost the same at any size, from the control's counts in bins of like chance.

        Boundaries rise with the control's count, so within a bin they lie between those at its ends. Doubling the
        bounds covers the control's own teeth, since no bin is narrower than one count.
        """
        truth = self.trial.design
        assert truth.y is not None
        shares = (np.arange(1, bins) / bins)[:, None]
        inner = self.trial.likelihood.result_near(truth.y.values(shares), m, special.ndtri(shares)).mean(axis=0)
        lowest, highest = truth.y.window(m)
        edges = np.vstack([lowest, np.round(inner).clip(lowest, highest), highest])
        weights = -np.diff(truth.y.at_least(m, edges[1:-1]), axis=0, prepend=1, append=0)
        region = self.trial.region(conditions, *(np.broadcast_to(each, edges.shape).ravel() for each in (n, m, edges)))
        lower, upper = (truth.x.at_least(n, np.ceil(end).reshape(edges.shape)) for end in (region.lower, region.upper))
        least = (weights * np.maximum(lower[1:] - upper[:-1], 0)).sum(axis=0)
        most = (weights * np.maximum(lower[:-1] - upper[1:], 0)).sum(axis=0)
        tooth = sum(
            _chance_at(truth.x, n, end.reshape(edges.shape)).max(axis=0) for end in (region.lower, region.upper)
        )
        value, reach = (least + most) / 2, most - least + 2 * _TOOTH * tooth
        return Values(value, value - reach, value + reach)

    def expected(self, n: Floats, m: Floats, tolerance: float) -> Floats:
        """Where the family has a table of T, its sum."""
        x, y = self.trial.design
        if y is None:
            return super().expected(n, m, tolerance)
        values = np.full(len(n), np.nan)
        for case, (first, last) in enumerate(zip(*y.window(m), strict=True)):
            if last - first < _AT_ONCE:
                controls = np.arange(first, last + 1)
                table = Analysis(self.trial, n[case], m[case], controls).table(self.trial.rule.main.margin)
                if table is not None:
                    values[case] = x.density(n[case], np.arange(n[case] + 1)) @ table @ y.density(m[case], controls)
        if (left := np.isnan(values)).any():
            values[left] = super().expected(n[left], m[left], tolerance)
        return values.clip(0, 1)

    def _region(self, conditions: tuple[Condition, ...], n: Floats, m: Floats, y: Floats) -> Region:
        """That of the trend."""
        return _moved(super()._region(conditions, n, m, y), 0)


def windows(truth: Truth, n: Numbers, m: Numbers) -> Floats:
    """A row for each case: the fewest and most counts that are likely in x, and then in y."""
    assert truth.y is not None
    return np.transpose(np.broadcast_arrays(*truth.x.window(n), *truth.y.window(m)))


def likely_controls(truth: Truth, m: float, first: float, last: float) -> tuple[Floats, Floats]:
    """The counts that matter in the control's window, which is only a bound, and their chances."""
    assert truth.y is not None
    chances = _chances(truth.y, m, first, last)
    kept = without_tails(chances, NEGLIGIBLE)
    return np.arange(first, last + 1)[kept], chances[kept]


def summed(region: Region, weights: Floats, x: Belief, n: float, first_x: float, last_x: float) -> Floats:
    """Σ P(y) P(X in the region | y), with a column of the region for each weight P(y); then the tips of its teeth.

    The control's counts leave teeth too, where the treatment's chance changes abruptly from one to the next. The fourth
    difference of that chance picks out such steps: for a step of 1, its absolute values total from 3 to 8.
    """
    chances = _chances(x, n, first_x, last_x)
    tails = np.concatenate([chances[::-1].cumsum()[::-1], [0]])
    counts = np.arange(first_x, last_x + 2)

    def within(lower: Floats, upper: Floats) -> Floats:
        places = np.array([[each.lower, each.upper] for each in _whole_and_tips(Region(lower, upper))])
        tail = np.interp(places, counts, tails)
        return np.maximum(tail[:, 0] - tail[:, 1], 0).T

    exact, low, high = in_batches(within, _AT_ONCE, region.lower[0], region.upper[0]).T
    trend = np.concatenate([low[:1], low[:1], low, low[-1:], low[-1:]])
    tooth = weights @ np.abs(np.convolve(trend, [1, -4, 6, -4, 1], "valid")) / 4
    return np.array([min(weights @ exact, 1), weights @ low - tooth, weights @ high + tooth])


def _chances(arm: Belief, n: float, first: float, last: float) -> Floats:
    """Of the counts in a window. Scaling them to a total of 1 removes the rounding error that they share."""
    chances = in_batches(lambda counts: arm.density(n, counts), _AT_ONCE, np.arange(first, last + 1))
    return chances / chances.sum()


def _chance_at(arm: Belief, n: Floats, ends: Floats) -> Floats:
    assert isinstance(arm.likelihood, CountLikelihood)
    inside = (ends > 0) & (ends <= arm.likelihood.most(n)) & np.isfinite(ends)
    return arm.density(n, np.where(inside, np.floor(ends), 0)) * inside


def _whole_and_tips(region: Region) -> tuple[Region, Region, Region]:
    return Region(np.ceil(region.lower), np.ceil(region.upper)), _moved(region, _TOOTH), _moved(region, -_TOOTH)


def _moved(region: Region, inward: float) -> Region:
    return Region(region.lower + (0.5 + inward), region.upper + (0.5 - inward))
