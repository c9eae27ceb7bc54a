"""What goes into a summary, and what it would still leave unstated."""

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from ssd_desktop.gui import settings
from ssd_desktop.gui.design_list import listed_name
from ssd_desktop.gui.dialogs.details import Particulars, closing_buttons
from ssd_desktop.gui.dialogs.unstated import OutdatedField, UnstatedForm
from ssd_desktop.gui.widgets import STRETCH, ComboBox, Label, column, holding, row, scrolling
from ssd_desktop.project.changes import required_with
from ssd_desktop.project.examples import examples
from ssd_desktop.project.model import Design, Project
from ssd_desktop.study.outdated import is_marked, unmarked

_OTHERS = {"brief": "In one table of comparison", "full": "In the table, and then each in full"}


def _left_from_an_example(project: Project) -> set[str]:
    """Designs that stand as an example had them, beside the user's own, unless their goals are required."""
    known = {(each.name, each.fingerprint) for example in examples().values() for each in example.designs}
    untouched = [each.name for each in project.designs if (each.name, each.fingerprint) in known]
    if len(untouched) == len(project.designs):
        return set()
    return {name for name in untouched if not required_with(project.comparisons, name)}


class SummaryDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, leading: int, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Summary for the Protocol")
        self._project, self._particulars = project, Particulars(project)
        self._leading = ComboBox("Design in full")
        self._leading.addItems([listed_name(design) for design in project.designs])
        self._leading.setCurrentIndex(leading)
        self._included = QListWidget()
        self._included.setAccessibleName("Designs to include")
        left_over = _left_from_an_example(project)
        for design in project.designs:
            state = Qt.CheckState.Unchecked if design.name in left_over else Qt.CheckState.Checked
            QListWidgetItem(listed_name(design), self._included).setCheckState(state)
        self._others, self._paper = ComboBox("The others"), ComboBox("Paper")
        self._others.offer(_OTHERS, "brief")
        self._paper.offer({"a4": "A4", "letter": "Letter"}, settings.usual_paper())
        self.check = QCheckBox("Add the cross-check by &simulation")
        self.check.setChecked(True)
        self._joint, self._fault = Label(tone="quiet"), Label(tone="error")
        if len(project.designs) > 1:
            self._particulars.addRow("&Design in full", self._leading)
            self._particulars.addRow("Designs to i&nclude", self._included)
            self._particulars.addRow("The &others", self._others)
        self._notes = OutdatedField(unmarked(project.notes), "The trial's notes") if is_marked(project.notes) else None
        self._particulars.addRow("P&aper", self._paper)
        self._particulars.addRow("", self.check)

        self._unstated: dict[int, tuple[UnstatedForm, QWidget]] = {}
        self._forms = column(STRETCH)
        if self._notes:
            heading = Label("The trial's notes are those of an example that has been edited", bold=True)
            self._forms.insertWidget(0, holding(column(heading, self._notes)))
        buttons = closing_buttons(self, verb)
        self._accept = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._accept.setDefault(True)
        asked = Label("A reviewer will look for what is below. Whatever you fill in is kept in the project.", "quiet")
        contents = column(self._particulars, self._joint, *[STRETCH] * (len(project.designs) == 1))
        sides = row(contents, column(asked, scrolling(holding(self._forms))))
        sides.setSpacing(20)
        sides.setStretch(0, 2)
        sides.setStretch(1, 3)
        self.setLayout(column(sides, self._fault, buttons, margin=12))
        self._leading.currentIndexChanged.connect(self._follow_leading)
        self._follow_leading()
        self.resize(QSize(1060, 480).boundedTo(self.screen().availableSize()))

    def _follow_leading(self) -> None:
        """It is always included. What is unstated is shown for it, and for any goals that are required with it."""
        designs, leading = self._project.designs, self._leading.currentIndex()
        for place in range(self._included.count()):
            item, enabled = self._included.item(place), Qt.ItemFlag.ItemIsEnabled
            item.setFlags(item.flags() & ~enabled if place == leading else item.flags() | enabled)
            if place == leading:
                item.setCheckState(Qt.CheckState.Checked)
        joint = required_with(self._project.comparisons, designs[leading].name)
        self._joint.say("This design's goal is required at once with others. Page one gives their size." * bool(joint))
        shown = [leading, *(place for place, design in enumerate(designs) if design.name in joint)]
        for place in shown:
            if place not in self._unstated:
                self._add_form(place)
        for place, (_, holder) in self._unstated.items():
            holder.setVisible(place in shown)
        self._judge()

    def _add_form(self, place: int) -> None:
        design = self._project.designs[place]
        form = UnstatedForm(design)
        form.edited.connect(self._judge)
        name = Label(design.name * (len(self._project.designs) > 1), bold=True, scale=1.15)
        self._unstated[place] = form, holding(column(name, form))
        self._forms.insertWidget(self._forms.count() - 1, self._unstated[place][1])

    def _judge(self) -> None:
        designs = self._project.designs
        faults = [f"“{designs[place].name}”: {form.fault}" for place, (form, _) in self._unstated.items() if form.fault]
        self._fault.say(faults[0] if faults else "")
        self._accept.setEnabled(not faults)

    @property
    def project(self) -> Project:
        """With all that was filled in."""
        filled = {place: form.design for place, (form, _) in self._unstated.items()}
        designs = tuple(filled.get(place, design) for place, design in enumerate(self._project.designs))
        project = replace(self._particulars.applied_to(self._project), designs=designs)
        notes = self._notes.settled if self._notes else None
        return project if notes is None else replace(project, notes=notes)

    @property
    def designs(self) -> list[Design]:
        """The leading one first."""
        designs, leading = self.project.designs, self._leading.currentIndex()
        places = [p for p in range(len(designs)) if self._included.item(p).checkState() == Qt.CheckState.Checked]
        return [designs[place] for place in sorted(places, key=lambda place: place != leading)]

    @property
    def brief(self) -> bool:
        return self._others.currentData() == "brief"

    @property
    def paper(self) -> str:
        return str(self._paper.currentData())
