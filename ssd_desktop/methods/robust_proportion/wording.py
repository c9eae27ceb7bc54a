"""A robust rate in words."""

import math

from ssd_desktop.inputs.units import figure, percent, percentage_points
from ssd_desktop.methods.results import Findings, Source, Tile, Wording
from ssd_desktop.methods.robust_proportion.inputs import RobustRateInputs
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.probability.distributions import PriorClass

_Z = 1.96

SOURCE = Source(
    authors="De Santis, Fasciolo and Gubbiotti (2013)",
    references=(
        "De Santis F, Fasciolo MC, Gubbiotti S (2013). Predictive control of posterior robustness in a Bernoulli "
        "model.",
    ),
    explanation=(
        "The rate will be estimated by its posterior mean. Each beta prior in the class gives its own estimate, and "
        "the weakest and the strongest give the two extremes. The design prior predicts how many patients will have "
        "the outcome. The chosen summary of the estimates is weighed over those predictions exactly, not simulated."
    ),
)


def wording(inputs: RobustRateInputs) -> Wording:
    several = isinstance(inputs.arms[0].analysis, PriorClass)
    if inputs.quantity == "range":
        aim = "the estimate of the rate will hardly depend on which prior is used"
        quantity, axis = "the gap between the highest and lowest estimates of the rate", "gap between estimates"
        advice = "Allow a wider gap, or bound the strongest prior in the class."
    else:
        end, side = ("lowest", "high") if inputs.quantity == "lower_bound" else ("highest", "low")
        aim = f"the estimate of the rate will be {side} enough" + (" whichever prior is used" if several else "")
        axis = f"{end} estimate of the rate" if several else "estimate of the rate"
        quantity = f"the {axis}" + (" over the class of priors" if several else "")
        advice = "Ask for a bound further from the rate that you expect, or for a smaller chance."
    show = percentage_points if inputs.quantity == "range" else percent
    return Wording(aim, quantity, axis, inputs.wanted, show, advice, percent=True)


def findings(inputs: RobustRateInputs, n: int | None, n_first: int | None) -> Findings:
    return Findings(cautions=_cautions(inputs), tiles=[_imprecision(inputs.design_centre, n)] if n else [])


def _imprecision(rate: float, n: int) -> Tile:
    """Priors can agree on an estimate that is still vague. This is half the width of Wilson's 95% interval."""
    half = _Z * math.sqrt(rate * (1 - rate) / n + (_Z / n / 2) ** 2) / (1 + _Z**2 / n)
    return Tile("Margin of error", f"±{figure(100 * half, 2)} points", "roughly; see Precision")


def _cautions(inputs: RobustRateInputs) -> list[Caution]:
    analysis = inputs.arms[0].analysis
    if not isinstance(analysis, PriorClass):
        text = "A single prior gives a single estimate, so the gap is always zero."
        single = Caution(text, Grade.GRAVE, "analysis_prior", "Use a class of priors.")
        return [single] if inputs.quantity == "range" else []
    rarer = min(analysis.mean, 1 - analysis.mean)
    if analysis.least * rarer > 1:
        return []
    text = (
        "The weakest priors in the class peak at 0% or 100%, with no interior mode. Those worth more than "
        f"{figure(1 / rarer)} patients peak in between."
    )
    return [Caution(text, Grade.REMARK, "analysis_prior")]
