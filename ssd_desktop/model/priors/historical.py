"""Power priors: the reference prior times the likelihoods of earlier studies, each to the power of its weight."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any

from ssd_desktop.errors import Problem
from ssd_desktop.inputs.declare import Context, Items, Model, Number, Section, Text
from ssd_desktop.inputs.paths import number_at, within
from ssd_desktop.inputs.scale import Scale
from ssd_desktop.inputs.units import MOST_OBSERVATIONS, SMALLEST, SPREAD, TIME, WEIGHT, Unit, counted, figure, tidy
from ssd_desktop.model.priors.base import Prior, observations
from ssd_desktop.model.priors.opinion import Opinion, tidied
from ssd_desktop.probability.distributions import Distribution, Gamma, Normal, NormalGamma
from ssd_desktop.probability.family import WeightedStudy

MOST_STUDIES = 500
_WEIGHT_HELP = "1 counts earlier patients like new ones; 0.5 counts each as half a patient."


def discount_in_words(weight: float) -> str:
    """The bands of De Santis 2007."""
    if weight >= 1:
        return "no discount"
    degree = "severe" if weight < 0.2 else "substantial" if weight <= 0.5 else "moderate" if weight <= 0.8 else "slight"
    return f"a {degree} discount"


def _needs(key: str) -> Callable[[Context], bool]:
    return lambda context: key in context.scale.family.summary_keys


def _study_size(context: Context) -> Unit:
    whole = not context.scale.ratio
    return Unit(observations(context).name, 1 if whole else 0.01, MOST_OBSERVATIONS, whole=whole)


def _in_this_arm(context: Context) -> str:
    return f" on {'control' if within(context.path, 'control') else 'treatment'}" * context.two_arms


def _size_help(context: Context) -> str:
    if context.scale.ratio:
        return f"Its {context.scale.counts}, over both arms. An imported study gets what its precision is worth."
    if context.two_arms:
        return f"How many patients the study had{_in_this_arm(context)}: in this arm alone, not in the whole study."
    return "How many patients the study had. If it had several arms, count only the one like yours."


def _result_help(context: Context) -> str:
    if context.two_arms:
        return f"The mean that it found{_in_this_arm(context)}: in this arm alone, not the difference between its arms."
    return f"The {context.scale.name} that it found."


class _StudyFigures(Model):
    """The fields that apply depend on the outcome; the others stay None."""

    n: Annotated[
        float | None,
        Number(
            lambda context: "Worth" if context.scale.ratio else "Size",
            _size_help,
            _study_size,
            shown=_needs("n"),
        ),
    ] = None
    events: Annotated[
        float | None,
        Number(
            lambda context: "With the outcome" if _needs("n")(context) else "Events",
            lambda context: (
                f"How many of its patients{_in_this_arm(context)} had the outcome, such as a response or a death."
                if _needs("n")(context)
                else f"How many events its patients{_in_this_arm(context)} had."
            ),
            lambda c: Unit("patients" if _needs("n")(c) else "events", 0, MOST_OBSERVATIONS, whole=True),
            shown=_needs("events"),
        ),
    ] = None
    exposure: Annotated[
        float | None,
        Number(
            "Total follow-up",
            lambda context: f"The times of all its patients{_in_this_arm(context)}, added up.",
            TIME,
            shown=_needs("exposure"),
        ),
    ] = None
    mean: Annotated[
        float | None,
        Number("Result", _result_help, lambda c: c.scale.unit, effect=True, shown=_needs("mean")),
    ] = None
    sd: Annotated[
        float | None,
        Number(
            "SD",
            "The standard deviation between its patients, as usually reported.",
            SPREAD,
            lambda context: "" if _needs("sd")(context) else "not needed",
            shown=lambda context: _needs("mean")(context) and not context.scale.transformed,
        ),
    ] = None

    def weighted(self, weight: float, scale: Scale) -> WeightedStudy:
        mean = 0 if self.mean is None else scale.to_model(self.mean)
        return WeightedStudy(weight, self.n or 0, self.events or 0, self.exposure or 0, mean, self.sd or 0)

    def impossibilities(self) -> Iterator[Problem]:
        if self.n is not None and self.events is not None and self.events > self.n:
            yield Problem("events", f"There cannot be more than the study's {figure(self.n)} patients.")


def _extent(studies: Sequence[_StudyFigures], scale: Scale) -> str:
    """How large they were, before any weight."""
    size, events = (sum(getattr(study, key) or 0 for study in studies) for key in ("n", "events"))
    if scale.is_share:
        return f"{figure(events)} of {counted(size, 'patients')}"
    if not size:
        return counted(events, "events")
    return "worth " * bool(scale.ratio) + counted(size, scale.counts)


class _FromStudies(Prior):
    @classmethod
    def fits(cls, scale: Scale) -> bool:
        return scale.family.takes_studies

    def from_studies(self) -> Sequence[Prior]:
        return [self]


class Historical(_StudyFigures, _FromStudies):
    key = "historical"
    title = "An earlier study"

    weight: Annotated[float, Number("Weight", _WEIGHT_HELP, WEIGHT)]

    @classmethod
    def like(cls, opinion: Opinion) -> dict[str, Any]:
        """Several studies become one only where that changes nothing. A study's figures are never made up."""
        studies = opinion.before.get("studies") if opinion.before.get("kind") == Studies.key else None
        if not isinstance(studies, list) or not studies or not all(isinstance(study, Mapping) for study in studies):
            return {"weight": 1}
        if len(studies) > 1 and ("mean" in studies[0] or any(study.get("weight", 1) != 1 for study in studies)):
            return {"weight": 1}
        summary = {key: value for key, value in studies[0].items() if key not in ("study", "weight")}
        for key in summary.keys() & {"n", "events", "exposure"}:
            summary[key] = tidied(sum(number_at(study, key, math.nan) for study in studies), 12)
        weight = number_at(opinion.before, "weight", 1) * number_at(studies[0], "weight", 1)
        return {**summary, "weight": tidy(weight, 12)}

    def distribution(self, scale: Scale) -> Distribution:
        return scale.family.power_prior([self.weighted(self.weight, scale)])

    def origin(self, scale: Scale) -> str:
        discount = discount_in_words(self.weight)
        extent = _extent([self], scale)
        return f"it comes from an earlier study ({extent}) at weight {figure(self.weight)}, which is {discount}"

    def inconsistencies(self, scale: Scale) -> Iterator[Problem]:
        yield from self.impossibilities()
        yield from _improper(self.resolve(scale), self.weight, "events")


class Study(_StudyFigures):
    study: Annotated[str, Text("Name", "The study's name.")] = ""
    weight: Annotated[
        float, Number("Own weight", "Multiplies the overall weight; 0 leaves the study out.", WEIGHT.between(0, 1))
    ] = 1.0

    def problems(self, scale: Scale) -> Iterator[Problem]:
        return self.impossibilities()


class Studies(_FromStudies):
    key = "studies"
    title = "Several earlier studies"

    weight: Annotated[float, Number("Overall weight", _WEIGHT_HELP, WEIGHT)]
    studies: Annotated[
        tuple[Study, ...],
        Items(
            "Studies",
            "They are pooled, as if all had the same true value: lower the weight if they differ.",
            Section("Study", "One earlier study.", Study),
            1,
            MOST_STUDIES,
        ),
    ]

    @classmethod
    def like(cls, opinion: Opinion) -> dict[str, Any]:
        studies = opinion.before.get("studies")
        if opinion.before.get("kind") == "meta_analysis" and isinstance(studies, list):
            return {"weight": 1, "studies": [as_summary(s, opinion.scale) for s in studies if isinstance(s, Mapping)]}
        one = opinion.before if opinion.before.get("kind") == Historical.key else {}
        study = {key: value for key, value in one.items() if key not in ("kind", "name", "weight")}
        return {"weight": one.get("weight", 1), "studies": [study]}

    def distribution(self, scale: Scale) -> Distribution:
        return scale.family.power_prior([study.weighted(self.weight * study.weight, scale) for study in self.studies])

    def origin(self, scale: Scale) -> str:
        count = sum(study.weight > 0 for study in self.studies)
        source = "an earlier study" if count == 1 else f"{count} earlier studies"
        own = any(0 < study.weight < 1 for study in self.studies)
        discount = "on top of their own weights" if own else f"which is {discount_in_words(self.weight)}"
        extent = _extent([study for study in self.studies if study.weight], scale)
        return f"it comes from {source} ({extent}{' in all' * (count > 1)}) at weight {figure(self.weight)}, {discount}"

    def inconsistencies(self, scale: Scale) -> Iterator[Problem]:
        if not any(self.weight * study.weight for study in self.studies):
            yield Problem("studies", "Give at least one study a weight above 0.")
        else:
            yield from _improper(self.resolve(scale), self.weight, "studies")


def as_summary(study: Mapping[str, Any], scale: Scale) -> dict[str, Any]:
    """The JSON of a meta-analysis's study, as a power prior takes it. What is not yet valid is left out.

    An estimate is worth σ² over its variance (Spiegelhalter et al. 2004). Patients are whole, so for a mean the
    study's weight makes up the difference.
    """
    kept = {key: study[key] for key in ("study", "weight", *scale.family.summary_keys, "sd") if key in study}
    estimate, error = number_at(study, "estimate", math.nan), number_at(study, "se", math.nan, SMALLEST)
    stated = [number_at(study, key, math.nan, scale.unit.least, scale.unit.most) for key in ("value", "lower", "upper")]
    if stated[1] < stated[0] < stated[2]:
        estimate, error = estimate_and_error(*stated, scale=scale)
    if math.isnan(estimate + error):
        return kept
    size = scale.family.stated_size(scale.family.reference.size_with(0, error**2))
    kept |= {"n": tidy(size, 6) if scale.ratio else math.ceil(size), "mean": tidy(scale.stated(estimate), 6)}
    return kept if scale.ratio else kept | {"weight": tidy(study.get("weight", 1) * size / kept["n"], 6)}


def estimate_and_error(*value_and_limits: float, scale: Scale) -> tuple[float, float]:
    """On the model's scale, from a result and its 95% limits as stated."""
    value, lower, upper = map(scale.to_model, value_and_limits)
    return value, (upper - lower) / (2 * Normal(0, 1).quantile(0.975))


def _improper(prior: Distribution, weight: float, events_key: str) -> Iterator[Problem]:
    if isinstance(prior, Gamma) and prior.shape <= 0:
        yield Problem(events_key, "Earlier follow-up with no events cannot fix an event rate. It needs at least one.")
    if isinstance(prior, NormalGamma) and (prior.size <= 1 or prior.rate <= 0):
        least = weight / prior.size
        remedy = f"Use a weight above {figure(least)}." if least < 1 and prior.rate else "Use a larger study."
        yield Problem("weight", f"This leaves too little history to fix a variance. {remedy}")
