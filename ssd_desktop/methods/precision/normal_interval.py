"""Whether the normal approximation to the credible interval will do, for the result that is expected."""

import math
from collections.abc import Iterator

import numpy as np

from ssd_desktop.inputs.units import counted, percent
from ssd_desktop.methods.precision.endpoints import MeanWithUnknownSd, Survival
from ssd_desktop.methods.precision.inputs import PrecisionInputs
from ssd_desktop.methods.precision.posteriors import InverseGamma, Standard, StandardGamma, Student
from ssd_desktop.methods.precision.quantities import NORMAL_APPROXIMATION, Coverage, Length, beta_variance
from ssd_desktop.model import material
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.model.event_outcomes import EventCount
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.difference_interval import Difference, exact_length
from ssd_desktop.probability.distributions import Beta, Gamma, NormalGamma


def normal_interval_cautions(inputs: PrecisionInputs, n: int) -> Iterator[Caution]:
    """A size goes with the square of a width. An interval that is merely too wide only costs patients."""
    quantity = inputs.quantity
    if not isinstance(quantity, Length | Coverage) or quantity.interval != NORMAL_APPROXIMATION:
        return
    level = quantity.level if isinstance(quantity, Length) else inputs.aim.wanted.threshold
    normal = Length(level=level, interval=NORMAL_APPROXIMATION)
    if (typical := _typical(inputs, n, normal.changed(interval="hpd"))) is None:
        return
    exact, variance, room = typical
    approximate = float(normal.of_normal(np.array(variance)))
    wider, spills = (exact / approximate) ** 2 >= material.SIZE, approximate / 2 > room
    if wider or spills or (approximate / exact) ** 2 >= material.SIZE:
        yield Caution(
            f"With {counted(inputs.plan.total(n), inputs.plan.noun)}, the posterior for the expected result is far "
            f"from normal. Its exact {percent(level, 6)} interval is {percent(abs(exact / approximate - 1), 2)} "
            f"{'wider' if exact > approximate else 'narrower'} than the approximate one"
            f"{', which takes in values that are impossible' if spills else ''}.",
            Grade.WARNING if wider or spills else Grade.REMARK,
            "quantity.interval",
            "Choose an exact kind of interval.",
        )


def _typical(inputs: PrecisionInputs, n: int, exact: Length) -> tuple[float, float, float] | None:
    """The exact interval's length, the posterior's variance, and how far its mean is from an impossible value.

    They may share any scale. None if the posterior is normal, or has no variance.
    """
    sizes, endpoint, design = (n, inputs.plan.control_size(n)), inputs.endpoint, inputs.arms[0].design

    def scaled(standard: Standard, shape: float, mean: float) -> tuple[float, float, float] | None:
        sd = float(standard.sd(np.array([shape]))[0])
        return None if math.isnan(sd) else (standard.length(np.array([shape]), exact.level, "hpd")[0], sd**2, mean)

    if inputs.parameter.is_share:
        arms = zip(inputs.analyses(Beta), inputs.arms, sizes, strict=False)
        shapes = [[p.a + size * arm.design.centre, p.b + size * (1 - arm.design.centre)] for p, arm, size in arms]
        return _of_rates(np.array(shapes)[..., None], exact)
    if isinstance(endpoint, MeanWithUnknownSd):
        return scaled(Student(), sum(sizes) + sum(2 * p.shape or -1 for p in inputs.analyses(NormalGamma)), math.inf)
    if isinstance(endpoint, EventCount):
        shape = inputs.analyses(Gamma)[0].shape + n * endpoint.exposure * design.centre
        return scaled(StandardGamma(), shape, shape)
    if isinstance(endpoint, Survival):
        shape = inputs.analyses(Gamma)[0].shape - n * math.expm1(-design.centre * endpoint.cut_off(design))
        return scaled(InverseGamma(), shape, 1 / (shape - 1)) if shape > 1 else None
    return None


def _of_rates(shapes: Floats, exact: Length) -> tuple[float, float, float]:
    """Two arms have only the interval with equal tails."""
    variance = float(sum(beta_variance(*arm)[0] for arm in shapes))
    means = shapes[:, 0, 0] / shapes[:, :, 0].sum(axis=1)
    if len(shapes) == 1:
        return exact.of_beta(*shapes[0])[0], variance, min(means[0], 1 - means[0])
    return exact_length(Difference(*shapes.reshape(4, 1)), exact.level)[0], variance, 1 - abs(means[0] - means[1])
