"""Ways in which a form could lead a clinician to a wrong size, tried in the real window."""

import math

import pytest
from PySide6.QtWidgets import QLineEdit
from scipy import stats

from ssd_desktop.bundled import RESOURCES

Z = stats.norm.ppf(0.975)
CURE = {"direction": "More", "aim.margin": "10", "design_prior.value": "85", "control.design_prior.value": "85"}


def cure_trial(user, **changes):
    """With a posterior threshold of 97.5%, in place of the held error."""
    user.start("Yes or no", "Two arms", "not worse")
    user.fill({**CURE, "error": "Posterior threshold", **changes})


def test_no_share_with_an_event_is_supplied(user):
    user.start("time to an event", "Two arms", "is better")
    user.fill({"endpoint": "survival percentages", "direction": "More still free"})
    user.fill({"design_prior.value": "93", "endpoint.control_survival": "88"})
    assert user.headline() == "No answer yet"
    user.choose("events", "share with an event")
    assert (user.headline(), user.field("event_probability").text()) == ("No answer yet", "")
    user.type("event_probability", "60")
    user.settle()
    assert "9.5%" in user.said("event_probability")
    user.type("event_probability", "9.5")
    events = math.ceil((2 * (Z + stats.norm.ppf(0.8)) / math.log(math.log(0.88) / math.log(0.93))) ** 2)
    assert (user.headline(), user.tiles()["To enrol"]) == (f"{events} events", f"{2 * math.ceil(events / 0.19):,}")


def test_there_is_no_answer_until_the_control_is_stated(user):
    user.start("Yes or no", "Two arms", "is better")
    user.fill({"direction": "More", "design_prior.value": "85"})
    assert user.headline() == "No answer yet"
    assert user.answer().count("•") == 1
    assert "Expected rate on control" in user.answer()
    user.click("Show me")
    assert user.field("control.design_prior.value").hasFocus()


def test_a_margin_is_positive_and_its_side_follows_from_which_way_is_better(user):
    cure_trial(user, **{"design_prior.value": "83", "criterion.probability": "90"})
    assert user.headline() == "880 patients"
    user.type("aim.margin", "-10")
    assert user.headline() == "Check the form"
    user.fill(
        {"aim.margin": "10", "direction": "Fewer", "design_prior.value": "17", "control.design_prior.value": "15"}
    )
    assert user.headline() == "880 patients"


def test_the_power_survives_a_change_of_criterion(user):
    cure_trial(user, **{"criterion.probability": "90"})
    user.fill({"criterion": "On average"})
    user.fill({"criterion": "With a given chance"})
    assert (user.field("criterion.probability").text(), user.headline()) == ("90", "540 patients")


def test_power_and_type_i_error_go_by_those_names(user):
    user.start("Yes or no", "Two arms", "not worse")
    user.fill(CURE)
    fields = {each.accessibleName(): each for each in user.bench.form.findChildren(QLineEdit) if each.isVisible()}
    assert not [name for name in fields if "ertainty" in name]
    user.type_into(fields["Type I error (one-sided)"], "90")
    assert user.headline() == "Check the form"
    user.type_into(fields["Type I error (one-sided)"], "2.5")
    user.type_into(fields["Power"], "90")
    user.choose("error", "Posterior threshold")
    assert (user.field("threshold").text(), user.headline()) == ("97.5", "540 patients")


def test_the_one_import_asks_what_the_studies_are_for(user):
    user.start("Yes or no", "Two arms", "is better")
    user.fill({"direction": "More", "design_prior.value": "50", "control.design_prior.value": "25"})
    alone = int(user.headline().split()[0])
    user.picks_file(RESOURCES / "data" / "spondylitis-placebo-arms.csv")

    def borrow(dialog):
        user.click("Open a File", dialog)
        user.qtbot.waitUntil(lambda: dialog.reader.studies is not None)
        for menu, words in ((dialog.use, "borrow"), (dialog.arm, "control arm")):
            assert dialog.inputs is None
            user.choose(menu, words)
        user.click("Use These Studies", dialog)

    assert len([each for each in user.bench.form.shown.controls if "Import" in each.name]) == 1
    user.in_next_dialog(borrow)
    user.click("Import studies")
    control = user.window.document.design.inputs["control"]
    assert (control["analysis_prior"]["kind"], control["design_prior"]["kind"]) == ("meta_analysis", "point")
    assert int(user.headline().split()[0]) < 0.8 * alone
    assert any("from earlier studies" in fold.holds for fold in user.bench.form.shown.folds)


def test_plus_or_minus_five_is_a_width_of_ten(user):
    user.start("Yes or no", "One arm", "Estimate the result")
    user.fill({"design_prior.value": "90", "plus_minus": "±5"})
    size = user.headline()
    user.choose("width", "whole width")
    assert (user.field("threshold").text(), user.headline()) == ("10", size)
    assert abs(int(size.split()[0]) - 0.9 * 0.1 * (Z / 0.05) ** 2) < 30
    user.type("threshold", "+-5")
    assert user.headline() == "Check the form"
    assert "Choose ±" in user.said("threshold")


def test_a_rate_typed_as_a_fraction_is_questioned(user):
    user.start("Yes or no", "Two arms", "is better")
    user.fill({"direction": "More", "design_prior.value": "0.4", "control.design_prior.value": "0,2"})
    assert user.headline() == "Check the form"
    assert "Do you mean 40%, or 0.4%?" in user.said("design_prior.value")
    user.click("40%")
    user.click("0,2%")
    inputs = user.window.document.design.inputs
    assert (inputs["design_prior"]["value"], inputs["control"]["design_prior"]["value"]) == (0.4, 0.002)
    assert user.headline()[0].isdigit()


def test_a_percentage_typed_for_a_ratio_is_questioned(user):
    user.start("A count", "Two arms", "is better")
    user.type("design_prior.value", "25%")
    user.click("25% lower")
    assert user.window.document.design.inputs["design_prior"]["value"] == 0.75


def test_a_total_that_was_typed_stays_that_total(user):
    cure_trial(user, size="I will analyse", chosen_n="60")
    assert "30 on treatment and 30 on control" in user.answer()
    user.type("control.per_treated", "2")
    assert (user.headline(), user.field("chosen_n").text()) == ("60 patients", "60")
    assert "40 on treatment and 20 on control" in user.answer()
    assert 60 in [guide.value for guide in user.view("Curve")[0].guides]


def test_undo_returns_to_each_value_that_was_settled_on(user):
    cure_trial(user)
    pause = user.bench.form.edits.pause
    user.type("aim.margin", "12")
    user.qtbot.waitUntil(lambda: not pause.isActive())
    user.type("aim.margin", "16")
    for earlier in ("12", "10"):
        user.press("Ctrl+Z")
        assert user.field("aim.margin").text() == earlier


def test_an_error_that_is_nearly_certain_cannot_be_missed(user):
    user.start("Yes or no", "One arm", "is better")
    user.fill({"direction": "More", "margin": "20", "design_prior.value": "40", "error": "Posterior threshold"})
    assert "⚠" not in user.answer()
    user.fill({"analysis_prior": "Beta parameters", "analysis_prior.a": "80", "analysis_prior.b": "120"})
    user.fill({"size": "I will analyse", "chosen_n": "20"})
    assert "Do not use this size" in user.answer()


ORDINARY = {
    "Yes or no": {"direction": "More", "design_prior.value": "55", "control.design_prior.value": "35"},
    "A measurement": {
        "direction": "Lower",
        "endpoint.sd": "12",
        "design_prior.value": "-6",
        "control.design_prior.value": "0",
    },
    "time to an event": {
        "direction": "Longer",
        "design_prior.value": "14",
        "endpoint.control_median": "10",
        "recruitment.duration": "24",
        "recruitment.follow_up": "12",
    },
    "A count": {
        "direction": "Fewer",
        "endpoint.control_rate": "1.2",
        "endpoint.exposure": "1",
        "endpoint.dispersion": "0.8",
        "design_prior.value": "25% fewer",
    },
}


@pytest.mark.parametrize("outcome", ORDINARY)
def test_an_ordinary_two_arm_design_needs_no_scrolling_and_has_no_warning(user, theme, outcome):
    theme("light")
    user.start(outcome, "Two arms", "is better")
    assert all(user.on_screen(key) for key in ORDINARY[outcome])
    user.fill(ORDINARY[outcome])
    assert user.headline()[0].isdigit()
    assert "⚠" not in user.answer()
    assert user.window.size().toTuple() == (1366, 738)
    assert [view.verticalScrollBar().maximum() for view in (user.bench.form.scroller, user.bench.answer)] == [0, 0]


def test_an_alpha_of_five_is_asked_whether_it_is_two_sided(user):
    user.start("Yes or no", "Two arms", "is better")
    user.fill({"direction": "Fewer", "hold_type_i_error": "5"})
    assert "two-sided 10%" in user.said("hold_type_i_error")
    user.click("use 2.5%")
    assert user.window.document.design.inputs["hold_type_i_error"] == 0.025
    assert user.said("hold_type_i_error") == ""
    user.fill({"aim": "Equivalent", "hold_type_i_error": "5"})
    assert user.said("hold_type_i_error") == ""


def test_swapped_arms_and_a_standard_error_are_questioned_and_the_headline_says_whom_to_enrol(user):
    user.start("measurement", "Two arms", "not worse")
    user.click("will estimate")
    user.fill({"direction": "Higher", "aim.margin": "3", "endpoint.sd": "8", "dropout": "20"})
    user.fill({"design_prior.value": "52", "control.design_prior.value": "50"})
    n = math.ceil(2 * (8 * (Z + stats.norm.ppf(0.8)) / 5) ** 2)
    assert f"{n} on control, enrol {2 * math.ceil(n / 0.8)}" in user.answer()
    assert f"its power is only {stats.norm.cdf(3 / 8 * math.sqrt(n / 2) - Z):.1%}" in user.answer()
    user.fill({"design_prior.value": "50", "endpoint.sd": "1.2"})
    assert "its power is only" not in user.answer()
    assert "2.5 SDs clear" in user.said("endpoint.sd")


def test_two_rates_are_typed_as_the_protocol_gives_them_and_months_for_years_are_questioned(user):
    user.start("A count for each", "Two arms", "is better")
    user.fill({"direction": "Fewer", "endpoint.control_rate": "0.55", "endpoint.exposure": "2"})
    user.fill({"endpoint.dispersion": "0.8", "treated_rate": "0.35"})
    variance = 2 * (1 / 0.7 + 1 / 1.1 + 2 * 0.8)
    assert (
        user.headline() == f"{math.ceil(variance * ((Z + stats.norm.ppf(0.8)) / math.log(0.35 / 0.55)) ** 2)} patients"
    )
    user.fill({"design_prior.value": "0.5", "endpoint.exposure": "24"})
    user.settle()
    assert user.field("treated_rate").text() == "0.275"
    assert "24 years, and is expected to have 13.2 events" in user.said("endpoint.exposure")


def test_a_typed_rate_on_treatment_stays_when_that_on_control_is_corrected(user):
    user.start("A count for each", "Two arms", "is better")
    user.fill({"direction": "Fewer", "endpoint.control_rate": "1.2", "endpoint.exposure": "1"})
    user.fill({"endpoint.dispersion": "1.1", "treated_rate": "0.6", "endpoint.control_rate": "0.9"})
    n = 2 * (1 / 0.9 + 1 / 0.6 + 2.2) * ((Z + stats.norm.ppf(0.8)) / math.log(2 / 3)) ** 2
    assert (user.headline(), user.field("treated_rate").text()) == (f"{math.ceil(n)} patients", "0.6")
    told = []
    user.window.document.told.connect(told.append)
    user.fill({"design_prior.value": "0.5", "endpoint.control_rate": "1.4"})
    user.settle()
    assert user.field("treated_rate").text() == "0.7"
    assert "Rate on treatment has followed, and is now 0.7" in told[-1]


def test_a_typed_rate_on_control_stays_when_the_odds_ratio_is_corrected(user):
    user.start("Yes or no", "Two arms", "is better")
    user.choose("endpoint", "odds ratio")
    user.fill({"direction": "Fewer", "design_prior.value": "0.8", "control_rate": "20"})
    user.type("design_prior.value", "0.5")
    user.settle()
    assert user.field("control_rate").text() == "20"
    assert user.window.document.design.inputs["event_probability"] == pytest.approx((0.2 + 1 / 9) / 2, abs=1e-6)


def test_a_reason_stays_with_its_value_and_a_space_does_not_confirm_it(user):
    user.start("Yes or no", "Two arms", "is better")
    user.fill({"direction": "Fewer", "design_prior.value": "10", "control.design_prior.value": "20", "dropout": "12"})
    user.type("dropout:reason", "As in our last trial")
    user.choose("endpoint", "measurement")
    assert user.window.document.design.rationale == {"dropout": "As in our last trial"}
    user.type("dropout", "20")
    user.qtbot.keyClicks(user.field("dropout:reason"), " ")
    user.settle()
    assert "written for other values" in user.said("dropout:reason")


def test_a_cluster_trial_is_headed_by_its_real_patients(user):
    user.start("measurement", "Two arms", "is better")
    user.click("will estimate")
    user.fill(
        {"direction": "Higher", "endpoint.sd": "10", "design_prior.value": "3", "control.design_prior.value": "0"}
    )
    user.field("cluster").click()
    user.fill({"cluster.size": "30", "cluster.icc": "0.04"})
    n = math.ceil(2 * (10 * (Z + stats.norm.ppf(0.8)) / 3) ** 2)
    clusters = 2 * math.ceil(n * (1 + 29 * 0.04) / 30)
    assert user.headline() == f"{30 * clusters} patients"
    assert f"in {clusters} clusters" in user.answer()
    user.choose("size", "I can recruit")
    user.type("can_enrol", "600")
    assert (user.headline(), user.tiles()["The goal needs"]) == ("600 patients", f"{30 * clusters}")
    assert f"That needs {30 * clusters} patients in {clusters} clusters" in user.answer()
    user.choose("size", "I will analyse")
    assert user.bench.form.editor("chosen_n").control.unit == "independent patients in total"


def test_a_specificity_says_what_prevalence_its_share_comes_to(user):
    user.start("accuracy", "One arm", "precisely")
    user.fill({"share_counted": "65", "outcome_name": "Specificity"})
    assert "a prevalence of 35%" in user.said("share_counted")


def test_shares_with_the_event_typed_as_survival_are_questioned(user):
    user.start("time to an event", "Two arms", "is better")
    user.fill({"endpoint": "survival percentages", "direction": "More still free", "outcome_name": "Recurrence"})
    user.choose("events", "share with an event")
    user.fill({"design_prior.value": "20", "endpoint.control_survival": "30", "event_probability": "75"})
    assert "if 20% will have it, enter 80" in user.answer()
    assert user.designs() == ["Success: Recurrence unreachable"]


def test_slips_in_a_survival_trial_of_non_inferiority_are_questioned(user):
    user.start("time to an event", "Two arms", "not worse")
    user.fill({"outcome_name": "Overall survival", "direction": "Shorter", "aim.margin": "1.3"})
    user.fill({"design_prior.value": "18", "endpoint.control_median": "18"})
    user.fill({"recruitment.duration": "24", "recruitment.follow_up": "12", "outcome_unit": "years"})
    assert "to be shorter on treatment" in user.answer()
    user.choose("direction", "Longer")
    assert "to be shorter on treatment" not in user.answer()
    assert f"a hazard ratio of only {18 / 16.7:.2f}" in user.answer()
    assert "The trial lasts 36 years" in user.answer()
    user.choose("endpoint", "survival percentages")
    assert (user.field("recruitment.duration").text(), user.field("outcome_unit").text()) == ("24", "years")
    user.fill({"outcome_unit": "weeks", "recruitment.duration": "100", "endpoint": "median survival"})
    restored = [user.field(key).text() for key in ("endpoint.control_median", "recruitment.duration", "outcome_unit")]
    assert restored == ["18", "24", "years"]


def test_an_odds_ratio_takes_the_rate_on_control(user):
    user.start("Yes or no", "Two arms", "is better")
    user.choose("endpoint", "odds ratio")
    user.fill({"direction": "Fewer", "design_prior.value": "0.5", "control_rate": "20"})
    share = (0.2 + 1 / 9) / 2
    events = math.ceil((2 * (Z + stats.norm.ppf(0.8)) / math.log(2)) ** 2 / (1 - share))
    assert (user.headline(), user.tiles()["To enrol"]) == (f"{events} events", f"{2 * math.ceil(events / share / 2)}")
    user.type("event_probability", "50")
    user.settle()
    assert user.field("control_rate").text() == f"{100 * math.sqrt(2) / (1 + math.sqrt(2)):.2f}"


def test_an_aim_that_no_longer_suits_is_not_swapped_for_another(user):
    for words in ("Two arms", "too small to matter", "A measurement"):
        user.click(words)
    with pytest.raises(AssertionError):
        user.click("Start this design")
    user.start("Yes or no")
    assert user.window.document.design.method == "equivalence_range"
    user.fill({"direction": "Fewer", "design_prior.value": "1.67", "range.lower": "0.9", "range.upper": "1.1"})
    user.type("control_rate", "25")
    assert "is 1.67, but the interval must lie below 0.9" in user.answer()


@pytest.mark.parametrize(("aim", "outcome"), [("too small to matter", "variance"), ("experts", "endpoint")])
def test_a_tab_with_no_control_arm_says_that_a_measurement_is_of_one_group(user, aim, outcome):
    user.start("A measurement", "One arm", aim)
    assert "This sizes one group" in user.said(outcome)
