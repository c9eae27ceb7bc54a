"""Slips that give a wrong size are questioned, and the designs beside them are not."""

import math

import pytest
from scipy import stats

from ssd_desktop.forms.typed import number_in
from ssd_desktop.inputs.units import SHARE
from ssd_desktop.model.cautions import Grade
from ssd_desktop.presentation import glance
from ssd_desktop.presentation.comparison import comparison_exhibits
from ssd_desktop.study.answer import solve_design
from tests.designs import justification_of, one_sided


def solved(inputs):
    return solve_design("assurance", inputs)


def warning(solution, words):
    return next((each for each in solution.cautions if words in each.text and each.grade > Grade.REMARK), None)


def held(inputs, level=0.025):
    return {key: value for key, value in inputs.items() if key != "threshold"} | {"hold_type_i_error": level}


def two_means(treated, control, sd, **more):
    arm = {"analysis_prior": {"kind": "reference"}, "design_prior": {"kind": "point", "value": control}}
    return one_sided("normal", -1, 0, endpoint={"sd": sd}, control=arm, **more) | {"design_prior": treated}


def test_a_two_arm_pilot_that_is_typed_as_one_arm_is_questioned():
    pilot = {"kind": "historical", "n": 76, "mean": -1, "weight": 1}
    solution = solved(two_means(pilot, 0, 2))
    assert warning(solution, "only half as precise").path == "design_prior"
    assert "an earlier study (76 patients)" in justification_of(solution)
    assert "in this arm alone" in solution.tree.find("design_prior.n").help
    assert solved(two_means(pilot | {"n": 38, "mean": 7}, 8, 2)).answer.warnings == ()


@pytest.mark.parametrize(("sd", "warned"), [(2.2, False), (4, True)])
def test_the_sd_is_compared_with_that_of_one_earlier_study(sd, warned):
    solution = solved(two_means({"kind": "historical", "n": 38, "mean": 7, "sd": sd, "weight": 1}, 8, 2))
    assert bool(warning(solution, "but in the earlier study it was 4")) == warned == bool(solution.answer.warnings)


def test_holding_the_error_is_said_to_cancel_a_sceptical_prior():
    """A sceptic worth k events is convinced by n when the estimate passes z √(4 (n + k)) / n."""
    sceptic, z, effect = {"kind": "normal", "mean": 1, "n": 85}, stats.norm.ppf(0.975), -math.log(0.7)
    needed = next(n for n in range(200, 400) if stats.norm.cdf(effect * n**0.5 / 2 - z * math.sqrt(1 + 85 / n)) >= 0.8)
    plain = held(one_sided("hazard_ratio", 0.7))
    solution = solved(plain | {"analysis_prior": sceptic})
    caution = warning(solution, "cancels the analysis prior")
    assert solution.size == solved(plain).size == 247
    assert f"that takes {needed} events" in caution.mend
    step = next(each for each in solution.method.steps(solution.inputs, 247) if each.label == caution.step)
    convinced = solved(step.run(solution.stated, 0).inputs)
    assert (convinced.size, convinced.answer.warnings) == (needed, ())
    assert solved(plain | {"analysis_prior": sceptic | {"n": 4}}).answer.warnings == ()


@pytest.mark.parametrize(("ratio", "margin", "warned"), [(0.3, 1, True), (0.3, 0.7, False), (0.5, 1, False)])
def test_a_reduction_that_is_typed_as_a_ratio_is_questioned(ratio, margin, warned):
    solution = solved(one_sided("hazard_ratio", ratio, margin))
    caution = warning(solution, "70% lower on treatment, which few trials find")
    assert (caution and caution.mend) == ("If you mean 30% lower, enter 0.7." if warned else None)
    assert f"which is {round(100 - 100 * ratio)}% lower on treatment" in justification_of(solution)


def test_a_power_that_is_known_to_be_too_hopeful_does_not_stand_alone():
    solution = solved(one_sided("hazard_ratio", 0.3, 0.7, 0.9, event_probability=0.013))
    assert glance.goal_tiles(solution)[0].value == "About 82%"
    assert "by the log-rank test, the chance is about 82%" in justification_of(solution)
    assert glance.goal_tiles(solved(one_sided("hazard_ratio", 0.7)))[0].value == "80.03%"


def test_few_clusters_are_given_the_power_of_a_t_test_of_their_means():
    def power(each):
        shift = 6 / math.sqrt(2 * 15**2 * (0.02 + 0.98 / 50) / each)
        return stats.nct.sf(stats.t.isf(0.025, 2 * each - 2), 2 * each - 2, shift)

    solution = solved(two_means({"kind": "point", "value": 134}, 140, 15, cluster={"size": 50, "icc": 0.02}))
    caution = warning(solution, "only 8 clusters")
    assert solution.lower_chance.chance == pytest.approx(power(4), abs=1e-6)
    assert power(5) < 0.8
    assert f"With 12 clusters it is about {power(6):.0%}" in caution.text
    assert caution.grade == Grade.GRAVE
    assert glance.goal_tiles(solution)[0].value == f"About {power(4):.0%}"


def simon(rate=0.4, futility=None):
    """Simon's optimal design for 20% against 40% stops with 3 of 13, and needs more than 12 of 43."""
    interim = {"looks": {"kind": "sizes", "values": [13]}, "futility": futility or {"kind": "posterior", "bound": 0.8}}
    return solved(held(one_sided("binary", rate, 0.2, interim=interim, chosen_n=43), 0.05))


def test_simons_design_is_named_and_is_not_called_too_small():
    solution = simon()
    assert "It meets the goal, though some larger sizes, up to 52 patients, do not." in justification_of(solution)
    assert solution.findings.details[-1].startswith("This is Simon's optimal design.")
    assert not warning(solution, "fixed sizes")


def test_stops_that_no_longer_suit_the_rate_point_to_a_new_search():
    solution = simon(0.35)
    caution = warning(solution, f"they stop {stats.binom.cdf(3, 13, 0.35):.1%} of trials")
    assert caution.step in [step.label for step in solution.method.steps(solution.inputs, 43)]
    assert "This is Simon's" not in solution.findings.details[-1]


def test_a_comparison_keeps_unlike_inputs_in_rows_of_their_own():
    designs = [("A", simon()), ("B", simon(futility={"kind": "predictive", "bound": 0.1}))]
    rows = {row[0].rpartition(" › ")[2]: row[1:] for row in comparison_exhibits(designs)[-1].rows}
    assert (rows["Below a certainty of"], rows["Below a chance of success of"]) == (["80%", "–"], ["–", "10%"])
    assert "Type of outcome" in rows


@pytest.mark.parametrize(("text", "share"), [("1 in 500", 0.002), ("2/1000", 0.002), ("3 per 10,000", 0.0003)])
def test_a_share_can_be_typed_as_so_many_in_so_many(text, share):
    assert number_in(text, SHARE) == share
    assert number_in("1 in 0", SHARE) == "1 in 0"


@pytest.mark.parametrize(("years", "asked"), [(5, False), (6, True)])
def test_six_months_of_counting_typed_as_years_is_questioned(years, asked):
    solution = solved(one_sided("count", 0.7, endpoint={"exposure": years}, outcome_unit="years"))
    assert bool(warning(solution, "A patient is followed for")) == asked
    assert "the analysis must allow for it" in warning(solution, "no overdispersion").mend


@pytest.mark.parametrize(("sd", "warned"), [(66, True), (81, False)])
def test_one_arms_sd_is_compared_with_the_pooled_one(sd, warned):
    """√((65.9² + 93.9²)/2) = 81.1."""
    arms = [{"kind": "historical", "n": 30, "weight": 1, "mean": m, "sd": s} for m, s in ((350, 65.9), (290, 93.9))]
    raw = two_means(arms[0], 0, sd)
    solution = solved(raw | {"control": raw["control"] | {"design_prior": arms[1]}})
    assert bool(warning(solution, "pooled over the earlier patients it was 81.1")) == warned
