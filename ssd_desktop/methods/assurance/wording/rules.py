"""The results at which the trial succeeds or is given up, as a monitoring committee will see them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scipy import special

from ssd_desktop.inputs.scale import LogLink, Scale
from ssd_desktop.inputs.units import counted, figure, listed
from ssd_desktop.methods.assurance.boundaries import Boundary, BoundaryRow, ResultRange, boundaries
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.methods.assurance.wording.terms import (
    NEVER,
    bare_number,
    bound_words,
    claim_words,
    control_words,
    digits_for,
    having,
    with_its_unit,
)
from ssd_desktop.model.endpoints import RATIO
from ssd_desktop.model.rule import (
    ObrienFlemingSuccess,
    PosteriorSuccess,
    Predicted,
    Requirement,
    RisingFutility,
    StoppingRule,
)

Ranges = tuple[ResultRange, ...]
ANY_RESULT = (ResultRange(None, None),)
_MOST_BOUNDS_LISTED = 8
_MOST_LOOKS_LISTED = 20
_NAMED_RULES: dict[type, str] = {
    ObrienFlemingSuccess: " (O'Brien and Fleming 1979)",
    RisingFutility: " (BOP2; Zhou, Lee and Yuan 2017)",
}


def result_scale(design: SuccessInputs) -> Scale:
    """Of an estimate. A trial that was planned on medians or on survival is still analysed by its hazard ratio."""
    scale = design.effects
    return replace(scale, name=scale.ratio, unit=RATIO, link=LogLink()) if scale.inverts_ratio else scale


def result_name(design: SuccessInputs) -> str:
    if not design.effects.link.rising:
        return "estimated median (log 2 × total time observed ÷ events)"
    if not design.trial.counted:
        return f"estimated {result_scale(design).name}" + " (treatment minus control)" * bool(design.control)
    what = f"patients with {having(design)}" if design.parameter.is_share else "events"
    return f"number of {what}" + " on treatment" * bool(design.control)


def depends_on_control(design: SuccessInputs) -> bool:
    """Without it, one bound on the difference serves whatever the control arm's mean is."""
    return bool(design.control) and (design.trial.counted or any(arm.analysis.effective_size for arm in design.arms))


def _hazard_ratio(scale: Scale, stated: float) -> float:
    """An extreme boundary can round to a survival of 0 or 1, from which there is no way back."""
    return math.exp(-scale.to_model(min(max(stated, 1e-300), 1 - 1e-16 if scale.unit.percent else math.inf)))


def shown_boundaries(trial: Operating, most_rows: int = 1) -> list[Boundary]:
    """The `boundaries`, with estimates on the `result_scale`."""
    design = trial.inputs

    def shown(ranges: Ranges, control: float | None) -> Ranges:
        if design.trial.counted:
            return ranges
        if design.effects.inverts_ratio:
            ratios = [[None if end is None else _hazard_ratio(design.effects, end) for end in ends] for ends in ranges]
            return tuple(ResultRange(*ends[::-1]) for ends in ratios[::-1])
        return tuple(ResultRange(*(None if end is None else end - (control or 0) for end in ends)) for ends in ranges)

    def shown_row(row: BoundaryRow) -> BoundaryRow:
        return BoundaryRow(row.control, shown(row.success, row.control), shown(row.futility, row.control))

    return [replace(each, rows=tuple(map(shown_row, each.rows))) for each in boundaries(trial, most_rows)]


def ranges_words(trial: Operating, ranges: Ranges, n: int, *, with_unit: bool = False) -> str:
    """Such as "11 or more", at an analysis of n."""
    design, scale = trial.inputs, result_scale(trial.inputs)

    def number(end: float) -> str:
        if design.trial.counted:
            return f"{end:,}"
        digits = digits_for(trial, scale, scale.to_model(end)) if end else 3
        return with_its_unit(design, scale, end, digits) if with_unit else bare_number(scale, end, digits)

    def words(lowest: float | None, highest: float | None) -> str:
        if design.trial.counted:
            if lowest is None and highest == 0:
                return "0"
            if highest is None and lowest == n and design.parameter.is_share:
                return number(n)
        if lowest is None:
            return "any result" if highest is None else f"{number(highest)} or {less}"
        if highest is None:
            return f"{number(lowest)} or more"
        return number(lowest) if lowest == highest else f"{number(lowest)} to {number(highest)}"

    less = "fewer" if design.trial.counted else "less"
    return ", or ".join(words(*each) for each in ranges) or NEVER


def result_clause(trial: Operating, ranges: Ranges, n: int) -> str:
    """Follows the verb for an ending, as in "the trial succeeds …"."""
    design, words = trial.inputs, ranges_words(trial, ranges, n, with_unit=True)
    if ranges == ANY_RESULT:
        return "whatever the result"
    if not design.trial.counted:
        return f"if the {result_name(design)} is {words}"
    patients = counted(n, design.plan.noun) + " on treatment" * bool(design.control)
    if design.parameter.is_share:
        return f"if {words} of {patients} have {having(design)}"
    return f"if the number of events in {patients} is {words}"


def final_rule(trial: Operating, final: Boundary) -> str:
    design, row = trial.inputs, final.rows[final.as_expected]
    verdict = f"succeeds {result_clause(trial, row.success, final.n)}" if row.success else "cannot succeed"
    if row.futility:
        words = ranges_words(trial, row.futility, final.n, with_unit=True)
        verdict += f", and is a clear no (no-go) with {words}"
    opening = f"With {counted(design.plan.total(final.n), design.plan.noun)}"
    if row.control is not None and depends_on_control(design):
        return f"{opening}, the rule depends on the control arm. {_if_control(trial, final)}, the trial {verdict}."
    if design.trial.estimated_sd:
        return f"{opening}, and the SD as planned, the trial {verdict}.{_t_rule(trial)}"
    if design.trial.counted:
        return f"{'At the end, the' if trial.looks else 'The'} trial {verdict}."
    return f"{opening}, the trial {verdict}."


def _if_control(trial: Operating, boundary: Boundary) -> str:
    design, control, m = trial.inputs, boundary.rows[boundary.as_expected].control or 0, boundary.m
    if not design.trial.counted:
        return f"If its mean is {control_words(trial, control)}, as expected"
    if not design.parameter.is_share:
        return f"If its {counted(m, design.plan.noun)} have {counted(control, 'events')}, about as expected"
    about = "" if math.isclose(control / m, trial.control) else "about "
    return f"If {control:,} of its {counted(m, design.plan.noun)} have {having(design)}, {about}as expected"


def _t_rule(trial: Operating) -> str:
    design = trial.inputs
    df = trial.n + trial.m - len(design.arms)
    if len(design.rule.claims) > 1 or df < 1 or design.plan.cluster:
        return ""
    critical = float(special.stdtrit(df, trial.threshold))
    bound = f"at least {figure(critical, 4)}" if design.rule.main.above else f"at most {figure(-critical, 4)}"
    freedom = f"{counted(df, 'degrees')} of freedom"
    return f" Whatever the SD, it succeeds if t against the margin is {bound}, on {freedom}."


def bound_of(requirement: Requirement | None) -> str:
    if requirement is None:
        return NEVER
    return bound_words(requirement.bound if isinstance(requirement, Predicted) else requirement[0].bound)


def stopping_rules(trial: Operating) -> Iterator[str]:
    """As they are stated, in probabilities."""
    rule, looks = trial.inputs.rule, trial.inputs.rule.stages(trial.n, trial.threshold)[:-1]
    if rule.success == PosteriorSuccess():
        yield "The trial stops for success if it already meets the conditions for success at the end."
    elif words := _stop(trial.inputs, rule.success, [stage.success for stage in looks], "reaches"):
        others = len(rule.claims) > 1 and not isinstance(looks[0].success, Predicted)
        yield f"The trial stops for success if {words}{', and its other conditions are met' * others}."
    if words := _stop(trial.inputs, rule.futility, [stage.promise for stage in looks], "falls short of"):
        yield f"{'Otherwise it' if rule.success else 'The trial'} stops for futility if {words}."


def _stop(design: SuccessInputs, rule: StoppingRule | None, at_looks: list[Requirement | None], verb: str) -> str:
    used = {number: each for number, each in enumerate(at_looks, 1) if each}
    if not used:
        return ""
    first, bounds = next(iter(used.values())), [bound_of(each) for each in used.values()]
    quantity = (
        "the predictive probability of success at the end"
        if isinstance(first, Predicted)
        else f"the posterior probability that {claim_words(design, first[0])}"
    )
    where = ""
    if len(used) < len(at_looks):
        where = f" at look{'s' * (len(used) > 1)} {listed([str(number) for number in used])}"
    if len(set(bounds)) == 1:
        bound = bounds[0] + where
    elif len(bounds) <= _MOST_BOUNDS_LISTED:
        bound = f"{listed(bounds)}{where or ' at the looks'} in turn"
    else:
        bound = f"a bound for each look, from {bounds[0]} at the first to {bounds[-1]} at the last"
    return f"{quantity} {verb} {bound}{_NAMED_RULES.get(type(rule), '')}"


def stopping_results(trial: Operating, looks: Sequence[Boundary]) -> Iterator[str]:
    """The same rules as results, unless only a table can hold them."""
    design = trial.inputs
    if depends_on_control(design) or len(looks) > _MOST_LOOKS_LISTED:
        return
    opening, subject = "That means", f"the {result_name(design)}"
    for reason in ("success", "futility"):
        stops = [
            f"{ranges_words(trial, ranges, look.n, with_unit=True)} {_out_of(design, look.n)}"
            for look in looks
            if (ranges := getattr(look.rows[0], reason))
        ]
        if stops:
            yield f"{opening} a stop for {reason} if {subject} is {'; '.join(stops)}."
            opening, subject = "It means", "that"


def _out_of(design: SuccessInputs, n: int) -> str:
    plan = design.plan
    after = f"after {plan.actual_words(n)}"
    if plan.cluster and design.trial.counted:
        return f"{'of' if design.parameter.is_share else 'in'} {counted(n, plan.noun)} ({after}, in clusters)"
    return f"of {n:,}" if design.parameter.is_share else after


def in_clusters(design: SuccessInputs) -> Iterator[str]:
    """How a rule that was found for independent patients applies to a cluster trial."""
    if not design.plan.cluster:
        return
    divided = ": its counts of patients and of outcomes must first be divided by the design effect, "
    how = divided + figure(float(design.plan.design_effect), 4) if design.trial.counted else ""
    yield f"The rule is for independent patients. The trial's own analysis will need to allow for its clusters{how}."
