"""The random-effects model of several studies, and its prediction for one more, by quadrature.

Each study's true value θᵢ, and the next one's θ, are drawn from N(μ, τ²). With likelihoods Lᵢ, a half-normal prior on τ
and a normal or flat prior on μ,

    p(μ, τ | data) ∝ p(μ) p(τ) Πᵢ ∫ Lᵢ(θᵢ) N(θᵢ; μ, τ²) dθᵢ,
    p(θ | data) = ∬ N(θ; μ, τ²) p(μ, τ | data) dμ dτ.

Each of the three integrals is a Gauss–Legendre rule over the range in which its integrand matters.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from ssd_desktop.numerics.arrays import Floats, Ints
from ssd_desktop.numerics.batches import in_batches
from ssd_desktop.numerics.mixture_fit import Tabulated
from ssd_desktop.numerics.roots import bracketed_roots

_NEGLIGIBLE = 18.0
"""A density matters until its log has fallen this far. For a normal one that is 6 SDs, which leaves out 2e-9."""
_FIRST_REACH = 8.0
"""In SDs of a normal approximation: 6, and 2 more for its error. A range that proves too short is widened."""

# The sizes of the rules are safety factors, held by the tests against sums over a plain grid.
_NODES, _WEIGHTS = legendre.leggauss(32)
_STUDY_NODES, _STUDY_WEIGHTS = legendre.leggauss(12)
_EVEN = (np.arange(200) + 0.5) / 100 - 1
_TO_EVEN = (legendre.legvander(_EVEN, len(_NODES) - 1) @ np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1))).T
"""From a polynomial's values at `_NODES` to its values at `_EVEN`."""
_PLACES = 128
_LEAST_WEIGHT = 1e-11
"""Of a term of the prediction. There are 6,400, so those left out weigh under 1e-7 together."""
_MOST_STEPS = 100
_CELLS = 4096
"""The most values of (μ, τ, study) to work on at once."""


@dataclass(frozen=True)
class StudyLikelihoods(ABC):
    """What each study says of its own true value."""

    result: Floats
    """Events, or an estimate."""
    extent: Floats
    """The patients or the exposure in which the events were seen, or the estimate's standard error."""

    @abstractmethod
    def estimates(self) -> tuple[Floats, Floats]:
        """Each study's estimate and standard error. For counts they are rough, and only say where to look."""

    @abstractmethod
    def log_marginals(self, mu: Floats, tau: Floats) -> Floats:
        """log ∫ Lᵢ(θ) N(θ; μ, τ²) dθ, but for a constant: from columns of μ and τ, to a column for each study."""


class NormalStudies(StudyLikelihoods):
    def estimates(self) -> tuple[Floats, Floats]:
        return self.result, self.extent

    def log_marginals(self, mu: Floats, tau: Floats) -> Floats:
        variance = self.extent**2 + tau**2
        return -((self.result - mu) ** 2 / variance + np.log(variance)) / 2


class _CountStudies(StudyLikelihoods):
    """log L(θ) = events × θ − extent × A(θ), where A is the family's cumulant function."""

    @abstractmethod
    def _cumulant(self, theta: Floats) -> Floats: ...

    @abstractmethod
    def _moments(self, theta: Floats) -> tuple[Floats, Floats]:
        """A′ and A″: the mean and variance of the events for each unit of extent."""

    def log_marginals(self, mu: Floats, tau: Floats) -> Floats:
        """The integrand is log-concave in d = θ − μ, and is integrated outwards from its peak on either side."""

        def height(d: Floats) -> Floats:
            return self.result * (mu + d) - self.extent * self._cumulant(mu + d) - (d / tau) ** 2 / 2

        def slope_and_bend(d: Floats) -> tuple[Floats, Floats]:
            mean, variance = self._moments(mu + d)
            return self.result - self.extent * mean - d / tau**2, self.extent * variance + 1 / tau**2

        # Newton's method. As |A‴| ≤ A″, a step of log(1 + |Newton's step|) never passes the peak.
        estimate, se = self.estimates()
        peak = (estimate - mu) * tau**2 / (tau**2 + se**2)
        for _ in range(_MOST_STEPS):
            slope, bend = slope_and_bend(peak)
            peak = peak + np.sign(slope) * np.log1p(np.abs(slope / bend))
            if not (slope**2 > 1e-4 * bend).any():
                break
        top = height(peak)

        # Newton's method again, on the log of the fall, for how far the integrand matters. That need only be rough.
        reach = np.array([-1.0, 1.0])[:, None, None] * np.sqrt(2 * _NEGLIGIBLE / bend)
        for _ in range(3):
            fall = np.maximum(top - height(peak + reach), 1)
            step = np.log(fall / _NEGLIGIBLE) * fall / (slope_and_bend(peak + reach)[0] * reach)
            reach = reach * np.maximum(1 + step, 1 / 4)
        heights = np.exp(height(peak + np.multiply.outer((_STUDY_NODES + 1) / 2, reach)) - top)
        return top + np.log((np.tensordot(_STUDY_WEIGHTS, heights, 1) * np.abs(reach)).sum(axis=0) / tau)


class BinomialStudies(_CountStudies):
    """Events among patients, where θ is the log odds."""

    def estimates(self) -> tuple[Floats, Floats]:
        events, others = self.result + 0.5, self.extent - self.result + 0.5
        return np.log(events / others), np.sqrt(1 / events + 1 / others)

    def _cumulant(self, theta: Floats) -> Floats:
        return np.maximum(theta, np.log1p(np.exp(np.minimum(theta, 40))))  # Past 40, log(1 + eˣ) is x.

    def _moments(self, theta: Floats) -> tuple[Floats, Floats]:
        rate = special.expit(theta)
        return rate, rate * (1 - rate)


class PoissonStudies(_CountStudies):
    """Events in an exposure, where θ is the log of their rate."""

    def estimates(self) -> tuple[Floats, Floats]:
        return np.log((self.result + 0.5) / self.extent), (self.result + 0.5) ** -0.5

    def _cumulant(self, theta: Floats) -> Floats:
        return np.exp(np.minimum(theta, 300))  # Short of overflow, and far past any likely rate.

    def _moments(self, theta: Floats) -> tuple[Floats, Floats]:
        rate = self._cumulant(theta)
        return rate, rate


@dataclass(frozen=True)
class Prediction:
    """The next study's true value, as a sum of normal densities: a row for each τ, and a column for each μ."""

    weights: Floats
    means: Floats
    sds: Floats
    between_study_sd: float
    """The posterior median of τ."""

    def tabulated(self) -> Tabulated:
        """By the trapezium rule in the inverse hyperbolic sine, which follows both a sharp peak and wide tails."""
        sharpest = np.argmax(self.weights.sum(axis=1) > 1e-3)
        peak = np.average(self.means[sharpest], weights=self.weights[sharpest])
        offsets = np.hypot(self.means[sharpest] - peak, self.sds[sharpest])
        unit = np.average(offsets, weights=self.weights[sharpest])
        weights, means, sds = self._terms()
        reach = sds * np.sqrt(2 * np.log(weights / _LEAST_WEIGHT))
        lowest, highest = (math.asinh((end - peak) / unit) for end in (np.min(means - reach), np.max(means + reach)))
        t = np.linspace(lowest, highest, _PLACES)
        places = peak + unit * np.sinh(t)
        heights, bends = weights / sds, -0.5 / sds**2
        density = np.array([np.exp(np.maximum((x - means) ** 2 * bends, -500)) @ heights for x in places])
        shares = density * np.cosh(t)
        return Tabulated(places, density / math.sqrt(2 * math.pi), shares / shares.sum())

    def _terms(self) -> tuple[Floats, Floats, Floats]:
        kept = self.weights > _LEAST_WEIGHT
        return self.weights[kept], self.means[kept], np.broadcast_to(self.sds, kept.shape)[kept]

    def quantiles(self, chances: Floats) -> Floats:
        weights, means, sds = self._terms()
        mean = weights @ means
        sd = math.sqrt(weights @ ((means - mean) ** 2 + sds**2))
        odds = np.sqrt(chances / (1 - chances))

        def excess(rows: Ints, x: Floats) -> Floats:
            """As normal deviates, which are nearly linear in x."""
            below = special.ndtr((x[:, None] - means) / sds) @ weights
            return special.ndtri(below.clip(1e-15, 1 - 1e-15)) - special.ndtri(chances[rows])

        # By Cantelli's inequality, each quantile lies between these.
        return bracketed_roots(excess, mean - sd / odds, mean + sd * odds, 1e-6 * sds.min())


def predict(studies: StudyLikelihoods, heterogeneity: float, mu_sd: float = math.inf) -> Prediction:
    """τ is half-normal with the scale `heterogeneity`, and μ is N(0, `mu_sd`²)."""
    estimate, se = studies.estimates()

    def rough_mu(tau: Floats) -> tuple[Floats, Floats]:
        """The mean and SD of μ given τ, which are exact for normal likelihoods."""
        precisions = 1 / (se**2 + tau[:, None] ** 2)
        total = precisions.sum(axis=1) + mu_sd**-2
        return precisions @ estimate / total, total**-0.5

    def log_joint(mu: Floats, tau: Floats) -> Floats:
        likelihood = studies.log_marginals(mu[:, None], tau[:, None]).sum(axis=1)
        return likelihood - (mu / mu_sd) ** 2 / 2 - (tau / heterogeneity) ** 2 / 2

    def over_mu(tau: Floats) -> _Bells:
        def at(rows: Ints, mu: Floats) -> Floats:
            return in_batches(log_joint, _CELLS // len(se) + 1, mu.ravel(), tau[rows].repeat(len(_NODES)))

        centre, sd = rough_mu(tau)
        return _Bells.find(at, centre - _FIRST_REACH * sd, centre + _FIRST_REACH * sd)

    # τ = unit × sinh(u). Well below this unit τ makes no difference, and above it only its logarithm does.
    unit = min(heterogeneity, rough_mu(np.zeros(1))[1][0])
    given_tau: _Bells

    def log_posterior(_: Ints, u: Floats) -> Floats:
        nonlocal given_tau
        given_tau = over_mu(unit * np.sinh(u[0]))
        return given_tau.log_totals() + np.log(np.cosh(u[0]))

    highest = np.arcsinh([_FIRST_REACH * heterogeneity / unit])
    over_tau = _Bells.find(log_posterior, np.zeros(1), highest, floor=0)
    (u,), (shares,) = over_tau.on_even_grid()
    median = unit * math.sinh(np.interp(0.5, np.cumsum(shares) - shares / 2, u))
    tau_weights = _WEIGHTS * special.softmax(over_tau.logs[0])
    return _prediction(unit * np.sinh(over_tau.places(_NODES)[0]), tau_weights / tau_weights.sum(), given_tau, median)


def _prediction(tau: Floats, tau_weights: Floats, given_tau: "_Bells", median: float) -> Prediction:
    """A sum of normals on a grid of μ ripples by 2 exp(−2π² SD²/step²), which is 3e-5 for an SD of 3/4 of a step.

    Where τ is less, that SD stands in for it, and the grid is drawn in so that the variance stays exact. Where it is
    ten steps or more, every fourth μ serves as well.
    """
    mu, shares = given_tau.on_even_grid()
    shares = shares * ((tau[:, None] < 10 * (mu[:, 1:2] - mu[:, :1])) | (np.arange(len(_EVEN)) % 4 == 1))
    shares /= shares.sum(axis=1, keepdims=True)
    mean = (shares * mu).sum(axis=1, keepdims=True)
    variance = (shares * (mu - mean) ** 2).sum(axis=1, keepdims=True)
    sds = np.maximum(tau[:, None], 0.75 * (mu[:, 1:2] - mu[:, :1]))
    means = mean + (mu - mean) * np.sqrt(1 - (sds**2 - tau[:, None] ** 2) / variance)
    return Prediction(tau_weights[:, None] * shares, means, sds, median)


@dataclass(frozen=True)
class _Bells:
    """Densities, one in each row, by their logs at the Gauss–Legendre nodes of the range in which they matter."""

    lower: Floats
    upper: Floats
    logs: Floats

    @classmethod
    def find(
        cls, log_density: Callable[[Ints, Floats], Floats], lower: Floats, upper: Floats, floor: float = -math.inf
    ) -> "_Bells":
        """A range is widened while the density matters at an end, and cut down while much of it is empty.

        It is cut too if it runs far over a cliff, which a polynomial could not follow.
        """
        bells, rows = cls(lower, upper, np.empty((len(lower), len(_NODES)))), np.arange(len(lower))
        for _ in range(_MOST_STEPS):
            places = bells.places(_NODES)[rows]
            bells.logs[rows] = logs = log_density(rows, places).reshape(places.shape)
            fall = logs.max(axis=1, keepdims=True) - logs
            matters, width = fall < _NEGLIGIBLE, (upper - lower)[rows]
            ends = np.column_stack([lower[rows], places, upper[rows]])
            cut = np.take_along_axis(ends, np.column_stack([matters.argmax(1), -1 - matters[:, ::-1].argmax(1)]), 1).T
            kept = (cut[1] - cut[0]) / width
            wasteful = (kept < 0.6) | (kept < 1) & (fall.max(axis=1) > 100 * _NEGLIGIBLE)
            # The test for widening is a little laxer than that for cutting, so that they do not take turns.
            short = (fall[:, [0, -1]] < _NEGLIGIBLE - 2).T & [lower[rows] > floor, upper[rows] > floor]
            wider = np.maximum([lower[rows] - short[0] * width, upper[rows] + short[1] * width], floor)
            start, stop = np.where(short.any(axis=0), wider, cut)
            moved = short.any(axis=0) | wasteful
            if not moved.any():
                return bells
            rows = rows[moved]
            lower[rows], upper[rows] = start[moved], stop[moved]
        raise ArithmeticError("The posterior has no peak.")

    def places(self, nodes: Floats) -> Floats:
        return self.lower[:, None] + (self.upper - self.lower)[:, None] * (nodes + 1) / 2

    def log_totals(self) -> Floats:
        top = self.logs.max(axis=1)
        return top + np.log(np.exp(self.logs - top[:, None]) @ _WEIGHTS * (self.upper - self.lower))

    def on_even_grid(self) -> tuple[Floats, Floats]:
        """Evenly spaced places and their shares of the probability, by interpolating the log density."""
        return self.places(_EVEN), special.softmax((self.logs - self.logs.max(axis=1)[:, None]) @ _TO_EVEN, axis=1)
