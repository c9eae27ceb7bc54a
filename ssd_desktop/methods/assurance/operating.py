"""How a trial of one size behaves: its threshold, its errors, and the chance of each way that it can end.

True values and effects are on the model's scale, as priors are. `inputs.parameter` turns an arm's value into the
user's, and `inputs.effects` an effect. With one arm, the effect is the arm's value, and the control's value is 0.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Decimal
from functools import cached_property

import numpy as np

from ssd_desktop.methods.assurance.engine.beliefs import Truth
from ssd_desktop.methods.assurance.engine.curves import sized
from ssd_desktop.methods.assurance.engine.endings import JUST_ABOVE, Endings, SizedTrial
from ssd_desktop.methods.assurance.engine.limit import at_limit
from ssd_desktop.methods.assurance.engine.looks import MOST_CELLS, WithLooks
from ssd_desktop.methods.assurance.engine.trial import own_ranges, probit
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.model.rule import HIGHEST_THRESHOLD, LOWEST_THRESHOLD, Schedule
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.roots import bracketed_roots
from ssd_desktop.probability.distributions import Point
from ssd_desktop.probability.likelihood import Numbers

_IN_RANGE = 0.99
_PLAUSIBLE = 0.95
_GRID = 41
_ABOUT_A_PRIOR = 17
_WIDENINGS = 4.0 ** np.arange(1, 8)


def exceeds(error: float, level: float) -> bool:
    """Whether an error rate is above a level by more than rounding and the rule on ties."""
    return error > level * (1 + 2e-6) + 2e-9


def least_error(inputs: SuccessInputs, n: int | None) -> float:
    """The type I error at the highest threshold, with this size or, for None, as the trial grows without end."""
    return (sized(inputs.trial, n) if n else at_limit(inputs.trial)).type_i_error(HIGHEST_THRESHOLD)


@dataclass(frozen=True)
class ErrorProfile:
    """The type I error across the control's true value."""

    controls: Floats
    errors: Floats

    @property
    def worst(self) -> float:
        return float(self.errors.max())

    @property
    def worst_at(self) -> float:
        return float(self.controls[self.errors.argmax()])

    @property
    def constant(self) -> bool:
        return not exceeds(self.worst, float(self.errors.min()))


class Operating:
    """Each figure is worked out when it is first asked for. A `threshold` takes the place of the design's."""

    def __init__(self, inputs: SuccessInputs, n: int, threshold: float | None = None) -> None:
        self.inputs, self.n, self.m = inputs, n, inputs.plan.control_size(n)
        self._trial, self._sized = inputs.trial, sized(inputs.trial, n)
        found = threshold or self._sized.threshold()
        self.holds = found is not None
        """False if no threshold holds the type I error. The figures are then those of the highest threshold."""
        self.threshold = found or HIGHEST_THRESHOLD
        if found and not threshold and inputs.rule.held_error and self._trial.counted:
            self.threshold = self.shortest_decimal(found)
        self.control, self.effect = self._trial.expected_control, inputs.expected_effect
        """As expected: the means of the design priors."""

    @property
    def looks(self) -> Sequence[int]:
        """The size at each interim look that is made, counted as n is."""
        return self.inputs.looks(self.n)

    @cached_property
    def expected(self) -> Endings:
        """Under the design priors: one case."""
        return self._sized.endings(self.threshold, self._trial.design)

    @cached_property
    def on_margin(self) -> Endings:
        """A case for each of `rule.null_margins`, the main one first."""
        return self._sized.endings(self.threshold, self._trial.null)

    def at_values(self, treated: Floats, control: Numbers = 0.0) -> Endings:
        """A case for each pair of true values."""
        return self._sized.endings(self.threshold, self._known(treated, control))

    def _known(self, treated: Floats, control: Numbers) -> Truth:
        bounds = self._trial.bounds
        return self._trial.known(treated.clip(*bounds), np.clip(control, *bounds))

    def at_effects(self, effects: Floats) -> Endings:
        """A case for each true effect, with any control at `null_control`."""
        return self.at_values(self._trial.treated_value(self.null_control, effects), self.null_control)

    @property
    def possible_effects(self) -> tuple[float, float]:
        """With any control at `null_control`."""
        lowest, highest = self._trial.effect(np.array(self._trial.bounds), self.null_control)
        return lowest, highest

    @property
    def null_control(self) -> float:
        """The expected control value, or the nearest one that leaves room for a treatment value on the margin."""
        return self._trial.null_control(self.inputs.rule.main.margin)

    @property
    def level(self) -> float:
        """The type I error that is held, or else the nominal one."""
        return self.inputs.rule.held_error or 1 - self.threshold

    @property
    def type_i_error(self) -> float:
        """The chance of success with the truth on a margin, and stops for futility obeyed."""
        return float(self.on_margin.any_success.max())

    @cached_property
    def type_i_error_ignoring_futility(self) -> float:
        rule = self.inputs.rule
        return self._with(futility=None, schedule=rule.schedule if rule.success else Schedule()).type_i_error(
            self.threshold
        )

    @cached_property
    def type_i_error_without_looks(self) -> float:
        return self._with(futility=None, success=None, schedule=Schedule()).type_i_error(self.threshold)

    @cached_property
    def standard_error(self) -> float:
        """Roughly, of the estimated effect with the truth as expected. It is for choosing ranges and digits."""
        trial, values = self._trial, self.inputs.expected_values
        either_way = [self._within(value, size, 1) for value, size in zip(values, (self.n, self.m), strict=False)]
        if not trial.y:
            return float(np.ptp(either_way)) / 2
        return math.hypot(*(trial.likelihood.effect(high, max(low, high / 1e3)) / 2 for low, high in either_way))

    @cached_property
    def detectable(self) -> float | None:
        """The true effect at which the power is the chance asked for; None if none, or two, have that power."""
        trial, wanted = self._trial, self.inputs.criterion.required_chance
        if wanted is None or not self.holds:
            return None
        control = trial.known(np.array([0.0]), self.null_control).y

        def excess(_: object, values: Floats) -> Floats:
            truth = trial.known(values, self.null_control)._replace(y=control)
            return probit(self._sized.success(self.threshold, truth)) - probit(wanted)

        def short(value: float) -> bool:
            return bool(excess(None, np.array([value]))[0] < 0)

        near = on_margin = float(trial.treated_value(self.null_control, trial.rule.main.margin))
        if len(trial.rule.null_margins) == 1:
            starts_short = short(near)
            for z in _WIDENINGS:
                far = self._within(near, self.n, z)[int(starts_short == trial.rule.main.above)]
                if math.isclose(far, near, rel_tol=1e-15) or not self._can_work_out(far):
                    return None
                if short(far) != starts_short:
                    break
                near = far
            else:
                return None
        else:
            # With claims both ways the power rises and falls, so only a bound on the true value can leave one crossing.
            near, far = trial.bounds
            if math.isinf(far) or short(near) == short(far):
                return None
        tolerance = 1e-7 * np.ptp(self._within(on_margin, self.n, 1))
        root = bracketed_roots(excess, np.array([near]), np.array([far]), tolerance)
        effect = float(trial.effect(root, self.null_control)[0])
        return effect if math.isfinite(effect) else None

    def _can_work_out(self, treated: float) -> bool:
        truth, own = self._trial.known(np.array([treated]), self.null_control), self._sized
        return not isinstance(own, WithLooks) or own.spacing.cells(truth) <= 2 * MOST_CELLS

    @cached_property
    def control_range(self) -> tuple[float, float]:
        """The family's neighbourhood of the expected control value, and any more that its design prior allows."""
        nearby = self.inputs.parameter.family.neighbourhood(self.null_control)
        return self._possible([*nearby, self.null_control, *self.inputs.arms[1].design.interval(_IN_RANGE)])

    @cached_property
    def profile(self) -> ErrorProfile:
        """Across `control_range`."""
        return self._profile(*self.control_range)

    @cached_property
    def plausible_profile(self) -> ErrorProfile:
        """Across the central 95% of the control's design prior."""
        return self._profile(*self._possible(list(self.inputs.arms[1].design.interval(_PLAUSIBLE))))

    @property
    def relevant_profile(self) -> ErrorProfile:
        """The plausible one. A control that is taken as certain has none, so then it is that across `control_range`."""
        return self.profile if isinstance(self.inputs.arms[1].design, Point) else self.plausible_profile

    def _profile(self, lowest: float, highest: float) -> ErrorProfile:
        """A grid that is finer about each narrow part of the analysis priors, and then about the highest error."""
        trial, near = self._trial, [np.array([self.null_control]), np.linspace(lowest, highest, _GRID)]
        for arm, size, effect in ((trial.x, self.n, trial.rule.main.margin), (trial.y, self.m, 0)):
            if arm and arm.worth:
                ranges = trial.likelihood.shifted(trial.likelihood.estimate(size, own_ranges(arm, size)), -effect)
                narrow = np.ptp(ranges, axis=0) * _GRID < _ABOUT_A_PRIOR * (highest - lowest)
                near.append(np.linspace(ranges[0, narrow], ranges[1, narrow], _ABOUT_A_PRIOR).ravel())
        controls = np.unique(np.concatenate(near).clip(lowest, highest))
        errors = self._errors(controls)
        peak = int(errors.argmax())
        before, after = controls.take([peak - 1, peak + 1], mode="clip")
        finer = np.setdiff1d(np.linspace(before, after, _GRID), controls)
        if len(finer):
            controls, errors = np.append(controls, finer), np.append(errors, self._errors(finer))
        return ErrorProfile(np.sort(controls), errors[np.argsort(controls)])

    def _errors(self, controls: Floats) -> Floats:
        trial = self._trial
        margins = trial.rule.null_margins
        possible = [controls.clip(*trial.possible_controls(margin)) for margin in margins]
        each = [self._known(trial.treated_value(*pair), pair[0]) for pair in zip(possible, margins, strict=True)]
        return np.max([self._sized.success(self.threshold, truth) for truth in each], axis=0)

    def _possible(self, controls: list[float]) -> tuple[float, float]:
        values = np.clip(controls, *self._trial.possible_controls(self.inputs.rule.main.margin))
        return float(values.min()), float(values.max())

    def _within(self, value: float, n: int, z: float) -> Floats:
        """The estimates about z standard errors below and above a true value."""
        likelihood = self._trial.likelihood
        return likelihood.estimate(n, likelihood.result_near(value, n, np.array([-z, z])))

    def _with(self, **changes: object) -> SizedTrial:
        return sized(replace(self._trial, rule=replace(self._trial.rule, **changes)), self.n)  # type: ignore[arg-type]

    def shortest_decimal(self, lowest: float) -> float:
        """That decides as the lowest threshold does, on every result that is likely as designed or on a margin."""
        ends = [self._sized.same_rules(lowest, truth) for truth in (self._trial.design, self._trial.null)]
        start = max(min(max(low for low, _ in ends) + JUST_ABOVE, lowest), LOWEST_THRESHOLD)
        stop = min(*(high - JUST_ABOVE for _, high in ends), HIGHEST_THRESHOLD)
        rounded = (
            float(Decimal(str(start)).quantize(Decimal(10) ** -places, ROUND_CEILING)) for places in range(1, 11)
        )
        return next((each for each in rounded if each <= stop), lowest)


def trial_keys(operating: Operating) -> dict[str, object]:
    """This method's keys of the answer's `trial`. All are null if no threshold holds the error."""
    inputs, rule = operating.inputs, operating.inputs.rule
    keys: dict[str, object] = {
        "threshold": operating.threshold,
        "type_i_error": operating.type_i_error,
        "detectable": None if operating.detectable is None else inputs.effects.stated(operating.detectable),
    }
    if rule.futility:
        keys["type_i_error_ignoring_futility"] = operating.type_i_error_ignoring_futility
    if rule.no_go:
        keys["no_go"] = float(operating.expected.no_go[0])
    if inputs.interim:
        stops = zip(operating.looks, operating.expected.success[0], operating.expected.futility[0], strict=False)
        keys["expected_size"] = float(operating.expected.expected_size[0])
        keys["expected_size_if_null"] = float(operating.on_margin.expected_size[0])
        keys["looks"] = [
            {"n": n, "success": float(success), "futility": float(futility)} for n, success, futility in stops
        ]
    return keys if operating.holds else dict.fromkeys(keys)
