"""The sensitivity analysis that every summary has: what this size gives if an assumption is wrong, and a ranking."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from ssd_desktop.errors import InputError
from ssd_desktop.exhibits import Axis, Bar, Exhibit, RankedBars, Table
from ssd_desktop.inputs.paths import ABSENT, Raw, value_at, with_values
from ssd_desktop.inputs.units import counted, figure
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.model.plan import LARGEST_N
from ssd_desktop.model.priors.parametric import SameAsDesign
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.presentation.curve import plotted, value_axis
from ssd_desktop.presentation.doubts import Alternative, Doubt, doubts
from ssd_desktop.presentation.glance import short_value
from ssd_desktop.presentation.sentences import shown_target, size_label
from ssd_desktop.search.curve import tied
from ssd_desktop.study.answer import Solution, values_at
from ssd_desktop.study.sweep import Cell, size_of

_MOST_BARS = 6
_FURTHEST = 5
"""A search for another size gives up at this multiple of the design's."""
_MOST_EFFORT = 110
"""With a held error, a search costs 30 to 100 times the effort of its last size. So this is a few seconds in all."""
FREE_SIZE = {"chosen_n": ABSENT, "can_enrol": ABSENT, "evaluate_at": ABSENT}

Progress = Callable[[float], object]


class _Tried(NamedTuple):
    doubt: Doubt
    values: Sequence[float | None]
    """The curve under each of its sides."""


def short_sensitivity(solution: Solution, progress: Progress = lambda share: None) -> list[Exhibit]:
    """The chart ranks by the size needed. Where the size is fixed, missing or slow to find, it ranks by the value."""
    found, n = doubts(solution), _size(solution)
    base, choices = _value(solution, solution.inputs, n), [doubt for doubt in found if doubt.about == "choice"]
    tried = [
        _Tried(doubt, [_under(solution, doubt, side, n) for side in doubt.sides])
        for doubt in found
        if doubt.about != "choice"
    ]
    tried = [each for each in tried if any(value is not None and not _same(value, base) for value in each.values)]
    ranked = [*(doubt for doubt, _ in tried if doubt.about == "truth"), *choices][:_MOST_BARS]
    by_size = ranked and _sizes_are_quick(solution, 2 * len(ranked))
    chart = _by_size(solution, ranked, progress) if by_size else _by_value(solution, tried, base)
    return list(filter(None, [chart, _table(solution, tried, base)]))


def _same(value: float, base: float | None) -> bool:
    return base is not None and math.isclose(value, base, rel_tol=1e-6)


def _size(solution: Solution) -> int | None:
    """At which the design is judged. None is a trial that grows without end."""
    return solution.size or (solution.largest if solution.answer.status == "exceeds_max" else None)


def _value(solution: Solution, inputs: Inputs, n: int | None) -> float | None:
    checkpoint()
    curve = solution.curve if inputs is solution.inputs else solution.method.curve(inputs)
    value = curve.limit if n is None else values_at(curve, [n])[n]
    return value if math.isfinite(value) else None


def _under(solution: Solution, doubt: Doubt, side: Alternative | None, n: int | None) -> float | None:
    """The trial as it was planned, in a world where one assumption is otherwise. None if that is not possible."""
    if side is None:
        return None
    planned = as_planned(solution, n) if doubt.about == "truth" else [{}]
    for fixed in planned:
        with suppress(InputError):
            inputs = solution.inputs.parse(with_values(solution.stated, {**FREE_SIZE, **fixed, **side.changes}))
            if n and doubt.about == "enrolment":
                n = inputs.plan.size_enrolling(solution.inputs.plan.total_enrolment(n) or 0)
            return None if n == 0 else _value(solution, inputs, n)
    return None


def as_planned(solution: Solution, n: int | None) -> list[Raw]:
    """An analysis that starts from the design prior keeps the one that was planned, if its method allows that."""
    fixed = solution.method.summary.as_planned(solution.inputs, n) if n else {}
    same = {
        f"{arm.prefix}analysis_prior": value_at(solution.stated, f"{arm.prefix}design_prior")
        for arm in solution.inputs.stated_arms
        if isinstance(arm.analysis, SameAsDesign)
    }
    return [{**fixed, **same}, fixed] if same else [fixed]


def _shown(solution: Solution, value: float | None) -> str:
    return "–" if value is None else short_value(solution, value)


def _setting(solution: Solution) -> str:
    n = _size(solution)
    return f"with {solution.inputs.plan.size_words(n).partition(' (')[0]}" if n else "in a trial that grows without end"


def _table(solution: Solution, tried: Sequence[_Tried], base: float | None) -> Table | None:
    if not tried:
        return None
    rows = []
    for doubt, values in tried:
        row = [doubt.label, doubt.planned]
        for side, value in zip(doubt.sides, values, strict=True):
            row += ["–", "–"] if side is None or value is None else [side.value, _shown(solution, value)]
        rows.append(row)
    name, goal = value_axis(solution).label, solution.curve.goal
    target = shown_target(solution, solution.answer.target).partition(" (")[0]
    column = name.partition(" (")[0] if len(name.partition(" (")[0]) < 20 else "Result"
    caption = [
        f"{name}, {_setting(solution)}. As assumed it is {_shown(solution, base)}, and the goal is at "
        f"{'least' if goal.large else 'most'} {target}. One assumption changes at a time, and the analysis stays as "
        "planned."
    ]
    if any(doubt.about == "enrolment" for doubt, _ in tried) and (n := _size(solution)):
        caption += _about_enrolment(solution, tried, n, base)
    header = ("Assumption", "As assumed", "If lower", column, "If higher", column)
    return Table("If an assumption is wrong", header, rows, caption=" ".join(caption))


def _about_enrolment(solution: Solution, tried: Sequence[_Tried], n: int, base: float | None) -> Iterator[str]:
    """For the rows that change how many of those enrolled give a result."""
    plan, large = solution.inputs.plan, solution.curve.goal.large
    enrolled = plan.total_enrolment(n) or 0
    ending = ", and the trial ends when it was due to" * (plan.counts == "events")
    yield f"The number enrolled stays at {counted(enrolled, 'patients')}{ending}."
    if plan.cluster and (filled := plan.size_enrolling(enrolled)) > n:
        base = _value(solution, solution.inputs, filled)
        yield (
            f"In whole clusters that is more than is needed, and as assumed it gives {_shown(solution, base)}. The "
            "rows about clusters and losses start from there."
        )
    if value_at(solution.stated, "interim.looks.kind") == "fractions":
        yield "The looks move with the number of results, since they are shares of it."
    more_dropout = [values[1] for doubt, values in tried if doubt.label == "Dropout" and values[1] is not None]
    if base is not None and any(value > base if large else value < base for value in more_dropout):
        yield "The result does not move smoothly with the size, so fewer can happen to do better."


def _sizes_are_quick(solution: Solution, searches: int) -> bool:
    """By the work that is counted, and not by the clock, so that a summary is the same on every computer."""
    n = solution.answer.n
    if n is None or solution.chosen or solution.inputs.looks(n):
        return False
    return not solution.curve.plan.horizon or searches * solution.curve.effort(np.array([float(n)])) <= _MOST_EFFORT


def _by_size(solution: Solution, ranked: Sequence[Doubt], progress: Progress) -> RankedBars | None:
    plan, n = solution.inputs.plan, solution.answer.n or 0
    most = min(_FURTHEST * n + 100, LARGEST_N)
    done = count(1)

    def end(side: Alternative | None) -> tuple[float | None, str]:
        cell = Cell("invalid")
        if side:
            changes = {**FREE_SIZE, "max_n": most, **side.changes}
            cell = size_of(solution.method.key, with_values(solution.stated, changes))
        progress(next(done) / (2 * len(ranked)))
        if side is None or cell.status == "invalid":
            return None, ""
        beyond = "no size" if cell.status == "unreachable" else f"over {plan.total(most):,}"
        return cell.total, f"{side.value} → {figure(cell.total) if cell.total else beyond}"

    caption = "Each assumption in turn is lowered and raised. Beside each bar: its value → the size that it would need."
    bars = [_bar(doubt, [end(side) for side in doubt.sides]) for doubt in ranked]
    return _ranked("the size", Axis(size_label(solution), whole=True), plan.total(n), bars, caption)


def _by_value(solution: Solution, tried: Sequence[_Tried], base: float | None) -> RankedBars | None:
    def end(side: Alternative | None, value: float | None) -> tuple[float | None, str]:
        if side is None or value is None:
            return None, ""
        return plotted(solution, [value])[0], f"{side.value} → {_shown(solution, value)}"

    if base is None:
        return None
    bars = [_bar(doubt, list(map(end, doubt.sides, values))) for doubt, values in tried]
    caption = (
        f"Each assumption in turn is lowered and raised, {_setting(solution)}. Beside each bar: its value → the result."
    )
    return _ranked("the result", value_axis(solution), plotted(solution, [base])[0], bars, caption)


def _bar(doubt: Doubt, ends: Sequence[tuple[float | None, str]]) -> Bar:
    (lowered, lowered_text), (raised, raised_text) = ends
    return Bar(doubt.label, lowered, raised, lowered_text, raised_text)


def _ranked(what: str, axis: Axis, base: float, bars: Sequence[Bar], caption: str) -> RankedBars | None:
    def swing(bar: Bar) -> float:
        """An end with words but no size is beyond every other."""
        ends = ((bar.lowered, bar.lowered_text), (bar.raised, bar.raised_text))
        return max(
            (math.inf if end is None else 0 if tied(end, base) else abs(end - base) for end, text in ends if text),
            default=0,
        )

    moving = sorted(filter(swing, bars), key=swing, reverse=True)[:_MOST_BARS]
    return RankedBars(f"Which assumption moves {what} most", axis, base, moving, caption) if moving else None
