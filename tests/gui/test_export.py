from dataclasses import replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialogButtonBox, QLabel, QLineEdit, QPlainTextEdit, QWidget

from ssd_desktop.bundled import RESOURCES
from ssd_desktop.gui.dialogs.summary import SummaryDialog
from ssd_desktop.gui.dialogs.unstated import OutdatedField
from ssd_desktop.project.model import Comparison, Design, Project
from ssd_desktop.project.reading import read_project
from tests.designs import GASTRIC, LEUKOPAENIA
from tests.report.reading import word_paragraphs, word_text

MAIN = Design("Main", "equivalence_range", GASTRIC, assumed=("design_prior.mean",))
SAFETY = Design("Safety", "precision", LEUKOPAENIA)


def shown(dialog, name):
    return [each for each in dialog.findChildren(QWidget, name) if each.isVisibleTo(dialog)]


def dialog_for(qtbot, *designs, **details):
    dialog = SummaryDialog(None, Project(designs=designs, **details), 0, "Export")
    qtbot.addWidget(dialog)
    return dialog


def test_what_is_filled_in_before_export_goes_into_the_document_and_is_one_undoable_edit(user, tmp_path):
    user.window.document.load(Project(designs=(MAIN, SAFETY)))
    before = user.window.document.project

    def fill(dialog):
        title = next(each for each in dialog.findChildren(QLineEdit) if each.accessibleName() == "Trial title")
        user.type_into(title, "ST01")
        for name, text in {"outcome_name:input": "Death <b>", "dropout:input": "10", "range:reason": "Agreed."}.items():
            user.type_into(*shown(dialog, name), text)
        user.click("It is right", dialog)
        user.click("Export", dialog)

    user.picks_file(tmp_path / "summary.docx")
    user.in_next_dialog(fill)
    user.command("Export for Word")
    assert user.designs()[0] == "Main 785 events, enrol 1,265"
    text = word_text(tmp_path / "summary.docx")
    assert all(words in text for words in ("Death <b>", "1,265 patients", "0 to 0.205 Agreed.", "31 patients"))
    assert user.window.document.design.fingerprint in text
    assert "confirmed" not in text
    assert [text for style, text in word_paragraphs(tmp_path / "summary.docx") if style == "Title"] == ["ST01"]
    user.window.document.history.undo()
    assert user.window.document.project == before


def test_cancelling_or_filling_in_nothing_changes_nothing(gastric):
    def type_and_cancel(dialog):
        gastric.type_into(*shown(dialog, "dropout:input"), "10")
        gastric.click("Cancel", dialog)

    gastric.picks_file(None)
    for act in (type_and_cancel, lambda dialog: gastric.click("Export", dialog)):
        gastric.in_next_dialog(act)
        gastric.command("Export PDF")
    assert not gastric.window.isWindowModified()


def test_a_dropout_that_cannot_be_taken_holds_the_export_back(qtbot):
    dialog = dialog_for(qtbot, MAIN)
    (field,), export = shown(dialog, "dropout:input"), dialog.findChild(QDialogButtonBox).buttons()[0]
    for text, words in (("0.1", "with its sign"), ("some", "Enter a percentage"), ("100", "from 0% to 99%")):
        field.setText(text)
        assert not export.isEnabled()
        assert any(words in label.text() for label in dialog.findChildren(QLabel))
    field.setText("0.5%")
    assert (export.isEnabled(), dialog.designs[0].inputs["dropout"]) == (True, 0.005)


def test_the_fields_follow_the_leading_design_and_those_required_with_it(qtbot):
    other = replace(SAFETY, name="Other")
    dialog = dialog_for(qtbot, MAIN, SAFETY, other, comparisons=(Comparison(("Safety", "Other"), require_all=True),))
    shown(dialog, "outcome_name:input")[0].setText("Death")
    next(each for each in dialog.findChildren(QWidget) if each.accessibleName() == "Design in full").setCurrentIndex(2)
    assert [field.text() for field in shown(dialog, "outcome_name:input")] == ["", ""]
    assert [(each.name, each.inputs.get("outcome_name")) for each in dialog.designs] == [
        ("Other", None),
        ("Main", "Death"),
        ("Safety", None),
    ]
    assert dialog.brief


def test_the_protocol_text_keeps_its_paragraphs_and_follows_the_reasons(gastric):
    gastric.view("Protocol text")
    gastric.type("range:reason", "Agreed.")
    (note,) = gastric.view("Protocol text")
    gastric.click("Copy protocol text")
    assert QGuiApplication.clipboard().text() == note.text
    assert note.text.count("\n\n") > 3
    assert "Range of equivalence: Agreed." in note.text


def test_outdated_words_are_confirmed_in_the_form_or_settled_before_export(user):
    document = user.window.document
    user.window.files.open(RESOURCES / "examples" / "non-inferiority.ssdproj", example=True)
    as_opened = document.project
    user.type("dropout", "7")
    assert "written for other values" in user.said("dropout:reason")
    user.click("It is right")
    assert document.design.rationale == as_opened.designs[0].rationale
    document.history.undo()
    dialog = SummaryDialog(user.window, document.project, 0, "Export")
    assert dialog.project == document.project
    for field in dialog.findChildren(OutdatedField):
        field.findChild(QPlainTextEdit).setPlainText("Our own.")
    assert (dialog.project.notes, dialog.project.designs[0].rationale["dropout"]) == ("Our own.", "Our own.")
    document.history.undo()
    assert document.project == as_opened


def test_an_examples_untouched_designs_are_left_out_once_another_is_edited(qtbot):
    first, *others = read_project(RESOURCES / "examples" / "exacerbations.ssdproj").designs
    edited = replace(first, inputs={**first.inputs, "dropout": 0.07})
    assert [len(dialog_for(qtbot, lead, *others).designs) for lead in (first, edited)] == [1 + len(others), 1]
