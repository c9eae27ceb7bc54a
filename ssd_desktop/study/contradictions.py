"""Inputs that are each possible, but hardly together."""

import math
from collections.abc import Iterator

from ssd_desktop.inputs.paths import number_at
from ssd_desktop.inputs.units import Unit, figure, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.model.endpoints import RATIO, time_unit
from ssd_desktop.model.event_outcomes import EventCount
from ssd_desktop.model.priors.historical import Historical, Studies
from ssd_desktop.model.rate_ratio import RateRatio
from ssd_desktop.model.time_to_event import HazardRatio, SurvivalRate, TimeToEvent
from ssd_desktop.numerics.roots import bisect
from ssd_desktop.probability.distributions import Point
from ssd_desktop.probability.normal import NormalFamily
from ssd_desktop.search.curve import TIE
from ssd_desktop.study.earlier_sds import pooled_sd, study_nodes

_USUAL_FOLLOW_UP = (0.2, 2)
"""As a multiple of the time at which survival percentages are given."""
_SAME_UNIT = (0.25, 10)
"""The average follow-up over a stated time. It is near 1 or 2, and years taken for months move it 12 times."""
_FURTHEST_FOLLOW_UP = 1e6
_OTHER_SD = 1.2
"""A factor, which moves the size by 44%."""
_MOST_YEARS = 10
_LONG_COUNTING, _MANY_EVENTS = 10, 10
"""A follow-up in months beside a yearly rate is usually 12 or more, and gives 12 times the events."""
_YEARS_OF_COUNTING = 6
"""Six months is a common follow-up, and few trials count each patient's events for over five years."""
_LOWEST_RATIO = 0.4
"""Up to here, a ratio is more likely a reduction that was typed in its place. It is a judgement."""
_MOST_SDS = 1.5
"""An effect of 0.8 SD is usually counted as large. This is a judgement of where a slip is the likelier."""


def contradictions(design: CheckedDesign) -> Iterator[Caution]:
    inputs = design.inputs
    if isinstance(inputs.outcome, SurvivalRate) and inputs.event_probability:
        yield from _event_share(inputs, inputs.outcome, inputs.event_probability)
    if isinstance(family := inputs.parameter.family, NormalFamily) and not inputs.parameter.ratio:
        yield from _standard_error_for_sd(inputs, family.sd) if inputs.edges else ()
        yield from _sd_unlike_the_studies(design, family.sd)
    if inputs.control_arm and inputs.parameter.name == "mean":
        yield from _difference_for_one_arm(inputs)
    if inputs.edges and inputs.parameter.unit == RATIO:
        yield from _change_for_ratio(inputs)
    if inputs.recruitment:
        yield from _units_of_time(design)
    if isinstance(inputs.outcome, RateRatio):
        yield from _long_counting(design, inputs.outcome.control_rate, inputs.outcome.exposure)
    if isinstance(inputs.outcome, EventCount):
        yield from _long_counting(design, inputs.design_centre, inputs.outcome.exposure)
    if inputs.cluster and not inputs.cluster.icc:
        yield Caution(
            "The intracluster correlation is 0, so no allowance is made for the clusters.",
            path="cluster.icc",
            mend="An estimate of 0 from a small study is usually chance. Use a value from a large one.",
        )


def _standard_error_for_sd(inputs: Inputs, sd: float) -> Iterator[Caution]:
    effect = inputs.design_centre - sum(arm.design.centre for arm in inputs.arms[1:])
    sds = min(effect - edge if above else edge - effect for edge, above in inputs.edges) / sd
    if sds > _MOST_SDS:
        yield Caution(
            f"The expected effect is {figure(sds, 2)} SDs clear of what must be shown, which few trials find.",
            path=f"{inputs.endpoint_key}.sd",
            mend="Check that the SD is between patients. A standard error in its place gives far too small a trial."
            + " Check too that both arms are given alike: as changes, or as final values." * bool(inputs.control_arm),
        )


def _sd_unlike_the_studies(design: CheckedDesign, sd: float) -> Iterator[Caution]:
    studies, pooled = study_nodes(design.tree), pooled_sd(design.tree)
    stated = [own for study in studies if (own := number_at(study.value, "sd", 0))]
    if stated and not min(stated) / _OTHER_SD <= sd <= max(stated) * _OTHER_SD:
        several = any(each.number for each in studies)
        theirs = " to ".join(dict.fromkeys([figure(min(stated)), figure(max(stated))]))
        yield Caution(
            f"The SD is taken to be {figure(sd)}, but in the earlier stud{'ies' if several else 'y'} it was {theirs}.",
            path=f"{design.inputs.endpoint_key}.sd",
            mend="Check that it is an SD, not a variance or a standard error, and in the same unit.",
        )
    elif pooled > _OTHER_SD * sd:
        yield Caution(
            f"The SD is taken to be {figure(sd)}, but pooled over the earlier patients it was {figure(pooled)}.",
            path=f"{design.inputs.endpoint_key}.sd",
            mend="Use the pooled SD, unless your patients will be more alike than those were.",
        )


def _difference_for_one_arm(inputs: Inputs) -> Iterator[Caution]:
    """A difference between two arms of n/2 has four times the variance of one mean of n."""
    treated, control = inputs.stated_arms
    suspects = [(treated, "design", control), (treated, "analysis", control), (control, "design", treated)]
    for arm, role, other in suspects:
        if isinstance(getattr(arm, role), Historical | Studies) and other.design.resolve(inputs.parameter) == Point(0):
            own, zero = ("control", "treatment") if arm.prefix else ("treatment", "control")
            yield Caution(
                f"The earlier patients are all taken to have been on {own}, and the mean on {zero} to be exactly 0. "
                "If their result is a difference between two arms, it is only half as precise as that makes it.",
                path=f"{arm.prefix}{role}_prior",
                mend="Give each arm its own patients and mean, or state the difference by its confidence interval.",
            )
            return


def _change_for_ratio(inputs: Inputs) -> Iterator[Caution]:
    """A margin that itself asks for a benefit, as a vaccine's does, shows that a large effect is meant."""
    ratio = inputs.parameter.stated(inputs.design_centre)
    if ratio <= _LOWEST_RATIO * (1 + TIE) and all(edge >= 0 and not above for edge, above in inputs.edges):
        yield Caution(
            f"The {inputs.parameter.name} is expected to be {figure(ratio)}: {percent(1 - ratio)} lower on treatment, "
            "which few trials find.",
            path="design_prior",
            mend=f"If you mean {percent(ratio)} lower, enter {figure(1 - ratio)}.",
        )


def _event_share(inputs: Inputs, outcome: SurvivalRate, stated: float) -> Iterator[Caution]:
    """With constant hazards, survival S at one time is S^f after f times as long."""
    treated, controls = inputs.parameter.stated(inputs.design_centre), outcome.per_treated

    def share(multiple: float) -> float:
        return 1 - (treated**multiple + controls * outcome.control_survival**multiple) / (1 + controls)

    reach = math.log(_FURTHEST_FOLLOW_UP)
    multiple = math.exp(bisect(lambda log: share(math.exp(log)) - stated, -reach, reach))
    if _USUAL_FOLLOW_UP[0] <= multiple <= _USUAL_FOLLOW_UP[1]:
        return
    how_long = "until every one has had it" if stated == 1 else f"for {figure(multiple, 2)} times as long"
    yield Caution(
        f"By the time of the survival percentages, {percent(share(1))} of patients will have had an event, not "
        f"{percent(stated, 6)}. That share needs patients to be followed {how_long}; otherwise the number to enrol is "
        f"{'too small' if multiple > 1 else 'too large'}.",
        Grade.WARNING,
        "event_probability",
        "Correct the share, or give the recruitment and follow-up in its place.",
    )


def _units_of_time(design: CheckedDesign) -> Iterator[Caution]:
    """A hazard ratio's control median may lie far beyond the trial, since it only stands for a rate."""
    outcome, plan = design.inputs.outcome, design.inputs.plan
    assert plan.recruitment is not None
    what, time = "median survival" + " on control" * isinstance(outcome, TimeToEvent), math.log(2) / plan.hazards[-1]
    if isinstance(outcome, SurvivalRate) and outcome.time:
        what, time = "time of the survival percentages", outcome.time
    average = plan.recruitment.duration / 2 + plan.recruitment.follow_up
    unit = time_unit(design.stated)
    show = unit.show
    if average > _SAME_UNIT[1] * time or (average < _SAME_UNIT[0] * time and not isinstance(outcome, HazardRatio)):
        yield Caution(
            f"Patients are followed for {show(average)} on average, but the {what} is {show(time)}.",
            path="recruitment.follow_up",
            mend="Check that all the times are in one unit.",
        )
    elif _is_years(unit) and max(plan.recruitment.duration, plan.recruitment.follow_up) > _MOST_YEARS:
        yield Caution(
            f"The trial lasts {show(plan.recruitment.length)}.",
            path="recruitment.duration",
            mend="Check that the recruitment and the follow-up are in years, not months.",
        )


def _is_years(unit: Unit) -> bool:
    return unit.name.lower().startswith("y")


def _long_counting(design: CheckedDesign, rate: float, follow_up: float) -> Iterator[Caution]:
    unit = time_unit(design.stated)
    many = follow_up >= _LONG_COUNTING and rate * follow_up > _MANY_EVENTS
    if many or (_is_years(unit) and follow_up >= _YEARS_OF_COUNTING):
        yield Caution(
            f"A patient is followed for {unit.show(follow_up)}, and is expected to have {figure(rate * follow_up)} "
            "events in that time.",
            path=f"{design.inputs.endpoint_key}.exposure",
            mend="Check that the rate and the follow-up are in one unit of time.",
        )
