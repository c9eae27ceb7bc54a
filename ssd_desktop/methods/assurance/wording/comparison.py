"""The conventional design beside this one: for the same power and error, at the same true values."""

from typing import NamedTuple

import numpy as np

from ssd_desktop.inputs.units import figure, percent
from ssd_desktop.methods.assurance.conventional import Conventional, NoComparison, conventional
from ssd_desktop.methods.assurance.engine.curves import sized
from ssd_desktop.methods.assurance.fewest.designs import rate_test, turned
from ssd_desktop.methods.assurance.fewest.problem import CountRule, RateTest
from ssd_desktop.methods.assurance.fewest.simon import simon_designs
from ssd_desktop.methods.assurance.inputs import SuccessInputs
from ssd_desktop.methods.assurance.operating import Operating
from ssd_desktop.methods.assurance.wording.aim import takes_truth_as_known
from ssd_desktop.methods.assurance.wording.terms import average_words, truth_words
from ssd_desktop.methods.results import Tile
from ssd_desktop.probability.normal import NormalFamily

_SURE = 0.9999
"""A power beyond this says too little about the size."""
_INTEGRAL_ERROR = 1e-6
_QUICK_SIMON = 100
"""Patients with no looks. Up to here, Simon's search adds at most about a fifth of a second to an answer."""


class Compared(NamedTuple):
    statement: str
    tile: Tile


def compared(design: SuccessInputs, trial: Operating | None, n_first: int | None) -> Compared | None:
    """Where the goal is not a power, the test is asked for the power that this trial has. One count's power jumps too
    much from size to size for that, so there this design is sized again, for the test's power."""
    found = conventional(design)
    if not isinstance(found, Conventional):
        test = simon_test(trial) if trial else None
        return _with_simon(trial, test) if trial and test and (test.single_stage or 0) <= _QUICK_SIMON else None
    if found.own_trial is None or (design.trial.counted and not design.control and not design.interim):
        return _for_the_goal(design, found, n_first)
    if trial is None:
        return None
    power = float(sized(found.own_trial, trial.n).endings(trial.threshold, found.own_trial.design).any_success[0])
    found = conventional(design, power - _INTEGRAL_ERROR) if power < _SURE else NoComparison.NO_TEST
    if not isinstance(found, Conventional):
        return None
    text = f"For comparison, this trial has {percent(power)} power at {_truth(design)}, which {_takes(design, found)}."
    return Compared(text, Tile("Conventional", _headed(design, found.n), f"for its {percent(power)} power"))


def _headed(design: SuccessInputs, n: int) -> str:
    """As the headline would give it, which for a cluster trial is the number to enrol."""
    plan = design.plan
    return f"{plan.total_enrolment(n) if plan.cluster else plan.total(n):,}"


def _truth(design: SuccessInputs) -> str:
    family = design.parameter.family
    central = family.sd if isinstance(family, NormalFamily) and family.precision else None
    sd = f", with the SD at its central value of {figure(central)}" if central else ""
    return f"a true {design.parameter.name} of {truth_words(design, design.expected_values)}{sd}"


def _takes(design: SuccessInputs, found: Conventional) -> str:
    test = found.test if found.test.startswith("two one-sided") else f"a conventional {found.test}"
    size = design.plan.trial_words(found.n) + "," * bool(design.plan.cluster)
    return f"takes {size} by {test}, at a one-sided level of {percent(found.level, 6)}"


def _for_the_goal(design: SuccessInputs, found: Conventional, n_first: int | None) -> Compared:
    plan, power = design.plan, percent(found.power, 6)
    text = f"For comparison, {power} power at {_truth(design)} {_takes(design, found)}."
    tile = Tile("Conventional", _headed(design, found.n), f"for {power} power")
    if found.own:
        own = plan.trial_words(found.own.n) if found.own.n else "no size"
        text += f" For that power at that true value, this design takes {own}."
        tile = Tile(
            f"For {power} power",
            _headed(design, found.own.n) if found.own.n else "No size",
            f"conventional: {_headed(design, found.n)}",
        )
    if found.n_first < found.n and (first := found.own.n_first if found.own else n_first):
        text += (
            " Each size is the one from which every larger size has that power. The first to have it is "
            f"{_headed(design, found.n_first)} for the test, and {_headed(design, first)} for this design."
        )
    return Compared(text, tile)


def simon_test(trial: Operating) -> RateTest | None:
    """What Simon's designs must achieve to be set beside a trial that stops for futility alone. A posterior threshold
    with such stops has no nominal error, so they are allowed the trial's own."""
    design, rule = trial.inputs, trial.inputs.rule
    if not (trial.looks and rule.futility and not rule.success and takes_truth_as_known(design)):
        return None
    return rate_test(design, rule.held_error or trial.type_i_error)


def count_rule_words(design: SuccessInputs, rule: CountRule) -> tuple[str, str]:
    """The patients with the outcome at which it stops, and those with which it succeeds."""
    good, bad = ("more", "fewer")[:: 1 if design.rule.main.above else -1]

    def words(responses: int, n: int, side: str) -> str:
        count = turned(design, responses, n)
        return f"{count:,}{'' if count == (n if side == 'more' else 0) else f' or {side}'} of {n:,}"

    return "; ".join(words(most, size, bad) for size, most in rule.stops), words(rule.r + 1, rule.n, good)


def _is_rule(trial: Operating, test: RateTest, rule: CountRule) -> bool:
    """With the same sizes, the same chances of success and of stopping can only come from the same counts."""
    own = trial.type_i_error, trial.on_margin.early_futility[0], trial.on_margin.expected_size[0]
    same_sizes = [*trial.looks, trial.n] == [*(size for size, _ in rule.stops), rule.n]
    return same_sizes and bool(np.allclose(own, rule.behaviour(test.poor), rtol=_INTEGRAL_ERROR, atol=0))


def _with_simon(trial: Operating, test: RateTest) -> Compared | None:
    if (found := simon_designs(test)) is None:
        return None
    design = trial.inputs
    optimal, minimax = (
        f"at most {design.plan.actual_words(rule.n)}, "
        f"and {average_words(design, rule.behaviour(test.poor)[2])} on average"
        for rule in found
    )
    text = (
        f"For comparison, with {percent(test.power, 6)} power and a type I error of at most {percent(test.error)}, "
        f"the optimal two-stage design (Simon 1989) treats {optimal} on the margin. The minimax design treats "
        f"{minimax}."
    )
    if same := [name for name, rule in zip(("optimal", "minimax"), found, strict=True) if _is_rule(trial, test, rule)]:
        text = f"This is Simon's {' and '.join(same)} design. {text}"
    average = average_words(design, found.optimal.behaviour(test.poor)[2])
    return Compared(text, Tile("Simon's size", _headed(design, found.optimal.n), f"{average} on the margin"))
