"""The chance of success at the end, as the analysis posterior predicts it at a look.

chance(x, y) = Σ over final control results y′ of P(y′ | y) P(the final x′ is in the region of success at y′ | x)
"""

import math
from collections.abc import Callable

import numpy as np

from ssd_desktop.methods.assurance.engine.beliefs import ConjugateBelief
from ssd_desktop.methods.assurance.engine.lattices import Lattice, chances_ahead, every_count
from ssd_desktop.methods.assurance.engine.regions import Region, changes
from ssd_desktop.methods.assurance.engine.trial import Trial, probit
from ssd_desktop.numerics.arrays import Bools, Floats, Ints
from ssd_desktop.numerics.banded import Banded
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.numerics.roots import bracketed_roots
from ssd_desktop.probability.likelihood import EstimateLikelihood
from ssd_desktop.search.curve import TIE

_CELLS_AT_ONCE = 100_000
_ROOT_TOLERANCE = 1e-5
"""In steps of the lattice, each of which holds a chance of at most a fifth."""


class Forecast:
    """From a look's results, x and y, to a final analysis with n treated, whose `controls` have those results."""

    def __init__(self, trial: Trial, x: Lattice, y: Lattice, n: float, controls: Lattice, tail: float) -> None:
        self._prior, self._x, self._y, self._n = trial.x, x, y, n
        self._ahead_y = chances_ahead(trial.y, y, controls, tail)
        self._ahead_x: tuple[Floats, Banded] | None = None
        alike = trial.x is trial.y and (x.n, n) == (y.n, controls.n) and np.array_equal(x.results, y.results)
        if trial.counted and alike:
            self._ahead_x = controls.results, self._ahead_y
        elif trial.counted:
            counts = results_ahead(trial.x, x, n, 1, tail)
            self._ahead_x = counts.results, chances_ahead(trial.x, x, counts, tail)

    @property
    def size(self) -> int:
        return self._ahead_y.size + (self._ahead_x[1].size if self._ahead_x else 0)

    def region(self, success: Region, bound: float) -> Region:
        """The look's results whose chance meets the bound. `success` has a column for each final control result."""
        edge = bound * (1 - TIE)
        return region_where(self._meets(success, edge), lambda x, columns: self._at(x, columns, success), edge, self._x)

    def _meets(self, success: Region, edge: float) -> Bools:
        meets = np.empty((len(self._x), len(self._y)), dtype=bool)
        if self._ahead_x is None:
            height = max(_CELLS_AT_ONCE // success.lower.size, 1)
            for rows in (slice(top, top + height) for top in range(0, len(self._x), height)):
                checkpoint()
                meets[rows] = edge <= (self._ahead_y @ self._ending_in(self._x.results[rows, None], success).T).T
            return meets
        counts, ahead = self._ahead_x
        ends = counts.searchsorted([success.lower[0], success.upper[0]])
        for rows, reached, chances in ahead.blocks:
            checkpoint()
            below = np.zeros((len(chances), chances.shape[1] + 1))
            chances.cumsum(axis=1, out=below[:, 1:])
            at_ends = below.take(ends - reached.start, 1, mode="clip")
            within = (at_ends[:, 1] - at_ends[:, 0]).T
            meets[rows] = edge <= (self._ahead_y @ within).T
        return meets

    def _at(self, x: Floats, columns: Ints, success: Region) -> Floats:
        """For estimates: the chance at pairs of a result and the number of a control result."""
        chance = np.empty(len(x))
        for rows, reached, chances in self._ahead_y.blocks:
            own = np.flatnonzero((columns >= rows.start) & (columns < rows.stop))
            chance[own] = np.vecdot(
                chances[columns[own] - rows.start], self._ending_in(x[own, None], success.take(reached))
            )
        return chance

    def _ending_in(self, x: Floats, success: Region) -> Floats:
        """For estimates: the chance, from each of a column of results, of ending within each column of the region."""
        likelihood, t, more = self._prior.likelihood, self._x.n, self._n - self._x.n
        assert isinstance(likelihood, EstimateLikelihood)
        weights, a, b = self._prior.posterior(t, x)

        def reaching(ends: Floats) -> Floats:
            if not np.isfinite(ends).any():
                return (ends < 0) + 0.0 * x
            return (weights * likelihood.predicted_at_least(a, b, more, likelihood.needed(t, x, more, ends))).sum(
                axis=0
            )

        return reaching(success.lower[0]) - reaching(success.upper[0])


def region_where(meets: Bools, chance: Callable[[Floats, Ints], Floats], edge: float, x: Lattice) -> Region:
    """Where a chance is at least `edge`, from a table of that. Between estimates, the place is found from the chance
    at pairs of a result and a column."""
    columns, rows = changes(meets)
    ends = np.concatenate([[-np.inf], x.results[1:], [np.inf]])[rows]
    if isinstance(x.likelihood, EstimateLikelihood) and (inner := np.flatnonzero(np.isfinite(ends))).size:
        ends[inner] = bracketed_roots(
            lambda which, results: probit(chance(results, columns[inner[which]])) - probit(edge),
            x.results[rows[inner] - 1],
            x.results[rows[inner]],
            _ROOT_TOLERANCE * x.step,
        )
    return Region.between(columns, ends, meets.shape[1])


def results_ahead(prior: ConjugateBelief | None, now: Lattice, n: float, step: float, tail: float) -> Lattice:
    """The results of n patients that the posterior predicts from any of these, but for a chance of about `tail`."""
    if prior is None or now.n == n:
        return now
    likelihood, ends, more = prior.likelihood, now.results[[0, -1]], n - now.n
    if few := every_count(likelihood, n):
        return few
    weights, a, b = np.broadcast_arrays(*prior.posterior(now.n, ends))
    values = likelihood.quantile(a, b, np.array([tail, 1 - tail]))
    later = likelihood.result_near(values, more, np.array([-1, 1]) * math.sqrt(-2 * math.log(tail)))
    final = likelihood.pooled(now.n, ends, more, later) if isinstance(likelihood, EstimateLikelihood) else ends + later
    lowest, highest = final[weights[:, 0] > tail, 0].min(), final[weights[:, 1] > tail, 1].max()
    return Lattice.spanning(likelihood, n, lowest, highest, step)
