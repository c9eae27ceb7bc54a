"""What the calculation takes for granted about the outcome, the conduct of the trial and any earlier studies."""

from collections.abc import Iterator

from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.model.endpoints import OddsRatio
from ssd_desktop.model.priors.historical import Historical, Studies
from ssd_desktop.model.priors.meta_analysis import MetaAnalysis
from ssd_desktop.model.priors.parametric import SameAsDesign
from ssd_desktop.model.rate_ratio import RateRatio
from ssd_desktop.model.time_to_event import TimeToEvent
from ssd_desktop.probability.binomial import BinomialFamily
from ssd_desktop.probability.exponential import ExponentialFamily
from ssd_desktop.probability.normal import MeanAndSdFamily, NormalFamily, SeveralMeansFamily
from ssd_desktop.probability.poisson import PoissonFamily

_CENSORING = "Why a patient's follow-up ends says nothing of their risk (censoring is not informative)."
_LOG_NORMAL = "The estimated log {} is normally distributed. That is an approximation, which is poorer with few events."


def model_assumptions(design: CheckedDesign) -> list[str]:
    return [*_of_the_outcome(design), *_of_the_conduct(design), *_of_earlier_studies(design)]


def _of_the_outcome(design: CheckedDesign) -> Iterator[str]:
    inputs, scale = design.inputs, design.inputs.parameter
    in_an_arm, in_both = (" in an arm", ", with the same SD in both arms") if inputs.control_arm else ("", "")
    match scale.family:
        case NormalFamily() if scale.ratio:
            yield from _of_a_ratio(design)
        case NormalFamily(precision=None) if not getattr(inputs.outcome, "estimated", False):
            yield f"The outcome is normally distributed{in_both}. The analysis takes the SD as known."
        case NormalFamily() | MeanAndSdFamily():
            yield f"The outcome is normally distributed{in_both}. The analysis estimates the SD from the trial."
        case SeveralMeansFamily():
            yield "The outcomes are jointly normal, and the analysis takes their covariance as known."
        case BinomialFamily():
            yield f"Every patient{in_an_arm} has the same chance of the outcome, so the number who have it is binomial."
        case PoissonFamily():
            yield (
                f"Every patient{in_an_arm} is followed for the same time, and has events at the same constant rate "
                "(Poisson). If some patients are more prone to events than others, the size is too small."
            )
        case ExponentialFamily():
            yield f"The hazard is constant, so that the times to the event are exponential. {_CENSORING}"
        case family:
            raise NotImplementedError(f"The assumptions of {family} are not described.")


def _of_a_ratio(design: CheckedDesign) -> Iterator[str]:
    outcome = design.inputs.outcome
    if isinstance(outcome, TimeToEvent):
        yield f"The hazards are proportional: their ratio stays the same throughout follow-up. {_CENSORING}"
        if design.inputs.recruitment:
            yield (
                "To turn events into patients, the hazard in each arm is taken to be constant, and patients to enter "
                "at a steady pace. The analysis waits for its events, however long they take."
            )
    elif isinstance(outcome, OddsRatio):
        rare = "" if design.inputs.event_probability else " The event is rare: a common one would need more events."
        yield f"Every patient in an arm has the same chance of the event, whose odds are compared.{rare}"
    elif isinstance(outcome, RateRatio):
        yield (
            "Every patient is followed for the same time, and has events at a constant rate of their own. The rates "
            "vary between patients by the same dispersion in both arms (negative binomial)."
            if outcome.dispersion
            else "Every patient in an arm is followed for the same time, and has events at the same constant rate."
        )
    else:
        yield "If the ratio is of hazards, they are proportional. If it is of odds, the event is rare."
    yield _LOG_NORMAL.format(design.inputs.parameter.ratio)


def _of_the_conduct(design: CheckedDesign) -> Iterator[str]:
    plan = design.inputs.plan
    if plan.cluster:
        yield (
            "Clusters are independent and of equal size. The design effect stands in for an analysis that allows for "
            "them, so the chances are those of the independent patients that they are worth."
        )
    elif design.inputs.parameter.name == "mean":
        yield "Patients' results are independent of each other. Any adjustment for baseline is allowed for in the SD."
    else:
        yield "Patients' results are independent of each other, and the analysis adjusts for nothing else."
    if plan.counts == "events" and not plan.recruitment:
        yield "No time of recruitment or of follow-up is assumed. Both must be long enough for the events to occur."
    losses = "Patients who drop out give no result, and are otherwise like those who stay."
    yield (
        f"{losses if plan.dropout else 'No patient is lost.'} Nothing is added for patients who do not take their "
        "treatment, or for testing other outcomes."
    )


def _of_earlier_studies(design: CheckedDesign) -> Iterator[str]:
    """Only those that the analysis borrows can bias the result."""
    inputs = design.inputs
    borrowed = [
        studies
        for arm in inputs.stated_arms
        for studies in (arm.design if isinstance(arm.analysis, SameAsDesign) else arm.analysis).from_studies()
    ]
    if any(isinstance(each, MetaAnalysis) for each in borrowed):
        yield (
            "The new trial is one more of the same kind as the earlier studies (exchangeable with them). If its "
            "patients or its care differ from theirs in some consistent way, borrowing biases the result."
        )
    if any(isinstance(each, Historical | Studies) for each in borrowed):
        yield (
            "Earlier patients who are borrowed had the same true value as the new ones will. Their weight is fixed, "
            "and does not fall if the new results disagree with theirs."
        )
