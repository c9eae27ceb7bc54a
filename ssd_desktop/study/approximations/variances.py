"""Variances that a design takes as known, or leaves a part out of."""

import math
from collections.abc import Iterator

from scipy import special

from ssd_desktop.inputs.paths import join
from ssd_desktop.inputs.units import counted, figure, percent
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.model import material
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.model.endpoints import KnownSd, OddsRatio
from ssd_desktop.model.event_outcomes import EventCount
from ssd_desktop.model.rate_ratio import RateRatio
from ssd_desktop.model.uncertain_sd import Measurement

_LEVEL = 0.025
_Z = float(-special.ndtri(_LEVEL))
FEW = _Z**2 / 2 / (material.SIZE - 1)
"""Estimating a variance costs z²/2 patients or clusters (Guenther 1981), which is material below 20 of them."""
_MODEST_DISPERSION = 0.5
_DISPERSION_TO_WARN_OF = 1.25
"""Of the size. The dispersion is only an example, so the bar is higher than for an error that is known."""
_SD_PER_EVENT = 2
_NOT_BY_SIZE_ALONE = (
    "If their risks differ, a larger size is not enough: the analysis must allow for it too, or its interval is too "
    "narrow and any type I error is above that stated."
)


def about_the_outcome(inputs: Inputs) -> Iterator[Caution]:
    outcome, plan = inputs.outcome, inputs.plan
    if isinstance(outcome, OddsRatio) and plan.event_probability is None:
        yield Caution(
            "The size assumes a rare event. If a fifth of the patients have it, a quarter more events are needed, "
            "and if half do, twice as many.",
            path="event_probability",
            mend="Give the share of patients with an event.",
        )
    if isinstance(outcome, KnownSd) and inputs.parameter.ratio and not plan.control_arm:
        yield from _bare_log_ratio(outcome.sd, plan.event_probability or 0, join(inputs.endpoint_key, "sd"))
    if isinstance(outcome, RateRatio) and not outcome.dispersion:
        means = [outcome.control_events * inputs.parameter.stated(inputs.design_centre), outcome.control_events]
        mend = "Give the overdispersion that earlier trials found."
        yield from _no_overdispersion(means, outcome.per_treated, join(inputs.endpoint_key, "dispersion"), mend)
    if isinstance(outcome, EventCount):
        means = [arm.design.centre * outcome.exposure for arm in inputs.arms]
        mend = "A ratio of rates allows for it." if plan.control_arm else _NOT_BY_SIZE_ALONE
        yield from _no_overdispersion(means, plan.per_treated or 1, inputs.endpoint_key, mend)


def _bare_log_ratio(sd: float, share: float, path: str) -> Iterator[Caution]:
    """The SD for each event is at least 2 for a hazard ratio, and 2/√(1 − p) for an odds ratio."""
    if material.SIZE * sd**2 <= _SD_PER_EVENT**2:
        yield Caution(
            f"The SD for each event is {figure(sd, 6)}, but that of a log hazard or odds ratio is at least 2.",
            path=path,
            mend="Check it, or state the outcome as a hazard ratio or an odds ratio.",
        )
    elif share < 1 and (factor := _SD_PER_EVENT**2 / (1 - share) / sd**2) >= material.SIZE:
        yield Caution(
            f"The SD of {figure(sd, 6)} for each event suits a hazard ratio. An odds ratio, with {percent(share)} of "
            f"patients having the event, would need {figure(factor, 2)} times as many events.",
            Grade.REMARK,
        )


def _no_overdispersion(means: list[float], controls: float, path: str, mend: str) -> Iterator[Caution]:
    """An arm with a share w of the patients adds (1/μ + k)/w to the variance of the log rate or ratio."""
    weights = [1, 1 / controls][: len(means)]
    factor = 1 + _MODEST_DISPERSION * sum(weights) / sum(w / mean for w, mean in zip(weights, means, strict=True))
    if factor >= material.SIZE:
        yield Caution(
            "The size assumes that every patient in an arm runs the same risk of events (no overdispersion). With a "
            f"modest dispersion of {_MODEST_DISPERSION}, about {figure(factor, 2)} times as many would be needed.",
            Grade.WARNING if factor >= _DISPERSION_TO_WARN_OF else Grade.REMARK,
            path,
            mend,
        )


def about_the_size(inputs: Inputs, n: int) -> Iterator[Caution]:
    plan, outcome = inputs.plan, inputs.outcome
    arms = 2 if plan.per_treated else 1
    if not plan.cluster and plan.counts == "patients" and (patients := plan.total(n)) < FEW:
        few, more = f"which matters with only {counted(patients, 'patients')}", math.ceil(_Z**2 / 2)
        if isinstance(outcome, KnownSd) and not (isinstance(outcome, Measurement) and outcome.estimated):
            yield Caution(
                f"The SD is taken as known, {few}. {estimating('It', patients - arms)}",
                path=join(inputs.endpoint_key, "sd"),
                mend=f"Unless it really is known, use an SD that is estimated or uncertain, or add {more} patients.",
            )
        elif isinstance(outcome, RateRatio) and outcome.dispersion:
            yield Caution(
                f"The overdispersion is taken as known, {few}. {estimating('It', patients - arms)}",
                path=join(inputs.endpoint_key, "dispersion"),
                mend=f"Add {more} patients, and analyse the trial by a method for small samples.",
            )


def estimating(what: str, df: int) -> str:
    """By Student's t."""
    if df < 1:
        return f"{what} could not be estimated from so few."
    wider, error = -special.stdtrit(df, _LEVEL) / _Z - 1, special.stdtr(df, -_Z)
    return (
        f"{what} is uncertain if estimated from so few: a 95% interval is then {percent(wider, 2)} wider, and a test "
        f"at {percent(_LEVEL)} that ignores this has a type I error of {percent(error, 2)}."
    )
