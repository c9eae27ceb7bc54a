"""What a method must supply. Nothing outside its own folder knows one by name, but for its simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

from ssd_desktop.errors import InputError
from ssd_desktop.exhibits import Exhibit
from ssd_desktop.inputs.paths import Raw
from ssd_desktop.inputs.tree import Node
from ssd_desktop.methods.form import FormRules
from ssd_desktop.methods.inputs import Inputs
from ssd_desktop.methods.results import Findings, Pick, Source, Step, Wording
from ssd_desktop.methods.summary import SummaryParts
from ssd_desktop.search.curve import Curve

Own = TypeVar("Own", bound=Inputs)


@dataclass(frozen=True)
class Method(Generic[Own]):
    """Each part has a module of the same name in the method's folder; `source` and `findings` are in wording.py.

    A method also needs a page in the manual.
    """

    inputs: type[Own]
    curve: Callable[[Own], Curve]
    simulation: str
    """The module of `crosscheck` whose `recipe` simulates its trials, with none of the code behind `curve`."""
    wording: Callable[[Own], Wording]
    source: Source
    form: FormRules
    findings: Callable[[Own, int | None, int | None], Findings]
    """About a trial of this size, or with None, a design that has no size. The second number is the first size
    that meets the goal, if one does. Part of every answer, so it is quick."""
    exhibits: Callable[[Own, int, int | None], Sequence[Exhibit]] = lambda inputs, n, picked: ()
    """Its own plots and tables for a trial of this size, and for the number chosen for `pick`, if any was."""
    pick: Callable[[Own, int], Pick | None] = lambda inputs, n: None
    steps: Callable[[Own, int | None], Sequence[Step]] = lambda inputs, n: ()
    summary: SummaryParts[Own] = field(default_factory=SummaryParts)

    @property
    def key(self) -> str:
        return self.inputs.key

    def check(self, raw: Raw) -> "CheckedDesign":
        """Raises `InputError` if anything is wrong."""
        root = self.inputs.tree(raw)
        return CheckedDesign(self, self.inputs.from_tree(root), raw, root)


@dataclass(frozen=True)
class CheckedDesign:
    """Valid inputs, with their method and the JSON that stated them."""

    method: Method[Any]
    inputs: Inputs
    stated: Raw
    tree: Node

    @cached_property
    def wording(self) -> Wording:
        return self.method.wording(self.inputs)

    def chance_curve(self) -> Curve | None:
        """The chance that the trial itself meets its goal, whatever the criterion, if the method can say."""
        try:
            criterion = {"kind": "probability", "probability": 0.5}
            return self.method.curve(self.inputs.parse({**self.stated, "criterion": criterion}))
        except InputError:
            return None

    def exhibits(self, n: int, picked: int | None = None) -> Sequence[Exhibit]:
        return self.method.exhibits(self.inputs, n, picked)
