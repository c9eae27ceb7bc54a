"""Checks the normal approximation to a log ratio against the way in which the real data behave.

Whatever the method, the priors and the looks, the rule is summed up by the critical value of z that gives the design's
own chance under the approximation. The real chance is that of the score statistic passing the same value.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ssd_desktop.inputs.units import counted, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.model import material
from ssd_desktop.model.cautions import Caution, Grade, RealChance
from ssd_desktop.model.endpoints import RATIO, OddsRatio
from ssd_desktop.model.enrolment import RAREST
from ssd_desktop.model.rate_ratio import RateRatio
from ssd_desktop.model.time_to_event import TimeToEvent
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.roots import bisect
from ssd_desktop.probability.distributions import Point
from ssd_desktop.probability.normal import NormalFamily
from ssd_desktop.search.curve import Curve
from ssd_desktop.study.approximations.score_tests import ChiSquared, LogRank, NegativeBinomial, ScoreTest

_FURTHEST = math.log(RATIO.most)
_CELLS = np.linspace(0, 1, 49)
_TELLING = (1e-9, 1 - 1e-6)
"""Outside these, a chance is too near 0 or 1 to give back the critical value."""
_SIZES_TRIED = np.array([0.5, 0.7, 1, 1.4, 2, 2.8, 4])
"""As multiples of the trial's size. The critical value changes slowly, and is interpolated between them."""
_MOST_SIZES = 400


def about_the_trial(design: CheckedDesign, curve: Curve, n: int, trial: Mapping[str, Any]) -> Iterator[Caution]:
    if (test := _score_test(design.inputs)) is None:
        return
    check = RatioCheck(design.inputs, test, n)
    if not design.inputs.edges:
        yield from _information_cautions(check)
        return
    if design.inputs.criterion.required_chance is not None:
        yield from _chance_cautions(check, curve, trial["value"])
    elif by_chance := design.chance_curve():
        yield from _chance_cautions(check, by_chance, by_chance.evaluate(np.array([float(n)])).value[0])
    if error := trial.get("type_i_error"):
        yield from _error_cautions(check, error, trial.get("looks") or ())


def _score_test(inputs: Inputs) -> ScoreTest | None:
    """A bare log ratio does not say what it is of. With an SD of 2, it can only be of equal arms."""
    outcome, plan, family = inputs.outcome, inputs.plan, inputs.parameter.family
    if isinstance(outcome, TimeToEvent):
        return LogRank(outcome.per_treated, plan.event_probability)
    if isinstance(outcome, OddsRatio):
        return ChiSquared(outcome.per_treated, plan.event_probability or RAREST)
    if isinstance(outcome, RateRatio):
        return NegativeBinomial(outcome.per_treated, outcome.control_events, outcome.dispersion)
    if inputs.parameter.ratio and family == NormalFamily(2) and not plan.control_arm:
        return LogRank(1, plan.event_probability)
    return None


class RatioCheck:
    """Truths and margins are on the model's scale, which `_sign` turns into that of treatment over control."""

    def __init__(self, inputs: Inputs, test: ScoreTest, n: int) -> None:
        assert isinstance(inputs.parameter.family, NormalFamily)
        self.inputs, self.test, self.n, self._sd = inputs, test, n, inputs.parameter.family.sd
        self._sign = inputs.outcome.hazard_sign if isinstance(inputs.outcome, TimeToEvent) else 1
        self._edges = [(margin, 1 if above else -1) for margin, above in inputs.edges]

    @cached_property
    def _design_prior(self) -> tuple[Floats, Floats]:
        """Truths and their weights: cells across each part of the prior, and finer ones about each margin."""
        prior, reach = self.inputs.design_prior.resolve(self.inputs.parameter), 8 * self._sd / math.sqrt(self.n)
        if isinstance(prior, Point):
            return np.array([prior.value]), np.ones(1)
        ranges = [part.interval(0.9999) for _, part in prior.parts]
        ranges += [(margin - reach, margin + reach) for margin, _ in self._edges]
        ends = np.unique([lower + (upper - lower) * _CELLS for lower, upper in ranges])
        weights = np.diff(prior.cdf(ends))
        return ((ends[1:] + ends[:-1]) / 2)[weights > 0], weights[weights > 0] / weights.sum()

    def _all_met(self, chances: Sequence[Floats]) -> Floats:
        """Conditions that point opposite ways cannot both fail, unless they cannot both hold."""
        return np.maximum(1 - sum(1 - chance for chance in chances), 0) @ self._design_prior[1]

    def critical(self, size: float, chance: float) -> float:
        """The value that z must pass for the approximation to give this chance under the design prior."""
        return bisect(lambda z: chance - self.assumed_chance(np.array([size]), np.array([z]))[0], -40, 40)

    def assumed_chance(self, sizes: Floats, critical: Floats) -> Floats:
        leads = [side * (self._design_prior[0] - margin) / self._sd for margin, side in self._edges]
        return self._all_met([special.ndtr(np.outer(np.sqrt(sizes), lead) - critical[:, None]) for lead in leads])

    def real_chance(self, sizes: Floats, critical: Floats) -> Floats:
        truths = self._design_prior[0]
        return self._all_met([self._passing(truths, *edge, sizes, critical) for edge in self._edges])

    def real_error(self, size: float, critical: float, *, by_estimate: bool) -> float:
        """The larger over the margins. An estimate passes a bound when z against that bound is above 0."""
        errors = []
        for margin, side in self._edges:
            bound = margin + side * critical * self._sd / math.sqrt(size) * by_estimate
            needed = np.array([0 if by_estimate else critical])
            errors.append(self._passing(np.array([margin]), bound, side, np.array([float(size)]), needed)[0, 0])
        return max(errors)

    def variance_ratio(self) -> float:
        """The real variance of the estimate over that assumed, at the design prior's centre."""
        return 1 / max(self.test.information(float(self._turned(self.inputs.design_centre))) * self._sd**2, RAREST)

    def _passing(self, truths: Floats, margin: float, side: int, sizes: Floats, critical: Floats) -> Floats:
        return self.test.chance(self._turned(truths), float(self._turned(margin)), side * self._sign, sizes, critical)

    def _turned(self, values: Floats | float) -> Floats:
        return self._sign * np.clip(values, -_FURTHEST, _FURTHEST)

    def size_words(self, n: int) -> str:
        plan = self.inputs.plan
        patients = plan.total_enrolment(n) if plan.counts == "events" else None
        return counted(n, plan.counts) + (f" ({counted(patients, 'patients')})" if patients else "")

    def opening(self, how: str) -> str:
        size, ratio = counted(self.n, self.inputs.plan.counts), self.inputs.parameter.ratio
        return f"With {size}, the normal approximation to the log {ratio} is {how}"

    def mend(self, needed: int) -> str:
        other = ", or make the exact two-arm design" if self._edges and isinstance(self.test, ChiSquared) else ""
        return f"Choose a size of at least {counted(needed, self.inputs.plan.counts)}{other}."


def _chance_cautions(check: RatioCheck, curve: Curve, planned: float | None) -> Iterator[Caution]:
    if planned is None or not _TELLING[0] < planned < _TELLING[1]:
        return
    n = check.n
    real = float(check.real_chance(np.array([float(n)]), np.array([check.critical(n, planned)]))[0])
    if abs(planned - real) < material.LOST_CHANCE:
        return
    wanted = check.inputs.criterion.required_chance or planned
    needed, assumed = _sizes_needed(check, curve, wanted)
    lower = RealChance(real, f"the {check.test.name}") if real < planned else None
    short = needed is None or needed > n
    text = (
        f"{check.opening('too hopeful' if real < planned else 'too cautious')}. By the {check.test.name}, the chance "
        f"of meeting the goal is about {percent(real, 2)}, not {percent(planned, 2)}."
    )
    if needed:
        text += f" A chance of {percent(wanted, 2)} needs about {check.size_words(needed)}."
    if real < planned and short and (needed or math.inf) >= material.SIZE * (assumed or n):
        grade = Grade.GRAVE if planned - real >= material.GRAVELY_LOST_CHANCE else Grade.WARNING
        yield Caution(text, grade, mend=check.mend(needed or int(n * _SIZES_TRIED[-1])), lower_chance=lower)
    elif lower or real - planned >= material.NOTABLE_CHANCE:
        yield Caution(text, Grade.REMARK, lower_chance=lower)


def _sizes_needed(check: RatioCheck, curve: Curve, wanted: float) -> tuple[int | None, int | None]:
    """Really, and by the approximation: the sizes from which the chance is at least this, among those tried."""
    tried = np.unique(np.minimum(np.ceil(check.n * _SIZES_TRIED), max(curve.plan.largest, check.n)))
    values = zip(tried, curve.evaluate(tried).value, strict=True)
    known = [(size, value) for size, value in values if size == check.n or _TELLING[0] < value < _TELLING[1]]
    sizes = np.unique(np.geomspace(max(tried[0] / 4, 1), tried[-1], _MOST_SIZES).round().astype(float))
    critical = np.interp(sizes, [size for size, _ in known], [check.critical(*each) for each in known])

    def lasting(chances: Floats) -> int | None:
        short = np.flatnonzero(chances < wanted * (1 - 1e-9))
        return None if chances[-1] < wanted else int(sizes[short[-1] + 1 if len(short) else 0])

    return lasting(check.real_chance(sizes, critical)), lasting(check.assumed_chance(sizes, critical))


def _error_cautions(check: RatioCheck, planned: float, looks: Sequence[Mapping[str, Any]]) -> Iterator[Caution]:
    """The rule is printed as a bound on the estimate. At a look, the excess error adds to the whole trial's."""
    if not _TELLING[0] < planned < 0.5:
        return
    critical = -float(special.ndtri(planned))
    real = check.real_error(check.n, critical, by_estimate=True)
    if material.error(real, planned):
        yield Caution(
            f"Judged by a bound on its estimate, the trial has a type I error of about {percent(real, 2)}, not "
            f"{percent(planned, 2)}. By the {check.test.name}, which takes its variance from the data, the error is "
            f"about {percent(check.real_error(check.n, critical, by_estimate=False), 2)}.",
            mend="Analyse the trial with that test, or with the data's own likelihood.",
        )
        return
    stopped = np.cumsum([look["success"] for look in looks])
    for look, chance in zip(looks[: material.EARLY_LOOKS], stopped, strict=False):
        critical = check.critical(look["n"], max(chance, _TELLING[0]))
        real = planned + check.real_error(look["n"], critical, by_estimate=True) - special.ndtr(-critical)
        if chance and material.error(real, planned):
            yield Caution(
                f"The look at {counted(look['n'], check.inputs.plan.counts)} is too early for the normal "
                f"approximation. A stop for success on the estimate there takes the type I error to about "
                f"{percent(real, 2)}, from {percent(planned, 2)}.",
                path="interim.looks",
                mend="Look later, or do not stop for success so soon.",
            )
            return


def _information_cautions(check: RatioCheck) -> Iterator[Caution]:
    """For a goal with no margin. The priors keep their variance, so the size needed grows as the data's does.

    A split of n events has, on average, the information of n − 1.
    """
    needed = check.n * check.variance_ratio() + (check.inputs.plan.counts == "events")
    text = f"The information that the goal calls for takes about {check.size_words(math.ceil(needed))}."
    if needed >= material.SIZE * check.n:
        grade = Grade.GRAVE if needed >= material.GRAVE_SIZE * check.n else Grade.WARNING
        yield Caution(f"{check.opening('too hopeful')}. {text}", grade, mend=check.mend(math.ceil(needed)))
