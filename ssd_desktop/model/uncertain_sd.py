"""Measurements whose SD the analysis estimates, or which has a prior of its own."""

import math
from collections.abc import Iterator
from typing import Annotated

from ssd_desktop.errors import Problem
from ssd_desktop.inputs.declare import Flag, Number
from ssd_desktop.inputs.paths import Raw, number_at, value_at
from ssd_desktop.inputs.scale import Scale
from ssd_desktop.inputs.units import CHANCE, SMALLEST
from ssd_desktop.model.endpoints import Endpoint, KnownSd, mean_scale
from ssd_desktop.model.priors.base import SHAPE
from ssd_desktop.model.priors.elicited import CERTAINTY, HIGHEST_SD, LOWEST_SD, sd_range_fault
from ssd_desktop.model.priors.fitting import fit_sd_range
from ssd_desktop.model.priors.parametric import GAMMA_RATE
from ssd_desktop.probability.normal import NormalFamily

_SHAPE = SHAPE.between(0.1, SHAPE.most)


class Measurement(KnownSd):
    title = "A measurement or effect, with its SD"

    estimated: Annotated[
        bool,
        Flag(
            "The analysis will estimate the SD",
            "As a t test does, which needs a patient or two more. The analysis can then have no prior opinion, and no "
            "interim looks.",
            shown=lambda context: not context.scale.ratio,
        ),
    ] = False


def estimates_sd(design: Raw, scale: Scale) -> bool:
    """Whether the analysis of a trial that ends in success or failure does. It must if the SD is uncertain."""
    uncertain = isinstance(scale.family, NormalFamily) and scale.family.precision is not None
    return uncertain or value_at(design, "endpoint.estimated") is True


class GammaPrecision(Endpoint):
    key = "gamma"
    title = "A measurement, with a gamma prior on 1/SD²"
    outcome = "a normally distributed outcome of unknown variance"

    shape: Annotated[float, Number("Shape", "Half the number of patients that this opinion is worth.", _SHAPE)]
    rate: Annotated[float, Number("Rate", "About the shape times the square of the SD.", GAMMA_RATE)]

    @classmethod
    def scale(cls, own: Raw, design: Raw) -> Scale:
        shape = number_at(own, "shape", 5, _SHAPE.least)
        rate = number_at(own, "rate", 5, GAMMA_RATE.least, GAMMA_RATE.most)
        return mean_scale(
            design, math.sqrt(rate / shape), 2 * shape, lacks_sd=(own.get("shape"), own.get("rate")) != (shape, rate)
        )


class SdRange(Endpoint):
    key = "sd_range"
    title = "A measurement, with a plausible range for its SD"
    outcome = GammaPrecision.outcome

    sd_lower: Annotated[float, LOWEST_SD]
    sd_upper: Annotated[float, HIGHEST_SD]
    certainty: Annotated[float, CERTAINTY] = 0.95

    @classmethod
    def scale(cls, own: Raw, design: Raw) -> Scale:
        lower, upper = number_at(own, "sd_lower", 1, SMALLEST), number_at(own, "sd_upper", 2, SMALLEST)
        fitted = fit_sd_range(lower, upper, number_at(own, "certainty", 0.95, CHANCE.least, CHANCE.most))
        if fitted is None or fitted.shape < _SHAPE.least:
            return GammaPrecision.scale({}, design)
        lacks_sd = (own.get("sd_lower"), own.get("sd_upper")) != (lower, upper)
        return mean_scale(design, math.sqrt(fitted.rate / fitted.shape), 2 * fitted.shape, lacks_sd=lacks_sd)

    def problems(self, scale: Scale) -> Iterator[Problem]:
        if fault := sd_range_fault(self.sd_lower, self.sd_upper, self.certainty):
            yield Problem("sd_upper", fault)
        elif (fitted := fit_sd_range(self.sd_lower, self.sd_upper, self.certainty)) and fitted.shape < _SHAPE.least:
            yield Problem("sd_upper", "This leaves the SD too uncertain. Narrow the range, or be surer of it.")
