"""The inputs of a probability-of-success design, and the rule and the trial that they come to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated

import numpy as np

from ssd_desktop.errors import Problem
from ssd_desktop.inputs.declare import CONTROL, Context
from ssd_desktop.inputs.scale import Scale
from ssd_desktop.inputs.units import counted, figure
from ssd_desktop.methods.assurance import claims
from ssd_desktop.methods.assurance.aims import ASK_AIM, Aim, states_aim
from ssd_desktop.methods.assurance.claims import FurtherClaim, NoGo, effect_scale
from ssd_desktop.methods.assurance.engine.beliefs import Truth, belief, conjugate_belief
from ssd_desktop.methods.assurance.engine.trial import Trial
from ssd_desktop.methods.assurance.engine.work import Workload
from ssd_desktop.methods.assurance.interim import ASK_INTERIM, Interim, StopByObrienFleming
from ssd_desktop.methods.inputs import ControlArm, InputsWithArms, ask_control
from ssd_desktop.model.criteria import Criterion, Expectation, Probability, ask_criterion
from ssd_desktop.model.direction import ASK_DIRECTION
from ssd_desktop.model.endpoints import Binary, Endpoint, ask_endpoint
from ssd_desktop.model.event_outcomes import EventCount, ExponentialTimes
from ssd_desktop.model.priors.base import Prior
from ssd_desktop.model.priors.bounded import BoundedPrior
from ssd_desktop.model.priors.catalogue import ask_analysis_prior, ask_design_prior
from ssd_desktop.model.priors.kinds import POINT_OR_PROPER, PROPER, Kinds
from ssd_desktop.model.priors.mixture import MIXTURES
from ssd_desktop.model.priors.parametric import ReferencePrior, SameAsDesign
from ssd_desktop.model.ratios import RATIOS
from ssd_desktop.model.rule import Claim, Rule, Schedule
from ssd_desktop.model.uncertain_sd import GammaPrecision, Measurement, SdRange, estimates_sd
from ssd_desktop.probability.distributions import Distribution
from ssd_desktop.probability.normal import NormalFamily

_ENDPOINTS = (Binary, Measurement, SdRange, GammaPrecision, *RATIOS, ExponentialTimes, EventCount)
_DESIGN_KINDS = (*POINT_OR_PROPER, *MIXTURES)
_MOST_PAIRS = 64
_LEAST_VAGUE_SHARE = 0.05
_FURTHEST_IN_SDS = 1e6
_MOST_EVENTS = 1e5
"""For each patient. A million patients then give counts whose chances keep four digits."""
_SMALLEST_USEFUL = 20


def _analysis_kinds(context: Context) -> Kinds:
    if estimates_sd(context.raw, context.scale):
        return (ReferencePrior,)
    return ReferencePrior, SameAsDesign, *PROPER, *MIXTURES


class SuccessControl(ControlArm):
    design_prior: Annotated[Prior, ask_design_prior(_DESIGN_KINDS, CONTROL)]
    analysis_prior: Annotated[Prior, ask_analysis_prior(_analysis_kinds, CONTROL)]


class SuccessInputs(InputsWithArms):
    key = "assurance"

    endpoint: Annotated[Endpoint, ask_endpoint(_ENDPOINTS)]
    design_prior: Annotated[Prior, ask_design_prior((*_DESIGN_KINDS, BoundedPrior))]
    analysis_prior: Annotated[Prior, ask_analysis_prior(_analysis_kinds)]
    control: Annotated[SuccessControl | None, ask_control(SuccessControl, lambda c: not c.scale.transformed)] = None
    direction: Annotated[str, ASK_DIRECTION]
    aim: Annotated[Aim | None, ASK_AIM] = None
    margin: Annotated[float | None, replace(claims.ASK_MARGIN, shown=lambda context: not states_aim(context))] = None
    threshold: Annotated[float | None, claims.ASK_THRESHOLD] = None
    hold_type_i_error: Annotated[float | None, claims.ASK_HELD_ERROR] = None
    also: Annotated[tuple[FurtherClaim, ...], claims.ASK_ALSO] = ()
    no_go: Annotated[NoGo | None, claims.ASK_NO_GO] = None
    interim: Annotated[Interim | None, ASK_INTERIM] = None
    criterion: Annotated[Criterion, ask_criterion(Probability, Expectation)]

    @property
    def edges(self) -> Sequence[tuple[float, bool]]:
        main, (lower, upper) = self.rule.main, self.rule.wanted_effects
        other = upper if main.above else lower
        return [(main.margin, main.above), *([(other, not main.above)] if math.isfinite(other) else [])]

    @property
    def outcome(self) -> Endpoint:
        return self.endpoint

    @property
    def control_arm(self) -> ControlArm | None:
        return self.control

    @cached_property
    def effects(self) -> Scale:
        """The scale of margins and effects: the parameter's own, or with a control arm, a difference or a ratio."""
        return effect_scale(self.parameter, self.control is not None)

    @property
    def margins(self) -> list[float]:
        """On the user's scale: the main one, and then for equivalence, the one on the better side."""
        if self.aim:
            return self.aim.margins(self.effects, 1 if self.direction == "above" else -1)
        assert self.margin is not None
        return [self.margin]

    @property
    def margin_path(self) -> str:
        return "aim" if self.aim else "margin"

    def claim(self, margin: float | None = None, direction: str | None = None, threshold: float | None = None) -> Claim:
        """From the user's scale to the model's. What is left out is the main claim's."""
        above = ((direction or self.direction) == "above") == self.effects.link.rising
        return Claim(self.effects.to_model(self.margins[0] if margin is None else margin), above, threshold)

    @cached_property
    def rule(self) -> Rule:
        schedule = self.interim.looks.schedule if self.interim else Schedule()
        success, futility = (
            stop.stopping_rule(len(schedule.values), lambda margin: self.claim(margin).margin) if stop else None
            for stop in ((self.interim.success, self.interim.futility) if self.interim else (None, None))
        )
        worse = "below" if self.direction == "above" else "above"
        other_side = [self.claim(margin, worse) for margin in self.margins[1:]]
        return Rule(
            (
                self.claim(),
                *other_side,
                *(self.claim(each.margin, each.direction, each.threshold) for each in self.also),
            ),
            self.threshold,
            self.hold_type_i_error,
            self.claim(self.no_go.margin, threshold=self.no_go.bound) if self.no_go else None,
            schedule,
            success,
            futility,
        )

    @cached_property
    def trial(self) -> Trial:
        family, (treated, *control) = self.parameter.family, self.expected_values
        likelihood = family.likelihood(treated)
        analyses = {arm.analysis: conjugate_belief(likelihood, arm.analysis) for arm in self.arms}
        x, *y = (analyses[arm.analysis] for arm in self.arms)
        of_x, *of_y = (belief(likelihood, arm.design) for arm in self.arms)
        return Trial(
            likelihood,
            self.rule,
            self.plan,
            x,
            y[0] if y else None,
            Truth(of_x, of_y[0] if of_y else None),
            expected_control=sum(control),
            bounds=family.bounds,
            estimated_sd=estimates_sd({"endpoint": dict(self.endpoint)}, self.parameter),
            sd_df=family.df if isinstance(family, NormalFamily) else math.inf,
        )

    @property
    def expected_values(self) -> list[float]:
        """The mean of each arm's design prior, on the model's scale."""
        return [arm.design.centre for arm in self.arms]

    @property
    def expected_effect(self) -> float:
        return float(self.trial.effect(self.expected_values[0], self.trial.expected_control))

    def looks(self, n: int) -> Sequence[int]:
        return list(self.rule.schedule.looks(n).values())

    @property
    def non_inferiority(self) -> bool:
        """Whether a comparison's one margin lets the treatment be worse than the control."""
        main, compares = self.rule.main, self.control is not None or bool(self.parameter.ratio)
        return compares and len(self.rule.null_margins) == 1 and (main.margin < 0 if main.above else main.margin > 0)

    def lacks_vague_part(self, analysis: Distribution) -> bool:
        """A meta-analysis's mixture can have a weak part that weighs too little to protect it."""
        family = self.parameter.family
        vague = max(family.vague(1).effective_size, family.observations(1))
        return sum(weight for weight, part in analysis.parts if part.effective_size <= vague) < _LEAST_VAGUE_SHARE

    def problems(self, scale: Scale) -> Iterator[Problem]:
        """Each check can rely on those before it."""
        if found := list(super().problems(scale)) or list(self._aim_problems()):
            yield from found
        elif isinstance(self.analysis_prior, SameAsDesign) and isinstance(self.design_prior, BoundedPrior):
            yield Problem("analysis_prior", "An analysis cannot start from a bounded prior. Choose another here.")
        else:
            yield from list(self._rule_problems()) or list(self._scale_problems()) or self._size_problems()

    def _aim_problems(self) -> Iterator[Problem]:
        if len(self.margins) > 1 and self.criterion.required_chance is None:
            yield Problem("criterion", "Equivalence is shown or it is not, so ask for it with a given chance.")
        unit = self.effects.inner_unit if not self.control else self.effects.unit
        if self.aim and any(map(unit.fault, self.margins)):
            yield Problem(
                "aim.margin", f"No {self.effects.name} lies so far from the control's. Enter a smaller margin."
            )

    def _rule_problems(self) -> Iterator[Problem]:
        rule = self.rule
        first = len(self.margins)
        for place, claim in enumerate(rule.claims[first:]):
            lower, upper = Rule(rule.claims[: first + place + 1]).wanted_effects
            if lower >= upper:
                yield Problem(
                    f"also.{place}.margin", "No true value is on the wanted side of both this and another margin."
                )
                return
            if rule.held_error and claim.above != rule.main.above and claim.threshold is not None:
                yield Problem(
                    f"also.{place}.threshold",
                    "Leave this empty. With the type I error held, a condition on the other side shares the certainty "
                    "that is found.",
                )
        if self.interim and isinstance(self.interim.success, StopByObrienFleming) and (self.threshold or 1) <= 0.5:
            yield Problem("interim.success", "This rule needs a final certainty above 50%.")
        if self.interim and len(rule.claims) == 1 and (look := self.interim.forced_stop()):
            yield Problem(
                "interim.futility.bound",
                f"At look {look} this is no lower than the bound for success, so no trial could go on. Lower it.",
            )

    def _scale_problems(self) -> Iterator[Problem]:
        if self.control and (pairs := math.prod(len(arm.analysis.parts) for arm in self.arms)) > _MOST_PAIRS:
            yield Problem(
                "control",
                f"The parts of the two analysis priors make {pairs:,} combinations, and there can be at most "
                f"{_MOST_PAIRS}. Use mixtures with fewer parts.",
            )
        family = self.parameter.family
        if isinstance(family, NormalFamily) and self._span() > _FURTHEST_IN_SDS * family.sd:
            yield Problem(
                self.margin_path,
                f"The margin and the priors' centres lie more than {figure(_FURTHEST_IN_SDS)} SDs apart. Check that "
                "they and the SD are in the same units.",
            )
        trial = self.trial
        arms = [arm for arm in (*trial.design, *trial.null) if arm]
        if trial.counted and max(arm.window(1.0)[1].max() for arm in arms) > _MOST_EVENTS:
            yield Problem(
                "endpoint",
                f"The design priors and the margin allow more than {figure(_MOST_EVENTS)} events in one patient. Check "
                "that the rates and the follow-up have the same unit of time, or be surer of the rates.",
            )

    def _span(self) -> float:
        margin = self.rule.main.margin
        centres = [] if self.control else [margin]
        for arm, shift in zip(self.arms, (0, margin), strict=False):
            stated = ((part.centre, part.effective_size) for p in (arm.analysis, arm.design) for _, part in p.parts)
            centres += [centre + shift for centre, size in stated if size]
        return float(np.ptp(centres))

    def _size_problems(self) -> Iterator[Problem]:
        """With looks, the work grows quickly with the size and with the doubt in the design priors."""
        schedule, work = self.rule.schedule, Workload(self.trial)
        if not schedule.values:
            return
        sizes = {
            "interim.looks.values": _SMALLEST_USEFUL if schedule.fractions else schedule.values[-1] + 1,
            "can_enrol" if self.can_enrol else "chosen_n": self.chosen_size or 1,
            "evaluate_at": max(self.evaluate_at, default=1),
        }
        if path := next((path for path, size in sizes.items() if not work.allows(size)), None):
            largest = counted(self.plan.total(int(work.largest)), self.plan.noun)
            yield Problem(
                path,
                f"With these looks and design priors, a trial can be worked out only up to {largest}. Use fewer looks, "
                "or surer design priors.",
            )
