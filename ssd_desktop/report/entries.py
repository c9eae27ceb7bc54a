"""The designs of a summary, each with its solution or the reason why it has none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ssd_desktop.errors import InputError, UserError
from ssd_desktop.exhibits import Note
from ssd_desktop.inputs.units import listed
from ssd_desktop.methods import ENTRIES, load_method
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.presentation.all_goals import Combined, JointGoal, combined
from ssd_desktop.presentation.justification import is_chosen
from ssd_desktop.project.model import Design
from ssd_desktop.study.answer import Solution, solve_design, solve_saved

INVALID = "Invalid design"


@dataclass(frozen=True)
class SolvedDesign:
    design: Design
    solution: Solution | None
    fault: str = ""
    """With the paths of the inputs, as a command reports it."""
    fault_in_words: str = ""
    check: Note | None = None
    goal: JointGoal | None = None
    """If it is described as one of several goals that the trial meets."""

    @classmethod
    def solve(cls, design: Design) -> "SolvedDesign":
        try:
            return cls(design, solve_saved(design))
        except UserError as error:
            return cls(design, None, str(error), _worded(design, error))

    def checked(self) -> "SolvedDesign":
        """With the cross-check by simulation, if it has a size."""
        # The simulation imports parts of scipy that are slow to load.
        from ssd_desktop.crosscheck import check_note, cross_check

        if self.solution is None or self.solution.size is None:
            return self
        try:
            return replace(self, check=check_note(self.solution, cross_check(self.solution)))
        except UserError:
            return replace(self, check=Note("", "This design could not be cross-checked by simulation."))

    def in_trial_of(self, joint: Combined) -> "SolvedDesign":
        """Described at the size that the trial's other goals give it. Its inputs stay as they were stated."""
        own, design = self.solution, self.design
        if own is None or own.chosen or not joint.met:
            return self
        n, placed = joint.size_for(own.inputs.plan), replace(self, goal=JointGoal(joint, design.name in joint.binding))
        if n == own.size:
            return placed
        try:
            larger = solve_design(design.method, {**design.inputs, "chosen_n": n}, assumed=design.assumed)
        except InputError:
            return placed
        return replace(placed, solution=replace(larger, stated=own.stated, tree=own.tree))

    def cautions(self, grade: Grade) -> list[str]:
        """A cross-check that disagrees is grave."""
        found = list(self.solution.cautions if self.solution else ())
        if self.check and self.check.warning:
            found.insert(0, Caution(self.check.text, Grade.GRAVE))
        return [caution.text for caution in found if caution.grade == grade]

    def warnings(self, *, named: bool = False) -> list[Note]:
        notes = []
        for grade, kind in ((Grade.GRAVE, "Grave warning"), (Grade.WARNING, "Warning")):
            if texts := self.cautions(grade):
                title = kind + "s" * (len(texts) > 1) + f" about “{self.design.name}”" * named
                notes.append(Note(title, "\n".join("• " * (len(texts) > 1) + text for text in texts), warning=True))
        return notes


def _worded(design: Design, error: UserError) -> str:
    """It names the inputs that are at fault. What to do about them is for the form to say."""
    if design.fault or not isinstance(error, InputError) or design.method not in (each.key for each in ENTRIES):
        return str(error)
    labels = {node.path: label for label, node in load_method(design.method).inputs.tree(design.inputs).titled()}
    names = dict.fromkeys(f"“{labels.get(each.path) or each.path or 'inputs'}”" for each in error.problems)
    return f"What it gives for {listed(list(names))} is missing, or cannot be used."


def joint_size(entries: Sequence[SolvedDesign]) -> Combined:
    """That which meets all their goals."""
    if invalid := [entry for entry in entries if entry.solution is None]:
        faults = " ".join(f"“{entry.design.name}”: {entry.fault_in_words}" for entry in invalid)
        return Combined(None, None, (), INVALID, f"No sample size was calculated. {faults}")
    return combined([(entry.design.name, entry.solution) for entry in entries if entry.solution])


def joint_warnings(entries: Sequence[SolvedDesign], joint: Combined) -> Iterator[Note]:
    """Any way in which what is said of these designs is not about the one trial. The first of them leads."""
    if not joint.met:
        text = f"What follows is about “{entries[0].design.name}” alone, and gives no size for the trial."
        yield Note("The goals are not met together", text, warning=True)
    for entry in entries:
        if joint.met and entry.solution and is_chosen(entry.solution):
            text = f"“{entry.design.name}” is described at a size chosen for it, and not at that for all the goals."
            yield Note("The sizes may differ", text, warning=True)
