"""Interim looks, and the rules for stopping at them, as the user states them."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Annotated, ClassVar

from ssd_desktop.errors import Problem
from ssd_desktop.inputs.declare import ENOUGH, Form, Forms, Model, Number, Numbers, Section
from ssd_desktop.inputs.scale import Scale
from ssd_desktop.inputs.units import SHARE, Unit, counted
from ssd_desktop.methods.assurance.claims import by_chance, margin_unit
from ssd_desktop.methods.inputs import sizes
from ssd_desktop.model.rule import (
    ObrienFlemingSuccess,
    PosteriorFutility,
    PosteriorSuccess,
    PredictiveStop,
    RisingFutility,
    Schedule,
    StoppingRule,
)
from ssd_desktop.model.uncertain_sd import estimates_sd

MOST_LOOKS = 200
_EACH_LOOK = "Give one for all looks, or one for each."
_SUCCESS_BOUND = SHARE.between(0.01, 1)
_FUTILITY_BOUND = SHARE.between(0, 0.99999)

Bound = float | tuple[float, ...]
ToModel = Callable[[float | None], float]
"""From a margin as stated, or None for the design's, to the model's scale."""


class Looks(Form):
    are_fractions: ClassVar[bool]

    values: tuple[float, ...]

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.values, self.are_fractions)

    def problems(self, scale: Scale) -> Iterator[Problem]:
        if not 1 <= len(self.values) <= MOST_LOOKS:
            yield Problem("values", f"Give from 1 to {MOST_LOOKS} looks, not {len(self.values):,}.")
        elif late := [place for place, (one, other) in enumerate(pairwise(self.values), 1) if other <= one]:
            yield Problem("values", f"Give the looks in order: look {late[0] + 1} is no later than look {late[0]}.")


class LooksAtFractions(Looks):
    key = "fractions"
    title = "At shares of the trial"
    are_fractions = True

    values: Annotated[
        tuple[float, ...],
        Numbers(
            "Looks at",
            "The share of the trial's results that are in at each look, such as 50 for one look halfway.",
            SHARE.between(0.0001, 0.9999),
            start=[0.5],
        ),
    ]


class LooksAtSizes(Looks):
    key = "sizes"
    title = "At fixed sizes"
    are_fractions = False

    values: Annotated[
        tuple[float, ...],
        Numbers(
            "Looks at",
            lambda context: (
                "How many results are in at each look. Any at or after the trial's end is left out."
                + " With clusters, divide the trial's own patients by the design effect." * bool(context.get("cluster"))
            ),
            sizes,
        ),
    ]


class StatedStop(Form):
    def stopping_rule(self, looks: int, to_model: ToModel) -> StoppingRule:
        raise NotImplementedError

    def bounds(self, looks: int) -> tuple[float, ...]:
        """One for each look; none if the rule states none."""
        bound: Bound | None = getattr(self, "bound", None)
        return () if bound is None else bound if isinstance(bound, tuple) else (bound,) * looks


class StopIfCertain(StatedStop):
    key = "posterior"
    title = "If success is already certain enough"

    bound: Annotated[
        Bound | None,
        Numbers(
            "At a certainty of",
            f"The posterior probability beyond the margin that stops the trial. {_EACH_LOOK}",
            _SUCCESS_BOUND,
            blank="the certainty needed at the end",
            single=True,
        ),
    ] = None

    def stopping_rule(self, looks: int, to_model: ToModel) -> StoppingRule:
        return PosteriorSuccess(self.bounds(looks) or None)


class StopByObrienFleming(StatedStop):
    key = "obrien_fleming"
    title = "Only on overwhelming evidence, at first (O'Brien–Fleming)"

    def stopping_rule(self, looks: int, to_model: ToModel) -> StoppingRule:
        return ObrienFlemingSuccess()


class StopIfBoundToSucceed(StatedStop):
    key = "predictive"
    title = "If final success is all but assured (predictive)"

    bound: Annotated[
        Bound,
        Numbers(
            "At a chance of success of",
            f"The chance, given the results so far, that the trial would succeed if it ran to its end. {_EACH_LOOK}",
            _SUCCESS_BOUND,
            single=True,
            start=0.99,
        ),
    ]

    def stopping_rule(self, looks: int, to_model: ToModel) -> StoppingRule:
        return PredictiveStop(self.bounds(looks))


class StopIfBoundToFail(StatedStop):
    key = "predictive"
    title = "If final success has become unlikely (predictive)"

    bound: Annotated[
        Bound,
        Numbers(
            "Below a chance of success of",
            "The chance, given the results so far, that the trial would succeed if it ran to its end. "
            f"{_EACH_LOOK} 0 never stops.",
            _FUTILITY_BOUND,
            single=True,
            start=0.1,
        ),
    ]

    def stopping_rule(self, looks: int, to_model: ToModel) -> StoppingRule:
        return PredictiveStop(self.bounds(looks))


class StopIfDoubtful(StatedStop):
    key = "posterior"
    title = "If a good enough effect has become unlikely"

    bound: Annotated[
        Bound,
        Numbers(
            "Below a certainty of",
            f"The posterior probability of a true value beyond the margin. {_EACH_LOOK} 0 never stops.",
            _FUTILITY_BOUND,
            single=True,
            start=0.2,
        ),
    ]
    margin: Annotated[
        float | None,
        Number(
            "Good enough is beyond",
            "The effect that must stay plausible for the trial to go on.",
            margin_unit,
            "the main margin",
            effect=True,
        ),
    ] = None

    def stopping_rule(self, looks: int, to_model: ToModel) -> StoppingRule:
        return PosteriorFutility(self.bounds(looks), to_model(self.margin))


class StopByRisingBound(StatedStop):
    key = "rising"
    title = "If the evidence falls behind a rising bar (BOP2)"

    exponent: Annotated[
        float,
        Number(
            "Patience",
            "The bar is the final certainty, times the share of the trial so far to this power. A higher power gives "
            "up less readily at early looks.",
            Unit("(an exponent)", 0, 10),
            start=1,
        ),
    ]

    def stopping_rule(self, looks: int, to_model: ToModel) -> StoppingRule:
        return RisingFutility(self.exponent)


class Interim(Model):
    looks: Annotated[
        Looks,
        Forms(
            "When to look",
            "Every result so far is taken to be known at a look.",
            (LooksAtFractions, LooksAtSizes),
        ),
    ]
    futility: Annotated[
        StatedStop | None,
        Forms(
            "Stop for futility",
            "Giving up early spares patients if the treatment does not work, and costs some power.",
            (StopIfBoundToFail, StopIfDoubtful, StopByRisingBound),
            blank="Never",
        ),
    ] = None
    success: Annotated[
        StatedStop | None,
        Forms(
            "Stop for success",
            "Each chance to stop for success raises the type I error, unless that is held.",
            (StopByObrienFleming, StopIfCertain, StopIfBoundToSucceed),
            blank="Never",
        ),
    ] = None

    def problems(self, scale: Scale) -> Iterator[Problem]:
        looks = len(self.looks.values)
        if not (self.success or self.futility):
            yield Problem("futility", "Give a rule for stopping, for futility or for success. Or have no looks.")
        for key, rule in (("success", self.success), ("futility", self.futility)):
            if rule and isinstance(bound := getattr(rule, "bound", None), tuple) and len(bound) != looks:
                yield Problem(f"{key}.bound", f"Give one bound, or one for each of the {counted(looks, 'looks')}.")

    def forced_stop(self) -> int | None:
        """The number of the first look at which every result meets one of two like rules."""
        success, futility, looks = self.success, self.futility, len(self.looks.values)
        if not (success and futility) or success.key != futility.key or getattr(futility, "margin", None) is not None:
            return None
        pairs = zip(success.bounds(looks), futility.bounds(looks), strict=False)
        return next((number for number, (high, low) in enumerate(pairs, 1) if low >= high), None)


ASK_INTERIM = Section(
    "Stop early",
    "Interim looks at the results, at which the trial may stop for futility or for success. The size is then the "
    "largest that it can reach.",
    Interim,
    optional=True,
    group=ENOUGH,
    shown=lambda context: by_chance(context) and not estimates_sd(context.raw, context.scale),
    start={"looks": {"kind": LooksAtFractions.key, "values": [0.5]}, "futility": {"kind": "predictive", "bound": 0.1}},
)
