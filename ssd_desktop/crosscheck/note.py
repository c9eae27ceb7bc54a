"""The cross-check in plain words."""

import math

import numpy as np

from ssd_desktop.crosscheck.check import Check
from ssd_desktop.exhibits import Note
from ssd_desktop.inputs.units import figure, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.model.rule import HIGHEST_THRESHOLD
from ssd_desktop.presentation.curve import value_axis
from ssd_desktop.presentation.sentences import shown_value
from ssd_desktop.study.answer import Solution

_CHANCES = {
    "no_go": "Chance of a no-go",
    "type_i_error": "Type I error, from as many trials with the truth on the margin",
}


def check_note(solution: Solution, check: Check) -> Note:
    """Each simulated figure beside the exact one."""
    opening = (
        f"{check.trials:,} trials of {solution.inputs.plan.size_words(check.n)} were simulated and analysed, by code "
        "separate from the exact calculation."
    )
    if (error := check.others.get("type_i_error")) and math.isnan(error.exact):
        figures = [
            "By exact calculation, no threshold holds the type I error at this size. At the highest, "
            f"{percent(HIGHEST_THRESHOLD, 5)}, it is {percent(error.value)} by simulation"
            f"{_in_points(error.standard_error)}."
        ]
    else:
        figures = [_curve(solution, check), *(_other(solution, *each) for each in check.others.items())]
    verdict = (
        f"{'Each pair agrees' if len(figures) > 1 else 'The two agree'}, within what chance allows."
        if check.agrees
        else f"{'They differ' if len(figures) == 1 else 'Not every pair agrees: one differs'} by more than chance "
        "explains. Do not rely on this sample size until a statistician has checked it."
    )
    return Note("Cross-check by simulation", " ".join([opening, *figures, verdict]), warning=not check.agrees)


def _pair(label: str, simulated: str, error: str, exact: str) -> str:
    return f"{label}: {simulated} by simulation{error}, and {exact} by exact calculation."


def _curve(solution: Solution, check: Check) -> str:
    simulated = shown_value(solution, check.value, check.exact, _digits(check))
    exact = shown_value(solution, check.exact, check.value, _digits(check))
    return _pair(value_axis(solution).label, simulated, _error(solution, check), exact)


def _other(design: CheckedDesign, key: str, check: Check) -> str:
    digits = _digits(check)
    if key == "expected_size":
        label, error = f"Expected number of {design.inputs.plan.noun}", _plainly(check.standard_error)
        return _pair(label, figure(check.value, digits), error, figure(check.exact, digits))
    error = _in_points(check.standard_error)
    return _pair(_CHANCES[key], percent(check.value, digits), error, percent(check.exact, digits))


def _digits(check: Check) -> int:
    """Down to the standard error's first digit, so that rounding cannot pass for a disagreement."""
    if not 0 < check.standard_error < abs(check.exact) < math.inf:
        return 3
    first, last = (math.floor(math.log10(abs(value))) for value in (check.exact, check.standard_error))
    return min(max(first - last + 1, 3), 7)


def _error(design: CheckedDesign, check: Check) -> str:
    """The standard error on the scale that the value is read on, such as a ratio rather than its log."""
    error, chance = check.standard_error, design.inputs.criterion.required_chance is not None
    if not math.isfinite(error):
        return ""
    if not error:
        return " (with no error, since every trial gives the same)"
    if not chance:
        error = float(np.ptp(design.wording.plotted(check.value + np.array([-error, error])))) / 2
    return _in_points(error) if chance or design.wording.percent else _plainly(error)


def _in_points(error: float) -> str:
    return f" (standard error {figure(100 * error, 2)} percentage points)"


def _plainly(error: float) -> str:
    return f" (standard error {figure(error, 2)})"
