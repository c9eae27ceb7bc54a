"""How a trial of one size would fare at each of a few true values, for a method that has no account of its own."""

import math
from collections.abc import Sequence

from scipy import special

from ssd_desktop.errors import InputError
from ssd_desktop.exhibits import Exhibit, Note, Table
from ssd_desktop.inputs.paths import with_values
from ssd_desktop.inputs.units import capitalised, chance_cell, figure
from ssd_desktop.model.priors.parametric import PointPrior
from ssd_desktop.presentation.other_centres import centre_step, centre_words, round_centre
from ssd_desktop.presentation.short_sensitivity import FREE_SIZE, as_planned
from ssd_desktop.probability.distributions import MultivariateNormal, NormalGamma
from ssd_desktop.probability.normal import NormalFamily
from ssd_desktop.study.answer import Solution, values_at

_STEPS_FROM_AN_EDGE = (-3, -2, -1, 1, 2)
_STEPS = (-2, -1, 1, 2)


def by_true_value(solution: Solution, n: int) -> Sequence[Exhibit]:
    """Nothing where the method cannot take one true value, or the chance does not depend on it."""
    inputs, scale = solution.inputs, solution.inputs.parameter
    if inputs.control_arm or scale.family.conjugate in (NormalGamma, MultivariateNormal):
        return []
    centre, step, notes = inputs.design_centre, centre_step(solution), {inputs.design_centre: " (expected)"}
    steps: Sequence[int] = _STEPS
    for edge, _ in inputs.edges:
        notes[edge], steps, step = " (edge of the range)", _STEPS_FROM_AN_EDGE, math.copysign(step, centre - edge)
    values = sorted({*notes, *(round_centre(scale, centre, each * step, step) for each in steps)}, key=scale.stated)
    chances = {value: chance for value in values if (chance := _chance(solution, n, value)) is not None}
    cells = {value: chance_cell(chance) for value, chance in chances.items()}
    if len(set(cells.values())) < 2:
        return []
    rows = [(centre_words(solution, value, step) + notes.get(value, ""), cell) for value, cell in cells.items()]
    size = solution.inputs.plan.trial_words(n)
    caption = f"With {size}: the chance that the trial itself meets the goal, if this is the truth."
    if inputs.edges:
        caption += " On the edge of the range, that is the chance of a conclusive result by mistake."
    if not isinstance(inputs.design_prior, PointPrior):
        caption += " The size rests on all the values that are expected, and not on any one of these."
    marked = frozenset(place for place, value in enumerate(cells) if value in notes)
    header = (capitalised(f"true {scale.name}"), "Chance of meeting the goal")
    table = Table("The chance of meeting the goal, by the true value", header, rows, marked, caption)
    return [*_rule(solution, n, chances.get(centre), step), table]


def _chance(solution: Solution, n: int, value: float) -> float | None:
    truth = {
        "design_prior": {"kind": "point", "value": solution.inputs.parameter.stated(value)},
        "criterion": {"kind": "probability", "probability": 0.5},
    }
    try:
        inputs = solution.inputs.parse(
            with_values(solution.stated, {**FREE_SIZE, **as_planned(solution, n)[0], **truth})
        )
    except InputError:
        return None
    return values_at(solution.method.curve(inputs), [n])[n]


def _rule(solution: Solution, n: int, chance: float | None, step: float) -> list[Note]:
    """With a known σ, an estimate passes c with the chance Φ((θ − c) √n/σ), which gives c from the chance at θ."""
    inputs, family = solution.inputs, solution.inputs.parameter.family
    if (
        not (inputs.edges and isinstance(family, NormalFamily))
        or family.precision
        or not 1e-9 < (chance or 0) < 1 - 1e-9
    ):
        return []
    ((_, above),) = inputs.edges
    needed = inputs.design_centre - (1 if above else -1) * float(special.ndtri(chance)) * family.sd / math.sqrt(n)
    name, estimate = inputs.parameter.name, centre_words(solution, needed, step)
    if inputs.parameter.inverts_ratio:
        name, estimate, above = inputs.parameter.ratio, figure(math.exp(-needed)), not above
    rule = f"the result is conclusive if its estimate of the {name} is {estimate} or {'more' if above else 'less'}"
    return [Note("", f"With {solution.inputs.plan.trial_words(n)}, {rule}.")]
