"""The whole form for the design in view."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from ssd_desktop.errors import Problem
from ssd_desktop.forms.controls import Control, Field, FormLayout
from ssd_desktop.forms.layout import form_layout
from ssd_desktop.forms.messages import Message, control_for, is_stray, messages
from ssd_desktop.forms.rows import pages_showing
from ssd_desktop.gui.form.editors import Editor, FormActions
from ssd_desktop.gui.form.edits import Edits
from ssd_desktop.gui.form.rows import FoldView, Messages, RowStack
from ssd_desktop.gui.open_project import OpenProject
from ssd_desktop.gui.widgets import STRETCH, Label, button, column, dispose, holding, row, scrolling
from ssd_desktop.inputs.tree import Node
from ssd_desktop.methods import load_method
from ssd_desktop.model.cautions import Caution
from ssd_desktop.model.priors.base import in_a_hurry

_HELP_LINES = 3
_HINT = "Click in a field to see what it means. Those that are underlined are still needed."


class FormView(QWidget):
    def __init__(self, document: OpenProject) -> None:
        super().__init__()
        self.edits, self._told = Edits(document), document.told
        self._actions = FormActions(self.edits, self._turn_page)
        self.shown = FormLayout(())
        self._root: Node | None = None
        self._problems: Sequence[Problem] = ()
        self._cautions: Sequence[Caution] = ()
        self.said: Messages = {}
        self._pages: dict[str, str] = {}
        self._folds: dict[str, FoldView] = {}
        self._stray_path, self._stray_text = "", Label(tone="error")
        self._stray = holding(row(self._stray_text, button("Remove it", lambda: self.edits.remove(self._stray_path))))
        self._main = RowStack(self._actions)
        self._folded = column()
        self._folded.setSpacing(0)
        body = column(self._main, self._folded, STRETCH)
        body.setContentsMargins(0, 0, 6, 0)
        self.scroller = scrolling(holding(body))
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._help = Label(_HINT, "quiet")
        self._help.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self._help.setMinimumHeight(self.fontMetrics().lineSpacing() * _HELP_LINES)
        layout = column(self._stray, self.scroller, self._help)
        layout.setContentsMargins(10, 8, 4, 4)
        layout.setSpacing(2)
        layout.setStretchFactor(self.scroller, 1)
        self.setLayout(layout)
        self._order: list[QWidget] = []
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    def display(self, root: Node, problems: Sequence[Problem], cautions: Sequence[Caution] = ()) -> None:
        self._root, self._problems, self._cautions = root, problems, cautions
        design, implied = self.edits.design, _implied(self.shown)
        with in_a_hurry():
            self.shown = form_layout(load_method(design.method), design, root, self._pages)
        known = {node.path for node in root.walk()}
        stray = next((problem for problem in problems if is_stray(root, known, problem)), None)
        self._stray_path = stray.path if stray else ""
        self._stray_text.say(str(stray or ""))
        self._stray.setVisible(stray is not None)
        said: dict[str, list[Message]] = {}
        for message in messages(self.shown, root, problems, cautions, design.assumed):
            said.setdefault(message.control.key, []).append(message)
        self.said = said
        focused = next((editor.control.key for editor in self.editors() if _has_focus(editor)), None)
        for key, now in _implied(self.shown).items():
            if key in implied and implied[key].text != now.text and focused not in (None, key, now.sets):
                self._told.emit(f"{now.name} has followed, and is now {now.text}. Type it again if it should stay.")
        self._main.display(self.shown.rows, said)
        self._show_folds(said)
        if (editor := self.editor(focused)) and editor.inputs and not _has_focus(editor):
            editor.inputs[0].setFocus()
        self._chain_tabs()

    def _show_folds(self, said: Messages) -> None:
        titles = [fold.title for fold in self.shown.folds]
        folds = {title: self._folds.pop(title) if title in self._folds else self._new_fold() for title in titles}
        for view in self._folds.values():
            self._folded.removeWidget(view)
            dispose(view)
        for place, (view, fold) in enumerate(zip(folds.values(), self.shown.folds, strict=True)):
            if self._folded.indexOf(view) != place:
                self._folded.insertWidget(place, view)
            view.display(fold, said)
        self._folds = folds

    def _new_fold(self) -> FoldView:
        view = FoldView(self._actions)
        view.title.toggled.connect(self._chain_tabs)
        view.title.clicked.connect(lambda: QTimer.singleShot(0, view, partial(self._bring_into_view, view)))
        return view

    def _bring_into_view(self, view: FoldView) -> None:
        QApplication.sendPostedEvents()
        self.scroller.ensureVisible(0, view.geometry().bottom(), 0, 0)
        self.scroller.ensureVisible(0, view.geometry().top(), 0, 0)

    @property
    def needed(self) -> list[Control]:
        """What must still be stated, in the order of the form."""
        return [control for control in self.shown.controls if control.needed]

    def shows(self, path: str) -> bool:
        """Whether a fault in this input is marked at a field: not if that is on another page, or the key is unknown."""
        assert self._root is not None
        turned = any(self._pages.get(key, "0") != page for key, page in pages_showing(self._root, path).items())
        return not turned and self._root.find(path) is not None and control_for(self.shown, path) is not None

    def start_afresh(self) -> None:
        """For another design. The cursor leaves its field, or it would pull the form back down."""
        if (focused := self.focusWidget()) is not None:
            focused.clearFocus()
        self._pages.clear()
        for fold in self._folds.values():
            fold.close_up()
        self._help.say(_HINT)
        self.scroller.verticalScrollBar().setValue(0)

    def editors(self) -> Iterator[Editor]:
        """Those on the screen, in order."""
        for stack in (self._main, *(fold.stack for fold in self._folds.values())):
            yield from (editor for view in stack.rows for editor in view.editors.values())

    def editor(self, key: str | None) -> Editor | None:
        return next((editor for editor in self.editors() if editor.control.key == key), None)

    def go_to(self, path: str) -> None:
        """Puts the cursor in the control with this key, or the one for the input at this path, opening its fold."""
        assert self._root is not None
        if pages := pages_showing(self._root, path):
            self._pages |= pages
            self.display(self._root, self._problems, self._cautions)
        control = next((each for each in self.shown.controls if each.key == path), None) or control_for(
            self.shown, path
        )
        for fold in self._folds.values():
            if control and fold.holds(control.key):
                fold.title.setChecked(True)
        if editor := self.editor(control.key if control else None):
            QApplication.sendPostedEvents()
            (editor.inputs or [editor])[0].setFocus()
            self.scroller.ensureWidgetVisible(editor, 0, 60)

    def _turn_page(self, key: str, page: str) -> None:
        assert self._root is not None
        self._pages[key] = page
        self.display(self._root, self._problems, self._cautions)

    def _chain_tabs(self) -> None:
        """Tab follows the form down the page, whatever order its fields were made in."""

        def inputs(stack: RowStack) -> list[QWidget]:
            return [widget for view in stack.rows for editor in view.editors.values() for widget in editor.inputs]

        order = inputs(self._main)
        order += [widget for fold in self._folds.values() for widget in (fold.title, *inputs(fold.stack))]
        if order != self._order:
            self._order = order
            for first, second in itertools.pairwise(order):
                QWidget.setTabOrder(first, second)

    def _follow_focus(self, _: QWidget | None, focused: QWidget | None) -> None:
        if focused and self.isAncestorOf(focused) and focused.statusTip():
            self._help.say(focused.statusTip(), "plain")
            # A long help takes room from the form, and could cover its own field.
            QTimer.singleShot(0, focused, partial(self.scroller.ensureWidgetVisible, focused, 0, 8))


def _has_focus(editor: Editor) -> bool:
    return any(widget.hasFocus() for widget in editor.inputs)


def _implied(layout: FormLayout) -> dict[str, Field]:
    """The filled fields whose values are worked out from others."""
    return {each.key: each for each in layout.controls if isinstance(each, Field) and each.sets and each.text}
