"""Everyday questions about outcomes, asked in the real window."""

from PySide6.QtGui import QGuiApplication

from ssd_desktop.exhibits import Note
from ssd_desktop.project.model import Design, Project
from tests.designs import one_sided


def next_step(user, words):
    user.settle()
    next(action for action in user.bench.steps.menu.actions() if words in action.text()).trigger()
    user.qtbot.waitUntil(lambda: len(user.window.document.project.designs) == 2)


def shown_words(user, key):
    user.settle()
    return next(each.text for each in user.bench.form.shown.controls if each.key == key)


def test_medians_give_the_patients_and_their_timeline(user):
    user.start("time to an event", "Two arms", "is better")
    user.fill({"direction": "Longer", "design_prior.value": "14", "endpoint.control_median": "10"})
    user.fill({"outcome_unit": "months", "recruitment.duration": "24", "recruitment.follow_up": "0"})
    assert (user.headline(), "above 0" in user.said("recruitment.follow_up")) == ("Check the form", True)
    user.type("recruitment.follow_up", "12")
    assert (user.headline(), user.tiles()["To enrol"]) == ("278 events", "380")
    (plot,) = [each for each in user.view("Details") if each.title == "Expected events over time"]
    assert plot.x.label.endswith("(months)")


def test_sensitivity_and_specificity_are_required_at_once(user):
    user.start("accuracy", "One arm", "Estimate the result")
    user.fill({"design_prior.value": "90", "plus_minus": "5", "share_counted": "20"})
    enrolled = user.tiles()["To enrol"]
    next_step(user, "specificity")
    assert (user.headline(), user.field("share_counted").text()) == ("No answer yet", "80")
    user.type("design_prior.value", "80")
    assert user.window.document.project.comparisons[0].require_all
    joint = next(each for each in user.view("Compare") if isinstance(each, Note))
    assert joint.title == f"All goals at once: Enrol {enrolled} patients"
    (note,) = user.view("Protocol text")
    assert note.text.startswith(f"Sample size for all the goals at once: Enrol {enrolled} patients.")
    user.click("Copy protocol text")
    user.qtbot.waitUntil(lambda: QGuiApplication.clipboard().text() == note.text)


def test_a_ratio_is_estimated_to_within_a_factor(user):
    user.start("A count", "Two arms", "Estimate the result")
    user.fill({"endpoint.control_rate": "1.2", "endpoint.exposure": "1", "endpoint.dispersion": "0.8"})
    user.fill({"design_prior.value": "0.75", "within_factor": "1.25"})
    assert user.headline() == "547 patients"


def test_a_pilot_has_no_range_until_there_is_an_sd(user):
    pilot = {"kind": "studies", "studies": [{"n": 25, "mean": 350, "sd": 80}], "weight": 1}
    inputs = one_sided("normal", 350, 300, endpoint={"sd": ""}, design_prior=pilot)
    user.window.document.load(Project(designs=(Design("Walk", "assurance", inputs),)))
    assert shown_words(user, "design_prior:kind") == "350, from earlier studies"
    assert shown_words(user, "arm:hint").endswith("Pooled over the earlier patients, it was 80.")
    user.type("endpoint.sd", "80")
    assert shown_words(user, "design_prior:kind").startswith("350 (319 to 381)")  # ± 1.96 × 80/√25
    user.settle()
    user.bench.views.setCurrentWidget(user.bench.pane("Sensitivity").parentWidget())
    assert [each.text for each in user.bench.pane("Sensitivity").view.exhibits] == ["Working…"]


def test_a_mean_survival_is_told_from_a_median(user):
    user.start("time to an event", "One arm", "Estimate the result")
    assert "For a median, multiply it, its range and the ± or width by 1.44" in shown_words(user, "arm:hint")
