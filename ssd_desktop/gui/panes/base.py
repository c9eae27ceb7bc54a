"""What the views of a solved design share."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from ssd_desktop.exhibits import Exhibit, Note
from ssd_desktop.gui.exhibit_view import ExhibitView
from ssd_desktop.gui.open_project import OpenProject
from ssd_desktop.gui.widgets import column
from ssd_desktop.gui.worker import Job, Worker
from ssd_desktop.study.answer import Solution

WORKING = Note("", "Working…")


class Pane(QWidget):
    """A pane is refreshed when it comes into view, and whenever what it `depends_on` changes."""

    def __init__(self, document: OpenProject, worker: Worker) -> None:
        super().__init__()
        self.document, self.worker = document, worker
        self.view = ExhibitView()
        self.body = column(self.view)
        self.body.setStretch(0, 1)
        self.body.setSpacing(0)
        self.setLayout(self.body)
        self.setAutoFillBackground(True)
        self.solution: Solution | None = None
        self.shown_for: object = self

    def depends_on(self) -> object:
        """Anything in the project, besides the solution, that the pane shows."""
        return None

    def refresh(self, solution: Solution | None) -> None:
        raise NotImplementedError

    def follow(self, solution: Solution | None) -> None:
        if solution is not self.solution or self.shown_for != self.depends_on():
            self.solution, self.shown_for = solution, self.depends_on()
            self.redo()

    def redo(self) -> None:
        self.worker.cancel()
        self.view.display([])
        self.refresh(self.solution)

    def interrupted(self) -> None:
        """Its work was stopped, so it starts afresh when next in view."""
        self.shown_for = self

    def calculate(self, work: Callable[[Job], Sequence[Exhibit]]) -> None:
        if not self.view.exhibits:
            self.view.display([WORKING])
        self.worker.start(
            lambda job: job.post(self.view.display, work(job)),
            lambda error: self.view.display([Note("This cannot be shown", str(error), warning=True)]),
        )
