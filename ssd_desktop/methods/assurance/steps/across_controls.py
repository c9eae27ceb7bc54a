"""The step that finds a threshold which holds the type I error whatever the control arm's true value."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial

from ssd_desktop.errors import UserError
from ssd_desktop.inputs.declare import Number
from ssd_desktop.inputs.paths import Raw
from ssd_desktop.inputs.units import percent, tidy
from ssd_desktop.methods.assurance.claims import ERROR_LEVEL
from ssd_desktop.methods.assurance.curve import curve
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.assurance.operating import Operating, exceeds
from ssd_desktop.methods.assurance.steps.priors import borrowing_arms
from ssd_desktop.methods.results import Derived, Step
from ssd_desktop.model.rule import HIGHEST_THRESHOLD
from ssd_desktop.search.search import search

_THRESHOLDS = tuple(
    round(1 - tail / 10**places, places)
    for places in range(2, 7)
    for tail in range(99, 9, -1)
    if places > 2 or tail < 51
)
"""From 50% to 99.999%, with two digits in the distance from 100%."""
_MOST_ROUNDS = 12


def holding_steps(design: SuccessInputs) -> Iterator[Step]:
    if not (design.control and borrowing_arms(design) and design.criterion.required_chance):
        return
    name, level = design.parameter.name, design.rule.held_error or tidy(1 - (design.rule.threshold or 0))
    yield Step(
        f"Hold the type I error across control {name}s",
        f"Makes a design whose posterior threshold holds the error at every plausible control {name}, and not only at "
        "the expected one. That gives up much of the gain of borrowing, and must be done again after any edit.",
        partial(_holding, type(design)),
        Number(
            "Type I error at most",
            f"One-sided, at the worst control {name}.",
            ERROR_LEVEL,
            start=min(max(level, ERROR_LEVEL.least), ERROR_LEVEL.most),
        ),
    )


def _holding(kind: type[SuccessInputs], raw: Raw, level: float) -> Derived:
    """The size moves with the threshold, so the threshold is raised until it holds the error at its own size."""
    if fault := ERROR_LEVEL.fault(level):
        raise UserError(fault)
    plain = {key: value for key, value in raw.items() if key != "hold_type_i_error"}
    place = max(bisect_left(_THRESHOLDS, 1 - level - 1e-12), 1)
    obstacle = "the size and the threshold do not settle together"
    for _ in range(_MOST_ROUNDS):
        inputs = {**plain, "threshold": _THRESHOLDS[place]}
        design = kind.parse(inputs)
        n = design.chosen_size or search(curve(design), int(design.max_n)).n
        if n is None:
            obstacle = f"it needs a threshold of {percent(_THRESHOLDS[place], 6)}, with which no size meets the goal"
            break
        holds = partial(_holds, design, n, level)
        if holds(_THRESHOLDS[place]):
            return Derived(kind.key, inputs, f"Error held across control {design.parameter.name}s")
        place = bisect_left(_THRESHOLDS, True, lo=place + 1, key=holds)
        if place == len(_THRESHOLDS):
            obstacle = (
                f"with {design.plan.trial_words(n)}, even a threshold of {percent(HIGHEST_THRESHOLD, 6)} is not enough"
            )
            break
    raise UserError(
        f"No design was found that holds the type I error at {percent(level, 6)}: {obstacle}. Borrow less, or allow a "
        "larger error."
    )


def _holds(design: SuccessInputs, n: int, level: float, threshold: float) -> bool:
    return not exceeds(Operating(design, n, threshold).relevant_profile.worst, level)
