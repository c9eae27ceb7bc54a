"""P(X − Y > d) after every pair of counts in two binomial arms, whose priors are mixtures of betas.

This is a fast path to the values of `beta_difference.chance_above`, for arms of up to some hundreds. For d ≥ 0,

    P(X − Y > d | x, y) = ∫ f(θ + d | x) F(θ | y) dθ    over 0 < θ < 1 − d,

with f the posterior density of X and F the posterior distribution function of Y. One set of Gauss–Legendre panels
serves every count, so the table is a product of two matrices. A posterior is prior × likelihood / marginal likelihood,
so a mixture costs no more than a single prior. With d = 0 there is often a plain sum instead: see `summed_table`.

Chances are good to 1e-11: see tests/numerics/test_beta_table.py.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from ssd_desktop.numerics.arrays import Floats, log_sum
from ssd_desktop.numerics.banded import from_three_logs
from ssd_desktop.numerics.interrupt import checkpoint

_ORDER = 16
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_LOG_WEIGHTS = np.log(_WEIGHTS)
_RUNNING = legendre.legval(_NODES, legendre.legint(np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1)), lbnd=-1))
"""Takes a function's values at the nodes of a panel to its integrals from the panel's start to each node."""
_SDS_PER_PANEL = 6
"""A safety factor, held by that test. On the angle 2 arcsin √θ, a posterior worth N patients has an SD of 1/√N."""
_GROWTH = 3.0
"""Of panels in a log tail: a safety factor too. Sixteen nodes follow an exponential over such a panel to 1e-12."""
_ROWS_AT_ONCE = 96
_NEGLIGIBLE_LOG = 30.0
"""exp(−30) is 1e-13."""


class BetaCounts(NamedTuple):
    """An arm: its prior's parts, its size, and the counts of successes to be tabled."""

    log_weights: Floats
    a: Floats
    b: Floats
    n: float
    successes: Floats

    def log_sequence(self, n: float, successes: Floats) -> Floats:
        """The prior's chance of one order of so many successes in n: Σ w B(a + s, b + n − s)/B(a, b)."""
        a, b = self.a[:, None], self.b[:, None]
        scales = self.log_weights[:, None] - special.betaln(a, b)
        return log_sum(scales + special.betaln(a + successes, b + (n - successes)))

    def posteriors(self, log_rate: Floats, log_rest: Floats, log_step: Floats) -> Floats:
        """A row for each count: the posterior density at each θ, times `exp(log_step)`."""
        a, b, failures = self.a[:, None], self.b[:, None], self.n - self.successes
        scales = self.log_weights[:, None] - special.betaln(a, b)
        prior = log_sum(scales + (a - 1) * log_rate + (b - 1) * log_rest)
        marginal = self.log_sequence(self.n, self.successes)
        ones = np.ones(len(marginal))
        logs = np.array([self.successes, failures, ones, -marginal]).T @ np.array(
            [log_rate, log_rest, prior + log_step, np.ones(len(prior))]
        )
        checkpoint()
        # Most nodes lie far from any one posterior. Those left out hold under exp(−45) each.
        return np.exp(logs, out=np.zeros(logs.shape), where=logs > -1.5 * _NEGLIGIBLE_LOG)


def node_count(size: float) -> int:
    """Roughly how many nodes serve posteriors that are worth so many patients."""
    return _ORDER * _panels(size)


def chance_table(x: BetaCounts, y: BetaCounts, d: float) -> Floats:
    """A row for each count in x, and a column for each in y."""
    if d < 0:
        return 1 - chance_table(y, x, -d).T
    size = max((arm.a + arm.b).max() + arm.n for arm in (x, y))
    least = (_least_rough_shape(np.append(*shapes), d) for shapes in ((x.a, y.a), (x.b, y.b)))
    log_share, log_other, log_step = _nodes(_panels(size), *least, d)
    log_width, log_d = math.log1p(-d), math.log(d) if d else -math.inf
    low, high, log_step = log_width + log_share, log_width + log_other, log_width + log_step
    of_x = x.posteriors(np.logaddexp(low, log_d), high, (log_step.reshape(-1, _ORDER) + _LOG_WEIGHTS).ravel())
    of_y = y.posteriors(low, np.logaddexp(high, log_d), log_step).reshape(-1, _ORDER)
    panels = (of_y @ _WEIGHTS).reshape(len(y.successes), -1)
    running = of_y @ _RUNNING
    running += (panels.cumsum(axis=1) - panels).reshape(-1, 1)
    below = running.reshape(len(y.successes), -1).T
    table = np.empty((len(x.successes), len(y.successes)))
    for top in range(0, len(table), _ROWS_AT_ONCE):
        checkpoint()
        some = of_x[top : top + _ROWS_AT_ONCE]
        matters = some.max(axis=0) > 0
        nodes = slice(matters.argmax(), len(matters) - matters[::-1].argmax())
        np.matmul(some[:, nodes], below[nodes], out=table[top : top + _ROWS_AT_ONCE])
    return table


def can_be_summed(x: BetaCounts, d: float) -> bool:
    """And quickly: the sum has a + n terms."""
    return d == 0 and len(x.a) == 1 and x.a[0] % 1 == 0 and x.a[0] <= x.n


def summed_table(x: BetaCounts, y: BetaCounts) -> Floats:
    """`chance_table` for d = 0, if X's prior is one Beta(a, b) with a whole (Altham 1969).

    After s successes in n, X is above θ as often as N = a + b + n − 1 patients, at the rate θ, have fewer than a + s
    successes. So P(X > Y) is the chance of that in N more patients of Y's arm:

        Σ over k < a + s of C(N, k) × P(one order of y + k successes in m + N)/P(one order of y in m).
    """
    more, k = x.a[0] + x.b[0] + x.n - 1, np.arange(x.a[0] + x.successes.max())
    log_ways = special.gammaln(more + 1) - special.gammaln(k + 1) - special.gammaln(more - k + 1)
    totals = np.arange(y.successes.min(), y.successes.max() + len(k))
    now, later = y.log_sequence(y.n, y.successes), y.log_sequence(y.n + more, totals)
    chances = from_three_logs(-now, log_ways, later, (y.successes - totals[0]).astype(np.int64))
    sums = chances(slice(None), slice(None)).cumsum(axis=1)
    return sums.T[(x.a[0] - 1 + x.successes).astype(np.int64)]


def _panels(size: float) -> int:
    return math.ceil(math.pi * math.sqrt(size) / _SDS_PER_PANEL) + 2


def _least_rough_shape(shapes: Floats, d: float) -> float | None:
    """Next to 0, a density is a power of s or of s + d. Whole powers are smooth in the angle, and so are halves of s.
    If all are such, None; otherwise the least shape."""
    return float(shapes.min()) if ((shapes if d else 2 * shapes) % 1).any() else None


@lru_cache(maxsize=32)
def _nodes(panels: int, a: float | None, b: float | None, d: float) -> Floats:
    """At each node of (0, 1): the logs of s, of 1 − s, and of ds for a unit of the panel's own coordinate."""
    width = math.pi / panels
    angles = width * (np.arange(panels)[:, None] + (_NODES + 1) / 2)
    even = np.log([np.sin(angles / 2) ** 2, np.cos(angles / 2) ** 2, np.sin(angles) * width / 4])
    first = _end(even[:, :1], width, a, d)
    last = _end(even[:, :1], width, b, d)[[1, 0, 2], ::-1, ::-1]
    return np.concatenate([first, even[:, 1:-1], last], axis=1).reshape(3, -1)


def _end(panel: Floats, width: float, least_shape: float | None, d: float) -> Floats:
    """The panel next to 0. A power that is rough in the angle is an exponential in log s. That is followed on panels of
    equal length down to d, and then on panels that treble in length until it is negligible."""
    if least_shape is None:
        return panel
    top = 2 * math.log(math.sin(width / 2))
    even = np.arange(0, max(top - math.log(d), 0) + 1 if d else 1, _GROWTH)
    growing = _GROWTH ** np.arange(math.ceil(math.log(_NEGLIGIBLE_LOG / min(least_shape, 1), _GROWTH)) + 1)
    edges = top - np.append(even, even[-1] + growing)[::-1]
    half = np.diff(edges)[:, None] / 2
    log_share = edges[:-1, None] + half * (_NODES + 1)
    return np.array([log_share, np.log1p(-np.exp(log_share)), log_share + np.log(half)])
