"""A precision design in words."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ssd_desktop.inputs.scale import LogLink, Scale
from ssd_desktop.inputs.units import counted, figure, percent
from ssd_desktop.methods.precision.curve import curve_for
from ssd_desktop.methods.precision.endpoints import MeanWithUnknownSd, Survival, least_shape, outliving
from ssd_desktop.methods.precision.inputs import PrecisionInputs
from ssd_desktop.methods.precision.normal_interval import normal_interval_cautions
from ssd_desktop.methods.precision.quantities import NORMAL_APPROXIMATION, Coverage, Length
from ssd_desktop.methods.results import Findings, Source, Wording
from ssd_desktop.model.cautions import Caution
from ssd_desktop.model.event_outcomes import EventCount
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.probability.normal import NormalFamily

_INTERVALS = {
    "hpd": "shortest {} credible interval",
    "equal_tails": "{} equal-tails credible interval",
    NORMAL_APPROXIMATION: "approximate (normal) {} credible interval",
}


SOURCE = Source(
    authors="De Santis (2007)",
    references=(
        "De Santis F (2007). Using historical data for Bayesian sample size determination. Journal of the Royal "
        "Statistical Society, Series A 170, 95–113.",
    ),
    explanation=(
        "After the trial, the posterior distribution says how precisely the truth is known: by its variance, by the "
        "width of a credible interval, or by the probability of an interval of fixed width. The design prior predicts "
        "the trial's data, and that measure is weighed over those predictions by formula, summation or numerical "
        "integration, with no simulation."
    ),
)


def wording(inputs: PrecisionInputs) -> Wording:
    aim, scale = inputs.aim, inputs.parameter
    parameter = f"the {scale.name}"
    if inputs.control:
        parameter = "the difference between the arms" if scale.ratio else f"the difference in {scale.name}s"
    quantity = aim.quantity
    show: Callable[[float, int], str]
    plotted: Callable[[Floats], Floats] = np.asarray
    if isinstance(quantity, Length):
        interval = _INTERVALS[quantity.interval].format(percent(quantity.level, 6))
        name, axis, show = f"the width of the {interval} for {parameter}", "width of the interval", scale.show_gap
        advice, as_percent = "Accept a wider interval or a lower level", scale.is_share
        if inputs.plus_minus:
            name, axis = f"the margin of error (half the width) of the {interval} for {parameter}", "margin of error"
            unit = f" {scale.unit.name}" * bool(inputs.outcome_unit.strip() and scale.name == "mean")
            show, plotted = partial(_plus_minus, scale, unit), lambda width: width / 2
        elif inputs.within_factor:
            name, axis = f"the margin of error of the {interval} for {parameter}", "margin of error, as a factor"
            show, plotted = _factor, _factors
        axis += f" ({scale.unit.name})" if scale.unit.spelled else ""
    elif isinstance(quantity, Coverage):
        width = scale.show_gap(quantity.length, 6)
        how = "approximate (normal) " if quantity.follows_variance else ""
        name = f"the {how}posterior probability of the likeliest interval of width {width} for {parameter}"
        axis, show = "probability of the interval", percent
        advice, as_percent = "Accept a wider interval or a lower probability", True
    else:
        name, axis, show = f"the posterior variance of {parameter}", "posterior variance", figure
        advice, as_percent = "Accept a larger variance", False
    return Wording(
        aim=f"{parameter} will be estimated precisely enough",
        quantity=name,
        axis=axis,
        wanted=aim.wanted,
        show=show,
        advice=f"{advice}, or let the analysis draw on more earlier evidence.",
        percent=as_percent,
        plotted=plotted,
        chance="Chance of that precision",
        conditions=_conditions(inputs),
    )


def _plus_minus(scale: Scale, unit: str, width: float, digits: int) -> str:
    return f"±{scale.show_gap(width / 2, digits)}{unit}"


def _factors(widths: Floats) -> Floats:
    return LogLink().to_stated(widths / 2)


def _factor(width: float, digits: int) -> str:
    return f"a factor of {figure(float(_factors(np.array(width))), digits)}"


def _conditions(inputs: PrecisionInputs) -> Sequence[str]:
    if isinstance(inputs.endpoint, MeanWithUnknownSd) and inputs.control:
        return ["The two arms are taken to have the same SD."]
    if not isinstance(inputs.endpoint, Survival):
        return []
    follow_up = inputs.endpoint.cut_off(inputs.arms[0].design)
    limited = f", or for {counted(follow_up, inputs.parameter.unit.name)} at most" if math.isfinite(follow_up) else ""
    return [f"Survival times are taken to be exponential, and each patient is followed until the event{limited}."]


def findings(inputs: PrecisionInputs, n: int | None, n_first: int | None) -> Findings:
    found = _about_events(inputs, n)
    if n is None:
        return found
    statements = [*found.statements, *_known_beforehand(inputs, n)]
    return replace(found, statements=statements, cautions=[*found.cautions, *normal_interval_cautions(inputs, n)])


def _known_beforehand(inputs: PrecisionInputs, n: int) -> Sequence[str]:
    """With a known SD the goal's chance is 0 or 1, which does not say how precise the trial will be."""
    if not isinstance(inputs.parameter.family, NormalFamily) or inputs.aim.chance is None:
        return []
    value = curve_for(inputs, replace(inputs.aim, chance=None)).evaluate(np.array([float(n)])).value[0]
    words = wording(inputs)
    return [f"The SD is taken as known, so whatever the results, {words.quantity} will be {words.show(value, 4)}."]


def _about_events(inputs: PrecisionInputs, n: int | None) -> Findings:
    if isinstance(inputs.endpoint, EventCount) and n:
        events = figure(n * inputs.endpoint.exposure * inputs.design_centre, 2)
        return Findings([f"The expected number of events is {events}."])
    if not isinstance(inputs.endpoint, Survival):
        return Findings()
    design = inputs.arms[0].design
    if math.isinf(follow_up := inputs.endpoint.cut_off(design)):
        return Findings()
    if n is not None:
        share = 1 - outliving(design, follow_up)
        events = figure(n * share, 2)
        return Findings([f"The expected number of events is {events}, with {percent(1 - share)} of patients censored."])
    if inputs.aim.chance is None and least_shape(design) <= inputs.quantity.power:
        return Findings(
            cautions=[
                Caution(
                    "The design prior allows such long survival that trials with hardly any events rule the average, "
                    "however large they are.",
                    path="design_prior",
                    mend="Make it more certain, or ask to meet the goal with a given chance.",
                )
            ]
        )
    return Findings()
