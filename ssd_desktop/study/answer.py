"""From a design's inputs to its answer."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssd_desktop.errors import refusal
from ssd_desktop.inputs.paths import Raw
from ssd_desktop.methods import load_method
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.methods.results import Findings
from ssd_desktop.model.cautions import Caution, Grade, RealChance
from ssd_desktop.model.criteria import Expectation
from ssd_desktop.model.plan import Plan
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.project.model import Design, SavedResult
from ssd_desktop.search.curve import Curve, tied
from ssd_desktop.search.search import Found, Status, search
from ssd_desktop.search.tried import OnPoints
from ssd_desktop.study.approximations import about_approximations
from ssd_desktop.study.cautions import about_assumptions, about_the_curve, about_the_inputs, since_saving
from ssd_desktop.study.contradictions import contradictions
from ssd_desktop.study.prior_figures import prior_figures

_TRACED = 72
_TRACED_IF_COSTLY = 1000
_STREAMED = 12


@dataclass(frozen=True)
class Answer:
    """The fields are those of `ssd run --json`. A value that is absent, infinite or undefined is None."""

    status: Status
    n: int | None
    n_first: int | None
    n_control: int | None
    n_enrol: int | None
    counts: str
    target: float
    limit: float | None
    value: float | None
    at: Mapping[int, float | None]
    type_i_error: float | None
    remarks: tuple[str, ...]
    warnings: tuple[str, ...]
    trial: Mapping[str, object] | None
    priors: Mapping[str, Mapping[str, float | None]]


@dataclass(frozen=True)
class Solution(CheckedDesign):
    """An answer, with the inputs that gave it. The findings and cautions are about the trial of `size`."""

    curve: Curve
    answer: Answer
    size: int | None
    """The n of the trial that is described: the one chosen, or else the one found."""
    value: float | None
    """The curve at that size."""
    findings: Findings
    cautions: tuple[Caution, ...]
    """The gravest first."""

    @property
    def chosen(self) -> bool:
        return self.inputs.chosen_size is not None

    @property
    def largest(self) -> int:
        """The largest size that the search would give: `max_n`, or less if no more can be worked out."""
        return int(min(self.inputs.max_n, self.curve.plan.largest))

    @cached_property
    def chance_of_goal(self) -> float | None:
        """For a goal met on average: the chance that the trial itself meets it, if the method can say."""
        if self.size is None or not isinstance(self.inputs.criterion, Expectation):
            return None
        curve = self.chance_curve()
        return _finite(values_at(curve, [self.size])[self.size]) if curve else None

    @property
    def lower_chance(self) -> RealChance | None:
        """Where a check has found the trial's chance of meeting its goal to be materially lower than calculated."""
        return min((each.lower_chance for each in self.cautions if each.lower_chance), default=None)

    def meets(self, value: float | None) -> bool:
        return _meets(self.curve, Found(self.answer.status, self.answer.n, self.answer.n_first), value)


def _meets(curve: Curve, found: Found, value: float | None) -> bool:
    """A curve that only creeps up to its target never meets it, however near it comes."""
    if value is None or (found.status == "unreachable" and found.n_first is None and tied(value, curve.goal.threshold)):
        return False
    return curve.goal.meets(value)


def solve_design(
    method_key: str,
    stated: Raw,
    on_points: OnPoints | None = None,
    saved: SavedResult | None = None,
    assumed: Sequence[str] = (),
) -> Solution:
    """Raises `InputError` if the inputs are invalid. `on_points` gets rough points of the curve as they are tried.

    There is a warning if the same inputs gave another answer when they were `saved`, and for each that was `assumed`.
    """
    design = load_method(method_key).check(stated)
    method, inputs, plan = design.method, design.inputs, design.inputs.plan
    curve = method.curve(inputs)
    found = search(curve, int(inputs.max_n), on_points)
    n, size = found.n, inputs.chosen_size or found.n
    asked = [int(each) for each in inputs.evaluate_at]
    exact = found.exact | values_at(curve, [at for at in (*asked, n, size) if at and at not in found.exact])
    values = {at: _finite(value) for at, value in exact.items()}
    findings = method.findings(inputs, size, found.n_first)
    error_at_n = findings.type_i_error
    if n != size and not plan.control_arm:  # With a control arm, only `trial` has a type I error.
        error_at_n = method.findings(inputs, n, found.n_first).type_i_error
    meets_goal = size is not None and _meets(curve, found, values[size])
    trial = {**_trial(plan, size, values[size], meets_goal), **findings.trial} if size else None
    cautions = sorted(
        [
            *since_saving(inputs, saved, found),
            *about_the_curve(plan, found, inputs.chosen_size, meets_goal),
            *about_approximations(design, curve, trial),
            *contradictions(design),
            *findings.cautions,
            *about_the_inputs(design),
            *about_assumptions(design.tree, assumed),
        ],
        key=lambda caution: -caution.grade,
    )
    answer = Answer(
        status=found.status,
        n=n,
        n_first=found.n_first,
        n_control=plan.control_size(n or 0) or None,
        n_enrol=plan.total_enrolment(n) if n else None,
        counts=plan.counts,
        target=float(curve.goal.threshold),
        limit=_finite(curve.limit),
        value=values[n] if n else None,
        at={each: values[each] for each in asked},
        type_i_error=error_at_n,
        remarks=(
            *findings.statements,
            *findings.details,
            *(str(each) for each in cautions if each.grade == Grade.REMARK),
        ),
        warnings=tuple(str(each) for each in cautions if each.grade > Grade.REMARK),
        trial=trial,
        priors=prior_figures(inputs),
    )
    value = values[size] if size else None
    return Solution(method, inputs, stated, design.tree, curve, answer, size, value, findings, tuple(cautions))


def _trial(plan: Plan, n: int, value: float | None, meets_goal: bool) -> dict[str, object]:
    sizes = {"n": n, "n_control": plan.control_size(n) or None, "n_enrol": plan.total_enrolment(n)}
    return {**sizes, "value": value, "meets_goal": meets_goal}


def solve_saved(design: Design, on_points: OnPoints | None = None) -> Solution:
    """Solves a project's design."""
    if design.fault:
        raise refusal("", design.fault)
    saved = design.saved if design.saved and design.saved.fingerprint == design.fingerprint else None
    return solve_design(design.method, design.inputs, on_points, saved, design.assumed)


def values_at(curve: Curve, sizes: list[int]) -> dict[int, float]:
    """The curve at these sizes, to full accuracy."""
    wanted = np.unique(np.array(sizes, dtype=float))
    return {
        int(size): float(value)
        for batch, values in _in_batches(curve, wanted, curve.plan.batch)
        for size, value in zip(batch, values, strict=True)
    }


def trace(solution: Solution, end: int | None = None) -> Iterator[tuple[Floats, Floats]]:
    """Points to draw, a few at a time from left to right: past the size, or where there is none, up to `max_n`."""
    answer, plan = solution.answer, solution.curve.plan
    if solution.size or end:
        end = end or max(
            round(1.6 * (answer.n or solution.size or 0)), round(1.2 * (solution.size or 0)), 12, *answer.at
        )
        around = np.add.outer([answer.n or 1, solution.size or 1], np.arange(-8, 9)).ravel()
        sizes = np.concatenate(
            [
                np.linspace(1, end, end if end <= 2 * _TRACED else _TRACED),
                np.geomspace(1, end, 16),
                around[around <= end],
            ]
        )
    else:
        sizes = np.geomspace(
            1, max(min(solution.largest, _TRACED_IF_COSTLY if plan.horizon else math.inf), 12, *answer.at), _TRACED
        )
    wanted = np.unique(np.round(np.append(sizes[(sizes >= 1) & (sizes <= plan.largest)], answer.n_first or 1)))
    return _in_batches(solution.curve, wanted, min(_STREAMED, plan.batch), quick=plan.horizon)


def _in_batches(curve: Curve, sizes: Floats, batch: int, *, quick: bool = False) -> Iterator[tuple[Floats, Floats]]:
    for start in range(0, len(sizes), batch):
        checkpoint()
        yield sizes[start : start + batch], curve.evaluate(sizes[start : start + batch], quick=quick).value


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
