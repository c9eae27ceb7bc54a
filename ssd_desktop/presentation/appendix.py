"""What another statistician needs to reproduce a result: the model, the search, the rounding and the inputs."""

import json
from collections.abc import Iterator

from ssd_desktop.methods.base import CheckedDesign
from ssd_desktop.model.endpoints import OddsRatio
from ssd_desktop.model.priors.base import Prior, stated_prior
from ssd_desktop.model.priors.bounded import BoundedPrior
from ssd_desktop.model.priors.historical import Historical, Studies
from ssd_desktop.model.priors.meta_analysis import MetaAnalysis, link_name
from ssd_desktop.model.priors.mixture import MixturePrior
from ssd_desktop.model.rate_ratio import RateRatio
from ssd_desktop.model.time_to_event import TimeToEvent
from ssd_desktop.presentation.borrowing import parameter
from ssd_desktop.probability.binomial import BinomialFamily
from ssd_desktop.probability.distributions import (
    Mixture,
)
from ssd_desktop.probability.exponential import ExponentialFamily
from ssd_desktop.probability.normal import MeanAndSdFamily, NormalFamily, SeveralMeansFamily
from ssd_desktop.probability.poisson import PoissonFamily
from ssd_desktop.study.answer import Solution

_LONGEST_INPUTS = 3000
"""In characters: about a third of a page."""


def model_paragraph(design: CheckedDesign) -> str:
    """The likelihood, the parameter θ that the priors are on, and the papers behind each kind of prior."""
    return " ".join([_likelihood(design), *design.method.summary.analysis(design.inputs), *_techniques(design)])


def _likelihood(design: CheckedDesign) -> str:
    scale, arm = design.inputs.parameter, "In each arm, the" if design.inputs.control_arm else "The"
    match family := scale.family:
        case BinomialFamily():
            return f"{arm} number of patients with the outcome is binomial, and the priors are on its rate θ."
        case NormalFamily() if scale.ratio:
            return _log_ratio(design, family)
        case NormalFamily(precision=None):
            return f"{arm} observations are normal with mean θ and SD σ = {parameter(family.sd)}. The priors are on θ."
        case NormalFamily() if family.precision:
            gamma = family.precision.formula(parameter)
            return f"{arm} observations are normal with mean θ and SD σ. 1/σ² is {gamma}, by shape and rate."
        case MeanAndSdFamily():
            shared = " The arms share σ, whose gamma has the sums of their shapes and of their rates."
            return (
                f"{arm} observations are normal with mean θ and SD σ. In a normal-gamma prior, 1/σ² is gamma, and "
                f"given σ, θ is normal with variance σ² over the prior's size."
                + shared
                * bool(design.inputs.control_arm)
            )
        case SeveralMeansFamily():
            return "The observations are multivariate normal, and the priors are on their means θ."
        case PoissonFamily():
            return (
                f"{arm} number of events in n patients is Poisson with mean n θ t, where the follow-up t is "
                f"{parameter(family.exposure)}. The priors are on the rate θ, and a gamma is given by its shape "
                "and rate."
            )
        case ExponentialFamily():
            time = "1/θ" if family.share == 1 else "log(2)/θ"
            return (
                f"The times are exponential with hazard θ, so the {scale.name} is {time}. The priors are on θ, and a "
                "gamma is given by its shape and rate."
            )
    raise NotImplementedError(f"The likelihood of {family} is not described.")


def _log_ratio(design: CheckedDesign, family: NormalFamily) -> str:
    scale, outcome = design.inputs.parameter, design.inputs.outcome
    order = " (control over treatment)" if scale.inverts_ratio else " (treatment over control)" * scale.transformed
    text = (
        f"The priors are on θ, the natural log of the {scale.ratio}{order}. With n {scale.counts}, its estimate is "
        f"normal with variance σ²/n, where σ² = {parameter(family.sd**2)}."
    )
    if family.precision:
        return (
            f"{text} That is the centre of a prior: 1/σ² is {family.precision.formula(parameter)}, by shape and rate."
        )
    controls = "with r controls to each treated patient"
    if isinstance(outcome, TimeToEvent):
        return f"{text} That is (1 + r)²/r, {controls} (Schoenfeld 1983)."
    if isinstance(outcome, OddsRatio):
        return f"{text} That is (1 + r)²/(r (1 − p)), {controls} and a share p with the event, or 0 if it is not known."
    if isinstance(outcome, RateRatio):
        return (
            f"{text} That is (1 + r) [1/(e R) + k + (1/e + k)/r], {controls}, e events expected of a control, the "
            "dispersion k and the expected ratio R (Zhu and Lakkis 2014)."
        )
    return text


def _statements(design: CheckedDesign) -> list[Prior]:
    """Every prior, and every part of one."""
    return [prior for node in design.tree.walk() if node.is_prior and (prior := stated_prior(node))]


def _techniques(design: CheckedDesign) -> Iterator[str]:
    scale, stated = design.inputs.parameter, _statements(design)
    if any(isinstance(prior, Historical | Studies) for prior in stated):
        yield (
            "An earlier study enters as a power prior: the reference prior times its likelihood to the power of its "
            "weight (De Santis 2007)."
        )
    if any(isinstance(prior, MetaAnalysis) for prior in stated):
        mean = "normal with mean 0 and SD 2" if scale.is_share else "flat"
        yield (
            f"In a meta-analysis, the {link_name(scale)} of each study and of the new trial is normal with mean μ and "
            f"SD τ. The prior on μ is {mean}, and that on τ is half-normal. The prediction for the new trial "
            "(Neuenschwander et al. 2010) is replaced by the closest mixture (Schmidli et al. 2014)."
        )
    if any(isinstance(prior, MixturePrior) for prior in stated) or any(
        isinstance(arm.analysis, Mixture) for arm in design.inputs.arms
    ):
        yield "A mixture's parts are updated one by one, and reweighted by how well each predicted the data."
    if any(isinstance(prior, BoundedPrior) for prior in stated):
        yield "A design prior that is cut to a range gives the expected power within it (Kunzmann et al. 2021)."


def size_paragraph(solution: Solution) -> str:
    """What n is, how it was searched for, and how it becomes patients."""
    plan, n = solution.inputs.plan, solution.size
    if plan.control_arm:
        controls = "as many" if plan.per_treated == 1 else f"{parameter(plan.per_treated or 1)} n, rounded up"
        sentences = [f"n counts the {plan.noun} on treatment who have a result, and the control arm has {controls}."]
    else:
        both = " in both arms" * bool(plan.per_treated)
        sentences = [f"n counts the {plan.noun}{both}{' who have a result' * (plan.counts == 'patients')}."]
    larger = "every larger size"
    if solution.curve.plan.horizon:
        larger = "each size up to 1.25 n + 20, and at a coarse grid of sizes beyond"
    if needed := solution.answer.n:
        first = solution.answer.n_first or needed
        sooner = f" It is first met at n = {first:,}." * (first < needed)
        sentences.append(f"The goal is met at n = {needed:,} and at {larger}.{sooner}")
    else:
        sentences.append(f"No n up to {solution.largest:,} meets the goal and goes on meeting it at {larger}.")
    if n and solution.value is not None:
        total = f" ({plan.total(n):,} {plan.noun} in total)" * plan.control_arm
        value, target = parameter(solution.value), parameter(solution.answer.target)
        of_theta = solution.inputs.parameter.ratio and solution.inputs.criterion.required_chance is None
        on_scale = ", on the scale of θ" * bool(of_theta and not solution.wording.event)
        sentences.append(f"At n = {n:,}{total}, the criterion is {value}, against {target}{on_scale}.")
    return " ".join([*sentences, *_enrolment(solution)])


def _enrolment(design: CheckedDesign) -> Iterator[str]:
    plan = design.inputs.plan
    if not plan.enrols_more:
        return
    shares = [plan.event_probability if plan.counts == "events" else 1, plan.share_counted, 1 - plan.dropout]
    divisors = " × ".join(parameter(share) for share in shares if share and share < 1)
    steps = [
        *["split by the allocation"] * bool(plan.per_treated and not plan.control_arm),
        *[f"multiplied by 1 + (cluster size − 1) ICC = {parameter(float(plan.design_effect))}"] * bool(plan.cluster),
        *[f"divided by {divisors}"] * bool(divisors),
    ]
    rounding = "rounded up" + " to whole clusters" * bool(plan.cluster) + " in each arm" * bool(plan.per_treated)
    yield f"For the number to enrol, the size is {', '.join([*steps, 'and ' * bool(steps) + rounding])}."
    if plan.recruitment:
        hazards = " and ".join(map(parameter, plan.hazards))
        yield (
            "With entry over a time A and then follow-up for F, an arm of hazard h has events in a share "
            f"1 − (exp(−hF) − exp(−h(A + F)))/(hA) of its patients. Here h is {hazards}"
            + ", on treatment and on control." * (len(plan.hazards) > 1)
            + "." * (len(plan.hazards) == 1)
        )


def inputs_paragraph(design: CheckedDesign) -> str:
    """The design as its project file holds it, from which the fingerprint is made, unless that is very long."""
    text = json.dumps({"method": design.method.key, "inputs": design.stated}, ensure_ascii=False)
    if len(text) > _LONGEST_INPUTS:
        return (
            "The project file holds the inputs exactly, and the fingerprint at the foot of this page identifies them."
        )
    return f"The inputs exactly, which the fingerprint at the foot of this page identifies: {text}"
