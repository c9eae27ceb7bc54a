"""A consensus design in words."""

from ssd_desktop.inputs.units import counted, figure, listed, percent
from ssd_desktop.methods.consensus import distances
from ssd_desktop.methods.consensus.endpoints import SeveralMeasurements
from ssd_desktop.methods.consensus.inputs import ConsensusInputs
from ssd_desktop.methods.results import Findings, Source, Wording
from ssd_desktop.model.cautions import Caution, Grade

SOURCE = Source(
    authors="Padellini",
    references=(
        "Padellini T (undated). Slides on sample size determination for consensus, by the Wasserstein distance.",
        "Cianfriglia M (2022). SampleSizeWass: Wasserstein-based Sample Size Calculations. R package, version 0.4.8.",
    ),
    explanation=(
        "Each expert updates their own prior with the same trial. The Wasserstein distance between two posteriors is "
        "the gap between their matching percentiles, averaged over all percentiles, so it is small only if they agree "
        "on both the estimate and its uncertainty. With more than two experts, the largest distance counts. The design "
        "prior predicts the trial's data, and the distance is weighed over those predictions by sums or numerical "
        "integration, with no simulation."
    ),
)


def wording(inputs: ConsensusInputs) -> Wording:
    scale, several = inputs.parameter, len(inputs.priors) > 2
    ratio, show = scale.ratio, distances.reader(inputs.distance, scale)
    subject = f"log {ratio}" if ratio else scale.name
    largest, whose = ("largest ", "any two") if several else ("", "the two")
    measure = largest + distances.term(inputs.distance)
    conditions = []
    if isinstance(inputs.endpoint, SeveralMeasurements):
        rows = listed([f"({'; '.join(figure(each, 6) for each in row)})" for row in inputs.endpoint.covariance])
        conditions.append(f"The covariance of one observation is taken to have the rows {rows}.")
    if ratio:
        conditions.append(
            f"Distances are measured on the log scale, and each is also given as the factor between two {ratio}s "
            "that lie so far apart."
        )
    if inputs.relative:
        conditions.append(
            f"The goal is {percent(inputs.threshold, 6)} of the largest value expected at any size, which is "
            f"{show(inputs.peak, 3)}."
        )
    return Wording(
        aim=f"{len(inputs.priors) if several else 'two'} experts who disagree now will agree after the trial",
        quantity=f"the {measure} between {whose} experts' posteriors for the {subject}",
        axis=largest + distances.noun(inputs.distance) + (f" in log {ratio}" if ratio else " between experts"),
        wanted=inputs.wanted,
        show=show,
        advice="Allow a larger distance, or ask whether the firmest expert is really so sure.",
        percent=scale.is_share and inputs.distance != "w2_squared",
        conditions=conditions,
    )


def findings(inputs: ConsensusInputs, n: int | None, n_first: int | None) -> Findings:
    if len(set(inputs.panel.experts)) == 1:
        return Findings(
            cautions=[Caution("The experts all hold the same opinion, so there is nothing to reconcile.", Grade.GRAVE)]
        )
    if len(inputs.priors) == 2:
        return Findings()
    size = n or int(inputs.max_n)
    (pair,) = inputs.panel.hardest_pairs(size, 1)
    distance = distances.reader(inputs.distance, inputs.parameter)(pair.distance, 3)
    remark = (
        f"The pair hardest to reconcile is {inputs.names[pair.first]} and {inputs.names[pair.second]}: with "
        f"{counted(size, inputs.plan.noun)}, the expected {distances.noun(inputs.distance)} between them is "
        f"{distance}."
    )
    return Findings(statements=[remark])
