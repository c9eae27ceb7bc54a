"""The sentence, the tiles and the protocol's paragraphs of a probability-of-success design."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from ssd_desktop.methods.assurance import METHOD
from ssd_desktop.study.answer import solve_design
from tests.methods.assurance_designs import beta, control, design, point, posterior_chances
from tests.methods.described_designs import (
    BORROWING,
    HAZARD,
    PHASE_II,
    aiming,
    example,
    findings,
    guess,
    held,
    number,
    outcome,
    said,
    tiles,
)
from tests.methods.random_trials import looks, rule

CURE = design(point(0.85), **control(point(0.85)), outcome_name="Cure at day 28")
PRESSURE = design(point(-5), sd=12, direction="below", **control(point(0)), outcome_unit="mmHg")
MEDIANS = design(point(14), margin=10, **outcome("survival_median", control_median=10), outcome_unit="months")
RATES = design(point(0.9), margin=1, direction="below", **outcome("count", exposure=1), **control(point(1.2)))


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (PHASE_II, "the true rate is above 20%, which takes 11 or more of 33 patients with the outcome."),
        (PHASE_II | {"direction": "below"}, "the true rate is below 20%"),
        (CURE, "For “Cure at day 28”, success means showing that the rate is higher on treatment than on control"),
        (aiming(CURE, "non_inferiority", margin=0.1), "no more than 10 percentage points lower on treatment"),
        (CURE | {"margin": 0.1}, "is more than 10 percentage points higher on treatment than on control (superiority)"),
        (CURE | {"margin": 0.1, "direction": "below"}, "no more than 10 percentage points higher on treatment"),
        (aiming(CURE, "equivalence", margin=0.1), "within 10 percentage points of that on control, either way"),
        (PRESSURE, "the mean is lower on treatment than on control (superiority)"),
        (aiming(PRESSURE, "non_inferiority", margin=3), "no more than 3 mmHg higher on treatment"),
        (PRESSURE | {"also": [{"margin": -4, "threshold": 0.5}]}, "50% sure that it is more than 4 mmHg lower"),
        (HAZARD, "no more than 30% higher on treatment than on control (non-inferiority: hazard ratio below 1.3)"),
        (aiming(HAZARD, "equivalence", margin=1.25), "hazard ratio is between 0.8 and 1.25 (equivalence)"),
        (HAZARD | outcome("odds_ratio") | {"margin": 0.8}, "the odds are more than 20% lower on treatment"),
        (MEDIANS | {"margin": 8}, "no more than 2 months lower on treatment than on control, where it is 10 months"),
        (RATES, "the event rate is lower on treatment than on control"),
        (design(point(9), margin=6, **outcome("exponential"), outcome_unit="weeks"), "true median is above 6 weeks"),
        (design(point(4), margin=6, direction="below", **outcome("exponential")), "the true median is below 6 time"),
    ],
)
def test_the_sentence_states_the_margin_and_its_side(inputs, words):
    assert words in findings(inputs, 33).headline


@pytest.mark.parametrize(
    ("inputs", "name"),
    [
        (PHASE_II, "Power"),
        (PHASE_II | {"design_prior": guess(0.4, 0.3, 0.5)}, "Chance of success (assurance)"),
        (CURE | control(beta(85, 15)), "Chance of success (assurance)"),
        (PRESSURE | outcome("sd_range", sd_lower=9, sd_upper=16), "Chance of success (assurance)"),
    ],
)
def test_the_chance_is_power_only_if_nothing_is_in_doubt(inputs, name):
    assert METHOD.check(inputs).wording.chance == name


def test_one_arm_states_its_rule_and_its_error():
    found = findings(PHASE_II, 33)
    assert found.type_i_error == pytest.approx(stats.binom.sf(10, 33, 0.2), abs=1e-13)
    assert found.statements[:2] == [
        "The trial succeeds if 11 or more of 33 patients have the outcome.",
        "There is no interim analysis.",
    ]
    assert "type I error is 5.08%" in found.statements[2]


def test_a_rule_for_a_harm_counts_downwards():
    found = findings(design(point(0.6), margin=0.8, threshold=0.95, direction="below"), 33)
    assert "22 or fewer of 33 patients" in found.statements[0]
    assert found.type_i_error == pytest.approx(stats.binom.cdf(22, 33, 0.8), abs=1e-13)


@pytest.mark.parametrize(("prior", "words"), [(beta(90, 10), "succeeds whatever"), (beta(10, 900), "cannot succeed")])
@pytest.mark.parametrize("direction", ["above", "below"])
def test_a_rule_that_the_prior_settles_says_so(prior, words, direction):
    prior = prior if direction == "above" else beta(prior["b"], prior["a"])
    assert words in said(design(point(0.5), prior, margin=0.5, direction=direction), 3)


def test_rules_on_estimates_are_those_of_the_z_and_t_tests():
    z, t = stats.norm.ppf(0.975), stats.t.ppf(0.975, 98)
    assert f"hazard ratio is {1.3 * math.exp(-z * 2 / 20):.3f} or less" in said(HAZARD, 400)
    assert f"is −{z * 12 * math.sqrt(2 / 50):.1f} mmHg or less" in said(PRESSURE, 50)
    assert f"at most −{t:.3f}, on 98 degrees" in said(PRESSURE | outcome("normal", sd=12, estimated=True), 50)
    assert "is 2.5%. That is" in said(PRESSURE, 50)
    assert "whatever the control's mean" in said(PRESSURE, 50)


def test_a_trial_that_is_planned_on_medians_is_judged_by_its_hazard_ratio():
    assert f"hazard ratio is {math.exp(-stats.norm.ppf(0.975) * 2 / 20):.3f} or less" in said(MEDIANS, 400)


def test_two_arms_state_the_rule_for_the_expected_control_result():
    needed = np.argmax(posterior_chances(BORROWING, 40, 20)[:, 4] >= 0.975)
    words = f"If 4 of its 20 patients have the outcome, as expected, the trial succeeds if {needed} or more of 40"
    assert words in said(BORROWING, 40)


def test_a_margin_that_the_expected_control_rate_rules_out_is_judged_at_the_nearest():
    assert "the nearest possible control rate, 10%" in said(
        design(point(0.05), margin=-0.1, **control(point(0.05))), 60
    )


def test_the_vaccine_trial_is_told_with_its_protocols_figures():
    """Tables 6 to 8 of protocol C4591001."""
    (vaccine,) = example("vaccine")
    text = said(vaccine, 164)
    assert "53 or fewer of 164" in text
    assert "success if the number of patients with the outcome is 6 or fewer of 32; 15 or fewer of 62; 25 or" in text
    assert "futility if that is 15 or more of 32; 26 or more of 62; 35 or more of 92." in text
    assert "Every result so far is taken to be known at a look." in text
    assert "type I error is 2.1%" in text
    assert "not obeyed, the error is 2.18%" in text


def test_the_conventional_size_is_set_like_for_like():
    power = [stats.binom.sf(stats.binom.isf(0.05, n, 0.2), n, 0.4) for n in range(1, 80)]
    first, lasting = np.argmax(np.array(power) >= 0.8) + 1, np.flatnonzero(np.array(power) < 0.8)[-1] + 2
    assert (first, lasting) == (35, 38)
    assert tiles(PHASE_II, 33)["Conventional"][0] == "38"
    remarks = " ".join(solve_design("assurance", PHASE_II).answer.remarks)
    assert "The first to have it is 35 for the test, and 24 for this design." in remarks


def test_assurance_is_never_set_against_power():
    doubtful = tiles(PHASE_II | {"design_prior": beta(16, 24)}, 41)
    assert "Conventional" not in doubtful
    assert doubtful["For 80% power"] == ("33", "conventional: 38")
    power = stats.norm.cdf(5 / 12 * math.sqrt(150 / 2) - stats.norm.ppf(0.975))
    two_arms = tiles(PRESSURE | {"design_prior": guess(-5, -9, -1)}, 150)
    assert two_arms["Conventional"] == ("300", f"for its {100 * power:.3g}% power")


def test_sizes_are_totals_over_both_arms():
    sequential = held(PRESSURE) | looks(0.5, success=rule("obrien_fleming"))
    assert tiles(PRESSURE, 91)["Conventional"][0] == "182"
    assert "one interim look, after 92 patients in all" in said(sequential, 92)
    assert 92 < number(tiles(sequential, 92)["Expected size"][0]) < 184


def test_a_chosen_size_gives_the_effect_that_it_can_detect():
    succeeds = posterior_chances(CURE, 30, 30) >= 0.975
    controls = stats.binom.pmf(range(31), 30, 0.3)
    rate = optimize.brentq(lambda p: stats.binom.pmf(range(31), 30, p) @ succeeds @ controls - 0.8, 0.3, 1)
    found = tiles(design(point(0.5), **control(point(0.3)), chosen_n=30), 30)
    assert found["Can detect"] == (f"{100 * rate - 30:.1f}", f"points, {100 * rate:.1f}% v 30%")
    assert "Can detect" not in tiles(design(point(0.5), **control(point(0.3))), 30)


def test_looks_give_the_expected_size_and_no_more_than_three_tiles():
    two_stage = PHASE_II | looks(13, futility=rule("posterior", 0.8)) | {"chosen_n": 43}
    found = tiles(two_stage, 43)
    sizes = [f"{13 + 30 * stats.binom.sf(3, 13, rate):.1f}" for rate in (0.4, 0.2)]
    assert list(found) == ["Type I error", "Can detect", "Expected size"]
    assert found["Expected size"] == (sizes[0], f"patients; {sizes[1]} on the margin")


def test_a_futility_design_is_set_beside_simons():
    assert tiles(example("phase-ii-futility")[0], 40)["Simon's size"] == ("37", "26.0 on the margin")


def test_go_no_go_and_undecided_are_the_normal_chances():
    dual = design(point(50), sd=88, **control(point(0)), also=[{"margin": 50, "threshold": 0.5}])
    error = 88 * math.sqrt(2 / 20)
    go, no = stats.norm.sf(1.959964 * error, 50, error), stats.norm.cdf(40 - 1.281552 * error, 50, error)
    text = said(dual | {"no_go": {"margin": 40, "bound": 0.1}}, 20)
    assert f"{100 * go:.3g}% for go, {100 * no:.3g}% for no-go, and {100 * (1 - go - no):.3g}% for undecided" in text


def test_a_unit_is_given_once():
    rates = design(point(0.9), margin=1.3, direction="below", **outcome("count", exposure=1), outcome_unit="years")
    assert findings(rates, 50).headline.endswith("below 1.3 events per year.")
    assert "at a true hazard ratio of 1." in said(MEDIANS, 100)
    assert "mmHg or less." in said(PRESSURE, 50)


def test_a_boundary_beyond_any_survival_is_still_told():
    sure = {"kind": "normal", "mean": 0.6, "n": 500}
    survival = design(point(0.335), sure, margin=0.2, **outcome("survival_rate", control_survival=0.2))
    assert "hazard ratio" in said(survival, 1)


def test_a_tests_accuracy_counts_correct_results():
    assert "11 or more of 33 patients have a correct result" in said(PHASE_II | {"outcome_name": "Sensitivity"}, 33)


def test_two_arms_that_were_planned_on_medians_have_their_rule_on_the_hazard_ratio():
    """The control's median is not known to the analysis. Against 10 months, 8 is a ratio of 1.25, and 12.5 of 0.8."""
    inputs = MEDIANS | {"margin": 8, "also": [{"margin": 12.5, "threshold": 0.5}]}
    rule = METHOD.wording(METHOD.inputs.parse(inputs)).conditions[1]
    assert "the true hazard ratio (treatment over control) is below 1.25 must reach" in rule
    assert "it is below 0.8 must reach 50%" in rule


def test_the_highest_error_that_dropout_may_leave_is_beside_the_planned_one():
    highest = f"the error is highest with 35, at {stats.binom.sf(10, 35, 0.2):.2%}."
    assert findings(PHASE_II | {"dropout": 0.05}, 33).statements[-1].endswith(highest)
    assert "highest" not in said(PHASE_II, 33)


def test_an_average_over_the_design_prior_is_not_passed_off_as_the_figure_at_its_mean():
    interim = {"looks": {"kind": "sizes", "values": [10]}, "futility": {"kind": "predictive", "bound": 0.1}}
    stopping = PHASE_II | {"interim": interim}
    assert "With the effect as expected, the chance of stopping" in said(stopping, 20)
    assert "On average over what is expected, the chance" in said(stopping | {"design_prior": beta(4, 6)}, 20)
