"""What is said at a field: a fault, a question about what was typed, a caution, or that its value was assumed."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

from ssd_desktop.errors import Problem
from ssd_desktop.forms.controls import AllocationField, Control, Field, FormLayout, Press, Reason, Words
from ssd_desktop.forms.typed import PLUS_MINUS, in_doubt
from ssd_desktop.inputs.paths import ABSENT, number_at, parent, value_at, within
from ssd_desktop.inputs.tree import Node, fields_of
from ssd_desktop.inputs.typed_numbers import edit_text, parse_number
from ssd_desktop.inputs.units import percent
from ssd_desktop.model.cautions import Caution, Grade
from ssd_desktop.model.enrolment import is_specificity


@dataclass(frozen=True)
class Reply:
    """One way to settle a message: text for its field, or with none, leaving the value as it stands."""

    title: str
    text: str | None = None


@dataclass(frozen=True)
class Message:
    control: Control
    text: str
    blocks: bool
    """Whether there is no answer until it is settled."""
    replies: Sequence[Reply] = ()
    path: str = ""


_HELD_ERROR = "hold_type_i_error"


def control_for(layout: FormLayout, path: str) -> Control | None:
    """The one that shows this input, or else the first inside it, or else the same for what holds it."""
    controls = list(layout.controls)
    while path:
        exact = (control for control in controls if path in control.paths)
        inside = (control for control in controls if any(within(own, path) for own in control.paths))
        if found := next(exact, None) or next(inside, None):
            return found
        path = parent(path)
    return None


def messages(
    layout: FormLayout, root: Node, problems: Sequence[Problem], cautions: Sequence[Caution], assumed: Sequence[str]
) -> Iterator[Message]:
    """A field that is merely empty gets none: the answer's place lists those."""
    known = {node.path for node in root.walk()}
    said: set[str] = set()
    for problem in problems:
        control = control_for(layout, problem.path)
        if (
            control is None
            or control.key in said
            or _on_another_page(control, problem.path)
            or is_stray(root, known, problem)
        ):
            continue
        if control.needed and problem.path in control.paths:
            continue
        said.add(control.key)
        shown = any(within(own, problem.path) for own in control.paths)
        text = problem.message if shown else root.worded([problem])[0]
        yield _question(control) or Message(control, text, blocks=True)
    for caution in cautions:
        if (
            caution.grade > Grade.REMARK
            and caution.path not in assumed
            and (control := control_for(layout, caution.path))
        ):
            yield Message(control, str(caution), blocks=False)
    for path, text, replies in _reminders(root):
        if (control := control_for(layout, path)) and control.key not in said:
            yield Message(control, text, False, replies)
    for path in assumed:
        if control := control_for(layout, path):
            yield Message(control, "This was assumed. Check it.", False, [Reply("It is right")], path)
    for each in layout.controls:
        if isinstance(each, Reason) and each.outdated:
            yield Message(each, "This was written for other values. Check it.", False, [Reply("It is right")])


def _reminders(root: Node) -> Iterator[tuple[str, str, Sequence[Reply]]]:
    """By path: what is often meant, and then no warning, but is as often a slip that shrinks the trial."""
    if _may_be_two_sided(root):
        yield _HELD_ERROR, "This is a two-sided 10%. Is your 5% two-sided?", [Reply("Yes: use 2.5%", "2.5")]
    if is_specificity(root.context) and (free := number_at(root.value, "share_counted", 0, 0, 1)):
        prevalence = percent(1 - free, 6)
        yield "share_counted", f"A specificity counts those free of the disease: a prevalence of {prevalence}.", ()
    if root.value.get("cluster") and root.find("chosen_n"):
        yield "chosen_n", "This counts independent patients. For the trial's own number, choose “I can recruit”.", ()
    if root.context.scale.name == "mean" and "control" not in fields_of(root):
        outcome = "variance" if root.find("variance") else "endpoint"
        yield outcome, "This sizes one group. For two equal arms, enter twice the SD: the size is then their total.", ()


def _may_be_two_sided(root: Node) -> bool:
    """A protocol's “alpha of 5%” is nearly always two-sided in a comparison, unless that is for equivalence."""
    five = root.value.get(_HELD_ERROR) == 0.05
    return five and root.context.compares and value_at(root.value, "aim.kind") != "equivalence"


def _on_another_page(control: Control, path: str) -> bool:
    """A list's own button stands in for the entries that are not in view."""
    return isinstance(control, Press | Words) and any(
        path.removeprefix(own + ".")[:1].isdecimal() for own in control.paths
    )


def is_stray(root: Node, known: Container[str], problem: Problem) -> bool:
    """Whether it is about a key that is stated, but has no field: one that is unknown or does not apply."""
    return problem.path not in known and value_at(root.value, problem.path, ABSENT) is not ABSENT


def _question(control: Control) -> Message | None:
    if not isinstance(control, Field):
        return None
    if isinstance(control, AllocationField):
        return Message(control, "Enter two numbers above 0, neither over 100 times the other.", blocks=True)
    if control.key == "threshold" and PLUS_MINUS.search(control.text):
        return Message(
            control, "A width runs from end to end. Choose ± in the menu beside it, or type twice that.", True
        )
    if control.ratio and control.text.strip().endswith("%"):
        size = control.text.strip()
        changes = [Reply(f"{size} {word}", f"{size} {word}") for word in ("lower", "higher")]
        return Message(control, "This is a ratio. Which way is the change?", True, changes)
    parts = [part.strip() for part in control.text.split(";")]
    if not (doubted := [part for part in parts if in_doubt(part, control.percent)]):
        return None

    def read(as_fraction: bool) -> str:
        def each(part: str) -> str:
            return edit_text(parse_number(part), percent=True) + "%" if as_fraction else part + "%"

        return "; ".join(each(part) if part in doubted else part for part in parts)

    larger, smaller = read(True), read(False)
    replies = [Reply(larger, larger), Reply(smaller, smaller)]
    return Message(control, f"This is a percentage. Do you mean {larger}, or {smaller}?", True, replies)
