"""A conclusive-result design in words."""

from collections.abc import Iterator
from dataclasses import replace

from ssd_desktop.inputs.units import percent
from ssd_desktop.methods.equivalence_range.inputs import ConclusiveInputs
from ssd_desktop.methods.results import Findings, Source, Wording
from ssd_desktop.methods.summary import Assumption
from ssd_desktop.model.cautions import Caution
from ssd_desktop.probability.distributions import PriorClass

SOURCE = Source(
    authors="Brutti and De Santis (2008)",
    references=(
        "Brutti P, De Santis F (2008). Avoiding the range of equivalence in clinical trials: Bayesian sample size "
        "determination for robust credible intervals. Journal of Statistical Planning and Inference 138, 1577–1591.",
    ),
    explanation=(
        "A result is conclusive when the whole credible interval for the effect lies beyond the range in which the "
        "treatments are practically equivalent. The estimate is taken to be normal. With a class of analysis priors, "
        "the least favourable of their intervals counts. The design prior predicts the trial's estimate, and the "
        "interval's nearer limit is weighed over those predictions by formula or numerical integration, with no "
        "simulation."
    ),
)


def wording(inputs: ConclusiveInputs) -> Wording:
    scale = replace(inputs.parameter, name="effect") if inputs.parameter.name == "mean" else inputs.parameter
    end = "lower" if inputs.direction == "above" else "upper"
    quantity = f"the {end} limit of the {percent(inputs.level, 6)} credible interval for the {scale.name}"
    if isinstance(inputs.arms[0].analysis, PriorClass):
        quantity += " (under the least favourable prior in the class)"
    return Wording(
        aim=f"the credible interval will lie wholly {inputs.direction} the range of equivalence",
        quantity=quantity,
        axis=f"{end} limit for the {scale.axis_name}",
        wanted=inputs.wanted,
        show=scale.show,
        advice="Narrow the range of equivalence, ask for less certainty, or reconsider the effect that you expect.",
        percent=scale.unit.percent,
        averaged="on the log scale" if scale.transformed else "",
        plotted=scale.all_stated,
        conditions=[f"The range of equivalence for the {scale.name} is {_edges(inputs)}."],
    )


def _edges(inputs: ConclusiveInputs) -> str:
    lower, upper = (inputs.parameter.unit.show(edge, 6) for edge in (inputs.range.lower, inputs.range.upper))
    return f"{lower} to {upper}" if inputs.range.lower < inputs.range.upper else f"the single value {lower}"


def assumptions(inputs: ConclusiveInputs, n: int | None) -> list[Assumption]:
    return [Assumption("Range of equivalence", _edges(inputs), "range")]


def findings(inputs: ConclusiveInputs, n: int | None, n_first: int | None) -> Findings:
    return Findings(cautions=list(_cautions(inputs)))


def _cautions(inputs: ConclusiveInputs) -> Iterator[Caution]:
    scale, wanted = inputs.parameter, inputs.wanted
    edge, side = scale.show(wanted.threshold, 6), 1 if wanted.large else -1
    if (inputs.design_centre - wanted.threshold) * side <= 0:
        yield Caution(
            f"The expected {scale.name} is {scale.show(inputs.design_centre)}, but the interval must lie "
            f"{inputs.direction} {edge}.",
            path="design_prior",
            mend="Check what you expect, the range, and that “Which is better” is true for patients.",
        )
    if scale.ratio and wanted.threshold * side < 0:
        yield Caution(
            f"An interval {inputs.direction} {edge} can still include no difference, which is {scale.show(0, 6)}.",
            path="range",
            mend="Check the range, unless non-inferiority is meant.",
        )
