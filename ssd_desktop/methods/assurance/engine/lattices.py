"""The results of an arm at which a trial with looks is worked out, and the chances that join one look's to another's.

For counts they are every likely count. For an estimate they are evenly spaced, and an integral is the trapezoidal
rule, which converges faster than any power of the step for a smooth integrand.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from ssd_desktop.methods.assurance.engine.beliefs import Belief, ConjugateBelief, Truth
from ssd_desktop.methods.assurance.engine.regions import Region
from ssd_desktop.numerics.arrays import Bools, Floats, without_tails
from ssd_desktop.numerics.banded import BLOCK_ROWS, Banded, from_logs, from_three_logs
from ssd_desktop.probability.likelihood import CountLikelihood, EstimateLikelihood, Likelihood

_STEP_IN_SDS = 0.5
"""Of the sharpest normal kernel. A product of two such has a sinc series that is good to exp(−π²/(4 × 0.5²)) = 5e-5."""
_FEW_COUNTS = 100
"""With no more than these, it is quicker to take them all."""
_REACH = 16
_OFFSETS = np.linspace(-_REACH, _REACH, 512 * _REACH + 1)
_PULSE = np.sinc(_OFFSETS) * special.i0(12 * np.sqrt(1 - (_OFFSETS / _REACH) ** 2))
_STEP = np.append(0, np.cumsum(_PULSE[1:] + _PULSE[:-1])) / np.sum(_PULSE[1:] + _PULSE[:-1])
"""A smooth function is the sum of its samples, each times a sinc pulse. So its integral beyond a boundary weights each
sample by the part of its pulse that lies beyond. Kaiser's window ends the pulse, and its leak is below 1e-5."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """The `results` of n patients. They are `step` apart, but for those of a table of boundaries."""

    likelihood: Likelihood
    n: float
    results: Floats
    step: float = 1.0
    chosen_by: tuple[Belief, Floats] | None = None
    """The belief under which they are the likely ones, and its `chances`."""

    @classmethod
    def spanning(cls, likelihood: Likelihood, n: float, lowest: float, highest: float, step: float) -> "Lattice":
        """On whole multiples of the step, so that two with the same step agree where they overlap."""
        first, last = math.floor(lowest / step), math.ceil(highest / step)
        return cls(likelihood, n, step * np.arange(first, last + 1.0), step)

    def __len__(self) -> int:
        return len(self.results)

    @cached_property
    def key(self) -> tuple[float, ...]:
        """The same for two that are `step` apart and hold the same results."""
        return self.n, self.step, float(self.results[0]), len(self)

    @property
    def size(self) -> int:
        return self.chosen_by[1].size if self.chosen_by else len(self.results)

    @cached_property
    def log_ways(self) -> Floats:
        assert isinstance(self.likelihood, CountLikelihood)
        return self.likelihood.log_ways(self.n, self.results)

    @cached_property
    def ways(self) -> Floats:
        return np.exp(self.log_ways)

    def chances(self, arm: Belief | None) -> Floats:
        """Of each result, with a row for each case."""
        if arm is None:
            return np.ones((1, 1))
        if self.chosen_by and self.chosen_by[0] is arm:
            return self.chosen_by[1]
        return arm.take(np.arange(arm.cases)[:, None]).density(self.n, self.results[None]) * self.step

    def shares(self, region: Region, rows: slice) -> Floats | Bools:
        """How much of each of these results counts as within the region, for each of its control results."""
        if isinstance(self.likelihood, CountLikelihood):
            return region.holds(self.results[rows])
        x = self.results[rows, None, None]
        lower, upper = (np.interp((x - ends) / self.step, _OFFSETS, _STEP) for ends in (region.lower, region.upper))
        return (lower - upper).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Spacing:
    """A row for each arm and a column for each analysis: its size, and the step between its results."""

    sizes: Floats
    steps: Floats
    tail: float
    counted: bool

    @classmethod
    def of(cls, likelihood: Likelihood, sizes: Floats, tail: float) -> "Spacing":
        """A boundary has a slope near 1, so the control's estimates are spaced as finely as the treatment's."""
        steps = np.ones(sizes.shape)
        if isinstance(likelihood, EstimateLikelihood):
            steps[0] = likelihood.spread * _STEP_IN_SDS * _sharpest(sizes[0])
            if sizes[1].any():
                own, places = np.unique(sizes[1], return_inverse=True)
                finest = likelihood.spread * _STEP_IN_SDS * _sharpest(own)
                np.minimum.at(finest, places, steps[0])
                steps[1] = finest[places]
        return cls(sizes, steps, tail, isinstance(likelihood, CountLikelihood))

    def finer(self, factor: float) -> "Spacing":
        return replace(self, steps=self.steps / factor)

    def cells(self, truth: Truth) -> float:
        """About how many numbers the tables hold: at each analysis, the pairs of results, and each arm's bridge.

        A row of a bridge has its block's width, and for counts the reach of the patients added, whose variance is at
        most their mean.
        """
        widths, total = [], 0.0
        for arm, sizes, steps in zip(truth, self.sizes, self.steps, strict=True):
            if arm:
                ends = np.array([arm.take(slice(k, k + 1)).window(sizes, self.tail) for k in {0, arm.cases - 1}])
                widths.append((ends.max(axis=(0, 1)) - ends.min(axis=(0, 1))) / steps + 1)
                added = np.abs(ends).max(axis=(0, 1)) * np.diff(sizes, prepend=sizes[0]) / sizes
                band = 2 * BLOCK_ROWS + self.counted * np.sqrt(-8 * math.log(self.tail) * added)
                total += widths[-1] @ np.minimum(widths[-1], band)
        return float(total + np.prod(widths, axis=0).sum())


def _sharpest(sizes: Floats) -> Floats:
    """At each size, in SDs of one observation: the spread that the last patients added to the estimate, or its spread
    given the next estimate, whichever is less."""
    added = np.sqrt(np.diff(sizes, prepend=0)) / sizes
    return np.minimum(added, np.sqrt(1 / sizes - np.append(1 / sizes[1:], 0)))


@lru_cache(maxsize=512)
def all_counts(likelihood: CountLikelihood, n: float) -> Lattice:
    return Lattice.spanning(likelihood, n, 0, float(likelihood.most(n)), 1)


def every_count(likelihood: Likelihood, n: float) -> Lattice | None:
    """All that are possible, if they are few."""
    few = isinstance(likelihood, CountLikelihood) and likelihood.most(n) <= _FEW_COUNTS
    return all_counts(likelihood, n) if few else None


def likely_results(likelihood: Likelihood, arm: Belief | None, n: float, step: float, tail: float) -> Lattice:
    """All but a chance of about `tail` at each end, in each case. An arm that is not there has the one result 0."""
    if arm is None:
        return Lattice(likelihood, 0, np.zeros(1))
    if few := every_count(likelihood, n):
        return few
    lowest, highest = arm.window(n, tail)
    wide = Lattice.spanning(likelihood, n, lowest.min(), highest.max(), step)
    chances = wide.chances(arm)
    kept = without_tails(chances.max(axis=0), tail)
    return Lattice(likelihood, n, wide.results[kept], step, (arm, chances[:, kept]))


def bridge(before: Lattice, after: Lattice, tail: float) -> Banded:
    """The chance of each earlier result (columns), given each later one. An arm that has not grown has not changed.

    The later result is sufficient, so this does not depend on the true value. For counts it is
    ways(earlier) × ways(the difference)/ways(later): hypergeometric for a binomial, and binomial for a Poisson.
    """
    if before.n == after.n:
        return Banded.identity(len(after))
    if isinstance(before.likelihood, CountLikelihood):
        offsets = (after.results[-1] - after.results).astype(np.int64)
        matrix = from_three_logs(-after.log_ways, before.log_ways, _log_ways_between(before, after)[::-1], offsets)
    else:
        matrix = from_logs(lambda rows, columns: _log_earlier(before, columns, after, rows) + math.log(before.step))
    return Banded.of(matrix, (len(after), len(before)), tail)


def chances_ahead(prior: ConjugateBelief | None, now: Lattice, final: Lattice, tail: float) -> Banded:
    """Of an arm's final results (columns), given each result now.

    By Bayes' rule, P(later | earlier) = P(earlier | later) P(later)/P(earlier), with the last two under the prior.
    """
    if prior is None or now.n == final.n:
        return Banded.identity(len(now))
    if isinstance(now.likelihood, CountLikelihood):
        of_now, of_final = (prior.log_sequence(each.n, each.results) for each in (now, final))
        offsets = (now.results[-1] - now.results).astype(np.int64)
        matrix = from_three_logs(-of_now, of_final, _log_ways_between(now, final), offsets)
    else:
        of_now, of_final = (prior.log_density(each.n, each.results) for each in (now, final))
        of_final += math.log(final.step)
        matrix = from_logs(
            lambda rows, columns: _log_earlier(now, rows, final, columns).T + (of_final[columns] - of_now[rows, None])
        )
    ahead = Banded.of(matrix, (len(now), len(final)), tail)
    for _, _, block in ahead.blocks:
        # What the tails leave out would otherwise keep a sure success below a bound of 1.
        block /= block.sum(axis=1, keepdims=True)
    return ahead


def _log_ways_between(before: Lattice, after: Lattice) -> Floats:
    """Of each difference between a later count and an earlier one, from the least to the greatest."""
    assert isinstance(before.likelihood, CountLikelihood)
    differences = np.arange(after.results[0] - before.results[-1], after.results[-1] - before.results[0] + 1)
    return before.likelihood.log_ways(after.n - before.n, differences)


def _log_earlier(before: Lattice, columns: slice, after: Lattice, rows: slice) -> Floats:
    """For estimates: the log density of these earlier results, given each of these later ones."""
    assert isinstance(before.likelihood, EstimateLikelihood)
    more = after.n - before.n
    return before.likelihood.log_earlier(before.n, before.results[columns], more, after.results[rows, None])
