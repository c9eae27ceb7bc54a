"""Rows of editors, each with what is said about it underneath, and the folds that hold more of them."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from ssd_desktop.forms.controls import Field, Fold, FormRow, Press, Reason
from ssd_desktop.forms.messages import Message, Reply
from ssd_desktop.gui.form.editors import EDITORS, FormActions
from ssd_desktop.gui.widgets import STRETCH, Label, button, column, dispose, holding, literal, row

_LABEL_CHARACTERS = 19
_INDENT = 10
_GROUP_GAP = 9
_COLUMN_GAP = 12
Messages = Mapping[str, Sequence[Message]]
"""By the key of their control."""


def _shape(shown: FormRow) -> object:
    """What a row's widgets are built for."""
    columns = [
        [(each.key, type(each), isinstance(each, Field) and each.width) for each in column] for column in shown.columns
    ]
    return columns, isinstance(shown.label, Press), shown.depth, shown.wide


class RowView(QWidget):
    def __init__(self, shown: FormRow, actions: FormActions) -> None:
        super().__init__()
        self.shape, self._actions = _shape(shown), actions
        self.editors = {each.key: EDITORS[type(each)](each, actions) for each in shown.controls}
        self._label = Label()
        self._said: Sequence[object] = ()
        self._notes = column()
        line = row()
        line.setSpacing(_COLUMN_GAP)
        if not shown.wide:
            head = (
                holding(row(self.editors[shown.label.key], STRETCH))
                if isinstance(shown.label, Press)
                else holding(row(self._label))
            )
            head.setContentsMargins(_INDENT * shown.depth, 0, 0, 2)
            head.setFixedWidth(_LABEL_CHARACTERS * self.fontMetrics().horizontalAdvance("0"))
            line.addWidget(head)
        for place, controls in enumerate(shown.columns):
            editors = [self.editors[each.key] for each in controls]
            cell = row()
            cell.setSpacing(4)
            for editor in editors:
                cell.addWidget(editor, editor.stretches)
            if not any(editor.stretches for editor in editors):
                cell.addStretch()
            holder = holding(cell)
            holder.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            line.addWidget(holder, shown.shares[place] if shown.shares else 1)
            if shown.wide and place and place == len(shown.columns) - 1:
                holder.setFixedWidth(2 * self.fontMetrics().height())
        body = column(line, self._notes)
        body.setSpacing(0)
        self.setLayout(body)

    def display(self, shown: FormRow, messages: Messages) -> None:
        self.setContentsMargins(0, _GROUP_GAP * shown.starts_group, 0, 0)
        if isinstance(shown.label, str) and not shown.wide:
            self._label.say(shown.label)
        said = [message for control in shown.controls for message in messages.get(control.key, ())]
        for control in shown.controls:
            own = messages.get(control.key, ())
            self.editors[control.key].faulty = any(message.blocks for message in own)
            self.editors[control.key].display(control, " ".join(message.text for message in own))
        if self._said != (now := [(each.text, each.replies) for each in said]):
            self._said = now
            while (item := self._notes.takeAt(0)) and (widget := item.widget()):
                dispose(widget)
            for message in said:
                self._notes.addWidget(self._note(message))

    def _note(self, message: Message) -> QWidget:
        replies = [button(literal(reply.title), partial(self._reply, message, reply)) for reply in message.replies]
        line = row(Label(message.text, "error" if message.blocks else "warning"), *replies)
        line.setContentsMargins(_INDENT, 2, 0, 4)
        line.setStretch(0, 1)
        return holding(line)

    def _reply(self, message: Message, reply: Reply) -> None:
        editor = self.editors[message.control.key]
        if isinstance(editor.control, Reason):
            self._actions.edits.settle()
            self._actions.edits.give_reason(editor.control, editor.control.text)
        elif reply.text is None:
            self._actions.edits.accept(message.path)
        else:
            self._actions.edits.type(editor.control, reply.text)
            editor.inputs[0].setFocus()


class RowStack(QWidget):
    """Each row's widgets are kept for as long as it keeps its shape."""

    def __init__(self, actions: FormActions) -> None:
        super().__init__()
        self._actions = actions
        self.rows: list[RowView] = []
        self._column = column()
        self._column.setSpacing(2)
        self.setLayout(self._column)

    def display(self, rows: Sequence[FormRow], messages: Messages) -> None:
        spare = {repr(view.shape): view for view in self.rows}
        views = [
            spare.pop(key) if (key := repr(_shape(each))) in spare else RowView(each, self._actions) for each in rows
        ]
        for view in spare.values():
            self._column.removeWidget(view)
            dispose(view)
        for place, (view, shown) in enumerate(zip(views, rows, strict=True)):
            if self._column.indexOf(view) != place:
                self._column.removeWidget(view)
                self._column.insertWidget(place, view)
            view.display(shown, messages)
            view.show()
        self.rows = views


class _FoldTitle(QAbstractButton):
    """An arrow, the title, and what the fold holds, cut short if it must be."""

    def __init__(self) -> None:
        super().__init__()
        self.title = self.holds = ""
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFixedHeight(self.fontMetrics().height() + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, area = self.palette(), self.rect()
        with QPainter(self) as painter:
            if self.underMouse() or self.hasFocus():
                painter.fillRect(area, palette.midlight())
            painter.setPen(palette.mid().color())
            painter.drawLine(area.topLeft(), area.topRight())
            title = f"{'▾' if self.isChecked() else '▸'} {self.title}: "
            for text, ink in ((title, palette.link()), (self.holds, palette.windowText())):
                painter.setPen(ink.color())
                shown = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, area.width())
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, shown)
                area.setLeft(area.left() + self.fontMetrics().horizontalAdvance(text))


class FoldView(QWidget):
    """Its rows are made only while it is open. It opens by itself when one of them comes to need attention."""

    def __init__(self, actions: FormActions) -> None:
        super().__init__()
        self.title, self.stack = _FoldTitle(), RowStack(actions)
        self.stack.setContentsMargins(_INDENT, 0, 0, _GROUP_GAP)
        self._shown: tuple[Fold, Messages] = Fold("", "", ()), {}
        self._wanting: set[str] = set()
        body = column(self.title, self.stack)
        body.setSpacing(0)
        self.setLayout(body)
        self.title.toggled.connect(self._fill)

    def holds(self, key: str) -> bool:
        return any(control.key == key for each in self._shown[0].rows for control in each.controls)

    def display(self, fold: Fold, messages: Messages) -> None:
        self._shown = fold, messages
        self.title.title, self.title.holds = fold.title, fold.holds
        self.title.setText(literal(f"{fold.title}: {fold.holds}"))
        wanting = {each.key for shown in fold.rows for each in shown.controls if each.needed or each.key in messages}
        if wanting - self._wanting:
            self.title.setChecked(True)
        self._wanting = wanting
        self._fill()

    def close_up(self) -> None:
        self._shown, self._wanting = (Fold("", "", ()), {}), set()
        self.title.setChecked(False)

    def _fill(self) -> None:
        fold, messages = self._shown
        self.stack.display(fold.rows if self.title.isChecked() else (), messages)
        self.stack.setVisible(self.title.isChecked())
