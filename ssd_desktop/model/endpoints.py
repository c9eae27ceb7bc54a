"""What is measured. An endpoint fixes the `Scale`, even while its own fields are half typed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from scipy import special

from ssd_desktop.errors import Problem
from ssd_desktop.inputs.declare import MEASURED, Context, Form, Forms, Number
from ssd_desktop.inputs.paths import Raw, number_at
from ssd_desktop.inputs.scale import RATE, LogLink, Scale
from ssd_desktop.inputs.units import ALLOCATION, INNER_SHARE, OUTCOME, SMALLEST, TIME, Unit
from ssd_desktop.model.priors.elicited import spread_unit
from ssd_desktop.numerics.arrays import Floats, Ints
from ssd_desktop.numerics.roots import bracketed_roots
from ssd_desktop.probability.normal import NormalFamily

RATIO = Unit("ratio", 1e-6, 1e6)
_LOG_RATIO = Unit("log ratio")


PER_TREATED = Number(
    "Controls for each treated patient",
    "1 for equal arms; 0.5 for two treated to each control. You can also type treated to control, as in 2:1.",
    ALLOCATION,
)


class Endpoint(Form):
    outcome: ClassVar[str]
    """Completes "a trial with …"."""
    control_key: ClassVar[str] = ""
    """Its own field that holds the control's value, if effects are stated on that same scale."""
    time_key: ClassVar[str] = ""
    """Its own optional field without which the control's hazard is not known."""

    @classmethod
    def scale(cls, own: Raw, design: Raw) -> Scale:
        """From the JSON of the endpoint and of the whole design, either of which may be half typed."""
        raise NotImplementedError

    @property
    def allocation(self) -> float | None:
        """Controls for each treated patient, if the outcome is itself a comparison of two arms."""
        return None

    def hazards(self, centre: float) -> tuple[float, ...]:
        """Each arm's, treatment first, at this value of the model's parameter; none if they are not known."""
        return ()

    def problems_at(self, centre: float, scale: Scale) -> Iterator[Problem]:
        """Faults that show only beside the design prior's centre, by paths from the top of the design."""
        return iter(())


class Binary(Endpoint):
    key = "binary"
    title = "Yes or no for each patient (a rate)"
    outcome = "a yes-or-no outcome"

    @classmethod
    def scale(cls, own: Raw, design: Raw) -> Scale:
        return RATE


def unit_name(design: Raw, unnamed: str) -> str:
    """The unit that the user has given the outcome."""
    name = design.get("outcome_unit")
    return (" ".join(name.split()) if isinstance(name, str) else "") or unnamed


def outcome_unit(design: Raw) -> Unit:
    return replace(OUTCOME, name=unit_name(design, OUTCOME.name))


def time_unit(design: Raw) -> Unit:
    return replace(TIME, name=unit_name(design, TIME.name), spelled=True)


def in_time_units(context: Context) -> Unit:
    return time_unit(context.raw)


def rate_unit(design: Raw) -> Unit:
    """Such as "events per year"."""
    return Unit(f"events per {unit_name(design, TIME.name).removesuffix('s')}", SMALLEST, spelled=True)


def mean_scale(design: Raw, sd: float, df: float = math.inf, *, lacks_sd: bool = False) -> Scale:
    """A design that counts events is about a log ratio, whose SD is stated as a measurement's is."""
    if design.get("counts") == "events":
        return Scale(NormalFamily(sd, df), "log ratio", _LOG_RATIO, "events", ratio="ratio", lacks_sd=lacks_sd)
    return Scale(NormalFamily(sd, df), "mean", outcome_unit(design), lacks_sd=lacks_sd)


def _sd_help(context: Context) -> str:
    if context.scale.ratio:
        return "For a log hazard or odds ratio of equal arms, counted in events, it is 2."
    between = "How much patients differ from one another: the standard deviation, never the standard error."
    as_one = " If one difference stands for two equal arms, and the size counts both, enter twice that."
    baseline = " If the analysis adjusts for a baseline value with correlation r, multiply it by √(1 − r²)."
    return between + baseline + as_one * (not context.two_arms)


class KnownSd(Endpoint):
    key = "normal"
    title = "A measurement or effect, with a known SD"
    outcome = "a normally distributed outcome"

    sd: Annotated[
        float,
        Number("SD of one observation", _sd_help, spread_unit),
    ]

    @classmethod
    def title_for(cls, context: Context) -> str:
        return "A log hazard or odds ratio, with a known SD" if context.scale.name == "log ratio" else cls.title

    @classmethod
    def scale(cls, own: Raw, design: Raw) -> Scale:
        sd = number_at(own, "sd", 0, SMALLEST)
        return mean_scale(design, sd or 1, lacks_sd=not sd)


def controls_in(own: Raw) -> float:
    return number_at(own, "per_treated", 1, ALLOCATION.least, ALLOCATION.most)


class Ratio(Endpoint):
    """One normal estimate of a log ratio from both arms. With r controls per treated patient, σ = (1 + r)/√r per event
    (Schoenfeld 1983)."""

    effect_name: ClassVar[str]

    per_treated: Annotated[float, PER_TREATED] = 1.0

    @property
    def allocation(self) -> float:
        return self.per_treated

    @staticmethod
    def sd_per_event(own: Raw) -> float:
        return (1 + controls_in(own)) / math.sqrt(controls_in(own))


class OddsRatio(Ratio):
    """An event that a share p of patients have carries 1 − p of the information of a rare one."""

    key = "odds_ratio"
    title = "Yes or no for each patient, as an odds ratio"
    outcome = "a yes-or-no outcome"
    effect_name = "odds ratio"

    @classmethod
    def scale(cls, own: Raw, design: Raw) -> Scale:
        spared = 1 - number_at(design, "event_probability", 0, INNER_SHARE.least, INNER_SHARE.most)
        family = NormalFamily(cls.sd_per_event(own) / math.sqrt(spared), stated_worth=1 / spared)
        return Scale(family, cls.effect_name, RATIO, "events", LogLink(), cls.effect_name)


def treated_rate(control: float, odds_ratio: float) -> float:
    """The rate whose odds are so many times the control's."""
    return control * odds_ratio / (1 - control + control * odds_ratio)


def rates_with_odds_ratio(share: Floats | float, controls: float, log_ratios: Floats) -> tuple[Floats, Floats]:
    """The rates on treatment and on control that have each log odds ratio, and this share over both arms."""

    events = np.broadcast_to(share * (1 + controls), log_ratios.shape)

    def excess(rows: Ints, log_odds: Floats) -> Floats:
        return special.expit(log_odds + log_ratios[rows]) + controls * special.expit(log_odds) - events[rows]

    overall, reach = special.logit(share), np.abs(log_ratios)
    control = bracketed_roots(excess, overall - reach, overall + reach, 1e-12)
    return special.expit(control + log_ratios), special.expit(control)


def ask_endpoint(forms: Sequence[type[Endpoint]]) -> Forms:
    return Forms("Outcome", "The trial's main outcome, and how its result will be stated.", forms, group=MEASURED)
