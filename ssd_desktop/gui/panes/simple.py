"""The priors, the method's own details, and the table of values."""

from PySide6.QtWidgets import QSpinBox

from ssd_desktop.exhibits import Exhibit, Note
from ssd_desktop.gui.open_project import OpenProject
from ssd_desktop.gui.panes.base import Pane
from ssd_desktop.gui.widgets import STRETCH, Label, holding, row
from ssd_desktop.gui.worker import Job, Worker
from ssd_desktop.presentation.justification import protocol_text
from ssd_desktop.presentation.prior_plots import prior_exhibits
from ssd_desktop.presentation.tables import afford_table, assumptions_table, values_table
from ssd_desktop.presentation.timeline import trial_exhibits
from ssd_desktop.report.protocol import joint_protocol_text
from ssd_desktop.study.answer import Solution


class PriorsPane(Pane):
    def refresh(self, solution: Solution | None) -> None:
        if solution:
            nothing = Note("Nothing to draw", "These priors are single values, flat, or about several endpoints.")
            self.calculate(lambda job: prior_exhibits(solution.tree) or [nothing])


class DetailsPane(Pane):
    def __init__(self, document: OpenProject, worker: Worker) -> None:
        super().__init__(document, worker)
        self._label, self.picked = Label(), QSpinBox()
        self._label.setWordWrap(False)
        self._label.setMinimumWidth(0)
        self.picked.valueChanged.connect(self._show)
        self._picker = holding(row(self._label, self.picked, STRETCH, margin=6))
        self.body.insertWidget(0, self._picker)

    def _size(self) -> int | None:
        """With no answer, the first size that the user can afford."""
        return self.solution.size or next(iter(self.solution.answer.at), None) if self.solution else None

    def refresh(self, solution: Solution | None) -> None:
        n = self._size()
        pick = solution.method.pick(solution.inputs, n) if solution and n else None
        self._picker.setVisible(pick is not None)
        if pick:
            self._label.say(pick.label)
            self.picked.setAccessibleName(pick.label)
            self.picked.blockSignals(True)
            self.picked.setRange(pick.least, pick.most)
            self.picked.setValue(pick.start)
            self.picked.blockSignals(False)
        self._show()

    def _show(self) -> None:
        if self.solution is None:
            return
        solution, method, n = self.solution, self.solution.method, self._size()
        picked = None if self._picker.isHidden() else self.picked.value()
        about = Note(
            f"The method of {method.source.authors}",
            "\n\n".join([method.source.explanation, *method.source.references]),
        )
        opening = []
        if n and not self.solution.size:
            opening = [
                Note(
                    "There is no sample size", f"This is a trial of {solution.inputs.plan.size_words(n)}.", warning=True
                )
            ]
        if n and solution.findings.statements:
            opening.append(Note("How this trial would behave", "\n".join(solution.findings.statements)))
        self.calculate(lambda job: [*opening, *(trial_exhibits(solution, n, picked) if n else ()), about])


class TablePane(Pane):
    def refresh(self, solution: Solution | None) -> None:
        def tables(job: Job) -> list[Exhibit]:
            assert solution is not None
            root = solution.tree
            return [*filter(None, [afford_table(solution)]), values_table(solution), assumptions_table(root)]

        if solution:
            self.calculate(tables)


class ProtocolPane(Pane):
    def depends_on(self) -> object:
        joint = [(each.name, each.fingerprint, each.rationale, each.assumed) for each in self.document.joint_designs]
        return self.document.design and self.document.design.rationale, joint

    def refresh(self, solution: Solution | None) -> None:
        if solution and (design := self.document.design):
            joint = self.document.joint_designs

            def text() -> str:
                return joint_protocol_text(joint) if joint else protocol_text(solution, design.rationale)

            self.calculate(lambda job: [Note("Justification of the sample size", text())])
