"""The curve that suits a trial, and that of one with looks or a held error."""

import math

import numpy as np

from ssd_desktop.methods.assurance.engine.averaging import FINEST
from ssd_desktop.methods.assurance.engine.endings import SizedTrial
from ssd_desktop.methods.assurance.engine.fixed_curve import SuccessCurve
from ssd_desktop.methods.assurance.engine.limit import at_limit
from ssd_desktop.methods.assurance.engine.looks import ROUGH_TAIL, WithLooks
from ssd_desktop.methods.assurance.engine.one_analysis import WithoutLooks
from ssd_desktop.methods.assurance.engine.trial import Trial, probit
from ssd_desktop.methods.assurance.engine.work import Workload
from ssd_desktop.methods.assurance.engine.workings import Workings
from ssd_desktop.model.plan import LARGEST_N
from ssd_desktop.model.rule import Claim
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.search.curve import Curve, Goal, SearchPlan, Values, faded_size

_NEARLY_HELD, _ROUGHLY_HELD = 1e-4, 0.1
"""The most and least closely that a quick threshold holds the error, as shares of that."""
_CLEAR_BY = 20
"""A quick value is at least this many times its own error from the target."""
_MOST_LANDMARKS = 20
_SWAYED = 2
"""A normal deviate. Once the priors add less, a curve that is going to dip has begun to fall visibly."""


def success_curve(trial: Trial, probability: float | None) -> Curve:
    """With no `probability`, the expectation."""
    if probability is not None and (trial.rule.schedule.values or trial.rule.held_error is not None):
        return RuleCurve(trial, probability)
    return SuccessCurve(trial, probability)


def sized(trial: Trial, n: int, *, exact: bool = True, workings: Workings | None = None) -> SizedTrial:
    if trial.rule.schedule.looks(n):
        return WithLooks(trial, n, exact=exact, workings=workings)
    return WithoutLooks(trial, n, FINEST if exact else _NEARLY_HELD / 10)


def _size_of_sway(trial: Trial) -> float:
    """The priors' size, or more if they lie so far beyond a margin that they outlast it.

    A prior worth k, at Δ from the margin, adds kΔ/(σ√n) to the deviate of T. That can hold the chance of success at 1
    long after n has passed k, and hide a dip. So the size is doubled until results on a margin no longer look sure.
    """

    def sways(claim: Claim, n: float) -> bool:
        m, control = trial.plan.control_size(int(n)), np.array([trial.null_control(claim.margin)])
        x = trial.likelihood.result_near(trial.treated_value(control, np.array([claim.margin])), n, 0)
        y = trial.likelihood.result_near(control, m, 0) if trial.y else control
        return probit(trial.chance_above(n, x, m, y, claim.margin))[0] * (1 if claim.above else -1) > _SWAYED

    size = trial.prior_size
    while (n := math.ceil(faded_size(size))) < LARGEST_N and any(sways(claim, n) for claim in trial.rule.claims):
        size *= 2
    return size


class RuleCurve(Curve):
    """With looks, or a threshold that is found at each size. No bound on its teeth is known."""

    def __init__(self, trial: Trial, probability: float) -> None:
        self._trial, self._work = trial, Workload(trial)
        self.goal = Goal(probability, large=True)
        self._last_threshold: float | None = None
        self._distances = {1: math.inf}
        schedule = trial.rule.schedule
        # The curve drops where a look of fixed size first comes in.
        after_looks = [] if schedule.fractions else [int(look) + 1 for look in schedule.values]
        self.plan = SearchPlan(
            step=1.4,
            prior_size=_size_of_sway(trial),
            landmarks=after_looks[:: -(1 + len(after_looks) // _MOST_LANDMARKS)],
            batch=8,
            budget=600_000,
            exhaustive=1000 if schedule.values else 400,
            horizon=True,
            largest=self._work.largest,
        )
        endless = at_limit(trial)
        threshold = endless.threshold()
        self.limit = 0.0 if threshold is None else float(endless.endings(threshold, trial.design).any_success[0])
        if trial.without_variation:
            self.limit = math.nan

    def evaluate(self, sizes: Floats, *, quick: bool = False) -> Values:
        """NaN where no threshold holds the type I error."""
        values, workings = np.full(len(sizes), np.nan), Workings()
        for place, n in enumerate(sizes.astype(int).tolist()):
            checkpoint()
            if n <= self.plan.largest:
                values[place] = self._quickly(n, workings) if quick else self._exactly(n)
        return Values(values, np.zeros(len(sizes)), np.ones(len(sizes)))

    def _exactly(self, n: int) -> float:
        trial = sized(self._trial, n)
        threshold = trial.threshold()
        return math.nan if threshold is None else trial.success(threshold, self._trial.design)[0]

    def _quickly(self, n: int, workings: Workings) -> float:
        """An error that is out by some share of itself moves its normal deviate, and so the power's, by about as much
        or less. So it is held only as closely as the distance from the target needs."""
        trial, target = sized(self._trial, n, exact=False, workings=workings), self.goal.threshold
        distance = self._distances[min(list(self._distances), key=lambda size: abs(math.log(size / n)))]
        while True:
            close = min(max(distance / _CLEAR_BY / 2, _NEARLY_HELD), _ROUGHLY_HELD) * bool(self._trial.rule.held_error)
            threshold = trial.threshold(self._last_threshold, close)
            if threshold is None:
                return math.nan
            endings, self._last_threshold = trial.endings(threshold, self._trial.design), threshold
            value = endings.any_success[0]
            distance = self._distances[n] = float(abs(probit(value) - probit(target)))
            if distance >= _CLEAR_BY * close or close <= _NEARLY_HELD:
                break
        # Each arm at each look leaves out two tails, and so does its bridge.
        doubt = 8 * ROUGH_TAIL * len(endings.sizes) + min(close, _NEARLY_HELD) / 2
        return self._exactly(n) if abs(value - target) < doubt else value

    def effort(self, sizes: Floats) -> float:
        return self._work.effort(sizes)
