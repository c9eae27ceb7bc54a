"""Fields for what a design's summary would otherwise leave unsaid."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from ssd_desktop.forms.typed import in_doubt, number_in
from ssd_desktop.gui.widgets import Label, TextField, column, holding, row
from ssd_desktop.inputs.declare import Number
from ssd_desktop.presentation.unstated import Omission, omissions
from ssd_desktop.project.model import Design

_HEADINGS = {
    "example": "From an example: change it in the form, unless it applies to your trial",
    "assumed": "Assumed, and not yet confirmed",
    "outdated": "Written for other values: rewrite, delete or confirm it, or it is printed with a mark",
    "input": "Not stated",
    "reason": "No reason is given for",
}
_LABEL_WIDTH = 190


class OutdatedField(QWidget):
    """Words that were written for other values."""

    def __init__(self, text: str, name: str) -> None:
        super().__init__()
        self._text, self._right = TextField(3), QCheckBox("It is right")
        self._text.show_text(text)
        self._shown = self._text.toPlainText()
        self._text.setAccessibleName(name)
        self._right.setAccessibleName(f"It is right: {name}")
        self.setLayout(row(self._text, self._right))

    @property
    def settled(self) -> str | None:
        """None while they are neither changed nor confirmed."""
        text = self._text.toPlainText()
        return text.strip() if self._right.isChecked() or text != self._shown else None


class UnstatedForm(QWidget):
    """A field that is left empty changes nothing."""

    edited = Signal()

    def __init__(self, design: Design) -> None:
        super().__init__()
        self._design = design
        self._fields: list[tuple[Omission, QWidget]] = []
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 6, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        found = omissions(design)
        for kind, heading in _HEADINGS.items():
            if own := [omission for omission in found if omission.kind == kind]:
                self._form.addRow(Label(heading, bold=True))
            for omission in own:
                self._add(omission)
        if not found:
            self._form.addRow(Label("Nothing is left unstated.", "quiet"))

    def _add(self, omission: Omission) -> None:
        field: QWidget
        if omission.kind == "example":
            shown = row(field := Label(omission.hint))
        elif omission.kind == "outdated":
            shown = row(field := OutdatedField(omission.hint, omission.label))
        elif omission.kind == "assumed":
            field = QCheckBox("It is right")
            shown = row(Label(omission.hint), field)
            shown.setStretch(0, 1)
        else:
            field = QLineEdit()
            field.setPlaceholderText(omission.hint)
            field.textChanged.connect(self.edited)
            shown = row(field, *[Label("%")] * _takes_number(omission))
        field.setObjectName(f"{omission.node.path}:{omission.kind}")
        field.setAccessibleName(f"{_HEADINGS[omission.kind]}: {omission.label}")
        label = Label(omission.label)
        if omission.kind == "outdated":
            self._form.addRow(holding(column(label, shown)))
        else:
            label.setFixedWidth(_LABEL_WIDTH)
            self._form.addRow(label, holding(shown))
        self._fields.append((omission, field))

    def _entries(self) -> list[tuple[Omission, float | str]]:
        entries: list[tuple[Omission, float | str]] = []
        for omission, field in self._fields:
            if isinstance(field, QCheckBox):
                entries += [(omission, "")] * field.isChecked()
            elif isinstance(field, OutdatedField) and field.settled is not None:
                entries.append((omission, field.settled))
            elif isinstance(field, QLineEdit) and (text := field.text().strip()):
                entries.append((omission, number_in(text, omission.node.unit) if _takes_number(omission) else text))
        return entries

    @property
    def fault(self) -> str:
        """What is wrong with the first number that cannot be taken."""
        for omission, value in self._entries():
            if _takes_number(omission) and (fault := _number_fault(omission, value)):
                return f"{omission.label}: {fault}"
        return ""

    @property
    def design(self) -> Design:
        design = self._design
        # An input that is filled in marks its reason, unless that is settled too.
        for omission, value in sorted(self._entries(), key=lambda entry: entry[0].kind != "input"):
            design = omission.filled(design, value)
        return design


def _takes_number(omission: Omission) -> bool:
    """Each such input is a share of patients."""
    return omission.kind == "input" and isinstance(omission.node.ask, Number)


def _number_fault(omission: Omission, value: float | str) -> str:
    if not isinstance(value, str):
        return omission.node.unit.fault(value)
    return "Type the percentage with its sign, such as 0.5% or 50%." if in_doubt(value, True) else "Enter a percentage."
