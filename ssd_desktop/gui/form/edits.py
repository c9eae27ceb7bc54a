"""Turns what is done in the form into edits of the open project."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from ssd_desktop.forms import editing
from ssd_desktop.forms.controls import OFF, Field, Menu, Press, Reason
from ssd_desktop.forms.memory import Departure, with_what_it_had
from ssd_desktop.forms.rescaling import keeps_opinions
from ssd_desktop.gui.open_project import OpenProject
from ssd_desktop.inputs.paths import ABSENT, Raw, value_at, with_value, within
from ssd_desktop.methods import load_method
from ssd_desktop.project.changes import rationale_after_removal
from ssd_desktop.project.model import Design
from ssd_desktop.study.outdated import MARK, is_marked
from ssd_desktop.study.sweep import reshaped

_ESTIMATED = "endpoint.estimated"
SETTLE_MS = 900
"""A value that has stood for this long is one that Undo returns to."""


@dataclass(frozen=True)
class _Typing:
    """A run of keystrokes in one field, with the inputs before the first and after the last."""

    key: str
    before: Raw
    after: Raw


class Edits(QObject):
    def __init__(self, document: OpenProject) -> None:
        super().__init__(document)
        self._document = document
        self._left: dict[tuple[object, str, str | None], tuple[Design, Raw]] = {}
        """Each design as it was when a choice of a menu was left, with the inputs that leaving gave."""
        self._typing: _Typing | None = None
        self._implied: dict[object, tuple[Field, str]] = {}
        """For each design, a field that is not stored and its text, if that was typed after the input that it sets."""
        self._gesture = object()
        self.pause = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self.pause.timeout.connect(self.settle)
        document.loaded.connect(self._left.clear)

    @property
    def design(self) -> Design:
        assert self._document.design is not None
        return self._document.design

    def settle(self) -> None:
        """What has been typed so far is undone apart from what comes next."""
        self._gesture = object()

    def type(self, field: Field, text: str) -> None:
        """Each keystroke starts from before the first, so that a number passed on the way ties nothing to it."""
        start = self.design.inputs
        if self._typing and self._typing.key == field.key and self._typing.after is start:
            start = self._typing.before
        else:
            self.settle()
        after = self._with_inputs(self._written(field, start, text))
        self._apply(f"Change {field.name}", after, (self._gesture, field.key))
        if field.sets:
            self._implied[self.design.identity] = field, text
        self._typing = _Typing(field.key, start, self.design.inputs)
        self.pause.start()

    def _written(self, field: Field, start: Raw, text: str) -> Raw:
        """A rate that was typed stays as it is when another number changes, and the input that it sets gives way."""
        inputs = field.write(start, text)
        if implied := self._implied.get(self.design.identity):
            earlier, typed = implied
            if earlier.sets in field.paths:
                del self._implied[self.design.identity]
            elif not field.sets and earlier.write(start, typed) == start:
                return earlier.write(inputs, typed)
        return inputs

    def choose(self, menu: Menu, choice: str) -> None:
        """Going back to a choice brings back the inputs, reasons and sweeps that it had."""
        design, method = self.design, load_method(self.design.method)
        if choice == menu.chosen or menu.write is None:
            return
        inputs = menu.write(design.inputs, choice)
        old, new = (method.inputs.parameter_of(each) for each in (design.inputs, inputs))
        afresh = menu.key == method.inputs.endpoint_key and not keeps_opinions(old, new)
        after = self._with_inputs(inputs, "" if afresh else menu.key if choice == OFF else None)
        if earlier := self._left.get((design.identity, menu.key, choice)):
            under, left = earlier
            restored = editing.completed(
                method, Departure(under.inputs, left).restored(design.inputs, inputs), method.inputs.tree(inputs)
            )
            after = with_what_it_had(replace(after, inputs=restored), under)
        elif afresh and self._document.state.place is not None:
            self._document.told.emit("Another outcome needs its own numbers. Change back now, and yours return.")
        if value_at(design.inputs, _ESTIMATED) and after.inputs.get("interim"):
            self._document.told.emit("With interim looks, the SD is taken as known, and is no longer estimated.")
        self._left[design.identity, menu.key, menu.chosen] = design, after.inputs
        self._apply(f"Change {menu.name}", after)

    def press(self, button: Press, parent: QWidget) -> None:
        if button.write is None:
            self._import_studies(parent)
            return
        after = self._with_inputs(button.write(self.design.inputs), button.removes)
        if button.removes:
            after = replace(after, rationale=rationale_after_removal(self.design.rationale, button.removes))
        self._apply(button.name, after)

    def remove(self, path: str) -> None:
        """A key that is unknown, or does not apply."""
        self._apply("Remove", self._with_inputs(with_value(self.design.inputs, path, ABSENT)))

    def accept(self, path: str) -> None:
        """An assumed value is the user's own from now on."""
        assumed = tuple(each for each in self.design.assumed if each != path)
        self._apply("Accept Assumption", replace(self.design, assumed=assumed))

    def give_reason(self, reason: Reason, text: str) -> None:
        """Words that were written for other values stay marked if only their spacing changes."""
        design = self.design
        before = design.rationale.get(reason.about, "") if reason.about else design.notes
        if is_marked(before) and text != reason.text and text.split() == reason.text.split():
            text = MARK + text
        rationale = {path: why for path, why in {**design.rationale, reason.about: text}.items() if why}
        after = replace(design, rationale=rationale) if reason.about else replace(design, notes=text)
        self._apply(f"Change {reason.name}", after, (self._gesture, reason.key))
        self.pause.start()

    def _import_studies(self, parent: QWidget) -> None:
        from ssd_desktop.gui.dialogs.import_studies import ImportDialog

        dialog = ImportDialog(parent.window(), load_method(self.design.method), self.design.inputs)
        if dialog.exec() and dialog.inputs:
            self._apply("Import Studies", self._with_inputs(dialog.inputs))
        dialog.deleteLater()

    def _with_inputs(self, inputs: Raw, replaced: str | None = None) -> Design:
        """Reasons and sweeps go with whatever was `replaced`, but a reason stays if its value does. A changed value is
        no longer assumed."""
        design = self.design

        def stays(path: str) -> bool:
            return value_at(inputs, path) is not None and value_at(inputs, path) == value_at(design.inputs, path)

        rationale = {
            at: why for at, why in design.rationale.items() if replaced is None or not within(at, replaced) or stays(at)
        }
        assumed = tuple(at for at in design.assumed if value_at(inputs, at) == value_at(design.inputs, at))
        return replace(reshaped(design, inputs, replaced), rationale=rationale, assumed=assumed)

    def _apply(self, text: str, design: Design, gesture: object = None) -> None:
        if len(design.sweeps) < len(self.design.sweeps):
            self._document.told.emit("A sweep went with the input that it varied. Undo brings both back.")
        self._document.edit_design(text, design, gesture)
