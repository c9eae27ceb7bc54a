"""Yes or no for each patient. The parameter is the rate, and its priors are betas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ssd_desktop.numerics import beta_difference, beta_table
from ssd_desktop.numerics.arrays import Floats, clipped
from ssd_desktop.numerics.beta_table import BetaCounts
from ssd_desktop.numerics.counts import BetaBinomial
from ssd_desktop.numerics.roots import bisect
from ssd_desktop.probability.distributions import Beta, Distribution
from ssd_desktop.probability.family import Family, WeightedStudy
from ssd_desktop.probability.likelihood import ROUNDING, CountLikelihood, Numbers, Parts, bernstein_reach
from ssd_desktop.probability.link_scales import LogOdds

_TABLED_PER_PAIR = 400_000
_MOST_PAIRS = 6
"""A table of the first so many densities takes as long as a boundary does for one pair of parts, and the second bounds
its memory. They affect only which way the same values are found."""


@dataclass(frozen=True)
class BinomialFamily(Family):
    conjugate = Beta
    summary_keys = ("n", "events")
    summary_words = "each study's size and how many had the outcome"
    reference_formula = "Beta(1, 1)"
    reference_name = "uniform"
    bounds = (0.0, 1.0)

    @property
    def reference(self) -> Beta:
        return Beta(1, 1)

    @property
    def link_scale(self) -> LogOdds:
        return LogOdds()

    def centred(self, centre: float, size: float) -> Beta:
        return Beta.worth(centre, size)

    def with_sd(self, centre: float, sd: float) -> Beta:
        """The variance is μ(1 − μ)/(a + b + 1)."""
        if sd >= (most := math.sqrt(centre * (1 - centre))):
            raise ValueError(f"With this mean, the SD of a rate must be below {100 * most:.3g}%.")
        return Beta.worth(centre, centre * (1 - centre) / sd**2 - 1)

    def vague(self, centre: float) -> Beta:
        return self.reference

    def power_prior(self, studies: Sequence[WeightedStudy]) -> Beta:
        size = sum(study.weight * study.n for study in studies)
        events = sum(study.weight * study.events for study in studies)
        return Beta(1 + events, 1 + size - events)

    def likelihood(self, centre: float) -> "BinomialLikelihood":
        return BinomialLikelihood()

    def neighbourhood(self, centre: float) -> tuple[float, float]:
        """From a ninth of the odds to nine times them, to two figures."""
        ends = special.expit(special.logit(np.clip(centre, 1e-6, 1 - 1e-6)) + math.log(9) * np.array([-1, 1]))
        lowest, highest = (float(f"{end:.2g}") if end < 0.5 else 1 - float(f"{1 - end:.2g}") for end in ends)
        return lowest, highest

    def test_name(self, two_arms: bool, with_margin: bool, estimated_sd: bool) -> str:
        if not two_arms:
            return "exact binomial test"
        return "z test of two proportions " + ("(Farrington–Manning)" if with_margin else "(pooled variance)")


@dataclass(frozen=True)
class BinomialLikelihood(CountLikelihood):
    """The result is the number of patients with the outcome, and Beta(a, b) becomes Beta(a + that, b + the rest)."""

    cost_apart = 20

    def parameters(self, prior: Distribution) -> tuple[float, float]:
        assert isinstance(prior, Beta)
        return prior.a, prior.b

    def worth(self, a: Floats, b: Floats) -> Floats:
        return a + b

    def updated(self, a: Floats, b: Floats, n: Numbers, result: Floats) -> tuple[Floats, Floats]:
        return a + result, b + (n - result)

    def chance_above(self, a: Floats, b: Floats, value: Numbers) -> Floats:
        return 1 - special.betainc(a, b, clipped(value, 0, 1))

    def quantile(self, a: Floats, b: Floats, chance: Numbers) -> Floats:
        return special.betaincinv(a, b, chance)

    def log_ways(self, n: Numbers, result: Floats) -> Floats:
        return special.gammaln(n + 1) - special.gammaln(result + 1) - special.gammaln(n - result + 1)

    def log_chance(self, value: Numbers, n: Numbers, result: Floats) -> Floats:
        return self.log_ways(n, result) + special.xlogy(result, value) + special.xlog1py(n - result, -value)

    def log_predicted(self, a: Floats, b: Floats, n: Numbers, result: Floats) -> Floats:
        return self.log_ways(n, result) + self.log_sequence(a, b, n, result)

    def log_sequence(self, a: Floats, b: Floats, n: Numbers, result: Floats) -> Floats:
        return special.betaln(*self.updated(a, b, n, result)) - special.betaln(a, b)

    def at_least(self, value: Numbers, n: Numbers, result: Floats) -> Floats:
        return special.betainc(result, n + 1 - result, value)

    def predicted_at_least(self, a: Floats, b: Floats, n: Numbers, result: Floats) -> Floats:
        """For a prior's parts, along the first axis."""
        priors = zip(a.flat, b.flat, strict=True)
        return 1 - np.array([BetaBinomial(*prior).cdf(np.asarray(n), result - 1) for prior in priors])

    def estimate(self, n: Numbers, result: Floats) -> Floats:
        return result / n

    def result_near(self, value: Numbers, n: Numbers, z: Numbers) -> Floats:
        rate = clipped(value, 0, 1)
        return clipped(n * rate + bernstein_reach(n * rate * (1 - rate), z), 0, n)

    def alike(self, first: float, second: float) -> bool:
        return abs(first - second) <= ROUNDING

    def most(self, n: Numbers) -> Floats:
        return np.asarray(n)

    def chance_apart(self, a_x: Floats, b_x: Floats, a_y: Floats, b_y: Floats, effect: float) -> Floats:
        return beta_difference.chance_above(a_x, b_x, a_y, b_y, effect)

    def table_apart(self, x: Parts, n: float, y: Parts, m: float, results_y: Floats, effect: float) -> Floats | None:
        nodes = beta_table.node_count(max((x.a + x.b).max() + n, (y.a + y.b).max() + m))
        if abs(effect) >= 1 or nodes * (n + len(results_y)) > _TABLED_PER_PAIR * min(len(x.a) * len(y.a), _MOST_PAIRS):
            return None
        arms = BetaCounts(*x, n, np.arange(n + 1)), BetaCounts(*y, m, results_y)
        if beta_table.can_be_summed(arms[0], effect):
            return beta_table.summed_table(*arms)
        return beta_table.chance_table(*arms, effect)

    def variance(self, value: float) -> float:
        return max(value * (1 - value), 0)

    def test_variances(self, treated: float, control: float, margin: float, per_treated: float) -> tuple[float, float]:
        """Under the null, it is at the likeliest pair of rates on the margin (Farrington and Manning 1990)."""

        def falling_likelihood(rate: float) -> float:
            other = rate + margin
            return (other - treated) * self.variance(rate) + per_treated * (rate - control) * self.variance(other)

        rate = bisect(falling_likelihood, max(-margin, 0), min(1 - margin, 1))
        null, expected = (
            self.variance(x) + self.variance(y) / per_treated for x, y in ((rate + margin, rate), (treated, control))
        )
        return null, expected
