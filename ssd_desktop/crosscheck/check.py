"""A design's exact figures, each beside the simulated one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ssd_desktop.crosscheck.estimates import Estimate
from ssd_desktop.crosscheck.simulation import TRIALS, simulated_figures
from ssd_desktop.errors import UserError
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.model.rule import HIGHEST_THRESHOLD
from ssd_desktop.study.answer import Solution, values_at


@dataclass(frozen=True)
class Check:
    """A figure at size n, simulated and exact. Where it is undefined, its values are not finite.

    That of the curve holds the `others` by their keys in the answer's `trial`, and `agrees` only if they all do.
    """

    n: int
    trials: int
    value: float
    standard_error: float
    exact: float
    agrees: bool
    others: Mapping[str, "Check"] = field(default_factory=dict)


def cross_check(solution: Solution, n: int | None = None, trials: int = TRIALS) -> Check:
    """Simulates trials of size n, by default the solution's. The same design always gives the same result."""
    n = n or solution.size
    if n is None:
        raise UserError("This design has no sample size to check.")
    inputs = solution.inputs
    findings = solution.findings if n == solution.size else solution.method.findings(inputs, n, None)
    exact = {key: value for key, value in findings.trial.items() if isinstance(value, int | float)}
    held = inputs.rule.held_error if isinstance(inputs, SuccessInputs) else None

    def beside(estimate: Estimate, value: float) -> Check:
        return Check(n, trials, estimate.value, estimate.standard_error, value, estimate.allows(value))

    threshold = exact.get("threshold", HIGHEST_THRESHOLD) if held else None
    simulated = dict(simulated_figures(inputs, n, trials, threshold=threshold))
    if held and "threshold" not in exact:
        # The answer is that no threshold holds the error, which is so if the highest does not.
        error = simulated["type_i_error"]
        least = Check(n, trials, error.value, error.standard_error, math.nan, error.highest > held)
        return Check(n, trials, math.nan, math.nan, math.nan, least.agrees, {"type_i_error": least})
    curve = beside(simulated.pop("value"), values_at(solution.curve, [n])[n])
    others = {key: beside(estimate, exact[key]) for key, estimate in simulated.items() if key in exact}
    return replace(curve, agrees=all(each.agrees for each in (curve, *others.values())), others=others)
