"""Priors as a committee reads them: where they lie and what they rest on, with no parameters."""

import math
import re
from collections.abc import Iterator

from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import capitalised, counted, figure, listed, percent
from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.model.endpoints import RATIO
from ssd_desktop.model.priors.base import Prior, stated_prior
from ssd_desktop.model.priors.meta_analysis import MetaAnalysis, heterogeneity_in_words
from ssd_desktop.model.priors.mixture import MixturePrior
from ssd_desktop.model.priors.parametric import ReferencePrior, SameAsDesign
from ssd_desktop.presentation.priors import class_worth, prior_label, prior_nodes, where
from ssd_desktop.probability.distributions import Distribution, MultivariateNormal, Point, PriorClass
from ssd_desktop.probability.effective_size import effective_size
from ssd_desktop.probability.normal import NormalFamily

MOST_EXPERTS_NAMED = 3
_ARMS = (" on treatment", " on control")


def with_unit(design: CheckedDesign, shown: str) -> str:
    """A measurement, with any unit that it was given. A time or a rate carries its own."""
    scale = design.inputs.parameter
    named = design.inputs.outcome_unit.strip() and scale.name == "mean"
    return f"{shown} {scale.unit.name}" if named else shown


def where_on(design: CheckedDesign, prior: Distribution, arm: str = "") -> str:
    """With the outcome's unit, and the words for an arm."""
    return where(prior, design.inputs.parameter, with_unit(design, "") + arm)


def worth(design: CheckedDesign, prior: Distribution) -> str:
    """Such as "26 patients". Nothing for a prior that has no size."""
    scale = design.inputs.parameter
    if isinstance(prior, PriorClass):
        return class_worth(prior, scale)
    if not prior.size_definition or not prior.effective_size:
        return ""
    size, _, counts = effective_size(prior, scale.family)
    return counted(round(size) if size > 10 else size, counts or scale.worth_counts)


def opinion(design: CheckedDesign, stated: Prior) -> str:
    """A prior that the analysis, or an expert, starts from."""
    if isinstance(stated, ReferencePrior):
        return "no prior opinion (the reference prior)"
    if isinstance(stated, SameAsDesign):
        return "what is expected (the design prior)"
    prior = stated.resolve(design.inputs.parameter)
    size, which = worth(design, prior), "every prior" if isinstance(prior, PriorClass) else "a prior"
    return f"{which} centred on {where_on(design, prior)}" + f" and worth {size}" * bool(size)


def source(design: CheckedDesign, stated: Prior) -> str:
    """A clause about "it" that says what a prior rests on. Nothing for a bare opinion."""
    scale = design.inputs.parameter
    if isinstance(stated, MetaAnalysis):
        count, word = len(stated.studies), heterogeneity_in_words(stated.heterogeneity, scale)
        studies = "an earlier study" if count == 1 else f"{count:,} earlier studies"
        return f"it comes from a meta-analysis of {studies}, which allows for {word + ' ' * bool(word)}heterogeneity"
    if isinstance(stated, MixturePrior):
        total = sum(part.weight for part in stated.components)
        sources = [(part.weight / total, source(design, part.prior)) for part in stated.components if part.weight]
        known = "; ".join(f"{percent(share)} of {words}" for share, words in sources if words)
        return known or f"it is a mixture of {len(sources)} opinions" * (len(sources) > 1)
    return stated.origin(scale)


def expected_arms(design: CheckedDesign) -> list[tuple[str, Prior, str]]:
    """The path and the statement of each arm's design prior, and the words for that arm."""
    inputs = design.inputs
    if inputs.control_arm is None:
        return [("design_prior", inputs.design_prior, "")]
    return [(f"{arm.prefix}design_prior", arm.design, on) for arm, on in zip(inputs.stated_arms, _ARMS, strict=True)]


def experts(design: CheckedDesign) -> list[tuple[Node, Prior]]:
    return [(node, prior) for node in prior_nodes(design.tree) if node.number and (prior := stated_prior(node))]


def expected_sentences(design: CheckedDesign) -> Iterator[str]:
    scale, arms = design.inputs.parameter, expected_arms(design)
    priors = [stated.resolve(scale) for _, stated, _ in arms]
    verb = "are" if isinstance(priors[0], MultivariateNormal) else "is"
    how = "taken" if all(isinstance(prior, Point) for prior in priors) else "expected"
    values = listed([where_on(design, prior, on) for prior, (_, _, on) in zip(priors, arms, strict=True)])
    effect = expected_effect(design)
    yield f"The true {scale.name} {verb} {how} to be {values}{f', {effect}' * bool(effect)}."
    for _, stated, on in arms:
        if words := source(design, stated):
            yield _about(f"what is expected{on}", words)


def expected_effect(design: CheckedDesign) -> str:
    """The target difference, where what is expected of each arm does not say it outright."""
    inputs, scale = design.inputs, design.inputs.parameter
    if scale.inverts_ratio:
        return f"a {scale.ratio} of {figure(math.exp(-inputs.design_centre))}"
    if scale.unit == RATIO and (change := round(scale.stated(inputs.design_centre) - 1, 3)):
        return f"which is {percent(abs(change))} {'higher' if change > 0 else 'lower'} on treatment"
    if inputs.control_arm is None:
        return ""
    treated, control = (arm.design.centre for arm in inputs.arms)
    if scale.family.compares_by_ratio:
        return f"a ratio of {figure(treated / control)}"
    if math.isclose(treated, control, rel_tol=1e-9):
        return "with no difference"
    words = f"a difference of {with_unit(design, scale.show_gap(treated - control))}"
    known_sd = scale.family.sd if isinstance(scale.family, NormalFamily) and not scale.family.precision else 0
    return words + (f" ({figure(abs(treated - control) / known_sd, 2)} SD)" if known_sd else "")


def analysis_sentences(design: CheckedDesign) -> Iterator[str]:
    if panel := experts(design):
        if len(panel) > MOST_EXPERTS_NAMED:
            yield f"Each of {len(panel)} experts will update their own prior with the trial's results."
        else:
            yield from (f"“{prior_label(node)}” starts from {opinion(design, prior)}." for node, prior in panel)
        return
    stated = [arm.analysis for arm in design.inputs.stated_arms]
    if all(isinstance(prior, ReferencePrior) for prior in stated):
        name = design.inputs.parameter.family.reference_name
        yield f"The analysis will borrow nothing from outside the trial: it starts from the {name} reference prior."
        return
    for prior, on in zip(stated, _ARMS if len(stated) > 1 else [""], strict=True):
        yield f"The analysis{on} will start from {opinion(design, prior)}."
        if not isinstance(prior, ReferencePrior | SameAsDesign) and (words := source(design, prior)):
            yield _about("that prior", words)


def _about(subject: str, clause: str) -> str:
    return capitalised(re.sub(r"\bit\b", subject, clause, count=1)) + "."
