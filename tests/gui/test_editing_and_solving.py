import pytest
from PySide6.QtCore import QPoint, QPointF, Qt, QThread
from PySide6.QtGui import QGuiApplication, QWheelEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QComboBox, QLabel, QLineEdit, QPlainTextEdit

from ssd_desktop.exhibits import Plot
from ssd_desktop.gui.panes import PANES
from ssd_desktop.gui.worker import Worker
from ssd_desktop.methods import ENTRIES
from ssd_desktop.project.model import Design
from ssd_desktop.study import answer
from tests.designs import working_design


def test_an_edit_clears_the_old_answer_at_once_and_draws_the_new_curve(gastric):
    drawn = []
    gastric.bench.solving.plotted.connect(lambda plot: drawn.append(len(plot.lines[0].x)))
    gastric.type("analysis_prior.mean", "0")
    assert gastric.bench.answer.headline.text() == "Calculating…"
    assert not gastric.bench.curve.exhibits
    assert gastric.headline() == "857 events"
    assert [guide.value for guide in gastric.view("Curve")[0].guides] == [0.205, 0.39, 857]
    assert min(drawn) < drawn[-1]


def test_the_solver_runs_off_the_windows_thread(gastric, monkeypatch):
    threads, search = [], answer.search
    monkeypatch.setattr(answer, "search", lambda *given: threads.append(QThread.currentThread()) or search(*given))
    gastric.type("level", "90")
    gastric.settle()
    assert threads
    assert QApplication.instance().thread() not in threads


def test_a_newer_edit_replaces_the_running_job(gastric, held, qtbot):
    answers = []
    gastric.bench.solving.solved.connect(lambda solution: answers.append(solution.answer.n))
    held.on.set()
    gastric.type("design_prior.mean", "0.5")
    qtbot.waitUntil(held.reached.is_set)
    for path, text in (("design_prior.mean", "0.39"), ("design_prior.n", "1"), ("analysis_prior.mean", "0")):
        gastric.type(path, text)
    held.on.clear()
    assert gastric.headline() == "1,301 events"
    assert answers == [1301]


def test_cancel_stops_the_job_and_calculate_starts_it_again(gastric, held, qtbot):
    held.on.set()
    gastric.type("analysis_prior.mean", "0")
    qtbot.waitUntil(gastric.window.activity.bar.isVisible)
    gastric.click("Cancel", gastric.window.activity)
    assert gastric.headline() == "Cancelled"
    held.on.clear()
    gastric.click("Calculate")
    assert gastric.headline() == "857 events"


def test_closing_during_a_job_ends_every_thread(gastric, held, qtbot):
    held.on.set()
    gastric.type("analysis_prior.mean", "0")
    qtbot.waitUntil(held.reached.is_set)
    gastric.answers("Discard")
    assert gastric.window.close()
    assert not any(worker._thread.isRunning() for worker in gastric.window.findChildren(Worker))


def test_an_invalid_field_is_marked_in_place_and_keeps_its_text(gastric):
    gastric.type("level", "195")
    assert gastric.headline() == "Check the form"
    assert "from 1% to 99.99%" in gastric.said("level")
    assert (gastric.field("level").text(), QApplication.activeModalWidget()) == ("195", None)
    assert gastric.designs()[0] == "Clinical prior (edited) no answer"
    gastric.field("design_prior.n").setFocus()
    gastric.click("Show me")
    assert gastric.field("level").hasFocus()
    gastric.type("level", "95,0%")
    assert (gastric.headline(), gastric.said("level")) == ("785 events", "")
    assert gastric.field("level").text() == "95,0%"


def test_unreachable_gives_the_limit_and_what_to_change(gastric):
    gastric.choose("criterion", "With a given chance")
    assert gastric.headline() == "No sample size is enough"
    assert all(words in gastric.answer() for words in ("tends to 61.5%", "Narrow the range"))


def test_undo_and_redo_cover_every_edit(gastric):
    original = gastric.window.document.project
    gastric.type("analysis_prior.mean", "0.00")
    gastric.press("Ctrl+Z")
    assert (gastric.field("analysis_prior.mean").text(), gastric.headline()) == ("0.12", "785 events")
    gastric.press("Ctrl+Y")
    assert gastric.headline() == "857 events"
    gastric.choose("design_prior", "plausible range")
    gastric.click("Duplicate")
    gastric.in_next_dialog(lambda dialog: (dialog.setTextValue("Third"), dialog.accept()))
    gastric.click("Rename")
    gastric.select(1)
    gastric.click("Delete")
    assert [design.name for design in gastric.window.document.project.designs] == ["Clinical prior (edited)", "Third"]
    for _ in range(5):
        gastric.press("Ctrl+Z")
    assert (gastric.window.document.project, gastric.window.isWindowModified()) == (original, False)


def test_scrolling_past_a_menu_does_not_change_it(gastric):
    where, none = QPointF(5, 5), Qt.KeyboardModifier.NoModifier
    wheel = QWheelEvent(
        where, where, QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton, none, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(gastric.field("direction"), wheel)
    assert gastric.field("direction").currentText() == "A higher log ratio"


def test_a_prior_is_drawn_and_read_back_while_the_rest_is_invalid(gastric):
    gastric.type("level", "")
    gastric.type("design_prior.n", "400")
    assert "95% range 0.194 to 0.586" in gastric.reading("design_prior")
    gastric.click("Other ways to state")
    assert gastric.bench.form.editor("design_prior:drawing").sketch.isVisible()


def test_the_protocol_text_and_the_cross_check(gastric):
    gastric.click("Copy protocol text")
    assert "With 785 events" in QGuiApplication.clipboard().text()
    gastric.click("Cross-check")
    assert "standard error" in gastric.answer()
    gastric.type("level", "90")
    assert "standard error" not in gastric.answer()


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.key)
def test_every_tab_opens_empty_and_has_every_view(user, entry):
    user.tab(entry.tab)
    assert user.headline() == "No answer yet"
    assert not user.window.isWindowModified()
    user.window.document.add(Design(entry.tab, entry.key, working_design(entry.key)))
    assert user.headline()[0].isdigit()
    assert isinstance(user.view("Curve")[0], Plot)
    for title in PANES:
        shown = user.view(title)
        assert shown
        assert "This cannot be shown" not in [exhibit.title for exhibit in shown]
    controls = [
        each
        for kind in (QLineEdit, QComboBox, QPlainTextEdit, QAbstractItemView)
        for each in user.window.findChildren(kind)
    ]
    assert all(
        each.accessibleName() for each in controls if each.isVisible() and each.focusPolicy() != Qt.FocusPolicy.NoFocus
    )
    assert user.window.minimumSizeHint().width() < 1200
    assert user.window.minimumSizeHint().height() < 640
    user.type("dropout", "20")
    assert user.tiles()["To enrol"] == f"{user.bench.solution.answer.n_enrol:,}"
    assert user.bench.solution.inputs.plan.dropout == 0.2
    assert len(user.designs()) == 1
    user.press("F1")
    assert user.window.manual.browser.source().fileName() == entry.key.replace("_", "-") + ".md"
    assert len(user.window.manual.browser.toPlainText()) > 1000


def test_tab_moves_down_the_form(gastric):
    gastric.choose("design_prior", "plausible range")
    gastric.field("import").setFocus()
    visited = []
    for _ in range(4):
        gastric.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        visited.append(QApplication.focusWidget().objectName())
    assert visited == ["design_prior.value", "design_prior.lower", "design_prior.upper", "analysis_prior"]


def test_markup_in_a_name_stays_text(user):
    user.window.document.add(Design("Experts", "consensus", working_design("consensus")))
    user.type("priors.0.name", "<b>A</b> & B")
    assert "<b>A</b> & B" in user.view("Protocol text")[0].text
    assert all(
        label.textFormat() == Qt.TextFormat.PlainText
        for label in user.window.findChildren(QLabel)
        if "<b>" in label.text()
    )


def test_an_error_in_the_worker_is_logged_and_the_window_goes_on(gastric, monkeypatch, own_folders):
    with monkeypatch.context() as broken:
        broken.setattr(answer, "search", lambda *_: 1 / 0)
        gastric.type("analysis_prior.mean", "0")
        assert "Something went wrong" in gastric.answer()
    assert "ZeroDivisionError" in (own_folders / "log" / "errors.log").read_text()
    gastric.click("Try again")
    assert gastric.headline() == "857 events"


def test_reasons_stay_with_converted_priors_and_go_with_replaced_ones(gastric):
    gastric.choose("variance", "hazard ratio")
    assert set(gastric.window.document.design.rationale) == {"design_prior", "analysis_prior", "range", "variance"}
    gastric.choose("variance", "plausible range for its SD")
    assert not gastric.window.document.design.rationale


def test_the_duplicate_shortcut_never_deletes_a_digit(gastric):
    gastric.field("level").setFocus()
    gastric.field("level").setCursorPosition(0)
    gastric.press("Ctrl+D")
    assert gastric.designs()[::2] == [
        "Clinical prior 785 events, enrol 1,138",
        "Clinical prior 2 785 events, enrol 1,138",
    ]


def test_going_away_from_studies_or_an_outcome_and_back_loses_nothing(user):
    user.command("spondylitis")
    user.select(1)
    before = user.window.document.design
    user.choose("control.analysis_prior", "No prior opinion")
    user.choose("control.analysis_prior", "A meta-analysis")
    assert user.window.document.design == before
    user.choose("endpoint", "A measurement")
    assert "on control" in user.answer()
    user.choose("endpoint", "Yes or no")
    assert user.window.document.design == before


def test_a_study_is_never_made_up(user):
    user.tab("Precision")
    user.choose("design_prior", "An earlier study")
    assert (user.headline(), user.field("design_prior.n").text()) == ("No answer yet", "")
