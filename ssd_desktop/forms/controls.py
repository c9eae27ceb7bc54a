"""What a form is made of. Every string is plain text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ssd_desktop.exhibits import Plot
from ssd_desktop.inputs.paths import Raw

Write = Callable[[Raw, str], Raw]
"""From the inputs, and what was typed or the key that was chosen, to new inputs."""


@dataclass(frozen=True, kw_only=True)
class Control:
    key: str
    """Unique in the form, and the same for as long as the control is: usually its input's path."""
    name: str = ""
    """A label that stands alone."""
    help: str = ""
    paths: Sequence[str] = ()
    """The inputs that it shows."""
    needed: bool = False
    """Whether it is empty, and there can be no answer until it is not."""


@dataclass(frozen=True, kw_only=True)
class Field(Control):
    text: str
    write: Write
    unit: str = ""
    hint: str = ""
    width: Literal["number", "line", "box"] = "number"
    percent: bool = False
    ratio: bool = False
    sets: str = ""
    """For a value that is not stored: the path of the input that is worked out from it, and from others."""


@dataclass(frozen=True, kw_only=True)
class AllocationField(Field):
    """Two numbers, one under each arm, whose `text` has a colon between them."""


@dataclass(frozen=True, kw_only=True)
class Menu(Control):
    choices: Mapping[str, str]
    chosen: str | None
    write: Write | None
    """None for a menu that only turns the pages of a long list."""


@dataclass(frozen=True, kw_only=True)
class Switch(Menu):
    """A tick box, whose choices are `ON` and `OFF`."""


ON, OFF = "on", "off"


@dataclass(frozen=True, kw_only=True)
class Press(Control):
    """A button."""

    text: str
    write: Callable[[Raw], Raw] | None
    """None for the import of earlier studies, which has a dialog."""
    removes: str | None = None
    """The path of what it takes away, whose reasons and sweeps go too."""


@dataclass(frozen=True, kw_only=True)
class Words(Control):
    text: str
    style: Literal["plain", "quiet", "heading"] = "plain"
    wraps: bool = False


@dataclass(frozen=True, kw_only=True)
class PriorDrawing(Control):
    plot: Callable[[], Plot | None]
    """Worked out only if it is seen."""


@dataclass(frozen=True, kw_only=True)
class Reason(Control):
    """The user's own words: why the input `about` is as it is, or with no path, notes on the design."""

    about: str
    text: str
    outdated: bool = False
    """Whether it was written for other values. `text` is without the mark that says so."""


@dataclass(frozen=True)
class FormRow:
    """A label, and then controls across the whole width, or in a column for each arm."""

    label: str | Press
    columns: Sequence[Sequence[Control]]
    depth: int = 0
    wide: bool = False
    """Whether the controls take the label's room too."""
    starts_group: bool = False
    shares: Sequence[int] = ()
    """Of the width, for each column, if they are not equal."""

    @property
    def controls(self) -> Iterator[Control]:
        if isinstance(self.label, Press):
            yield self.label
        for column in self.columns:
            yield from column

    @property
    def key(self) -> str:
        return next(self.controls).key


@dataclass(frozen=True)
class Fold:
    title: str
    holds: str
    """What is in it, in a few words."""
    rows: Sequence[FormRow]


@dataclass(frozen=True)
class FormLayout:
    rows: Sequence[FormRow]
    folds: Sequence[Fold] = field(default_factory=tuple)

    @property
    def all_rows(self) -> Iterator[FormRow]:
        yield from self.rows
        for fold in self.folds:
            yield from fold.rows

    @property
    def controls(self) -> Iterator[Control]:
        return (control for row in self.all_rows for control in row.controls)
