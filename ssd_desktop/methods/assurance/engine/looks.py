"""A trial of one size with interim looks: its `Course`, on lattices that are wide and fine enough."""

import math
from functools import cached_property

import numpy as np

from ssd_desktop.methods.assurance.engine.beliefs import NEGLIGIBLE, Truth
from ssd_desktop.methods.assurance.engine.counted_orders import CountedOrders
from ssd_desktop.methods.assurance.engine.course import Course
from ssd_desktop.methods.assurance.engine.endings import Endings, SizedTrial
from ssd_desktop.methods.assurance.engine.lattices import Spacing
from ssd_desktop.methods.assurance.engine.trial import Trial
from ssd_desktop.methods.assurance.engine.workings import Workings
from ssd_desktop.model.rule import Stage
from ssd_desktop.numerics.arrays import Floats

MOST_CELLS = 30_000_000
"""The most numbers in the tables of one trial, over all its looks: about 200 MB, and a few seconds."""
ROUGH_TAIL = 1e-6
_ESTIMATE_TAIL = 1e-8
"""Left out at each end. Even over 200 looks, the second loses less than 2e-5."""
_FINER = 1.6
_AGREEMENT = 3e-5
"""Estimates are spaced more finely until two spacings agree to this, so that the finer is good to 1e-4."""
_FEW_CELLS = 200_000


class WithLooks(SizedTrial):
    """Unless `exact`, more of the tails are left out, and the spacing of estimates is not checked.

    `workings` may be shared among sizes of one trial that are equally exact.
    """

    def __init__(self, trial: Trial, n: float, *, exact: bool = True, workings: Workings | None = None) -> None:
        self.trial, self.n = trial, n
        self._workings = workings or Workings()
        treated = np.array([stage.n for stage in self.stages(0.5)], dtype=float)
        tail = ROUGH_TAIL if not exact else NEGLIGIBLE if trial.counted else _ESTIMATE_TAIL
        self.spacing = Spacing.of(trial.likelihood, np.array([treated, trial.plan.control_sizes(treated)]), tail)
        self._checked = exact and not trial.counted
        self._courses: dict[tuple[Truth, float], Course] = {}

    def stages(self, threshold: float) -> list[Stage]:
        return self.trial.rule.stages(self.n, threshold)

    def endings(self, threshold: float, truth: Truth) -> Endings:
        """A prediction of equivalence in two arms gives a region that ends in a tip. Futility then settles so unevenly
        that two spacings can agree by chance, so three must."""
        rule = self.trial.rule
        tipped = bool(self.trial.y) and rule.predicts and len(rule.null_margins) > 1 and truth.cases <= 2
        return self._settled(threshold, truth, slice(None), 1 + tipped)[0]

    def success(self, threshold: float, truth: Truth) -> Floats:
        """The spacing is kept, since the search for a threshold will need it again."""
        endings, self.spacing = self._settled(threshold, truth, slice(1), 1)
        return endings.any_success

    def _settled(self, threshold: float, truth: Truth, wanted: slice, agreements: int) -> tuple[Endings, Spacing]:
        """Once the `wanted` chances, of success and futility, have agreed so many times running."""
        stages, spacing, agreed = self.stages(threshold), self.spacing, 0
        chances = self._by_cases(stages, truth, spacing)
        while self._checked and (finer := spacing.finer(_FINER)).cells(truth.take(slice(1))) <= MOST_CELLS:
            rough, chances = chances, self._by_cases(stages, truth, finer)
            agreed = agreed + 1 if np.abs(chances - rough)[wanted].sum(axis=2).max() <= _AGREEMENT else 0
            if agreed == agreements:
                break
            spacing = finer
        return Endings(spacing.sizes.sum(axis=0), *chances.clip(0, 1)), spacing

    def same_rules(self, threshold: float, truth: Truth) -> tuple[float, float]:
        if not self.trial.counted:
            return threshold, threshold
        course = self._course(truth, self.spacing)
        ranges = [
            course.analysis(look).same_rules(requirement)
            for look, stage in enumerate(self.stages(threshold))
            for requirement in (stage.success, stage.promise)
            if isinstance(requirement, tuple)
        ]
        return max((low for low, _ in ranges), default=0), min((high for _, high in ranges), default=math.inf)

    def _by_cases(self, stages: list[Stage], truth: Truth, spacing: Spacing) -> Floats:
        """One pass serves all cases, unless their results lie so far apart that most of its cells would serve none."""
        if truth.cases > 1 and (cells := spacing.cells(truth)) > _FEW_CELLS:
            halves = truth.take(slice(truth.cases // 2)), truth.take(slice(truth.cases // 2, None))
            if cells > min(MOST_CELLS, sum(map(spacing.cells, halves))):
                return np.concatenate([self._by_cases(stages, half, spacing) for half in halves], axis=1)
        return self._chances(self._course(truth, spacing), stages)

    def _chances(self, course: Course, stages: list[Stage]) -> Floats:
        return course.run(stages)[0]

    @cached_property
    def _course_kind(self) -> type[Course]:
        return CountedOrders if CountedOrders.serve(self.trial, self.n) else Course

    def _course(self, truth: Truth, spacing: Spacing) -> Course:
        """Those of the null are kept, since the search for a threshold returns to them."""
        key = truth, float(spacing.steps[0, 0])
        course = self._courses.get(key) or self._course_kind(self.trial, truth, spacing, self._workings)
        if truth is self.trial.null:
            self._courses[key] = course
        return course
