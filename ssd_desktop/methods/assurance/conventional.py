"""The size that a significance test would need, set beside this design's, like for like.

Both are sizes for the same power at the same true values: the means of the design priors, and any SD as planned. Both
have a first size with that power, and a size from which every larger one has it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np
from scipy import special

from ssd_desktop.methods.assurance.engine.beliefs import Certainty, Truth, conjugate_belief
from ssd_desktop.methods.assurance.engine.curves import sized, success_curve
from ssd_desktop.methods.assurance.engine.trial import Trial, probit
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.model.plan import LARGEST_N, Plan
from ssd_desktop.model.rule import HIGHEST_THRESHOLD, Claim, Condition, ObrienFlemingSuccess, PosteriorSuccess, Rule
from ssd_desktop.numerics.arrays import Floats, Ints
from ssd_desktop.numerics.boundaries import crossings
from ssd_desktop.numerics.roots import bisect, bracketed_roots
from ssd_desktop.probability.likelihood import CountLikelihood, Numbers
from ssd_desktop.probability.normal import NormalFamily
from ssd_desktop.search.curve import TIE
from ssd_desktop.search.search import Found, search

_USUAL_POWER = 0.8


class NoComparison(Enum):
    """Why no conventional size would be a fair comparison."""

    NO_EFFECT = auto()
    """The expected effect is not where the claims need it, or too near a margin for a trial of a million."""
    NO_TEST = auto()
    """The level is a half or more, or the power asked for is no more than the level."""
    DUAL_CRITERION = auto()
    """Success also needs an effect that is large enough, which a test does not ask."""
    LOOKS = auto()
    """No standard group-sequential design stops as this one does, with the same type I error."""


@dataclass(frozen=True)
class Conventional:
    test: str
    level: float
    """One-sided. For equivalence, that of the main margin's test."""
    power: float
    n: int
    n_first: int
    own_trial: Trial | None
    """This design at the same true values and power, unless the answer itself is that."""

    @cached_property
    def own(self) -> Found | None:
        """This design's sizes to set beside these; None if they are the answer's own. It takes a search."""
        return search(success_curve(self.own_trial, self.power), LARGEST_N) if self.own_trial else None


def conventional(inputs: SuccessInputs, power: float | None = None) -> Conventional | NoComparison:
    """For this power, or else the chance that the design asks for."""
    trial, rule, power = inputs.trial, inputs.rule, power or inputs.criterion.required_chance or _USUAL_POWER
    threshold = rule.threshold or 1 - (rule.held_error or 0)
    if len(rule.claims) > len(rule.null_margins) or len(rule.claims) > 2:
        return NoComparison.DUAL_CRITERION
    if any(each.bound <= max(0.5, 1 - power) for each in rule.conditions(threshold)):
        return NoComparison.NO_TEST
    lower, upper = rule.wanted_effects
    if not lower < inputs.expected_effect < upper:
        return NoComparison.NO_EFFECT
    design_name = _group_sequential_name(rule)
    if design_name is None:
        return NoComparison.LOOKS
    treated, *control = inputs.expected_values
    truth = trial.known(np.array([treated]), sum(control))
    reference = conjugate_belief(trial.likelihood, inputs.parameter.family.reference)
    own = replace(trial, design=truth, sd_df=math.inf)
    fixed = replace(own, rule=Rule(rule.claims, threshold), x=reference, y=trial.y and reference)
    name = inputs.parameter.family.test_name(bool(control), bool(rule.main.margin), trial.estimated_sd)
    if inputs.parameter.ratio == "hazard ratio":
        name = "log-rank test (Schoenfeld's formula)"
    if trial.counted and (control or design_name):
        name = name if control else "z test"
        n = n_first = _by_normal_approximation(fixed, treated, sum(control), power)
    else:
        found = search(success_curve(_ExactTest(**vars(fixed)) if trial.counted else fixed, power), LARGEST_N)
        n, n_first = found.n or math.inf, found.n_first or math.inf
    if design_name:
        n = n_first = n * _inflation(rule, power)
    if n > LARGEST_N:
        return NoComparison.NO_EFFECT
    name = ("two one-sided tests, each a " if len(rule.claims) > 1 else "") + name + design_name
    same = all(isinstance(arm, Certainty | None) for arm in trial.design) and math.isinf(trial.sd_df)
    is_answer = same and inputs.criterion.required_chance is not None
    return Conventional(name, 1 - threshold, power, _whole(n), _whole(n_first), None if is_answer else own)


def _whole(size: float) -> int:
    return max(math.ceil(size * (1 - 1e-12)), 1)


def _group_sequential_name(rule: Rule) -> str | None:
    """Words to follow the test's name; None if the looks are those of no standard design."""
    if not rule.schedule.values:
        return ""
    if rule.futility or rule.held_error is None or not rule.schedule.fractions or len(rule.claims) > 1:
        return None
    if isinstance(rule.success, ObrienFlemingSuccess):
        return " with O'Brien–Fleming boundaries"
    return " with Pocock boundaries" if rule.success == PosteriorSuccess() else None


def _inflation(rule: Rule, power: float) -> float:
    """The largest size of the group-sequential test over that of the fixed one (Jennison and Turnbull 2000).

    It is the square of the ratio of the effects that they detect at one size, so large that its fractions are exact.
    """
    assert rule.held_error is not None
    family, plain = NormalFamily(math.sqrt(LARGEST_N)), replace(rule, claims=(Claim(0, True),), no_go=None)
    likelihood = family.likelihood(0)
    zero = Truth(Certainty(likelihood, np.zeros(1)), None)
    trial = Trial(likelihood, plain, Plan(), conjugate_belief(likelihood, family.reference), None, zero)
    large = sized(trial, LARGEST_N)
    threshold = large.threshold() or HIGHEST_THRESHOLD
    fixed = special.ndtri(1 - rule.held_error) + special.ndtri(power)

    def excess(_: Ints, effects: Floats) -> Floats:
        return probit(large.endings(threshold, trial.known(effects, 0)).any_success) - probit(power)

    return float(bracketed_roots(excess, np.array([fixed]), np.array([fixed + 4]), 1e-6)[0] / fixed) ** 2


def _by_normal_approximation(trial: Trial, treated: float, control: float, power: float) -> float:
    """Each one-sided test has the power Φ((δ √n − z σ₀)/σ₁), where δ is how far the effect lies beyond its margin, and
    σ₀ and σ₁ are the estimate's SDs for n = 1 on the margin and as expected. Two must both succeed."""
    likelihood, rule = trial.likelihood, trial.rule
    assert isinstance(likelihood, CountLikelihood) and rule.threshold is not None
    effect = float(trial.effect(np.array(treated), control))

    def power_of(test: Condition) -> Callable[[float], float]:
        if trial.y:
            null, expected = likelihood.test_variances(treated, control, test.margin, trial.plan.per_treated or 1)
        else:
            null, expected = likelihood.variance(test.margin), likelihood.variance(treated)
        needed, sd = special.ndtri(test.bound) * math.sqrt(null), math.sqrt(max(expected, 1e-300))
        return lambda n: special.ndtr((abs(effect - test.margin) * math.sqrt(n) - needed) / sd)

    powers = [power_of(test) for test in rule.conditions(rule.threshold)]

    def excess(log_n: float) -> float:
        failing = sum(1 - each(math.exp(log_n)) for each in powers)
        return 1 - failing - power

    return math.exp(bisect(excess, 0, math.log(2 * LARGEST_N)))


class _ExactTest(Trial):
    """One arm of counts, in which a condition is met if its one-sided p-value is at most 1 less its bound."""

    def cuts(self, condition: Condition, n: Numbers, m: Numbers, y: Floats, guess: Floats | None = None) -> Floats:
        likelihood, level, sizes = self.likelihood, (1 - condition.bound) * (1 + TIE), n + 0 * y
        assert isinstance(likelihood, CountLikelihood)
        null = Certainty(likelihood, np.array([condition.margin]))
        # Above, the first count with P(X ≥ count) ≤ level passes. Below, the first with P(X ≤ count) > level fails.
        z, shift = (probit(1 - level), 0) if condition.above else (probit(level), 1)

        def evidence(rows: Ints, counts: Floats) -> Floats:
            return probit(1 - null.at_least(sizes[rows], counts + shift)) - z

        return crossings(evidence, likelihood.result_near(condition.margin, sizes, z), likelihood.most(sizes))
