import json
import os
import signal
import subprocess
import sys
import textwrap

import pypdf
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtPrintSupport import QPrintDialog, QPrintPreviewWidget

from ssd_desktop.gui.app import report_error
from ssd_desktop.project.recovery import RecoveryStore
from ssd_desktop.study.validation import reference_cases
from ssd_desktop.version import VERSION
from tests.designs import DRUG, GASTRIC, write_project


@pytest.fixture
def saved(gastric, tmp_path):
    path = tmp_path / "trial.ssdproj"
    gastric.picks_file(path)
    gastric.press("Ctrl+S")
    return path


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def test_from_the_example_to_a_saved_project_and_its_pdf(gastric, open_window, tmp_path):
    gastric.choose("variance", "as a hazard ratio")
    gastric.type("dropout", "10")
    assert (gastric.headline(), gastric.window.isWindowModified()) == ("785 events", True)
    gastric.picks_file(tmp_path / "trial.ssdproj")
    gastric.press("Ctrl+S")
    assert not gastric.window.isWindowModified()
    record = json.loads((tmp_path / "trial.ssdproj").read_text())["designs"][0]["saved"]
    assert (record["n"], record["version"]) == (785, VERSION)

    again = open_window()
    again.command(str(tmp_path / "trial.ssdproj"))
    assert again.designs() == [
        "Clinical prior (edited) 785 events, enrol 1,266",
        "Sceptical prior 857 events, enrol 1,243",
    ]
    assert (again.field("range.upper").text(), again.field("dropout").text()) == ("1", "10")
    again.picks_file(tmp_path / "summary.pdf")
    again.answers("Export")
    again.command("Export PDF")
    again.settle()
    fingerprint = again.bench.steps.fingerprint.text().split()[-1]
    text = pdf_text(tmp_path / "summary.pdf")
    assert all(words in text for words in ("785 events", fingerprint))
    assert "857 events" not in text  # The example's other design was left alone, and so starts unticked.


def test_print_and_preview(gastric, tmp_path, monkeypatch):
    monkeypatch.setattr(
        QPrintDialog, "exec", lambda dialog: dialog.printer().setOutputFileName(str(tmp_path / "p.pdf")) or 1
    )
    gastric.answers("Print")
    gastric.command("Print…")
    gastric.settle()
    assert "785 events" in pdf_text(tmp_path / "p.pdf")
    pages = []
    gastric.answers("Preview")
    gastric.command("Print Preview")
    gastric.in_next_dialog(
        lambda dialog: (pages.append(dialog.findChild(QPrintPreviewWidget).pageCount()), dialog.reject())
    )
    gastric.qtbot.waitUntil(lambda: bool(pages), timeout=60_000)
    assert pages == [len(pypdf.PdfReader(tmp_path / "p.pdf").pages)]


def test_work_is_not_discarded_without_asking(gastric, saved):
    gastric.type("level", "90")
    gastric.answers("Cancel")
    gastric.command("New")
    assert gastric.field("level").text() == "90"
    gastric.answers("Save")
    gastric.command("New")
    assert not gastric.designs()
    assert json.loads(saved.read_text())["designs"][0]["inputs"]["level"] == 0.9


def test_a_file_changed_by_someone_else_is_not_overwritten_without_asking(gastric, saved):
    theirs = write_project(saved, ("Theirs", "robust_proportion", DRUG)).read_text()
    gastric.type("level", "90")
    asked = gastric.answers("Cancel")
    gastric.command("Save")
    assert "changed by someone else" in asked[0]
    assert (saved.read_text(), gastric.window.isWindowModified()) == (theirs, True)
    gastric.answers("Overwrite")
    gastric.command("Save")
    assert "Clinical prior" in saved.read_text()


def test_a_failed_save_leaves_the_work_open(gastric, tmp_path):
    gastric.type("level", "90")
    gastric.picks_file(tmp_path / "no such folder" / "trial.ssdproj")
    gastric.command("Save")
    assert "Your work is still open" in gastric.message()
    assert gastric.window.isWindowModified()


def test_invalid_and_unknown_designs_are_kept_and_the_rest_shown(user, tmp_path):
    designs = ("Next year's", "seventh", {"x": [1]}), ("Slip", "robust_proportion", DRUG | {"treshold": 2})
    path = write_project(tmp_path / "p.ssdproj", *designs, ("Good", "equivalence_range", GASTRIC))
    before = json.loads(path.read_text())["designs"]
    user.picks_file(path)
    user.command("Open…")
    assert "no method called “seventh”" in user.window.unreadable.text()
    assert user.designs() == ["Next year's no answer", "Slip no answer", "Good 785 events, enrol 1,138"]
    user.command("Save")
    assert json.loads(path.read_text())["designs"][:2] == before[:2]
    user.select(1)
    user.click("Remove it")
    assert user.headline() == "58 patients"


def test_a_newer_format_is_refused_and_the_open_project_stays(gastric, tmp_path):
    gastric.picks_file(write_project(tmp_path / "p.ssdproj", version=3))
    gastric.command("Open…")
    assert "newer" in gastric.message()
    assert gastric.headline() == "785 events"


def test_another_answer_on_reopening_is_announced(gastric, saved):
    saved.write_text(saved.read_text().replace('"n": 785', '"n": 780'))
    saved.write_text(saved.read_text().replace('"n": 857', '"n": 850'))
    gastric.command("Open…")
    assert "gave 780 events" in gastric.answer()
    assert gastric.designs()[1] == "Sceptical prior ⚠ 857 events, enrol 1,243; saved as 850"


def test_a_pdf_never_replaces_the_project(gastric, saved):
    gastric.answers("Export")
    gastric.command("Export PDF")
    assert "the project itself" in gastric.message()
    assert json.loads(saved.read_text())["designs"]


def test_true_in_a_file_is_mended_by_typing_one(user, tmp_path):
    user.window.files.open(write_project(tmp_path / "p.ssdproj", ("A", "robust_proportion", DRUG | {"max_n": True})))
    assert user.headline() == "Check the form"
    user.type("max_n", "1")
    assert user.headline() == "More than 1 patient"


def test_a_field_never_rounds_a_stored_value(user, tmp_path):
    path = write_project(tmp_path / "p.ssdproj", ("Drug", "robust_proportion", DRUG))
    user.window.files.open(path)
    user.type("dropout", "5")
    user.command("Save")
    assert json.loads(path.read_text())["designs"][0]["inputs"] == DRUG | {"dropout": 0.05}
    assert float(user.field("analysis_prior.n_max").text()) == 100 / 3


def test_a_project_dropped_on_the_window_opens(user, tmp_path):
    dragged = QMimeData()
    dragged.setUrls([QUrl.fromLocalFile(write_project(tmp_path / "p.ssdproj", ("Drug", "robust_proportion", DRUG)))])
    drop = QDropEvent(
        QPointF(9, 9), Qt.DropAction.CopyAction, dragged, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    )
    user.window.dropEvent(drop)
    assert user.designs() == ["Drug 58 patients"]


def test_half_typed_work_is_recovered_after_a_kill(user, own_folders, monkeypatch):
    script = """
        import os, sys
        from pathlib import Path
        from PySide6.QtTest import QTest
        from PySide6.QtWidgets import QApplication, QLineEdit
        from ssd_desktop.project import recovery
        from ssd_desktop.gui.window import MainWindow
        folder = Path(sys.argv[1])
        recovery.recovery_folder = lambda: folder
        application, window = QApplication([]), MainWindow()
        window.open_tab(4)
        field = window.findChild(QLineEdit, "threshold")
        field.selectAll()
        QTest.keyClicks(field, "4e")
        while not any('"4e"' in copy.read_text() for copy in folder.glob("*.json")):
            QTest.qWait(20)
        print("kept", flush=True)
        sys.stdin.read()
    """
    command = [sys.executable, "-c", textwrap.dedent(script), str(own_folders / "state" / "recovery")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        assert other.stdout.readline() == "kept\n"
        assert not RecoveryStore().abandoned()
        os.kill(other.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    user.answers("Recover")
    user.window.files.offer_recovery()
    assert (user.field("threshold").text(), user.window.isWindowModified()) == ("4e", True)
    assert not RecoveryStore().abandoned()


def test_an_error_in_the_window_is_logged_and_the_window_goes_on(gastric, own_folders):
    report_error(gastric.window, KeyError, KeyError("<b>"), None)
    assert "Your work is still open" in gastric.message()
    assert "KeyError" in (own_folders / "log" / "errors.log").read_text()
    assert gastric.headline() == "785 events"


def test_validation_from_the_tools_menu(user, tmp_path, monkeypatch):
    cases = reference_cases()[:3]
    monkeypatch.setattr("ssd_desktop.study.validation.reference_cases", lambda: cases)
    user.picks_file(tmp_path / "v.pdf")
    verdict = user.answers("Save the Report")
    user.command("Validate")
    user.qtbot.waitUntil((tmp_path / "v.pdf").exists, timeout=60_000)
    assert verdict == ["Passed: all 3 reference cases agree."]
    assert "published-003" in pdf_text(tmp_path / "v.pdf")
