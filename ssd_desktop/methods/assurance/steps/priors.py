"""Steps about priors: a robust one, letting one count, and a design prior that supposes the treatment to work."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ssd_desktop.errors import UserError
from ssd_desktop.inputs.paths import ABSENT, Raw, value_at, with_value, with_values
from ssd_desktop.inputs.units import percent, tidy
from ssd_desktop.methods.assurance.engine.limit import at_limit
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.results import Derived, Step
from ssd_desktop.model.priors.bounded import BoundedPrior
from ssd_desktop.model.priors.kinds import PARTS
from ssd_desktop.model.priors.meta_analysis import MetaAnalysis
from ssd_desktop.model.priors.mixture import MOST_PARTS, MixturePrior, with_vague_part
from ssd_desktop.model.priors.parametric import SameAsDesign
from ssd_desktop.model.rule import Rule
from ssd_desktop.probability.distributions import Distribution, Point

IF_IT_WORKS = "Size it supposing that the treatment works at all"
BY_THRESHOLD = "Let the prior count: use a posterior threshold"


def prior_steps(design: SuccessInputs, n: int | None) -> Iterator[Step]:
    for place in fragile_arms(design):
        yield Step(
            robust_label(design, place),
            "Gives a fifth of its weight to a vague prior, which takes over if the trial's data conflict with it.",
            partial(_robust, type(design), place),
        )
    if design.rule.held_error and 0 in borrowing_arms(design):
        yield Step(
            BY_THRESHOLD,
            "Asks for a fixed certainty, of 100% less the error that is now held. A sceptical prior then calls for "
            "more evidence, and a hopeful one raises the type I error.",
            _by_threshold,
        )
    if (n is None or design.chosen_size) and can_suppose_it_works(design):
        yield Step(
            IF_IT_WORKS,
            "Makes a design that leaves out the true values that are not beyond the margin. Its chance of success is "
            "then the expected power of a treatment that works.",
            partial(_if_it_works, type(design)),
        )


def _by_threshold(raw: Raw, _: float) -> Derived:
    threshold = tidy(1 - raw["hold_type_i_error"], 12)
    return Derived(SuccessInputs.key, with_values(raw, {"hold_type_i_error": ABSENT, "threshold": threshold}))


def _is_informative(design: SuccessInputs, prior: Distribution) -> bool:
    return any(design.lacks_vague_part(part) for _, part in prior.parts)


def borrowing_arms(design: SuccessInputs) -> list[int]:
    """The places of those whose analysis prior says more than a vague one."""
    return [place for place, arm in enumerate(design.arms) if _is_informative(design, arm.analysis)]


def fragile_arms(design: SuccessInputs) -> list[int]:
    """Those that borrow with no vague part. The weak part of a fitted meta-analysis is only its tail."""

    def is_fragile(place: int) -> bool:
        _, analysis, expected = design.stated_arms[place]
        prior = expected if isinstance(analysis, SameAsDesign) else analysis
        parts = [each.prior for each in prior.components if each.weight] if isinstance(prior, MixturePrior) else [prior]
        return all(
            isinstance(part, MetaAnalysis) or _is_informative(design, part.resolve(design.parameter)) for part in parts
        )

    return list(filter(is_fragile, borrowing_arms(design)))


def robust_label(design: SuccessInputs, place: int) -> str:
    whose = ("the treatment arm's", "the control arm's")[place] if design.control else "the"
    return f"Make {whose} analysis prior robust"


def _robust(kind: type[SuccessInputs], place: int, raw: Raw, _: float) -> Derived:
    """Schmidli and colleagues 2014. A mixture keeps its parts, in their proportions."""
    design, prefix = kind.parse(raw), "control." * place
    stated = value_at(raw, prefix + "analysis_prior")
    if stated["kind"] == SameAsDesign.key:
        stated = value_at(raw, prefix + "design_prior")
    kept = stated["components"] if stated["kind"] == MixturePrior.key else [{"weight": 1, "prior": stated}]
    if len(kept) >= MOST_PARTS:
        raise UserError(f"A mixture has at most {MOST_PARTS} parts. Remove one to make room for the vague part.")
    components = with_vague_part(kept, design.arms[place].analysis.centre, design.parameter)
    inputs = with_value(raw, prefix + "analysis_prior", {"kind": MixturePrior.key, "components": components})
    kind.parse(inputs)
    return Derived(kind.key, inputs, assumed=(f"{prefix}analysis_prior.components.{len(kept)}.weight",))


def chance_it_works(design: SuccessInputs) -> float:
    """That every claim is true, under the design priors. An effect that is surely on a margin counts as a half."""
    claims = tuple(replace(claim, threshold=None) for claim in design.rule.claims)
    endless = at_limit(replace(design.trial, rule=Rule(claims, 0.5)))
    return float(endless.endings(0.5, design.trial.design).any_success[0])


def can_suppose_it_works(design: SuccessInputs) -> bool:
    """Whether it is doubt about the treatment that keeps the goal out of reach, in a prior that can be cut. One that
    is centred on the wrong side is more likely a slip, which the cut would hide."""
    lower, upper = design.rule.wanted_effects
    goal = design.criterion.required_chance or design.rule.threshold or 0
    hopeful = lower < design.expected_effect < upper
    return hopeful and type(design.design_prior) in PARTS and chance_it_works(design) < goal


def _if_it_works(kind: type[SuccessInputs], raw: Raw, _: float) -> Derived:
    """Kunzmann and colleagues 2021. The bounds are on the treatment's own value, against the expected control."""
    design = kind.parse(raw)
    trial, scale = design.trial, design.parameter
    ends = zip(("lower", "upper")[:: 1 if scale.link.rising else -1], design.rule.wanted_effects, strict=True)
    bounds = {
        key: tidy(scale.stated(float(trial.treated_value(trial.expected_control, effect))), 10)
        for key, effect in ends
        if math.isfinite(effect)
    }
    inputs = {**raw, "design_prior": {"kind": BoundedPrior.key, "prior": raw["design_prior"], **bounds}}
    if isinstance(design.analysis_prior, SameAsDesign):
        inputs["analysis_prior"] = raw["design_prior"]
    goal = design.criterion.required_chance or design.rule.threshold or 0
    if (chance := chance_it_works(kind.parse(inputs))) <= goal:
        raise UserError(
            "The control arm is too uncertain for that. Even if the treatment is good enough against the expected "
            f"control {scale.name}, its chance of being so against the true one is only {percent(chance)}."
        )
    made_up = design.control and not isinstance(design.arms[1].design, Point)
    assumed = tuple(f"design_prior.{key}" for key in bounds) if made_up else ()
    return Derived(kind.key, inputs, "If the treatment works at all", assumed)
