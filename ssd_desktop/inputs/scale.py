"""The parameter that a design is about, and the scale on which the user states it."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ssd_desktop.inputs.units import INNER_SHARE, SHARE, SMALLEST, Unit, figure, percentage_points
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.probability.binomial import BinomialFamily
from ssd_desktop.probability.distributions import Distribution
from ssd_desktop.probability.family import Family

_LOG_REACH = 600
"""The exponential of more than about 700 overflows."""


@dataclass(frozen=True)
class Link:
    """From a value as stated to the model's parameter, and back. This one changes nothing."""

    rising: ClassVar[bool] = True
    """Whether the parameter rises with the stated value."""

    def to_model(self, stated: float) -> float:
        return stated

    def to_stated(self, values: Floats) -> Floats:
        return values

    def slope(self, stated: Floats) -> Floats:
        """The size of the parameter's change for a unit of the stated value, which turns densities."""
        return np.ones_like(stated)


@dataclass(frozen=True)
class LogLink(Link):
    """log(stated/`origin`)."""

    origin: float = 1.0

    def to_model(self, stated: float) -> float:
        return math.log(stated / self.origin)

    def to_stated(self, values: Floats) -> Floats:
        return self.origin * np.exp(np.clip(values, -_LOG_REACH, _LOG_REACH))

    def slope(self, stated: Floats) -> Floats:
        return 1 / stated


@dataclass(frozen=True)
class SurvivalLink(Link):
    """Survival S against the control's C is the log hazard ratio log(log C / log S), positive when S is better."""

    control: float

    def to_model(self, stated: float) -> float:
        return math.log(math.log(self.control) / math.log(stated))

    def to_stated(self, values: Floats) -> Floats:
        return np.exp(math.log(self.control) / LogLink().to_stated(values))

    def slope(self, stated: Floats) -> Floats:
        return 1 / np.maximum(-stated * np.log(np.maximum(stated, 1e-300)), SMALLEST)


@dataclass(frozen=True)
class ReciprocalLink(Link):
    """A time is `share` over the hazard: 1 for the mean survival, and log 2 for the median."""

    share: float = 1.0

    rising = False

    def to_model(self, stated: float) -> float:
        return self.share / stated

    def to_stated(self, values: Floats) -> Floats:
        return self.share / values

    def slope(self, stated: Floats) -> Floats:
        return self.share / stated / stated


@dataclass(frozen=True)
class Scale:
    """The `family` decides which priors fit, and the mathematics works on its parameter."""

    family: Family
    name: str
    unit: Unit
    counts: str = "patients"
    """What n counts."""
    link: Link = Link()
    ratio: str = ""
    """If the parameter is the log of a ratio between two arms, so that 0 is no effect: the ratio's name."""
    prior_counts: str = ""
    """What a prior's size counts, if not the same as n."""
    has_times: bool = False
    """Whether a ratio's design states times, and so needs their unit."""
    lacks_sd: bool = False
    """Whether the family's SD only stands in for one that has yet to be typed."""

    @property
    def is_share(self) -> bool:
        """Whether the parameter itself is a share of patients, and so is read as a percentage."""
        return self.unit.percent and not self.ratio

    @property
    def transformed(self) -> bool:
        return self.link != Link()

    @property
    def inverts_ratio(self) -> bool:
        """Whether the parameter is the log of control over treatment, so that longer survival counts as positive."""
        return bool(self.ratio) and self.transformed and self.name != self.ratio

    @property
    def logarithmic(self) -> bool:
        """Whether stated values belong on a log axis."""
        return isinstance(self.link, LogLink)

    @property
    def axis_name(self) -> str:
        return f"{self.name} ({self.unit.name})" if self.unit.spelled else self.name

    @property
    def worth_counts(self) -> str:
        return self.prior_counts or self.counts

    @property
    def inner_unit(self) -> Unit:
        """The unit without the ends of its range, which a prior cannot be centred on."""
        return INNER_SHARE if self.is_share else self.unit

    def to_model(self, stated: float) -> float:
        return self.link.to_model(stated)

    def all_stated(self, values: Floats) -> Floats:
        return self.link.to_stated(values)

    def stated(self, value: float) -> float:
        return float(self.all_stated(np.array(value)))

    def stated_interval(self, prior: Distribution, chance: float = 0.95) -> tuple[float, float]:
        lower, upper = sorted(map(self.stated, prior.interval(chance)))
        return lower, upper

    def show(self, value: float, digits: int = 3) -> str:
        """A value of the model's parameter, as the user reads it."""
        return self.unit.show(self.stated(value), digits)

    def show_gap(self, gap: float, digits: int = 3) -> str:
        """A difference between two values of the parameter, or the width of an interval."""
        if self.unit.spelled and not self.ratio:
            return self.unit.show(gap, digits)
        return percentage_points(gap, digits) if self.is_share else figure(gap, digits)


RATE = Scale(BinomialFamily(), "rate", SHARE)
