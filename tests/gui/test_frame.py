import subprocess
import sys
import textwrap

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHoverEvent, QIcon, QTextDocumentFragment
from PySide6.QtWidgets import QApplication, QMessageBox

from ssd_desktop.bundled import DOCS
from ssd_desktop.gui import app
from ssd_desktop.gui.dialogs import manual
from ssd_desktop.gui.icons import IconButton
from ssd_desktop.gui.window import MainWindow


@pytest.fixture
def book(qtbot, tmp_path, monkeypatch):
    """A manual of three pages, of which the contents list one."""
    pages = {
        "index.md": "# Contents\n\n[First](first.md)",
        "first.md": "# First\n\nA **rare**\nword, and a rare word again.",
        "second.md": "# Left out\n\nThe last RARE WORD.",
    }
    for name, text in pages.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(manual, "DOCS", tmp_path)
    manual._words.cache_clear()
    qtbot.addWidget(book := manual.Manual())
    book.turn_to("index.md")
    yield book
    manual._words.cache_clear()


def listed(book):
    return [item.text() for item in map(book.pages.item, range(book.pages.count())) if not item.isHidden()]


def test_tabs_come_in_order_of_use_and_say_when_to_choose_them(user):
    tabs, hint = user.window.tabs, user.window.tab_row.hint
    titles = ["Start", "Success", "Precision", "Conclusive result", "Robust rate", "Consensus", "Approximation"]
    assert [tabs.tabText(place) for place in range(tabs.count())] == titles
    user.tab("Success")
    assert hint.text().startswith("For most trials")
    for kind, place, opening in (
        (QEvent.Type.HoverMove, QPointF(tabs.tabRect(5).center()), "When experts disagree"),
        (QEvent.Type.HoverLeave, QPointF(-1, -1), "For most trials"),
    ):
        QApplication.sendEvent(tabs, QHoverEvent(kind, place, place, QPointF()))
        assert hint.text().startswith(opening)


def test_the_frame_leaves_most_of_a_small_screen_to_the_page(theme, open_window):
    theme("light")
    user = open_window()
    assert user.window.height() - user.window.start.height() <= 75
    assert user.window.width() - user.window.start.width() <= 190


def test_a_launch_with_a_project_that_cannot_be_opened_ends_on_the_start_tab(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(app, "load_numpy", lambda: None)
    qtbot.addWidget(window := MainWindow(blank=True))
    window.show()
    app._begin(window, str(tmp_path / "absent.ssdproj"))
    assert "absent.ssdproj" in window.findChild(QMessageBox).text()
    assert window.start.isVisible()


def test_the_start_tab_waits_for_none_of_the_mathematics():
    script = """
        import sys
        from ssd_desktop.gui import app
        app.prepare(app.QApplication([]))
        app.MainWindow().show()
        assert not {"numpy", "pydantic_core", "pyqtgraph"} & set(sys.modules)
    """
    assert subprocess.run([sys.executable, "-c", textwrap.dedent(script)]).returncode == 0


def test_numpy_works_whole_although_scipy_did_not_load_it_all():
    script = """
        import sys
        from ssd_desktop.gui.loading import load_numpy
        load_numpy()
        import numpy, scipy.special
        assert numpy.unique([2.0, 1, 2]).tolist() == [1, 2]
        assert not {"numpy.f2py", "numpy.ma"} & set(sys.modules)
        masked = numpy.ma.masked_equal([1, 5], 5)
        assert masked.sum() == 1 and numpy.ma.is_masked(masked)
        assert 0 <= numpy.random.default_rng(1).random() < 1
    """
    assert subprocess.run([sys.executable, "-c", textwrap.dedent(script)]).returncode == 0


def test_qt_is_loaded_without_its_reading_of_every_later_module():
    script = """
        import linecache
        from ssd_desktop.gui.loading import load_qt
        load_qt()
        from ssd_desktop.gui import app
        assert app.__file__ not in linecache.cache
    """
    assert subprocess.run([sys.executable, "-c", textwrap.dedent(script)]).returncode == 0


def test_the_toolbar_does_what_the_menus_do(gastric):
    gastric.click("Duplicate")
    assert len(gastric.designs()) == 3
    gastric.click("Undo", gastric.window.toolbar)
    assert len(gastric.designs()) == 2


@pytest.mark.parametrize(("name", "light_ink"), [("light", False), ("dark", True)])
def test_every_icon_has_a_name_and_follows_the_theme(theme, user, name, light_ink):
    theme(name)
    QApplication.processEvents()
    buttons = user.window.findChildren(IconButton)
    assert len(buttons) > 10
    for button in buttons:
        image = button.icon().pixmap(button.iconSize(), QIcon.Mode.Normal).toImage()
        pixels = [image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height())]
        assert {pixel.lightness() > 128 for pixel in pixels if pixel.alpha() > 128} == {light_ink}
        assert button.accessibleName()


def test_a_designs_name_stays_text_in_its_tip(gastric):
    gastric.in_next_dialog(lambda dialog: (dialog.setTextValue("<b>A</b> & B"), dialog.accept()))
    gastric.click("Rename")
    assert QTextDocumentFragment.fromHtml(gastric.window.designs.list.item(0).toolTip()).toPlainText() == "<b>A</b> & B"


def test_the_manual_lists_every_page(qtbot):
    qtbot.addWidget(book := manual.Manual())
    assert book.pages.count() == len(list(DOCS.glob("*.md")))


def test_a_search_covers_every_page_as_it_reads(book, qtbot):
    qtbot.keyClicks(book.search, "rare word")
    assert listed(book) == ["First (2)", "Left out (1)"]
    visited = []
    for _ in range(4):
        visited.append((book.page, book.browser.textCursor().selectedText()))
        qtbot.keyClick(book.search, Qt.Key.Key_Return)
    assert visited == [*[("first.md", "rare word")] * 2, ("second.md", "RARE WORD"), ("first.md", "rare word")]


def test_a_search_says_when_it_finds_nothing(book, qtbot):
    qtbot.keyClicks(book.search, "first.md\r")
    assert "No page has “first.md”" in book.verdict.text()
    book.search.clear()
    assert (book.verdict.text(), listed(book)) == ("", ["Contents", "First", "Left out"])
