"""Everyday questions about outcomes, asked in the real window."""

from PySide6.QtGui import QGuiApplication

from ssd_desktop.exhibits import Note


def next_step(user, words):
    user.settle()
    next(action for action in user.bench.steps.menu.actions() if words in action.text()).trigger()
    user.qtbot.waitUntil(lambda: len(user.window.document.project.designs) == 2)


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
