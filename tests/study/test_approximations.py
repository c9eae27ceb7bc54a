"""An approximation that is materially off is reported, with figures that an independent calculation bears out."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from ssd_desktop.model.cautions import Grade
from ssd_desktop.project.reading import read_project
from ssd_desktop.study.answer import solve_design, solve_saved
from ssd_desktop.study.approximations import score_tests, sparse_studies
from tests import real_trials
from tests.designs import BLOOD_PRESSURE, GASTRIC, MEDIANS, SENSITIVITY, one_sided, working_design

TESTS = Path(__file__).parents[1]
WORKING = json.loads((TESTS / "working_designs.json").read_bytes())


def awkward(name):
    return solve_saved(read_project(TESTS / "project" / "samples" / f"{name}.ssdproj").designs[0])


def about(words, raw, key="assurance"):
    """The caution that holds these words, or None."""
    solution = raw if hasattr(raw, "cautions") else solve_design(key, raw)
    return next((caution for caution in solution.cautions if words in caution.text), None)


def number(caution, before):
    text, percent = re.search(before + r" ([\d,.]*\d)(%?)", caution.text).groups()
    return float(text.replace(",", "")) / (100 if percent else 1)


@pytest.mark.parametrize("key", ["assurance", "equivalence_range", "consensus", "precision"])
def test_an_ordinary_design_gets_no_warning(key):
    for kind, raw in WORKING[key].items():
        cautions = [each for each in solve_design(key, raw).cautions if each.grade > Grade.REMARK]
        poisson = [each for each in cautions if kind == "count" and "no overdispersion" in each.text]
        assert [each for each in cautions if "nominal" not in each.text] == poisson, kind


@pytest.mark.parametrize("controls", [0.5, 1])
@pytest.mark.parametrize("share", [None, 0.05, 0.3, 0.7])
@pytest.mark.parametrize(("ratio", "margin"), [(0.5, 1), (0.65, 1), (0.8, 1), (1, 1.3)])
def test_nor_does_an_ordinary_hazard_ratio(ratio, margin, share, controls):
    raw = one_sided("hazard_ratio", ratio, margin, 0.9, {"per_treated": controls}, event_probability=share)
    assert not solve_design("assurance", raw).answer.warnings


def test_twelve_events_are_too_few():
    solution = awkward("few-events")
    power, error = about("too hopeful", solution), about("bound on its estimate", solution)
    real = [real_trials.split_of_rare_events(events, 0.1, 0.7, 1) for events in range(1, 60)]
    assert (solution.size, power.grade) == (12, Grade.GRAVE)
    assert number(power, "goal is about") == round(real[11], 2) == 0.7
    assert number(power, "needs about") == np.flatnonzero(np.array(real) < 0.9).max() + 2 == 21
    assert number(error, "error of about") == pytest.approx(stats.binom.cdf(2, 12, 0.7 / 1.7), abs=5e-4)
    assert number(error, "error is about") == pytest.approx(real_trials.split_of_rare_events(12, 0.7, 0.7, 1), abs=5e-4)
    assert about("too hopeful", solution.stated | {"chosen_n": 16}).grade > Grade.REMARK
    assert not solve_design("assurance", solution.stated | {"chosen_n": 21}).answer.warnings


@pytest.mark.parametrize(
    ("raw", "entry"),
    [
        (one_sided("hazard_ratio", 0.5, endpoint={"per_treated": 3}, event_probability=0.3), 0),
        (one_sided("hazard_ratio", 0.35, endpoint={"per_treated": 2}, event_probability=0.7), 0),
        (one_sided("hazard_ratio", 2, endpoint={"per_treated": 0.25}, event_probability=0.4), 0),
        (MEDIANS | one_sided("survival_median", 24, 10, endpoint={"control_median": 10, "per_treated": 3}), 1.66),
    ],
)
def test_unequal_arms_lose_the_power_that_simulated_patients_do(raw, entry):
    solution = solve_design("assurance", raw)
    caution, plan = about("too hopeful", solution), solution.inputs.plan
    ratio = raw["design_prior"]["value"] if raw["margin"] == 1 else 10 / 24

    def power(events):
        arms = plan.enrolment(int(events))
        return real_trials.log_rank(int(events), arms[:: 1 if ratio < 1 else -1], min(ratio, 1 / ratio), 1, entry, 5000)

    assert caution.grade > Grade.REMARK
    assert number(caution, "goal is about") == pytest.approx(power(solution.size), abs=0.035)
    assert power(number(caution, "needs about")) == pytest.approx(0.8, abs=0.03)


def test_the_check_averages_over_the_design_prior_and_follows_the_analysis_prior():
    raw = one_sided("hazard_ratio", 0.4, endpoint={"per_treated": 3}, event_probability=0.02) | {
        "design_prior": {"kind": "normal", "mean": 0.4, "n": 120},
        "analysis_prior": {"kind": "normal", "mean": 1, "n": 15},
    }
    solution = solve_design("assurance", raw)
    caution, ratios = about("too hopeful", solution), 0.4 * np.exp(stats.norm.ppf(np.arange(0.5, 400) / 400) * 0.2108)

    def chance(events):
        most = np.floor(events / 4 - real_trials.Z * np.sqrt((events + 15) / events) * np.sqrt(events * 3 / 16))
        return stats.binom.cdf(most, events, ratios / (ratios + 3)).mean()

    assert number(caution, "goal is about") == pytest.approx(chance(solution.size), abs=0.006)
    assert number(caution, "needs about") == pytest.approx(max(n for n in range(20, 300) if chance(n) < 0.8) + 1, abs=1)


def test_equivalence_is_checked_on_both_sides():
    raw = one_sided("hazard_ratio", 0.9, 4, endpoint={"per_treated": 0.1}, event_probability=0.01)
    solution = solve_design("assurance", raw | {"also": [{"margin": 0.1, "direction": "above"}]})
    n, treated = solution.size, np.arange(solution.size + 1)
    upper, lower = ((treated - n * p) / np.sqrt(n * p * (1 - p)) for p in (4 / 4.1, 0.5))
    real = stats.binom.pmf(treated, n, 0.9)[(upper <= -real_trials.Z) & (lower >= real_trials.Z)].sum()
    assert number(about("normal approximation", solution), "goal is about") == pytest.approx(real, abs=0.006)


def test_an_approximation_that_is_too_cautious_earns_only_a_remark():
    caution = about("too cautious", one_sided("hazard_ratio", 0.35, endpoint={"per_treated": 1 / 3}))
    assert caution.grade == Grade.REMARK


@pytest.mark.parametrize(("ratio", "controls", "share"), [(0.2, 1, 0.05), (0.35, 2, 0.3), (0.35, 1 / 3, 0.7)])
def test_a_strong_odds_ratio_loses_the_power_that_the_exact_sum_does(ratio, controls, share):
    raw = one_sided("odds_ratio", ratio, endpoint={"per_treated": controls}, event_probability=share)
    solution = solve_design("assurance", raw)
    caution = about("too hopeful", solution)
    for events, power in ((solution.size, number(caution, "goal is about")), (number(caution, "needs about"), 0.8)):
        exact = real_trials.chi_squared(solution.inputs.plan.enrolment(int(events)), share, ratio)
        assert exact == pytest.approx(power, abs=0.025)


@pytest.mark.parametrize(("how", "rate", "dispersion"), [("too hopeful", 5, 2), ("too cautious", 0.2, 0)])
def test_a_strong_rate_ratio_has_the_power_of_simulated_counts(how, rate, dispersion):
    counts = {"control_rate": rate, "exposure": 1, "dispersion": dispersion, "per_treated": 3}
    solution = solve_design("assurance", one_sided("rate_ratio", 0.35, endpoint=counts))
    simulated = real_trials.negative_binomial(solution.inputs.plan.enrolment(solution.size), rate, dispersion, 0.35)
    assert number(about(how, solution), "goal is about") == pytest.approx(simulated, abs=0.025)


def test_more_batches_of_events_change_no_chance(monkeypatch):
    def chances():
        tests = [score_tests.LogRank(controls, share) for controls in (0.3, 3) for share in (0.3, 0.8)]
        return [test.chance(np.log([0.2, 0.5]), 0, -1, np.array([15.0, 80]), np.full(2, 1.96)) for test in tests]

    usual = chances()
    monkeypatch.setattr(score_tests, "_BATCHES", 2 * score_tests._BATCHES)
    assert np.abs(np.subtract(chances(), usual)).max() < 0.002


@pytest.mark.parametrize("criterion", [{"kind": "expectation"}, {"kind": "worst_outcome", "coverage": 0.8}])
def test_a_conclusive_result_is_checked_whatever_its_criterion(criterion):
    raw = working_design("equivalence_range", "hazard_ratio") | {
        "variance": {"kind": "hazard_ratio", "per_treated": 3},
        "design_prior": {"kind": "point", "value": 0.3},
        "analysis_prior": {"kind": "reference"},
        "criterion": criterion,
        "event_probability": 0.05,
    }
    solution = solve_design("equivalence_range", raw)
    real = real_trials.split_of_rare_events(solution.size, 0.3, 0.85, 3)
    assert number(about("too hopeful", solution), "goal is about") == pytest.approx(real, abs=0.005)


def test_consensus_is_told_how_much_information_an_event_really_holds():
    raw = working_design("consensus", "hazard_ratio") | {"design_prior": {"kind": "point", "value": 0.3}}
    solution = solve_design("consensus", raw | {"event_probability": None})
    needed = solution.size / (4 * 0.3 / 1.3**2) + 1
    assert number(about("too hopeful", solution), "takes about") == pytest.approx(needed, abs=1.1)


def test_a_look_at_few_events_raises_the_error():
    def with_look(events):
        interim = {"looks": {"kind": "sizes", "values": [events]}, "success": {"kind": "posterior", "bound": 0.995}}
        return solve_design("assurance", one_sided("hazard_ratio", 0.6, event_probability=0.05, interim=interim))

    early = with_look(5)
    caution = about("too early", early)
    assert caution.path == "interim.looks"
    assert number(caution, "error to about") == pytest.approx(early.answer.type_i_error + 0.5**5 - 0.005, abs=1e-3)
    assert about("too early", with_look(40)) is None


def test_a_bare_log_ratio_is_checked_as_far_as_it_can_be():
    bare = one_sided("normal", -2, 0, endpoint={"sd": 2}, counts="events", event_probability=0.01)
    solution = solve_design("assurance", bare)
    real = real_trials.split_of_rare_events(solution.size, np.exp(-2), 1, 1)
    assert number(about("normal approximation", solution), "goal is about") == pytest.approx(real, abs=0.005)
    assert about("at least 2", bare | {"endpoint": {"kind": "normal", "sd": 1}}).path == "endpoint.sd"
    odds = about("An odds ratio", GASTRIC, "equivalence_range")
    assert (odds.grade, number(odds, "would need")) == (Grade.REMARK, round(1 / 0.31, 1))


@pytest.mark.parametrize(
    ("key", "raw", "df"),
    [
        ("assurance", BLOOD_PRESSURE | {"endpoint": {"kind": "normal", "sd": 3}}, 10),
        ("precision", working_design("precision", "normal:sd") | {"threshold": 12}, 10),
        ("assurance", BLOOD_PRESSURE | {"cluster": {"size": 40, "icc": 0.03}}, 8),
    ],
)
def test_a_variance_from_few_patients_or_clusters_is_uncertain(key, raw, df):
    """The ten clusters lose over 10 points of power, which is grave."""
    caution = about("so few", raw, key)
    assert caution.grade == (Grade.GRAVE if "cluster" in raw else Grade.WARNING)
    assert number(caution, "is then") == pytest.approx(stats.t.ppf(0.975, df) / 1.96 - 1, abs=0.005)
    assert number(caution, "error of") == pytest.approx(stats.t.sf(1.96, df), abs=5e-4)


def test_which_small_trials_are_warned_of():
    assert about("so few", BLOOD_PRESSURE | {"endpoint": {"kind": "normal", "sd": 3, "estimated": True}}) is None
    assert about("clusters", BLOOD_PRESSURE | {"cluster": {"size": 20, "icc": 0.05}, "dropout": 0.1}) is None
    assert about("clusters", BLOOD_PRESSURE | {"cluster": {"size": 100, "icc": 0.01}}).grade == Grade.GRAVE
    assert about("only 3 clusters", SENSITIVITY | {"cluster": {"size": 300, "icc": 0.001}}, "precision")
    counts = {"control_rate": 20, "exposure": 1, "dispersion": 0.1}
    assert about("overdispersion is taken as known", one_sided("rate_ratio", 0.4, endpoint=counts))


@pytest.mark.parametrize(("rate", "grade"), [(0.05, None), (0.5, Grade.REMARK), (3, Grade.WARNING)])
def test_counts_with_no_overdispersion_say_what_a_modest_one_would_cost(rate, grade):
    def trial(dispersion):
        counts = {"control_rate": rate, "exposure": 1, "dispersion": dispersion, "per_treated": 0.5}
        return solve_design("assurance", one_sided("rate_ratio", 0.8, endpoint=counts))

    control = {"design_prior": {"kind": "point", "value": rate}, "analysis_prior": {"kind": "reference"}}
    exact = one_sided("count", 0.8 * rate, endpoint={"exposure": 1}, control=control | {"per_treated": 0.5})
    for solution in (trial(0), solve_design("assurance", exact | {"direction": "below", "max_n": 10, "chosen_n": 30})):
        caution = about("same risk", solution)
        assert (caution and caution.grade) == grade
        assert not caution or number(caution, "about") == pytest.approx(trial(0.5).size / trial(0).size, abs=0.06)


@pytest.mark.parametrize("events", [4, 8, 16])
def test_pooling_sparse_tables_understates_the_effect_by_about_the_share_given(events):
    rng = np.random.default_rng(events)
    treated, control = (rng.binomial(2000, events * share / 2000, (4000, 8)) + 0.5 for share in (1 / 3, 2 / 3))
    variances = 1 / treated + 1 / control
    pooled = np.average(np.log(treated / control), axis=1, weights=1 / variances)
    given = np.mean([sparse_studies.shrinkage(row) for row in variances])
    assert given == pytest.approx(np.log(0.5) / pooled.mean() - 1, rel=0.15)


def test_sparse_studies_are_questioned_and_large_ones_are_not():
    def borrowing(prior):
        return solve_design("assurance", working_design("assurance", "odds_ratio") | {"analysis_prior": prior})

    def studies(events, count=10):
        return {"kind": "studies", "weight": 1, "studies": [{"n": events, "mean": 0.5}] * count}

    caution = about("few events each", borrowing(studies(5)))
    assert (caution.grade, caution.path) == (Grade.WARNING, "analysis_prior")
    assert about("few events each", borrowing(studies(40))) is None
    meta = {"kind": "meta_analysis", "heterogeneity": 0.25, "studies": [{"estimate": -0.7, "se": 1.2}] * 8}
    assert about("few events each", borrowing(meta))
    assert about("no events in an arm", borrowing(studies(1.5, 1))).grade == Grade.REMARK


@pytest.mark.parametrize(
    ("kind", "changes", "posterior"),
    [
        ("binary", {"design_prior": {"kind": "point", "value": 0.02}, "chosen_n": 50}, stats.beta(2, 50)),
        ("count", {"design_prior": {"kind": "point", "value": 0.05}, "chosen_n": 40}, stats.gamma(2.5)),
        ("normal", {"chosen_n": 5}, stats.t(4)),
        ("survival:censored_fraction", {"endpoint": {"kind": "survival", "censored_fraction": 0}}, stats.invgamma(6)),
    ],
)
def test_a_normal_interval_is_compared_with_the_exact_one(kind, changes, posterior):
    quantity = {"kind": "length", "level": 0.99, "interval": "normal_approximation"}
    raw = working_design("precision", kind) | {"quantity": quantity}
    tails = np.linspace(0, 0.01, 2001)[:-1]
    ratio = np.min(posterior.ppf(tails + 0.99) - posterior.ppf(tails)) / (2 * 2.5758 * posterior.std())
    caution = about("far from normal", raw | {"chosen_n": 6} | changes, "precision")
    assert (caution.grade, caution.path) == (Grade.WARNING, "quantity.interval")
    assert number(caution, "interval is") == pytest.approx(abs(ratio - 1), abs=0.006)
    assert about("far from normal", raw, "precision") is None


def test_a_share_with_an_event_that_the_survival_contradicts_is_questioned():
    solution = awkward("event-share")
    (caution,) = solution.cautions
    assert (caution.path, caution.grade) == ("event_probability", Grade.WARNING)
    assert "9.5% of patients will have had an event, not 60%" in caution.text
    longer = number(caution, "followed for")
    assert 1 - (0.88**longer + 0.93**longer) / 2 == pytest.approx(0.6, abs=0.003)
    assert not solve_design("assurance", solution.stated | {"event_probability": 0.12}).cautions


@pytest.mark.parametrize(
    ("raw", "path"),
    [
        (MEDIANS | {"recruitment": {"duration": 2, "follow_up": 1}}, "recruitment.follow_up"),
        (MEDIANS | one_sided("survival_median", 1.2, 0.8, endpoint={"control_median": 0.8}), "recruitment.follow_up"),
        (BLOOD_PRESSURE | {"cluster": {"size": 5, "icc": 0}}, "cluster.icc"),
        (MEDIANS | one_sided("hazard_ratio", 0.7, endpoint={"control_median": 200}), None),
    ],
)
def test_other_inputs_that_hardly_go_together_are_questioned(raw, path):
    assert [caution.path for caution in solve_design("assurance", raw).cautions] == ([path] if path else [])


@pytest.mark.parametrize(("sd", "questioned"), [(5, True), (7, False), (9.5, False), (64, True)])
def test_an_sd_unlike_those_of_the_earlier_studies_is_questioned(sd, questioned):
    studies = [{"n": 100, "mean": 8, "sd": each} for each in (7.6, 8.3)]
    borrowed = {"kind": "meta_analysis", "heterogeneity": 1, "studies": studies}
    control = {"design_prior": {"kind": "point", "value": 8}, "analysis_prior": borrowed}
    raw = one_sided("normal", 12, endpoint={"sd": sd}, control=control) | {"margin": 0, "direction": "above"}
    assert bool(about("in the earlier studies it was 7.6 to 8.3", raw)) == questioned
