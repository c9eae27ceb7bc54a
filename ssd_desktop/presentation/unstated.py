"""What a design's summary would have to leave unsaid, and filling it in."""

from dataclasses import dataclass, replace
from typing import Literal

from ssd_desktop.errors import UserError
from ssd_desktop.inputs.paths import with_value
from ssd_desktop.inputs.tree import Node
from ssd_desktop.methods import load_method
from ssd_desktop.presentation.tables import stated_value
from ssd_desktop.project.model import Design
from ssd_desktop.study.outdated import Marker, is_marked, studies_from_examples, unmarked
from ssd_desktop.study.reasons import given_reasons, reason_labels, reason_topics

_INPUTS = {
    "outcome_name": "As the protocol names it, with when it is measured",
    "outcome_unit": "",
    "event_probability": "Without it, the number to enrol is not known",
    "dropout": "No allowance is made for losses",
}
"""What a reviewer asks for even where the calculation can do without it, each with a hint."""
_HINTS = {
    "aim": "Why a difference up to this would not matter to patients",
    "margin": "Why this is the value that must be ruled out",
    "range": "Why these effects are too small to matter",
    **dict.fromkeys(("plus_minus", "within_factor", "threshold"), "Why this is good enough for the trial's purpose"),
    "interim": "Why then, who will see the results, and who will decide",
    "event_probability": "Where it comes from, and over what recruitment and follow-up",
    "dropout": "Where the figure comes from, or why no losses are expected",
    "design_prior": "Why this is realistic, or important to patients",
    "analysis_prior": "Why this evidence applies to the new trial",
}


@dataclass(frozen=True)
class Omission:
    """An input that is empty, a reason that is missing, or something that nobody has confirmed.

    That is an assumed value, an example's studies, or outdated words, which are then the `hint`. Notes have the root
    for their `node`.
    """

    kind: Literal["input", "reason", "assumed", "example", "outdated"]
    node: Node
    label: str
    hint: str

    def filled(self, design: Design, value: object) -> Design:
        """The design with this input, or this reason. An assumed value needs none: it is only confirmed."""
        path = self.node.path
        if self.kind == "input":
            return Marker().with_marks(design, replace(design, inputs=with_value(design.inputs, path, value)))
        if self.kind == "outdated" and not path:
            return replace(design, notes=str(value))
        if self.kind in ("reason", "outdated"):
            reasons = {**design.rationale, path: str(value)}
            return replace(design, rationale={at: why for at, why in reasons.items() if why})
        return replace(design, assumed=tuple(each for each in design.assumed if each != path))


def omissions(design: Design) -> list[Omission]:
    """The design need not be valid, but one that cannot be read has none."""
    try:
        root = load_method(design.method).inputs.tree(design.inputs)
    except UserError:
        return []
    if design.fault:
        return []
    nodes = {node.path: (label, node) for label, node in root.titled()}
    found = [
        Omission("assumed", node, label, _as_it_stands(node))
        for label, node in (nodes[path] for path in design.assumed if path in nodes)
    ]
    labels = reason_labels(root, design.rationale)
    found += [
        Omission("example", nodes[path][1], labels.get(path, nodes[path][0]), "It rests on a worked example's studies.")
        for path in studies_from_examples(design)
        if path in nodes
    ]
    empty = [nodes[path][1] for path in _INPUTS if path in nodes and _is_empty(nodes[path][1])]
    found += [Omission("input", node, node.label, _INPUTS[node.path] or node.help) for node in empty]
    words = [(nodes[path][1], labels[path], text) for path, text in given_reasons(root, design.rationale).items()]
    words.append((root, "Notes on this design", design.notes))
    found += [Omission("outdated", node, label, unmarked(text)) for node, label, text in words if is_marked(text)]
    topics = reason_topics(root) | {"dropout": "The dropout"}
    return found + [
        Omission("reason", nodes[path][1], topic, _HINTS.get(path.rpartition(".")[2], "Where this comes from"))
        for path, topic in topics.items()
        if path in nodes and not design.rationale.get(path, "").strip()
    ]


def _is_empty(node: Node) -> bool:
    return not (node.value.strip() if isinstance(node.value, str) else node.value)


def _as_it_stands(node: Node) -> str:
    if not node.children:
        return stated_value(node)
    return "; ".join(f"{each.label}: {value}" for each in node.children if (value := stated_value(each)))
