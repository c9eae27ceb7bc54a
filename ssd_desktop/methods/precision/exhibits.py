"""What to expect of a precision design at a given size."""

from collections.abc import Sequence

import numpy as np

from ssd_desktop.exhibits import Exhibit, Table
from ssd_desktop.inputs.paths import Raw
from ssd_desktop.inputs.scale import Scale
from ssd_desktop.inputs.units import counted, figure, percent
from ssd_desktop.methods.precision.aim import PrecisionAim
from ssd_desktop.methods.precision.curve import curve_for
from ssd_desktop.methods.precision.endpoints import SurvivalWithCensoring
from ssd_desktop.methods.precision.inputs import PrecisionInputs
from ssd_desktop.methods.precision.quantities import Coverage, Length
from ssd_desktop.probability.normal import NormalFamily

_WIDTH_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.25)


def exhibits(inputs: PrecisionInputs, n: int, picked: int | None) -> Sequence[Exhibit]:
    """The chance of meeting the goal, and goals a little stricter and looser, whatever the criterion."""
    if isinstance(inputs.parameter.family, NormalFamily):
        return ()
    rows = []
    for factor in _WIDTH_FACTORS:
        aim = inputs.aim.widened(factor)
        chance = curve_for(inputs, aim).evaluate(np.array([float(n)])).value[0]
        rows.append([_goal_in_words(aim, inputs.parameter, bool(inputs.plus_minus)), percent(round(float(chance), 6))])
    size = counted(inputs.plan.total(n), inputs.plan.noun)
    caption = "How precise the result is depends on the data, which are not known yet. The marked row is the goal."
    marked = frozenset({_WIDTH_FACTORS.index(1)})
    return [Table(f"What to expect with {size}", ["Result", "Chance"], rows, marked, caption)]


def as_planned(inputs: PrecisionInputs, n: int) -> Raw:
    """The share who are censored fixes each patient's follow-up, which then stays as it is."""
    if not isinstance(inputs.endpoint, SurvivalWithCensoring) or not inputs.endpoint.censored_fraction:
        return {}
    return {"endpoint": {"kind": inputs.endpoint.key, "follow_up": inputs.endpoint.cut_off(inputs.arms[0].design)}}


def _goal_in_words(aim: PrecisionAim, scale: Scale, plus_minus: bool) -> str:
    quantity, threshold = aim.quantity, aim.wanted.threshold
    if isinstance(quantity, Coverage):
        return f"A width of {scale.show_gap(quantity.length, 4)} holds at least {percent(threshold, 6)}"
    if plus_minus:
        return f"A margin of error of at most ±{scale.show_gap(threshold / 2, 4)}"
    if isinstance(quantity, Length):
        return f"A width of at most {scale.show_gap(threshold, 4)}"
    return f"A variance of at most {figure(threshold, 4)}"
