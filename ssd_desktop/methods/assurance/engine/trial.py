"""A trial as the mathematics sees it, and the results at which its posterior meets a condition."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_

import numpy as np
from scipy import special

from ssd_desktop.methods.assurance.engine.beliefs import Belief, Certainty, ConjugateBelief, Truth
from ssd_desktop.methods.assurance.engine.regions import Region
from ssd_desktop.model.plan import Plan
from ssd_desktop.model.rule import Condition, Rule
from ssd_desktop.numerics.arrays import Floats, Ints, clipped
from ssd_desktop.numerics.batches import in_batches
from ssd_desktop.numerics.boundaries import crossings
from ssd_desktop.numerics.roots import rising_roots
from ssd_desktop.probability.likelihood import CountLikelihood, EstimateLikelihood, Likelihood, Numbers
from ssd_desktop.search.curve import TIE

_PAIRS_AT_ONCE = 20_000
_OWN_RANGE = 3e-4
"""A part of a prior bears on the results within 4 SDs of its own: exp(−4²/2)."""
_NARROW = 8
"""A polynomial through 13 or more nodes across a range is sure to see a feature wider than an eighth of it."""


@dataclass(frozen=True, eq=False)
class Trial:
    """`x` and `y` are the analysis priors, and one object if they are alike. `bounds` are those of an arm's true value.

    With `estimated_sd`, the analysis of normal results estimates their SD. If its `sd_df` is finite, the true SD is
    uncertain too: the likelihood's, over the root of a χ² with those degrees of freedom divided by them.
    """

    likelihood: Likelihood
    rule: Rule
    plan: Plan
    x: ConjugateBelief
    y: ConjugateBelief | None
    design: Truth
    expected_control: float = 0.0
    bounds: tuple[float, float] = (-math.inf, math.inf)
    estimated_sd: bool = False
    sd_df: float = math.inf

    @property
    def counted(self) -> bool:
        return isinstance(self.likelihood, CountLikelihood)

    @property
    def pairs(self) -> int:
        """Of the analysis priors' parts."""
        return len(self.x.parts.a) * (len(self.y.parts.a) if self.y else 1)

    @property
    def prior_size(self) -> float:
        """The n at which each arm has a patient, and as many as its analysis prior is worth."""
        share = self.plan.per_treated if self.y and self.plan.per_treated else 1.0
        return max(self.x.worth, self.y.worth / share if self.y else 0, 1 / share)

    @property
    def without_variation(self) -> bool:
        """Both true values are surely at the same end of their range, as a margin has it: the priors then decide."""
        known = {float(arm.known[0]) if isinstance(arm, Certainty) else None for arm in self.design}
        return len(known) == 1 and known <= set(self.bounds) and any(not claim.margin for claim in self.rule.claims)

    def known(self, treated: Floats, control: Numbers) -> Truth:
        """Cases in which these are the arms' true values."""
        treated, control = np.broadcast_arrays(treated, control)
        return Truth(Certainty(self.likelihood, treated), self.y and Certainty(self.likelihood, control))

    def treated_value(self, control: Numbers, effect: Numbers) -> Floats:
        return clipped(self.likelihood.shifted(control, effect) if self.y else effect, *self.bounds)

    def effect(self, treated: Numbers, control: Numbers) -> Floats:
        return self.likelihood.effect(treated, control) if self.y else np.asarray(treated)

    def null_control(self, margin: float) -> float:
        """The expected control value, or the nearest one that leaves room for this effect."""
        return float(np.clip(self.expected_control, *self.possible_controls(margin))) if self.y else 0.0

    def possible_controls(self, effect: float) -> tuple[float, float]:
        """The range of the control's true values that leave room for this effect."""
        lowest, highest = self.likelihood.shifted(np.array(self.bounds), -effect).clip(*self.bounds)
        return lowest, highest

    @cached_property
    def null(self) -> Truth:
        """A case for each margin of the type I error."""
        margins = self.rule.null_margins
        controls = np.array([self.null_control(each) for each in margins])
        return self.known(self.treated_value(controls, np.array(margins)), controls)

    def chance_above(self, n: Numbers, x: Floats, m: Numbers, y: Floats, margin: float) -> Floats:
        """The posterior chance that the effect is above the margin. It rises with x, and falls with y."""
        return chance_apart(self.x, n, x, self.y, m, y, margin) if self.y else self.x.above(n, x, margin)

    def cuts(self, condition: Condition, n: Numbers, m: Numbers, y: Floats, guess: Floats | None = None) -> Floats:
        """For each control result, the treatment's at which the condition starts to be met, or stops."""
        likelihood, needed = self.likelihood, probit(cut_level(condition))
        n, m, y = np.broadcast_arrays(n, m, y)
        if guess is None or not np.isfinite(guess).all():
            value = self.treated_value(likelihood.estimate(m, y) if self.y else 0, condition.margin)
            rough = likelihood.result_near(value, n, needed * (np.sqrt(1 + n / m) if self.y else 1))
            guess = rough if guess is None else np.where(np.isfinite(guess), guess, rough)

        def evidence(rows: Ints, x: Floats) -> Floats:
            return probit(self.chance_above(n[rows], x, m[rows], y[rows], condition.margin)) - needed

        if isinstance(likelihood, CountLikelihood):
            return crossings(evidence, guess, likelihood.most(n))
        assert isinstance(likelihood, EstimateLikelihood)
        return rising_roots(evidence, guess, likelihood.spread / np.sqrt(n))

    def region(self, conditions: tuple[Condition, ...], n: Numbers, m: Numbers, y: Floats) -> Region:
        return reduce(and_, (Region.beyond(self.cuts(each, n, m, y), each.above) for each in conditions))

    def features(self, n: Numbers, m: Numbers, margins: list[float], truth: Truth | None = None) -> Floats:
        """Pairs of control results, between which a boundary may bend, or the chance of passing it may change.

        They are those that each part of a mixture predicts, or of the `truth`. The treatment's are moved by a margin.
        """
        likelihood, z = self.likelihood, math.sqrt(-2 * math.log(_OWN_RANGE))
        mixtures = [arm if arm and len(arm.parts.a) > 1 else None for arm in (self.x, self.y)]
        treated, control = ([each for each in arm if each] for arm in zip(mixtures, truth or (None, None), strict=True))
        ranges = [own_ranges(each, m) for each in control]
        for each in treated:
            values = likelihood.estimate(n, own_ranges(each, n))
            outward = np.array([-z, z])[:, None, None]
            ranges += [likelihood.result_near(likelihood.shifted(values, -margin), m, outward) for margin in margins]
        width = max(np.size(n), truth.cases if truth else 1)
        return np.concatenate([np.empty((2, 0, width)), *(each + np.zeros(width) for each in ranges)], axis=1)


def chance_apart(
    x: ConjugateBelief, n: Numbers, results_x: Floats, y: ConjugateBelief, m: Numbers, results_y: Floats, effect: float
) -> Floats:
    """Σ w_i v_j P(effect of x's part i against y's part j is above this one), with the posterior weights w and v."""

    def mixed(n: Numbers, results_x: Floats, m: Numbers, results_y: Floats) -> Floats:
        (w, a_x, b_x), (v, a_y, b_y) = x.posterior(n, results_x), y.posterior(m, results_y)
        return (w[:, None] * v * x.likelihood.chance_apart(a_x[:, None], b_x[:, None], a_y, b_y, effect)).sum(
            axis=(0, 1)
        )

    given, most = (n, results_x, m, results_y), _PAIRS_AT_ONCE // (len(x.parts.a) * len(y.parts.a))
    together = np.broadcast(*given)
    if together.size <= most:
        ones = np.ones((1,) * together.ndim)  # Both arms' results need as many axes, for the parts to go before them.
        return mixed(n, results_x * ones, m, results_y * ones)
    return in_batches(mixed, most, *(each.ravel() for each in np.broadcast_arrays(*given))).reshape(together.shape)


def cut_level(condition: Condition) -> float:
    """The posterior chance above the margin at which the condition turns. Equality meets, to a relative 1e-9."""
    edge = condition.bound * (1 - TIE)
    return edge if condition.above else 1 - edge


def probit(chance: Numbers) -> Floats:
    """A posterior chance as a normal deviate, which is nearly linear in the result. Within 1e-12 of 0 or 1 is noise."""
    return special.ndtri(clipped(chance, 1e-12, 1 - 1e-12))


def own_ranges(belief: Belief, n: Numbers) -> Floats:
    """The lowest and the highest results on which each part bears: an array of shape (2, parts, cases)."""
    return np.array(belief.part_ranges(n, _OWN_RANGE))


def panel_edges(lowest: Floats, highest: Floats, features: Floats, shares: Floats, *, whole: bool) -> Floats:
    """A row for each case: its range, cut at these shares and about each narrow feature. Counts end one further on."""
    highest = highest + whole
    narrow = (features[1] - features[0]) * _NARROW < highest - lowest
    marks = np.where(narrow, features, lowest)[:, narrow.any(axis=1)].reshape(-1, len(narrow.T)).clip(lowest, highest)
    edges = np.sort(np.vstack([marks, lowest + (highest - lowest) * shares[:, None] + 0 * narrow.sum(axis=0)]).T)
    return np.round(edges) if whole else edges
