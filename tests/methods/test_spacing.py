"""The spacing of estimates at a look, against one plain course on a far finer lattice."""

import pytest

from ssd_desktop.methods.assurance import METHOD
from ssd_desktop.methods.assurance.engine.course import Course
from ssd_desktop.methods.assurance.engine.looks import WithLooks
from ssd_desktop.methods.assurance.engine.workings import Workings
from tests.methods.assurance_designs import control, design, mixture, normal, point
from tests.methods.random_trials import looks, rule


def test_futility_is_not_taken_as_settled_when_two_spacings_agree_by_chance():
    borrowed = control(point(0.2), mixture((0.8, normal(0, 80)), (0.2, normal(0, 1))))
    equivalence = {"margin": -0.6, "threshold": 0.95, "also": [{"margin": 0.6, "direction": "below"}]}
    stated = design(point(0.3), sd=1, **equivalence, **borrowed, **looks(0.5, futility=rule("predictive", 0.05)))
    trial = METHOD.inputs.parse(stated).trial
    sized = WithLooks(trial, 20)
    (success, futility), _ = Course(trial, trial.design, sized.spacing.finer(20), Workings()).run(sized.stages(0.95))
    assert sized.endings(0.95, trial.design).early_futility == pytest.approx(futility[:, 0], abs=5e-5)
    assert sized.success(0.95, trial.design) == pytest.approx(success.sum(axis=1), abs=1e-4)
