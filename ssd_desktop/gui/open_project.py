"""The project that a window has open, which design is in view, and the history of edits."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ssd_desktop.project.changes import required_with, unused_name, with_design, without_design
from ssd_desktop.project.model import Design, Project

if TYPE_CHECKING:
    from ssd_desktop.study.outdated import Marker


@dataclass(frozen=True)
class State:
    """With neither a `place` nor a `draft`, the Start tab is in view.

    A draft is the empty design that a method's tab opens on. It joins the project with its first edit.
    """

    project: Project
    place: int | None = None
    draft: Design | None = None


class _Edit(QUndoCommand):
    def __init__(self, owner: "OpenProject", text: str, before: State, after: State, gesture: object) -> None:
        super().__init__(text)
        self._owner, self._before, self._after, self._gesture = owner, before, after, gesture

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or (other._gesture, other._after.place) != (self._gesture, self._after.place):
            return False
        self._after = other._after
        return True

    def redo(self) -> None:
        self._owner.show(self._after)

    def undo(self) -> None:
        self._owner.show(self._before)


class OpenProject(QObject):
    changed = Signal()
    loaded = Signal()
    told = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.state = State(Project())
        self.history = QUndoStack(self)
        self.path: Path | None = None
        self.stamp: str | None = None
        """Of the file as it was last read or written."""

    @property
    def project(self) -> Project:
        return self.state.project

    @property
    def design(self) -> Design | None:
        return self.state.draft if self.state.place is None else self.project.designs[self.state.place]

    @property
    def joint_designs(self) -> list[Design]:
        """The design in view, and then those whose goals are required at once with its own; none if it stands alone."""
        if self.state.place is None:
            return []
        own = self.project.designs[self.state.place]
        others = required_with(self.project.comparisons, own.name)
        return [own, *(each for each in self.project.designs if each.name in others)] if others else []

    @cached_property
    def _marker(self) -> "Marker":
        """It needs the methods, which the Start tab does not wait for."""
        from ssd_desktop.study.outdated import Marker

        return Marker()

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    def load(self, project: Project, path: Path | None = None, stamp: str | None = None) -> None:
        self.path, self.stamp = path, stamp
        self.history.clear()
        self.loaded.emit()
        self.show(State(project, 0 if project.designs else None))

    def show(self, state: State) -> None:
        self.state = state
        self.changed.emit()

    def select(self, place: int | None, draft: Design | None = None) -> None:
        self.show(State(self.project, place, draft))

    def edit(self, text: str, after: State, gesture: object = None) -> None:
        """Edits of one `gesture`, such as the keystrokes in one field, are undone together."""
        self.history.push(_Edit(self, text, self.state, after, gesture))

    def edit_project(self, text: str, project: Project) -> None:
        if project != self.project:
            self.edit(text, replace(self.state, project=project))

    def edit_design(self, text: str, design: Design, gesture: object = None) -> None:
        # Python takes true for 1, and the fingerprint does not.
        if self.design and design == self.design and design.fingerprint == self.design.fingerprint:
            return
        if self.state.place is None:
            self.add(design, text, gesture)
        else:
            self.edit(
                text, State(self._marker.edited(self.project, self.state.place, design), self.state.place), gesture
            )

    def with_added(self, *designs: Design) -> State:
        """The first of them is selected."""
        project = self.project
        for design in designs:
            project = with_design(
                project, len(project.designs), replace(design, name=unused_name(project, design.name))
            )
        return State(project, len(self.project.designs))

    def add(self, design: Design, text: str = "Add Design", gesture: object = None) -> None:
        self.edit(text, self.with_added(design), gesture)

    def keep_draft(self) -> None:
        if self.state.draft:
            self.add(self.state.draft)

    def duplicate(self) -> None:
        if design := self.design:
            copy = replace(design, identity=object())
            self.edit("Duplicate Design", self.with_added(copy))

    def delete(self) -> None:
        if (place := self.state.place) is not None:
            project = without_design(self.project, place)
            self.edit(
                "Delete Design", State(project, min(place, len(project.designs) - 1) if project.designs else None)
            )
