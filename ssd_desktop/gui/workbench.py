"""A method's tab: the form on the left, and its answer and views on the right."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from ssd_desktop.errors import InputError, Problem
from ssd_desktop.exhibits import Note, Plot
from ssd_desktop.gui.answer_view import AnswerView
from ssd_desktop.gui.exhibit_view import ExhibitView
from ssd_desktop.gui.form.view import FormView
from ssd_desktop.gui.next_steps import NextSteps
from ssd_desktop.gui.open_project import OpenProject
from ssd_desktop.gui.panes import PANES, pane_class
from ssd_desktop.gui.panes.base import WORKING, Pane
from ssd_desktop.gui.solving import Solving
from ssd_desktop.gui.widgets import column, holding
from ssd_desktop.gui.worker import Job, Worker
from ssd_desktop.inputs.tree import Node
from ssd_desktop.methods import load_method
from ssd_desktop.model.priors.base import NotFittedYet, awaits_fitting, in_a_hurry, stated_prior
from ssd_desktop.study.answer import Solution

_PROBLEMS_LISTED = 4
_FORM_CHARACTERS = 72


class Workbench(QSplitter):
    def __init__(self, document: OpenProject) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._document = document
        self.solving, self._pane_worker = Solving(self), Worker(self)
        self.solution: Solution | None = None
        self._root: Node | None = None
        self._shown: object = None
        self._whose: object = None
        self.form = FormView(document)
        self.steps = NextSteps(document)
        self.answer = AnswerView(self.form.go_to, self.steps.take)
        self.curve, self.views = ExhibitView(), QTabWidget()
        self.views.setAccessibleName("Views")
        self.views.addTab(self.curve, "Curve")
        self._panes: dict[str, Pane] = {}
        self._places = {title: column() for title in PANES}
        for title, place in self._places.items():
            self.views.addTab(holding(place), title)
        self._pane: Pane | None = None
        results = column(self.answer, self.steps, self.views, margin=8)
        results.setStretchFactor(self.views, 1)
        self.addWidget(self.form)
        self.addWidget(holding(results))
        self.form.setMinimumWidth(58 * self.fontMetrics().horizontalAdvance("0"))
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 1)
        self.setSizes([_FORM_CHARACTERS * self.fontMetrics().horizontalAdvance("0"), 620])
        document.loaded.connect(self.form.start_afresh)
        self.views.currentChanged.connect(self._refresh_pane)
        self.solving.solved.connect(self._solved)
        self.solving.plotted.connect(self._plotted)
        self.solving.failed.connect(self._failed)
        self.steps.checked.connect(self.answer.show_check)

    @property
    def workers(self) -> Sequence[Worker]:
        """Those whose work the user is waiting for."""
        return self.solving.worker, self._pane_worker, self.steps.worker

    def pane(self, title: str) -> Pane:
        if title not in self._panes:
            self._panes[title] = pane_class(title)(self._document, self._pane_worker)
            self._places[title].addWidget(self._panes[title])
        return self._panes[title]

    def follow(self) -> None:
        """Shows the design in view. Its old answer goes at once, so that it is never seen beside new inputs."""
        design = self._document.design
        assert design is not None
        method = load_method(design.method)
        state = self._document.state
        whose = len(state.project.designs) if state.draft else state.place, design.method
        editing, self._whose = whose == self._whose, whose
        if not editing:
            self.form.start_afresh()
        self._root = method.inputs.tree(design.inputs)
        problems: Sequence[Problem] = ()
        try:
            with in_a_hurry(), suppress(NotFittedYet):
                method.check(design.inputs)
        except InputError as error:
            problems = error.problems
        unchanged = self._shown == (design.fingerprint, design.saved, design.assumed)
        self.form.display(self._root, problems, self.solution.cautions if self.solution and unchanged else ())
        self.answer.show_joint(sorted(each.name for each in self._document.joint_designs[1:]))
        if not unchanged:
            self._shown = design.fingerprint, design.saved, design.assumed
            self.solving.cancel()
            self._set_solution(None)
            self.curve.display([])
            if not problems:
                self.answer.show_state("Calculating…")
                self.solving.solve(design, pause=editing)
            else:
                self._invalid(problems)
                self._fit_priors(self._root, problems)
        else:
            self._refresh_pane()
            if not (self.solving.busy or self.solving.background.busy):
                self.solving.brief_others(state.project.designs)

    def _fit_priors(self, root: Node, problems: Sequence[Problem]) -> None:
        """A slow prior is read back once it has been fitted, even while the rest of the form is incomplete."""

        def fit(job: Job) -> None:
            for node in root.walk():
                stated_prior(node)
            job.post(lambda: self.form.display(self._root or root, problems))

        if any(map(awaits_fitting, root.walk())):
            self.solving.worker.start(fit, self._failed)

    def leave(self) -> None:
        """No design is in view."""
        self._shown = self._whose = None
        self.solving.cancel()
        self._set_solution(None)
        self.solving.brief_others(self._document.project.designs)

    def recalculate(self) -> None:
        if self._whose is not None:
            self._shown = None
            self.follow()

    def cancel(self) -> None:
        if self.solving.busy and self.solution is None:
            self.answer.show_state(
                "Cancelled", "There is no answer for these inputs yet.", ("Calculate", self.recalculate)
            )
        if self._pane and self._pane_worker.busy:
            self._pane.interrupted()
            stopped = Note("Cancelled", "What is shown is incomplete. Press F5 to calculate it again.", warning=True)
            self._pane.view.display([stopped, *(each for each in self._pane.view.exhibits if each is not WORKING)])
        self.solving.cancel()
        for worker in self.workers:
            worker.cancel()

    def _set_solution(self, solution: Solution | None) -> None:
        self.solution = solution
        self.steps.follow(solution)
        self._refresh_pane()

    def _solved(self, solution: Solution) -> None:
        self.answer.show_solution(solution)
        self.form.display(solution.tree, (), solution.cautions)
        self._set_solution(solution)
        self.solving.brief_others(self._document.project.designs)

    def _plotted(self, plot: Plot) -> None:
        self.curve.display([plot])

    def _failed(self, error: Exception) -> None:
        if isinstance(error, InputError) and self._root:
            self.form.display(self._root, error.problems)
            self._invalid(error.problems)
        elif self.solution:
            self.curve.display([Note("The curve could not be drawn", str(error), warning=True)])
        else:
            self.answer.show_state("No answer", str(error), ("Try again", self.recalculate))

    def _invalid(self, problems: Sequence[Problem]) -> None:
        assert self._root is not None
        assert self._document.design is not None
        said = [message for messages in self.form.said.values() for message in messages if message.blocks]
        faults = [f"{message.control.name}: {message.text}" for message in said]
        needed = {control.key: control.name for control in self.form.needed}
        unseen = [problem for problem in problems if not self.form.shows(problem.path)]
        faults += self._root.worded(unseen)
        first = next(iter([*(each.control.key for each in said), *(each.path for each in unseen), *needed]), "")
        self.curve.display([Note("", "The curve of how the size meets the goal will be drawn here.")])
        self.answer.show_needed(
            list(needed.values()), faults[:_PROBLEMS_LISTED], ("Show me", partial(self.form.go_to, first))
        )
        self.solving.record(self._document.design, None)
        self.solving.brief_others(self._document.project.designs)

    def _refresh_pane(self) -> None:
        title = self.views.tabText(self.views.currentIndex())
        pane = self.pane(title) if title in PANES else None
        if pane is not self._pane and self._pane and self._pane_worker.busy:
            self._pane_worker.cancel()
            self._pane.interrupted()
        self._pane = pane
        if self._pane:
            self._pane.follow(self.solution)
