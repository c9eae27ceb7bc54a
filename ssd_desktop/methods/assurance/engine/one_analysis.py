"""A trial of one size with no interim look."""

import numpy as np

from ssd_desktop.methods.assurance.engine.analysis import Analysis
from ssd_desktop.methods.assurance.engine.beliefs import Truth
from ssd_desktop.methods.assurance.engine.counted import MOST_SUMMED, CountedLook, likely_controls, summed, windows
from ssd_desktop.methods.assurance.engine.endings import Endings, SizedTrial
from ssd_desktop.methods.assurance.engine.estimated_sd import EstimatedSd
from ssd_desktop.methods.assurance.engine.lattices import Lattice
from ssd_desktop.methods.assurance.engine.normal_formulas import NormalFormulas
from ssd_desktop.methods.assurance.engine.regions import Region
from ssd_desktop.methods.assurance.engine.single_look import SingleLook, chance_within
from ssd_desktop.methods.assurance.engine.trial import Trial
from ssd_desktop.model.rule import Condition
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.interrupt import checkpoint

_FEW_PAIRS = 200_000
"""Of likely counts. Up to here, all cases are summed over one table of them. It affects only the time."""


def single_look(trial: Trial) -> SingleLook:
    """The calculation that suits the trial."""
    if trial.estimated_sd:
        return EstimatedSd(trial)
    if NormalFormulas.serve(trial):
        return NormalFormulas(trial)
    return CountedLook(trial) if trial.counted else SingleLook(trial)


class WithoutLooks(SizedTrial):
    """For counts, the boundary is kept, so that it serves many true values and the search for a threshold."""

    def __init__(self, trial: Trial, n: int, tolerance: float) -> None:
        self.trial, self._tolerance = trial, tolerance
        self.n, self.m = float(n), float(trial.plan.control_size(n))
        self._analyses: dict[tuple[float, float], Analysis] = {}
        self._null_windows: Floats | None = None

    def endings(self, threshold: float, truth: Truth) -> Endings:
        final = self.trial.rule.stages(self.n, threshold)[-1]
        assert isinstance(final.success, tuple)
        success = self._chance(final.success, truth)
        no = 0 * success
        undefined = self.trial.estimated_sd and self.n == 1 and self.m <= 1
        if isinstance(final.promise, tuple) and not undefined:
            no = 1 - success - self._chance(final.promise, truth) + self._chance(final.success + final.promise, truth)
        return Endings(np.array([self.n + self.m]), success[:, None], no.clip(0, 1)[:, None])

    def same_rules(self, threshold: float, truth: Truth) -> tuple[float, float]:
        analysis = self._analysis(truth)
        return analysis.same_rules(self.trial.rule.conditions(threshold)) if analysis else (threshold, threshold)

    def _chance(self, conditions: tuple[Condition, ...], truth: Truth) -> Floats:
        n, m, analysis = self.n, self.m, self._analysis(truth)
        if analysis is None:
            return single_look(self.trial).chance(conditions, np.array([n]), np.array([m]), truth, self._tolerance)
        region = analysis.region(conditions)
        if truth.y is None:
            return chance_within(truth.x, np.array([n]), Region(np.ceil(region.lower), np.ceil(region.upper)))
        chances, likely = [], self._windows(truth)
        counts = np.arange(likely[:, 0].min(), likely[:, 1].max() + 1)
        if truth.cases > 1 and len(counts) * len(analysis.controls) <= _FEW_PAIRS:
            of_x, of_y = Lattice(self.trial.likelihood, n, counts), Lattice(self.trial.likelihood, m, analysis.controls)
            return np.vecdot(of_x.chances(truth.x) @ region.holds(counts), of_y.chances(truth.y)).clip(0, 1)
        for case, (first_x, last_x, first_y, last_y) in enumerate(likely):
            checkpoint()
            own = truth.take(slice(case, case + 1))
            controls, weights = likely_controls(own, m, first_y, last_y)
            columns = (controls - analysis.controls[0]).astype(np.int64)
            chances.append(summed(region.take(columns), weights, own.x, n, first_x, last_x)[0])
        return np.array(chances)

    def _analysis(self, truth: Truth) -> Analysis | None:
        """Over the control's likely counts, if they can be summed."""
        if not self.trial.counted:
            return None
        first, last = 0.0, 0.0
        if truth.y:
            ends = self._windows(truth)
            first, last = ends[:, 2].min(), ends[:, 3].max()
            if last - first + (ends[:, 1] - ends[:, 0]).max() > MOST_SUMMED:
                return None
        if (first, last) not in self._analyses:
            self._analyses[first, last] = Analysis(self.trial, self.n, self.m, np.arange(first, last + 1))
        return self._analyses[first, last]

    def _windows(self, truth: Truth) -> Floats:
        """Those of the null are kept, since the search for a threshold returns to them."""
        if truth is not self.trial.null:
            return windows(truth, self.n, self.m)
        if self._null_windows is None:
            self._null_windows = windows(truth, self.n, self.m)
        return self._null_windows
