"""What a design's reader should be told about it, and how urgently."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple


class Grade(IntEnum):
    REMARK = 0
    """Nothing is wrong: it follows from whole counts, say."""
    WARNING = 1
    """An input or a consequence that may not be what was meant."""
    GRAVE = 2
    """The trial should not be run on this size as it stands."""


class RealChance(NamedTuple):
    """The chance of meeting the goal by a closer calculation than the one that gave the size."""

    chance: float
    test: str
    """Completes "by …", as "the log-rank test" does."""


@dataclass(frozen=True)
class Caution:
    text: str
    """A statement about the trial, which the summary prints. It never speaks of the program's controls."""
    grade: Grade = Grade.WARNING
    path: str = ""
    """The input that it is about, where the form questions it."""
    mend: str = ""
    """What to change, for the window and the command line alone."""
    step: str = ""
    """The label of the method's `Step` that mends it, which the window can offer as a button."""
    lower_chance: RealChance | None = None
    """If the chance is materially lower than the answer's own. It then stands wherever that one does."""

    def __str__(self) -> str:
        return f"{self.text} {self.mend}".strip()
