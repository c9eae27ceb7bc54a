"""The step that finds the size and the futility rule with which one binary arm treats the fewest patients."""

import math
from collections.abc import Iterator
from functools import partial

from ssd_desktop.errors import UserError
from ssd_desktop.inputs.paths import Raw
from ssd_desktop.inputs.units import tidy
from ssd_desktop.methods.assurance.claims import ERROR_LEVEL
from ssd_desktop.methods.assurance.fewest.designs import rate_test, with_rule
from ssd_desktop.methods.assurance.fewest.many_looks import fewest_on_average
from ssd_desktop.methods.assurance.fewest.problem import MOST_PATIENTS
from ssd_desktop.methods.assurance.fewest.simon import simon_designs
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.results import Derived, Step
from ssd_desktop.model.priors.parametric import PointPrior, SameAsDesign

FIND_FEWEST = "Find the futility rule that treats the fewest, and Simon's designs"
FOUND_NAMES = "Fewest on average", "Simon's minimax design", "Simon's optimal design"
_REPLACED = ("threshold", "chosen_n", "can_enrol", "evaluate_at", "max_n", "interim")
_FIRST_LOOK, _GAP, _MOST_LOOKS = 10, 5, 12


def futility_steps(design: SuccessInputs) -> Iterator[Step]:
    if not ERROR_LEVEL.fault(_error(design)) and rate_test(design, _error(design)):
        yield Step(
            FIND_FEWEST,
            "Finds the size and the stops with the smallest expected size on the margin, for this power and type I "
            "error, and compares them with Simon's optimal and minimax two-stage designs. It keeps your looks if they "
            f"are at fixed sizes, and otherwise looks every {_GAP} patients, or less often in a large trial.",
            partial(_fewest, type(design)),
        )


def _error(design: SuccessInputs) -> float:
    return design.rule.held_error or tidy(1 - (design.rule.threshold or 0), 10)


def _fewest(kind: type[SuccessInputs], raw: Raw, _: float) -> Derived:
    stated = kind.parse(raw)
    plain = {key: value for key, value in raw.items() if key not in _REPLACED}
    plain["hold_type_i_error"] = _error(stated)
    assumed = [] if stated.rule.held_error else ["hold_type_i_error"]
    if not isinstance(stated.design_prior, PointPrior):
        plain["design_prior"] = {"kind": PointPrior.key, "value": tidy(stated.expected_effect)}
        assumed.append("design_prior.value")
    if isinstance(stated.analysis_prior, SameAsDesign):
        plain["analysis_prior"] = raw["design_prior"]
    design = kind.parse(plain)
    test = rate_test(design, _error(design))
    if test is None or test.single_stage is None:
        raise UserError(
            f"This search is for trials of up to {MOST_PATIENTS} patients, and this one needs more. Choose a plan "
            "under “Stop early” instead."
        )
    if (simon := simon_designs(test)) is None:
        raise UserError(f"One analysis of {test.single_stage} is enough, and no look would treat fewer on average.")
    schedule = stated.rule.schedule
    own = [] if schedule.fractions else [int(size) for size in schedule.values]
    gap = _GAP * math.ceil(simon.optimal.n / _GAP / _MOST_LOOKS)
    best = fewest_on_average(
        test, own or range(max(_FIRST_LOOK, gap), simon.optimal.n + _FIRST_LOOK + 1, gap), simon.optimal
    )
    rules = dict(zip((best, simon.minimax, simon.optimal), FOUND_NAMES, strict=True))
    first, *others = (
        Derived(
            kind.key,
            with_rule(design, plain, test, rule),
            rules[rule],
            (*assumed, *["interim.looks.values"] * (not own and rule not in simon)),
        )
        for rule in dict.fromkeys([best, *simon])
    )
    return Derived(first.method, first.inputs, first.name, first.assumed, beside=tuple(others))
