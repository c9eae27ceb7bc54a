"""The answer in words."""

import math
from collections.abc import Callable

from ssd_desktop.inputs.units import capitalised, counted, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.methods.results import Wording
from ssd_desktop.model.cautions import Grade
from ssd_desktop.model.criteria import WorstOutcome
from ssd_desktop.search.curve import tied
from ssd_desktop.study.answer import Solution

_CERTAIN = 0.999
STATUS_WORDS = {"unreachable": "unreachable", "exceeds_max": "too large", "invalid": "invalid"}
GRAVE_FLAG = "GRAVE WARNING"


def size_label(design: CheckedDesign) -> str:
    """What the headline counts, for an axis or a column."""
    plan = design.inputs.plan
    return capitalised(plan.noun) + (" in total" if plan.control_arm else "")


def headline(solution: Solution) -> str:
    answer = solution.answer
    if solution.size:
        return solution.inputs.plan.size_words(solution.size)
    if answer.status == "unreachable":
        return "No sample size is enough"
    return f"More than {solution.inputs.plan.size_words(solution.largest)}"


def grave_warnings(solution: Solution) -> list[str]:
    return [caution.text for caution in solution.cautions if caution.grade == Grade.GRAVE]


def brief(solution: Solution) -> str:
    """The answer in a few characters, for a list of designs. A grave warning goes wherever the size does."""
    size, plan = solution.size, solution.inputs.plan
    flag = f", {GRAVE_FLAG}" * bool(grave_warnings(solution))
    if size is None:
        return STATUS_WORDS[solution.answer.status] + flag
    if plan.cluster:
        return plan.in_clusters(size) + " (chosen)" * solution.chosen + flag
    enrol = f", enrol {plan.total_enrolment(size):,}" if plan.enrols_more else ""
    return counted(plan.total(size), plan.counts) + enrol + " (chosen)" * solution.chosen + flag


def shown_value(design: CheckedDesign, value: float | None, target: float, digits: int = 3) -> str:
    """A value of the curve, with enough digits that it cannot be mistaken for the target."""
    if value is None or not math.isfinite(value):
        return "undefined"
    show = _curve_show(design)

    def number(of: float) -> str:
        return show(of, digits).partition(" (")[0]

    while digits < 9 and not tied(value, target) and number(value) == number(target):
        digits += 1
    return show(value, digits)


def shown_target(design: CheckedDesign, target: float) -> str:
    return _as_stated(_curve_show(design), target)


def _curve_show(design: CheckedDesign) -> Callable[[float, int], str]:
    return design.wording.show if design.inputs.criterion.required_chance is None else percent


def _as_stated(show: Callable[[float, int], str], value: float) -> str:
    """All the digits of a number that was typed, and four of one that was calculated."""
    return show(value, 7) if show(value, 7) == show(value, 11) else show(value, 4)


def _bound(wording: Wording) -> str:
    return f"at {'least' if wording.wanted.large else 'most'} {_as_stated(wording.show, wording.wanted.threshold)}"


def _measure(design: CheckedDesign) -> str:
    """A noun phrase for the curve."""
    criterion = design.inputs.criterion
    if criterion.required_chance is not None:
        return (
            f"the chance that {design.wording.event or f'{design.wording.quantity} will be {_bound(design.wording)}'}"
        )
    if isinstance(criterion, WorstOutcome):
        share = percent(criterion.coverage, 6)
        return f"{design.wording.quantity}, at the worst of the central {share} of possible results,"
    return f"the expected {design.wording.quantity.removeprefix('the ')}" + (
        f", averaged {design.wording.averaged}," if design.wording.averaged else ""
    )


def _required(design: CheckedDesign) -> str:
    chance = design.inputs.criterion.required_chance
    return _bound(design.wording) if chance is None else f"at least {percent(chance, 6)}"


def goal_words(design: CheckedDesign) -> str:
    """In a few words, for a table."""
    wording, criterion = design.wording, design.inputs.criterion
    if wording.event and criterion.required_chance is not None:
        return f"{wording.chance} of {_required(design)}"
    if criterion.required_chance is not None:
        how = f"with a chance of {_required(design)}"
    elif isinstance(criterion, WorstOutcome):
        how = f"for the central {percent(criterion.coverage, 6)} of possible results"
    else:
        how = "on average"
    return f"{wording.axis.partition(' (')[0]} {_bound(wording)}, {how}"


def result_sentence(solution: Solution, *, named: bool = False) -> str:
    """What the size gives, or why there is none. With `named`, a chance that is the power is called so."""
    answer = solution.answer
    measure, required = _measure(solution), _required(solution)
    if named and solution.wording.event and solution.inputs.criterion.required_chance is not None:
        measure += f" (the {solution.wording.chance.rpartition('(')[2].rstrip(')').lower()})"
    if solution.size:
        value = shown_value(solution, solution.value, answer.target)
        size = solution.inputs.plan.size_words(solution.size)
        return f"With {size}, {measure} is {value}; the goal is {required}.{_risk(solution)}{_lower(solution)}"
    limit = shown_value(solution, answer.limit, answer.target)
    if answer.status == "exceeds_max":
        return (
            f"The goal is for {measure} to be {required}. That can be reached, since it tends to {limit}, but not "
            f"with {solution.inputs.plan.size_words(solution.largest)} or fewer, which is the most that was considered."
        )
    ending = "it never settles on the right side of that" if answer.limit is None else f"it tends to {limit}"
    if answer.limit is not None and tied(answer.limit, answer.target):
        ending += " without staying on the right side"
    return f"The goal is for {measure} to be {required}, but as the trial grows {ending}."


def answer_sentence(solution: Solution) -> str:
    """The result, and where there is no size, what to do about it."""
    if solution.size:
        return result_sentence(solution)
    too_large = solution.answer.status == "exceeds_max"
    advice = "Raise the largest size to consider, or ask for less." if too_large else solution.wording.advice
    return f"{result_sentence(solution)} {advice}"


def _risk(solution: Solution) -> str:
    chance = solution.chance_of_goal
    if chance is None or chance > _CERTAIN:
        return ""
    shown = percent(chance) if chance > 1 - _CERTAIN else f"under {percent(1 - _CERTAIN)}"
    return f" That is an average: the chance that the trial itself meets the goal is {shown}."


def _lower(solution: Solution) -> str:
    if (lower := solution.lower_chance) is None:
        return ""
    return (
        f" That rests on an approximation which is too hopeful here: by {lower.test}, the chance is about "
        f"{percent(lower.chance, 2)}."
    )


def affordable_words(design: CheckedDesign, n: int) -> str:
    """A size, with the number to enrol where that is larger."""
    arms = design.inputs.plan.enrolment(n) if design.inputs.plan.enrols_more else None
    return design.inputs.plan.size_words(n) + (f", for which {sum(arms):,} would be enrolled" if arms else "")


def afford_sentences(solution: Solution) -> list[str]:
    """What each of the sizes that the user can afford would give."""
    answer = solution.answer
    return [
        f"With {affordable_words(solution, n)}, {_measure(solution)} would be "
        f"{shown_value(solution, value, answer.target)}, which "
        f"{'meets' if solution.meets(value) else 'misses'} the goal."
        for n, value in answer.at.items()
    ]
