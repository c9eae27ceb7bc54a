"""The buttons under the answer: the protocol text, the cross-check, and the method's own one-step actions."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from ssd_desktop.errors import UserError
from ssd_desktop.forms.typed import number_asked, number_text
from ssd_desktop.gui.dialogs import prompts
from ssd_desktop.gui.open_project import OpenProject
from ssd_desktop.gui.widgets import STRETCH, Label, button, literal, row
from ssd_desktop.gui.worker import Job, Worker
from ssd_desktop.inputs.declare import in_context
from ssd_desktop.methods.results import Derived, Step
from ssd_desktop.project.changes import with_comparison
from ssd_desktop.project.model import Comparison, Design
from ssd_desktop.study.answer import Solution
from ssd_desktop.study.outdated import MARK
from ssd_desktop.study.sweep import reshaped


class NextSteps(QWidget):
    checked = Signal(object)
    told = Signal(str)

    def __init__(self, document: OpenProject) -> None:
        super().__init__()
        self._document, self.worker = document, Worker(self)
        self._solution: Solution | None = None
        self._copy = button("Copy protocol text", self.copy_justification, "Paragraphs that justify this size")
        self._check = button("Cross-check", self.cross_check, "Simulate whole trials of this size, independently")
        self.menu = QMenu(self)
        self.menu.setToolTipsVisible(True)
        self._more = QPushButton("Next step")
        self._more.setMenu(self.menu)
        self.fingerprint = Label(tone="quiet").selectable()
        self.fingerprint.setWordWrap(False)
        self.fingerprint.setToolTip("A fingerprint of the inputs. The summary's pages carry the same one.")
        self.setLayout(row(self._copy, self._check, self._more, STRETCH, self.fingerprint))

    def follow(self, solution: Solution | None) -> None:
        self.worker.cancel()
        self._solution = solution
        design = self._document.design
        self.fingerprint.say(f"Inputs {design.fingerprint}" if design else "")
        self._copy.setEnabled(solution is not None)
        self._check.setEnabled(bool(solution and solution.size))
        self._more.setEnabled(solution is not None)
        if solution:
            self.menu.clear()
            for action in solution.method.steps(solution.inputs, solution.size):
                text = literal(action.label.removesuffix("…")) + ("…" if action.asks else "")
                self.menu.addAction(text, partial(self._act, solution, action)).setToolTip(action.help)
            self._more.setVisible(not self.menu.isEmpty())

    def take(self, label: str) -> None:
        """The step that a warning offers as its mend."""
        if solution := self._solution:
            steps = solution.method.steps(solution.inputs, solution.size)
            self._act(solution, next(step for step in steps if step.label == label))

    def copy_justification(self) -> None:
        from ssd_desktop.presentation.justification import protocol_text
        from ssd_desktop.report.protocol import joint_protocol_text

        if not (self._solution and self._document.design):
            return
        if designs := self._document.joint_designs:
            self.worker.start(lambda job: job.post(self._copy_text, joint_protocol_text(designs)), self._refuse)
        else:
            self._copy_text(protocol_text(self._solution, self._document.design.rationale))

    def _copy_text(self, text: str) -> None:
        QGuiApplication.clipboard().setText(text)
        marked = " Reasons that were written for other values are marked." * (MARK in text)
        self.told.emit(f"The paragraphs are on the clipboard.{marked}")

    def cross_check(self) -> None:
        solution = self._solution

        def simulate(job: Job) -> None:
            from ssd_desktop.crosscheck import check_note, cross_check

            assert solution is not None
            job.post(self.checked.emit, check_note(solution, cross_check(solution)))

        if solution and solution.size:
            self.worker.start(simulate, self._refuse)

    def _refuse(self, error: Exception) -> None:
        prompts.tell(self, str(error))

    def _act(self, solution: Solution, action: Step) -> None:
        number = self._asked(solution, action) if action.asks else 0.0
        if number is not None:
            self.worker.start(
                lambda job: job.post(self._apply, action, action.run(solution.stated, number)), self._refuse
            )

    def _asked(self, solution: Solution, action: Step) -> float | None:
        ask, context = action.asks, solution.tree.context
        assert ask is not None
        unit = in_context(ask.unit, context)
        start: Any = in_context(ask.start, context)
        question = f"{in_context(ask.help, context)}\n\n{in_context(ask.label, context)} ({unit.name or 'a number'}):"
        text: str | None = number_text(start, unit)
        fault = ""
        while (text := prompts.ask_text(self, action.label, f"{fault}\n\n{question}".strip(), text or "")) is not None:
            try:
                return number_asked(text, unit)
            except UserError as error:
                fault = str(error)
        return None

    def _apply(self, action: Step, derived: Derived) -> None:
        document = self._document
        assert document.design is not None
        if not derived.name:
            assumed = (*document.design.assumed, *derived.assumed)
            document.edit_design(action.label, replace(reshaped(document.design, derived.inputs), assumed=assumed))
            return
        document.keep_draft()
        new = [Design(each.name, each.method, each.inputs, assumed=each.assumed) for each in (derived, *derived.beside)]
        state = document.with_added(*new)
        names = (document.design.name, *(each.name for each in state.project.designs[-len(new) :]))
        comparison = Comparison(names, derived.require_all)
        document.edit(action.label, replace(state, project=with_comparison(state.project, None, comparison)))
