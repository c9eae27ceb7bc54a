"""The chance that the difference of two rates will be known precisely enough: a fast path to `plain_criterion`.

One arm's outcomes are listed. For each, the other arm's outcomes that keep the variance small enough lie at the two
ends of its range, up to the roots of a quadratic, so the inner sum is read from a table of running totals. An exact
interval is examined only for those pairs of outcomes whose variance cannot decide.
"""

from functools import cached_property, partial

import numpy as np

from ssd_desktop.methods.precision.quantities import Length
from ssd_desktop.methods.precision.rate_chance import RateChanceCurve
from ssd_desktop.methods.precision.rates import RateArm
from ssd_desktop.numerics.arrays import Bools, Floats, Ints, clipped, ragged_range, row_sums
from ssd_desktop.numerics.count_tables import groups, some_columns
from ssd_desktop.numerics.difference_interval import Difference, deciding_variances, length_margin
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.numerics.runs import SAMPLES, nonnegative_runs

_NEGLIGIBLE = 1e-17
"""A chance that may be left out. A million of them are within the 1e-11 to which sums are held."""
_STRETCHES = 4096
"""The most stretches of doubtful outcomes to examine at once, which bounds memory and the wait for Cancel."""
_SHORT = 8
"""Stretches of about so many outcomes are tried in full, which is quicker than a search."""
_FEW_PATIENTS = 12
"""If the variance leaves a doubt worth fewer than these, trying each such size is quicker than examining intervals."""


class _Outcomes:
    """One arm's likely outcomes and their chances, with a row for each size."""

    def __init__(self, arm: RateArm, sizes: Floats) -> None:
        fewest, most = arm.counts.window(sizes)
        self.arm, self.n, self.fewest = arm, sizes[:, None], fewest[:, None]
        self.width = int((most - fewest).max()) + 1
        self.chances = arm.counts.table(sizes, fewest, self.width)


class _OutcomePairs:
    """A cell for each size and each likely outcome of the `listed` arm, set against all outcomes of the `other`.

    A stretch of the other arm's outcomes is a pair of numbers: its first, and the one just past its last.
    """

    def __init__(self, listed: _Outcomes, other: _Outcomes) -> None:
        self.listed, self.other = listed, other
        self._variances = np.empty(listed.chances.shape)
        for columns in some_columns(listed.width):
            successes = np.minimum(listed.fewest + np.arange(columns.start, columns.stop, dtype=float), listed.n)
            self._variances[:, columns] = listed.arm.variance(listed.n, successes)
        running = np.zeros((len(other.n), other.width + 1))
        np.cumsum(other.chances, axis=1, out=running[:, 1:])
        self._running = running.ravel()
        self._offsets = np.arange(len(other.n))[:, None] * (other.width + 1) - other.fewest

    def too_variable(self, largest: Floats) -> Floats:
        """For each cell, the stretch in which the variance of the difference is above `largest`.

        With N = A + B fixed, AB/(N²(N + 1)) exceeds v where A and B are both above the lesser root of x (N − x) = c,
        for c = v N²(N + 1). That root is c/(N/2 + √(N²/4 − c)). If it is not real, the stretch is empty.
        """
        checkpoint()
        n, prior, fewest = self.other.n, self.other.arm.prior, self.other.fewest
        size = prior.size + n
        end = np.minimum(fewest + self.other.width, n + 1)
        stretches = np.empty((2, *self._variances.shape))
        for columns in some_columns(self.listed.width):
            c = (largest[:, None] - self._variances[:, columns]) * (size * size * (size + 1))
            square = size * size / 4 - c
            root = np.where(square > 0, c / (size / 2 + np.sqrt(np.abs(square))), size + 1)
            start = stretches[0, :, columns] = clipped(np.floor(root - prior.a) + 1, fewest, end)
            stretches[1, :, columns] = clipped(n - np.floor(root - prior.b), start, end)
        return stretches

    def chance_outside(self, stretches: Floats) -> Floats:
        within = np.zeros(len(self._offsets))
        for columns in some_columns(self.listed.width):
            chances = self._chances(stretches[..., columns] + self._offsets)
            within += np.vecdot(self.listed.chances[:, columns], chances)
        return 1 - within

    def _chances(self, places: Floats) -> Floats:
        before, through = self._running.take(places.astype(np.intp))
        return through - before

    def chance_within_length(self, stretches: Floats, wanted: Bools, level: float, lengths: Floats) -> Floats:
        """For each wanted size, the chance of those outcomes in the stretches whose exact interval is short enough."""
        total = np.zeros(len(lengths))
        doubtful = self.listed.chances * self._chances(stretches + self._offsets) * wanted[:, None] > _NEGLIGIBLE
        cells = np.argwhere(doubtful)
        for first in range(0, len(cells), _STRETCHES):
            rows, columns = cells[first : first + _STRETCHES].T
            start, stop = stretches[:, rows, columns]
            margins = partial(self._margins, rows, columns, level, lengths)
            if (stop - start).mean() <= _SHORT:
                owners, places = ragged_range((stop - start).astype(np.int64))
                outcomes = start[owners] + places
                met = margins(owners, outcomes) >= 0
                owners, ends = owners[met], outcomes[met] + [[0], [1]]
            else:
                # The length follows the other arm's spread, with one hump at most, unless this posterior is J-shaped.
                j_shaped = np.minimum(*self._listed_posterior(rows, columns)) < 1
                runs = nonnegative_runs(margins, start, stop - 1, samples=np.where(j_shaped, SAMPLES, 4))
                owners, ends = runs.rows, np.array([runs.first, runs.last + 1])
            rows, columns = rows[owners], columns[owners]
            within = self._chances(ends + self._offsets[rows, 0])
            total += row_sums(rows, self.listed.chances[rows, columns] * within, len(lengths))
        return total

    def _listed_posterior(self, rows: Ints, columns: Ints) -> tuple[Floats, Floats]:
        n = self.listed.n[rows, 0]
        return self.listed.arm.posterior(n, np.minimum(self.listed.fewest[rows, 0] + columns, n))

    def _margins(self, rows: Ints, columns: Ints, level: float, lengths: Floats, cells: Ints, others: Floats) -> Floats:
        rows, columns = rows[cells], columns[cells]
        other = self.other.arm.posterior(self.other.n[rows, 0], others)
        return length_margin(Difference(*self._listed_posterior(rows, columns), *other), level, lengths[rows])


class TwoRatesChanceCurve(RateChanceCurve):
    @cached_property
    def _examined(self) -> dict[tuple[float, float, float], float]:
        """The chances that took exact intervals, by both arms' sizes and the widening."""
        return {}

    def _chance(self, arm_sizes: Floats, widening: Floats, quick: bool) -> Floats:
        return self._summed(arm_sizes, *self._deciding(arm_sizes, widening), widening, quick)

    def _bound_holds(self, first: Floats, last: Floats, growth: Floats, met: Bools) -> Bools:
        """Where the variance all but decides, the bound on the SD serves as it is, and no interval is examined."""
        ones, holds = np.ones(len(met)), np.empty(len(met), dtype=bool)
        surely, possibly = self._deciding(first, ones)
        close = (possibly / surely - 1) * first[0] < _FEW_PATIENTS
        largest = np.where(met, surely / growth**2, possibly * growth**2)[close]
        bound = self._summed(np.where(met, last, first)[:, close], largest, largest, ones[close], quick=True)
        holds[close] = (self.goal.margin(bound) >= 0) == met[close]
        holds[~close] = super()._bound_holds(first[:, ~close], last[:, ~close], growth[~close], met[~close])
        return holds

    def _deciding(self, arm_sizes: Floats, widening: Floats) -> tuple[Floats, Floats]:
        """The goal is met up to the first variance, and missed above the second."""
        quantity = self.aim.quantity
        if isinstance(quantity, Length) and not quantity.follows_variance:
            least_size = (arm_sizes + [[arm.prior.size] for arm in self.arms]).min(axis=0)
            return deciding_variances(self.aim.wanted.edge * widening, least_size, quantity.level)
        return (self.aim.largest_variance * widening**2,) * 2

    def _summed(self, arm_sizes: Floats, surely: Floats, possibly: Floats, widening: Floats, quick: bool) -> Floats:
        windows = np.array([arm.counts.window(n) for arm, n in zip(self.arms, arm_sizes, strict=True)])
        highest = sum(map(RateArm.highest_variance, self.arms, arm_sizes, windows))
        chance, left = np.ones(len(widening)), np.flatnonzero(highest > surely)
        for group in groups(np.diff(windows[..., left], axis=1).max(axis=(0, 1)) + 1):
            at = left[group]
            pairs = _OutcomePairs(*sorted(map(_Outcomes, self.arms, arm_sizes[:, at]), key=lambda arm: arm.width))
            if np.array_equal(surely[at], possibly[at]):
                chance[at] = pairs.chance_outside(pairs.too_variable(surely[at]))
            else:
                chance[at] = self._exact_chance(pairs, surely[at], possibly[at], widening[at], quick)
        return chance

    def _exact_chance(
        self, pairs: _OutcomePairs, surely: Floats, possibly: Floats, widening: Floats, quick: bool
    ) -> Floats:
        """Between the deciding variances lie two stretches, whose intervals are examined where they matter."""
        assert isinstance(self.aim.quantity, Length)
        outer, inner = pairs.too_variable(surely), pairs.too_variable(possibly)
        least, most = pairs.chance_outside(outer), pairs.chance_outside(inner)
        wanted = (self.goal.margin(least) < 0) & (self.goal.margin(most) >= 0) | (not quick)
        keys = list(zip(pairs.listed.n[:, 0], pairs.other.n[:, 0], widening, strict=True))
        if (new := wanted & [key not in self._examined for key in keys]).any():
            level, lengths = self.aim.quantity.level, self.aim.wanted.edge * widening
            inner = np.where(inner[0] < inner[1], inner, outer[1])
            doubtful = np.array([[outer[0], inner[0]], [inner[1], outer[1]]])
            chance = least + sum(pairs.chance_within_length(each, new, level, lengths) for each in doubtful)
            self._examined.update((keys[row], chance[row]) for row in np.flatnonzero(new))
        return np.array([self._examined.get(*each) for each in zip(keys, (least + most) / 2, strict=True)])
