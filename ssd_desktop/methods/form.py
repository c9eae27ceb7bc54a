"""How a method's form is arranged and behaves, beyond what follows from its declarations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ssd_desktop.inputs.declare import Context
from ssd_desktop.inputs.paths import Raw, join, with_values
from ssd_desktop.inputs.tree import Node
from ssd_desktop.inputs.units import tidy
from ssd_desktop.model.endpoints import Endpoint
from ssd_desktop.probability.normal import NormalFamily


@dataclass(frozen=True)
class Alternatives:
    """Inputs of which a design states one, and the menu that chooses between them."""

    name: str
    label: str
    help: str
    titles: Mapping[str, str]
    """By the input's key; "" for stating none."""
    leads: bool = False
    """Whether the menu asks the row's question, or only says how the number before it is meant."""
    converted: Callable[[float, str], float] | None = None
    """From the number that was stated, and the key that takes over, to the number that says the same."""


@dataclass(frozen=True)
class Preset:
    """A named start for a part of the form, which can then be edited."""

    title: str
    values: Raw
    """By path."""


@dataclass(frozen=True)
class FoldRule:
    """Inputs that fold away together."""

    title: str
    paths: Sequence[str]
    empty: str = "none"
    """What the title says while none of them is stated."""
    presets: Callable[[Node], Sequence[Preset]] = lambda root: ()
    summary: Callable[[Node], str] | None = None


@dataclass(frozen=True)
class FormRules:
    start: Callable[[Context], Raw]
    """The choices and conventions of a new design with this outcome. It holds no number that describes a trial."""
    adapted: Callable[[Raw, Raw, str], Raw] = lambda before, after, path: after
    """Follows a choice made at a path with whatever else must change for the design to make sense."""
    no_effect: Callable[[Raw], float | None] = lambda raw: None
    """The value, on the user's scale, that a sceptic would expect, if the inputs say."""
    opening: Sequence[str] = ()
    """The inputs that are asked for with the outcome, before what is expected of it."""
    goal_order: Sequence[str] = ()
    """Of the inputs that say what is enough, if not as they are declared."""
    one_line: Sequence[str] = ()
    """Menus whose choices have at most one field, which stands beside them."""
    alternatives: Sequence[Alternatives] = ()
    folds: Sequence[FoldRule] = ()
    rare: Sequence[str] = ()
    """Inputs that fold away with the limits of the search."""
    shows_analysis: bool = False
    """Whether the analysis prior is the method's subject, and so stays in view."""
    labels: Mapping[str, Callable[[Node], str]] = field(default_factory=dict)
    """For an input that is shared with other methods, but has a name of its own in this one."""
    found_names: Sequence[str] = ()
    """Those that a step gives to a design because it is the best for its inputs, which an edit makes untrue."""


def usual_start(**more: Any) -> dict[str, Any]:
    """One expected value, no prior opinion, and an 80% chance of meeting the goal."""
    return {
        "design_prior": {"kind": "point"},
        "analysis_prior": {"kind": "reference"},
        "criterion": {"kind": "probability"},
        **more,
    }


def with_same_sd(before: Node, after: Raw, path: str) -> Raw:
    """An uncertain SD that is stated in its other way starts from the same prior. One value is never widened."""
    outcome, family = before.find(path), before.context.scale.family
    precision = family.precision if isinstance(family, NormalFamily) else None
    if not (precision and outcome and outcome.model and issubclass(outcome.model, Endpoint)):
        return after
    if any(isinstance(child.value, str) for child in outcome.children):
        return after
    lower, upper = precision.sd_interval()
    values = {"sd_lower": lower, "sd_upper": upper, **asdict(precision)}
    return with_values(after, {join(path, key): tidy(values[key]) for key in values if after[path].get(key) == ""})
