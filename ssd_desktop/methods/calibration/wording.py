"""A calibration design in words."""

import numpy as np

from ssd_desktop.inputs.units import counted, figure, percent, percentage_points
from ssd_desktop.methods.calibration.inputs import CalibrationInputs
from ssd_desktop.methods.results import Findings, Source, Wording
from ssd_desktop.model.cautions import Caution

_NOTABLE_CHANCE = 0.01

SOURCE = Source(
    authors="De Santis and Gubbiotti (2021)",
    references=(
        "De Santis F, Gubbiotti S (2021). Sample size requirements for calibrated approximate credible intervals for "
        "proportions in clinical trials. International Journal of Environmental Research and Public Health 18, 595.",
    ),
    explanation=(
        "The textbook interval for a rate is the estimate plus or minus a multiple of its standard error. It treats "
        "the likelihood as normal and ignores the prior, so in a small trial it differs from the exact interval, the "
        "shortest that holds the stated share of the beta posterior. The design prior predicts how many patients will "
        "have the outcome. The chosen measure of the intervals is summed over those predictions, not simulated."
    ),
)


def wording(inputs: CalibrationInputs) -> Wording:
    of = f"{percent(inputs.level, 6)} interval for the {'log odds' if inputs.scale == 'log_odds' else 'rate'}"
    aim, quantity, axis = {
        "coverage_error": (
            "the textbook (normal approximation) interval will have nearly its stated posterior probability",
            f"the relative error in the posterior probability of the textbook {of}",
            "relative error in the level",
        ),
        "bound_distance": (
            "the textbook (normal approximation) interval will nearly match the exact (HPD) credible interval",
            f"the total gap between the limits of the textbook and the exact {of}",
            "gap between the limits",
        ),
        "length": (
            "the exact (HPD) credible interval will be narrow enough",
            f"the width of the exact {of}",
            "width of the exact interval",
        ),
        "approximate_length": (
            "the textbook (normal approximation) interval will be narrow enough",
            f"the width of the textbook {of}",
            "width of the textbook interval",
        ),
    }[inputs.quantity]
    plain = inputs.scale == "log_odds" and inputs.quantity != "coverage_error"
    show = percent if inputs.quantity == "coverage_error" else figure if plain else percentage_points
    advice = "Allow a larger threshold, or ask for a smaller chance."
    return Wording(aim, quantity, axis, inputs.wanted, show, advice, percent=not plain)


def findings(inputs: CalibrationInputs, n: int | None, n_first: int | None) -> Findings:
    if n is None or inputs.scale == "log_odds" or inputs.quantity == "length":
        return Findings()
    all_alike = float(inputs.predicted.pmf(np.array(float(n)), np.array([0.0, n])).sum())
    if all_alike < _NOTABLE_CHANCE:
        return Findings()
    warning = (
        f"With {counted(n, 'patients')}, the chance that none or all will have the outcome is "
        f"{percent(all_alike, 2)}. The textbook interval then has no width, and should not be reported."
    )
    return Findings(cautions=[Caution(warning)])
