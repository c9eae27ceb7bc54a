"""Names, values, sizes and chances, as every sentence and exhibit gives them. Values come on the model's scale."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ssd_desktop.inputs.scale import Scale
from ssd_desktop.inputs.units import capitalised, counted, figure, percent
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.assurance.operating import Operating, exceeds
from ssd_desktop.model.enrolment import accuracy_named
from ssd_desktop.model.rule import Claim, Condition

NEVER = "–"


def outcome_words(design: SuccessInputs) -> str:
    """The outcome's name in quotation marks, so that any name fits a sentence; nothing if it has none."""
    name = " ".join(design.outcome_name.split())
    return name and f"“{name}”"


def having(design: SuccessInputs) -> str:
    """What the patients who are counted have."""
    return "a correct result" if accuracy_named(design.outcome_name) else "the outcome"


def unit_name(design: SuccessInputs, scale: Scale) -> str:
    """Of values on this scale: always for times and rates, and for a measurement if the user has named one."""
    measured = design.outcome_unit.strip() and not (scale.unit.percent or scale.ratio)
    return scale.unit.name if scale.unit.spelled or measured else ""


def bare_number(scale: Scale, stated: float, digits: int) -> str:
    """For a column whose heading has the unit."""
    return replace(scale.unit, spelled=False).show(stated, digits)


def with_its_unit(design: SuccessInputs, scale: Scale, stated: float, digits: int) -> str:
    shown = scale.unit.show(stated, digits)
    return shown if scale.unit.spelled else f"{shown} {unit_name(design, scale)}".strip()


def value_words(design: SuccessInputs, value: float, digits: int = 3) -> str:
    """One arm's value."""
    return with_its_unit(design, design.parameter, design.parameter.stated(value), digits)


def effect_words(design: SuccessInputs, effect: float, digits: int = 3) -> str:
    """One arm's value, or with two arms a difference or a ratio."""
    scale = design.effects
    if design.control and not scale.stated(effect):
        return "0"
    if design.control and scale.is_share:
        return scale.show_gap(effect, digits)
    return with_its_unit(design, scale, scale.stated(effect), digits)


def effect_name(design: SuccessInputs) -> str:
    """With the order of the arms, where the name leaves that open."""
    order = "over" if design.parameter.family.compares_by_ratio else "minus"
    return design.effects.name + f" (treatment {order} control)" * bool(design.control)


def heading(label: str, design: SuccessInputs, scale: Scale) -> str:
    """For an axis or a column."""
    unit = unit_name(design, scale)
    return capitalised(label) + f", in {unit}" * bool(unit)


def wants_higher(design: SuccessInputs, claim: Claim | Condition) -> bool:
    """On the user's scale, on which a median rises as the hazard falls."""
    return claim.above == design.effects.link.rising


def side_words(design: SuccessInputs, claim: Claim | Condition) -> str:
    return f"{'above' if wants_higher(design, claim) else 'below'} {effect_words(design, claim.margin, 6)}"


def analysed_margin(design: SuccessInputs, margin: float) -> str:
    """A trial that was planned on medians or on survival is analysed by its hazard ratio, which is exp(−θ)."""
    return figure(math.exp(-margin), 4) if design.effects.inverts_ratio else effect_words(design, margin, 6)


def analysed_side(design: SuccessInputs, claim: Claim | Condition) -> str:
    higher = not claim.above if design.effects.inverts_ratio else wants_higher(design, claim)
    return f"{'above' if higher else 'below'} {analysed_margin(design, claim.margin)}"


def claim_words(design: SuccessInputs, claim: Claim | Condition) -> str:
    """As the analysis will put it."""
    name = f"{design.effects.ratio} (treatment over control)" if design.effects.inverts_ratio else effect_name(design)
    return f"the true {name} is {analysed_side(design, claim)}"


def truth_words(design: SuccessInputs, values: Sequence[float], digits: int = 4) -> str:
    """The treatment's value, and any control's."""
    return " against ".join(value_words(design, value, digits) for value in values)


def size_label(design: SuccessInputs) -> str:
    """For a `Plan.actual_total` or `Plan.actual_mean`."""
    plan = design.plan
    return capitalised(plan.actual_noun) + " in all" * bool(plan.per_treated and not plan.analysed)


def enrolment_note(trial: Operating) -> str:
    """To stand beside sizes that are less than the numbers enrolled."""
    plan = trial.inputs.plan
    if not plan.analysed:
        return ""
    rounding = " These sizes are not rounded up to whole clusters." * bool(plan.cluster)
    enrolled = plan.in_clusters(trial.n) if plan.cluster else counted(plan.total_enrolment(trial.n) or 0, "patients")
    return f"{rounding} A trial that runs to the end enrols {enrolled}."


def _place(number: float) -> int:
    return math.floor(math.log10(abs(number)))


def digits_for(trial: Operating, scale: Scale, value: float) -> int:
    """Enough to place a value within a fiftieth of the trial's standard error."""
    stated = scale.stated(value)
    step = abs(scale.stated(value + trial.standard_error / 50) - stated)
    return min(max(_place(stated) - _place(step) + 1, 3), 12) if stated and step else 3


def control_words(trial: Operating, value: float) -> str:
    """A true value on control."""
    design = trial.inputs
    return value_words(design, value, 3 if design.trial.counted else digits_for(trial, design.parameter, value))


def chance_words(chance: float, beside: float | None = None) -> str:
    """A chance, with enough digits to tell it from a level that it exceeds."""
    if chance < 1e-6:
        return "under 0.0001%"
    digits = 3
    while beside is not None and exceeds(chance, beside) and percent(chance, digits) == percent(beside, digits):
        digits += 1
    return percent(min(chance, 1 - 1e-9), digits)


def bound_words(bound: float) -> str:
    """A bound on a probability: a short decimal in full, and otherwise three digits of its distance from 1."""
    if bound == round(bound, 10) or bound > 1 - 1e-9:
        return percent(bound, 10)
    return percent(bound, max(2 - _place(1 - bound), 3))


def average_words(design: SuccessInputs, total: float) -> str:
    """An expected size. That of a cluster trial is in its own patients."""
    size = design.plan.actual_mean(total)
    return f"{size:,.1f}" if size < 100 else f"{size:,.0f}"
